package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// triangle maximises 3x + y − ½(x² + y²) + 1 over x + y ≤ 1 and x, y ≥ 0.
const triangle = `NAME <b>&
OBJSENSE MAX
ROWS
 N gain
 L =sum<
COLUMNS
 x gain 3 =sum< 1
 y gain 1 =sum< 1
RHS
 rhs =sum< 1 gain -1
QUADOBJ
 x x -1
 y y -1
ENDATA
`

func command(ctx context.Context, input string, args ...string) (code int, stdout, stderr string) {
	var out, log strings.Builder
	code = run(ctx, args, strings.NewReader(input), &out, &log)
	return code, out.String(), log.String()
}

func decode(t *testing.T, text string) (r report) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		t.Fatalf("%v in %q", err, text)
	}
	return r
}

func TestTable(t *testing.T) {
	const want = `rho  event  constraint
1    hit    y.lower
2    hit    =sum<

variable  value
x         1
y         0

status     optimal
objective  3.5
rho        2
events     2
`
	if code, stdout, stderr := command(t.Context(), triangle, "-in", "-"); code != 0 || stdout != want || stderr != "" {
		t.Errorf("exit %d:\n%s%s", code, stdout, stderr)
	}
}

func TestExamples(t *testing.T) {
	ends := map[string][]float64{ // ρ, then x
		"halfdisc": {1, 0, 1}, "qcqp": {0.24162754, 0.05901301, 0.82915888},
		"gp": {0.26399401, 1.62669460, 1.18114515}, "sdp": {1.03972077, 1, -math.Sqrt2, 2},
	}
	for name := range examples {
		code, stdout, stderr := command(t.Context(), "", "-example", name, "-json")
		r := decode(t, stdout)
		if code != 0 || r.Status != "optimal" || len(r.Events) == 0 || len(r.X) != len(r.Variables) || len(r.Multipliers) != len(r.Constraints) {
			t.Errorf("%s: exit %d: %s%s", name, code, stdout, stderr)
		}
		near := func(got number, want float64) bool { return math.Abs(float64(got)-want) < 1e-7 }
		if want := ends[name]; want != nil && !slices.EqualFunc(append([]number{r.Rho}, r.X...), want, near) {
			t.Errorf("%s ends at ρ = %g, x = %g; want %g", name, r.Rho, r.X, want)
		}
	}
}

func TestFiles(t *testing.T) {
	dir := t.TempDir()
	read := func(name string) *strings.Reader {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return strings.NewReader(string(data))
	}
	for _, plot := range []string{"path.png", "path.SVG"} {
		if code, _, stderr := command(t.Context(), triangle, "-in", "-", "-csv", filepath.Join(dir, "path.csv"), "-plot", filepath.Join(dir, plot)); code != 0 {
			t.Fatal(stderr)
		}
	}
	want := [][]string{
		{"rho", "x:x", "x:y", "multiplier:=sum<", "multiplier:x.lower", "multiplier:y.lower"},
		{"0", "3", "1", "0", "0", "0"}, {"1", "2", "0", "1", "0", "0"}, {"2", "1", "0", "2", "0", "1"},
	}
	if got, err := csv.NewReader(read("path.csv")).ReadAll(); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("the CSV holds %q, %v", got, err)
	}
	if _, err := png.Decode(read("path.png")); err != nil {
		t.Error(err)
	}
	var svg struct {
		Text []string `xml:"g>text"`
	}
	if err := xml.NewDecoder(read("path.SVG")).Decode(&svg); err != nil || !slices.Contains(svg.Text, "<b>&: optimal at ρ = 2") {
		t.Errorf("the SVG says %q, %v", svg.Text, err)
	}
}

func TestOtherEndsFailWithTheirStatus(t *testing.T) {
	for status, text := range map[string]string{
		"infeasible": strings.Replace(triangle, "rhs =sum< 1", "rhs =sum< -1", 1),
		"unbounded":  strings.NewReplacer(" L ", " G ", " y y -1\n", "").Replace(triangle),
		"non-convex": strings.Replace(triangle, "y y -1", "y y 1", 1),
		"step-limit": triangle,
	} {
		args := []string{"-in", "-", "-json", "-plot", filepath.Join(t.TempDir(), "path.svg")}
		if status == "step-limit" {
			args = append(args, "-max-steps", "1")
		}
		code, stdout, stderr := command(t.Context(), text, args...)
		if r := decode(t, stdout); code != exitFailure || string(r.Status) != status || r.X == nil || r.Events == nil || !strings.Contains(stderr, status) {
			t.Errorf("%s: exit %d: %s%s", status, code, stdout, stderr)
		}
	}
}

func TestRefusals(t *testing.T) {
	input := filepath.Join(t.TempDir(), "cut.qps")
	if err := os.WriteFile(input, []byte(triangle[:50]), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		code    int
		message string
		args    []string
	}{
		{exitUsage, "give one of", nil},
		{exitUsage, "give one of", []string{"-in", input, "-example", "gp"}},
		{exitUsage, "name the input with -in", []string{input}},
		{exitUsage, "choose from", []string{"-example", "lp"}},
		{exitUsage, ".png or .svg", []string{"-example", "gp", "-plot", "a.gif"}},
		{exitUsage, "not defined", []string{"-fast"}},
		{exitFailure, "cut.qps: line 6", []string{"-in", input}},
		{exitFailure, "cut.qps.gone", []string{"-in", input + ".gone"}},
		{exitFailure, "is the input", []string{"-in", input, "-csv", input}},
		{exitFailure, "a.csv", []string{"-in", "-", "-csv", filepath.Join(input+".gone", "a.csv")}},
		{exitFailure, "-max-memory", []string{"-in", "-", "-max-memory", "100"}},
	} {
		if code, stdout, stderr := command(t.Context(), triangle, c.args...); code != c.code || stdout != "" || !strings.Contains(stderr, c.message) {
			t.Errorf("%q: exit %d: %s%s", c.args, code, stdout, stderr)
		}
	}
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if code, stdout, _ := command(ctx, triangle, "-in", "-", "-json"); code != exitInterrupted || decode(t, stdout).Status != "canceled" {
		t.Errorf("exit %d: %s", code, stdout)
	}
}
