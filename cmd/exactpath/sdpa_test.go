package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// greatestEigenvalue minimises t with tI − A ⪰ 0 and t ≤ 10. A's eigenvalues are 3, 3 and 1.
const greatestEigenvalue = `1
2
3 -1
1
0 1 1 1 2
0 1 1 2 1
0 1 2 2 2
0 1 3 3 3
0 2 1 1 -10
1 1 1 1 1
1 1 2 2 1
1 1 3 3 1
1 2 1 1 -1
`

func saveSDPA(t *testing.T, text string) string {
	name := filepath.Join(t.TempDir(), "program.dat-s")
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

func runSDPA(t *testing.T, name string, flags ...string) (code int, r report, said string) {
	var stdout, stderr bytes.Buffer
	code = run(t.Context(), append(flags, "-json", "-in", name), nil, &stdout, &stderr)
	if err := json.Unmarshal(stdout.Bytes(), &r); code == exitOptimal && err != nil {
		t.Fatal(err)
	}
	return code, r, stderr.String()
}

func TestSDPAEnds(t *testing.T) {
	name := saveSDPA(t, greatestEigenvalue)
	constraints := []string{"block1.eigenvalue1", "block1.eigenvalue2", "block1.eigenvalue3", "block2.row1"}
	for _, c := range []struct {
		flags  []string
		rho, x number
	}{{nil, 0.5, 3}, {[]string{"-rho", "0.4"}, 0.4, 1}} {
		code, r, said := runSDPA(t, name, append(c.flags, "-csv", name+".csv", "-plot", name+".svg")...)
		if code != exitOptimal || said != "" || !(math.Abs(float64(r.Rho-c.rho)) < 1e-6 && math.Abs(float64(r.Objective-c.x)) < 1e-7) {
			t.Fatalf("%v: %+v, %s", c.flags, r, said)
		}
		if !slices.Equal(r.Constraints, constraints) || !slices.Equal(r.Variables, []string{"x1"}) || r.Events[0].Constraint != constraints[2] {
			t.Errorf("the names in %+v are wrong", r)
		}
		if table, err := os.ReadFile(name + ".csv"); err != nil || bytes.Count(table, []byte("\n")) < 3 {
			t.Errorf("the path is %s: %v", table, err)
		}
	}
}

func TestSDPAWarnsOfCoarseEvents(t *testing.T) {
	code, _, said := runSDPA(t, saveSDPA(t, greatestEigenvalue), "-max-steps", "60")
	if code != exitOptimal || !strings.Contains(said, "placed only to within") {
		t.Errorf("exit code %d, with %q", code, said)
	}
}

func TestSDPAErrorsNameTheFile(t *testing.T) {
	for want, name := range map[string]string{
		"no minimum below rho = 0.3333333": saveSDPA(t, greatestEigenvalue),
		"no minimum at rho = 0.1":          saveSDPA(t, "1\n1\n1\n1\n1 1 1 1 -1\n"),
		"line 5: the row":                  saveSDPA(t, "1\n1\n1\n1\n1 1 2 1 1\n"),
		"-max-memory is":                   saveSDPA(t, "1\n1\n2000000000\n1\n1 1 1 1 1\n"),
		"open ":                            filepath.Join(t.TempDir(), "missing.dat-s"),
	} {
		if code, _, said := runSDPA(t, name, "-rho", "0.1"); code != exitFailure || !strings.Contains(said, want) || !strings.Contains(said, name) {
			t.Errorf("got %q, want an error with %q", said, want)
		}
	}
}
