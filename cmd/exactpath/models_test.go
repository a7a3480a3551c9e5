package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/internal/sys/python"
)

const (
	tables = "../../docs/tables/"
	crops  = " -response=harvest -in=" + tables + "crops.csv"
	blight = " -response=blight -in=" + tables + "blight.csv"
	waves  = " -in=" + tables + "series.csv -response="
)

// fits has the flags of each model, and five ρ along its path.
var fits = map[string][5]float64{
	"-model=lasso" + crops:                                       {0.5, 5, 20, 60, 100},
	"-model=lasso -standardize" + crops:                          {0.5, 5, 20, 60, 100},
	"-model=lasso -no-intercept" + crops:                         {0.5, 20, 100, 1000, 4000},
	"-model=logistic -standardize" + blight:                      {0.1, 0.5, 2, 4, 6},
	"-model=group-lasso -groups=sky=sun,heat;nitrogen,6" + crops: {0.5, 5, 20, 60, 100},
	"-model=nnls" + crops:                                        {0.5, 5, 20, 40, 1000},
	"-model=fused" + waves + "steps":                             {0.05, 0.3, 1, 5, 20},
	"-model=trend -order=1" + waves + "bends":                    {0.05, 0.5, 3, 20, 100},
	"-model=trend -order=2" + waves + "bends":                    {0.05, 0.5, 3, 20, 100},
	"-model=isotonic" + waves + "growth":                         {0.05, 0.2, 0.5, 1, 1e6},
	"-model=nmf -rank=2 -in=" + tables + "dyes.csv":              {1e-4, 0.001, 0.01, 0.1, 10},
	"-model=gp -in=" + tables + "box.csv":                        {0.8, 1, 1.2, 2, 10},
}

func fit(t *testing.T, input, flags string) report {
	t.Helper()
	code, stdout, stderr := command(t.Context(), input, strings.Fields(flags+" -json")...)
	r := decode(t, stdout)
	if code != 0 || r.Status != "optimal" || len(r.X) != len(r.Variables) || len(r.Multipliers) != len(r.Constraints) {
		t.Fatalf("%s: exit %d: %s%s", flags, code, stdout, stderr)
	}
	return r
}

func withIntercept(r report) []number {
	if r.Intercept == nil {
		return r.X
	}
	return append([]number{*r.Intercept}, r.X...)
}

func within(tolerance float64) func(a, b number) bool {
	return func(a, b number) bool { return math.Abs(float64(a-b)) <= tolerance*(1+math.Abs(float64(b))) }
}

// askPeers hands a question to a Python script, which must answer with so many fits.
func askPeers(t *testing.T, interpreter, script string, question any, count int) (want [][]number) {
	t.Helper()
	input, _ := json.Marshal(question)
	peers := exec.CommandContext(t.Context(), interpreter, "-B", script)
	peers.Stdin, peers.Stderr = bytes.NewReader(input), t.Output()
	output, err := peers.Output()
	if err != nil || json.Unmarshal(output, &want) != nil || len(want) != count {
		t.Fatalf("%v: %.200s", err, output)
	}
	return want
}

func TestModelsAgainstPeers(t *testing.T) {
	interpreter, err := python.Find(t.Context(), "sklearn", "cvxopt")
	if err != nil {
		t.Skip(err)
	}
	type trial struct {
		Flags  map[string]string `json:"flags"`
		Report report            `json:"report"`
	}
	var trials []trial
	for flags, rhos := range fits {
		for _, rho := range rhos {
			all := fmt.Sprint(flags, " -rho=", rho)
			c := trial{map[string]string{}, fit(t, "", all)}
			for flag := range strings.FieldsSeq(all) {
				name, value, _ := strings.Cut(flag, "=")
				c.Flags[name] = value
			}
			trials = append(trials, c)
		}
	}
	want := askPeers(t, interpreter, "testdata/peers.py", trials, len(trials))
	for i, c := range trials {
		// An interior point's x is good to about the root of its gap.
		if got := withIntercept(c.Report); !slices.EqualFunc(got, want[i], within(1e-4)) {
			t.Errorf("%v:\n got %.6g\nwant %.6g", c.Flags, got, want[i])
		}
	}
}

func TestEveryModelWritesItsNames(t *testing.T) {
	for flags := range fits {
		dir := t.TempDir()
		table, picture := filepath.Join(dir, "path.csv"), filepath.Join(dir, "path.svg")
		args := append(strings.Fields(flags), "-json", "-csv", table, "-plot", picture)
		code, stdout, stderr := command(t.Context(), "", args...)
		if code != 0 {
			t.Fatalf("%s: %s", flags, stderr)
		}
		r := decode(t, stdout)
		text, _ := os.ReadFile(table)
		rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		last := slices.Index(rows[0], "x:"+r.Variables[0])
		if last < 0 || rows[len(rows)-1][last] != fmt.Sprint(r.X[0]) ||
			(r.Intercept != nil) != (rows[0][1] == "intercept") {
			t.Errorf("%s: the CSV runs from %.5q to %.5q, and x is %g", flags, rows[0], rows[len(rows)-1], r.X[0])
		}
		text, _ = os.ReadFile(picture)
		label := fmt.Sprintf(">%s %s<", r.Events[0].Kind, r.Events[0].Constraint)
		if !bytes.Contains(text, []byte(label)) {
			t.Errorf("%s: the plot lacks %s", flags, label)
		}
	}
}

func TestFoldsChooseTheLeastError(t *testing.T) {
	for flags := range fits {
		if strings.Contains(flags, "=nmf") || strings.Contains(flags, "=gp") {
			continue
		}
		r := fit(t, "", flags+" -folds=4")
		v := r.Validation
		direct := fit(t, "", fmt.Sprint(flags, " -rho=", v.best()))
		if !within(1e-9)(r.Rho, number(v.best())) ||
			!slices.EqualFunc(withIntercept(r), withIntercept(direct), within(1e-9)) {
			t.Errorf("%s: ρ = %g, but the least error is at %g", flags, r.Rho, v.best())
		}
		// The noise has a variance of ¼, and no fit at either end of the path comes near that.
		least := slices.Min(v.Errors)
		if strings.Contains(flags, "bends") && !(least > 0.15 && least < 0.35 && r.Rho > 1) {
			t.Errorf("%s: the error is %g at ρ = %g", flags, least, r.Rho)
		}
	}
}

// With a fold for each row, the slow way is to run the command without each.
func TestFoldsAgainstLeavingOneOut(t *testing.T) {
	rows := []string{"1,4,3", "2,1,1", "3,5,6", "4,2,2", "5,9,9", "6,3,7"}
	const flags = "-model=lasso -standardize -response=y -in=-"
	v := fit(t, "a,b,y\n"+strings.Join(rows, "\n"), flags+" -folds=6").Validation
	for _, k := range []int{0, 10, 40, len(v.Rhos) - 1} {
		var want number
		for i, row := range rows {
			others := strings.Join(slices.Delete(slices.Clone(rows), i, i+1), "\n")
			r := fit(t, "a,b,y\n"+others, fmt.Sprint(flags, " -rho=", v.Rhos[k]*5/6))
			var a, b, y number
			if _, err := fmt.Sscanf(row, "%g,%g,%g", &a, &b, &y); err != nil {
				t.Fatal(err)
			}
			miss := y - *r.Intercept - a*r.X[0] - b*r.X[1]
			want += miss * miss / 6
		}
		if !within(1e-10)(v.Errors[k], want) {
			t.Errorf("at ρ = %g the error is %g, want %g", v.Rhos[k], v.Errors[k], want)
		}
	}
}

func TestOddTablesFit(t *testing.T) {
	for _, c := range []struct {
		flags, table string
		want         []number
	}{
		{"-model=lasso -standardize", "a,same,y\n1,0.1,3\n2,0.1,5\n4,0.1,9\n", []number{1, 2, 0}},
		{"-model=lasso", "a,y\n1,3\n", []number{3, 0}},
		{"-model=nnls", "a,y\n1,3\n2,3\n", []number{3, 0}},
		{"-model=group-lasso -groups=a,b", "a,b,y\n1,1,3\n2,0,3\n", []number{3, 0, 0}},
		{"-model=logistic -rho=0", "a,y\n0,no\n0,Yes\n1,yes\n1,yes\n1,no\n", []number{0, math.Ln2}},
		{"-model=isotonic", "day,y\nMon,2\nTue,1\nWed,3\n", []number{1.5, 1.5, 3}},
		{"-model=trend", "y\n7\n7\n7\n", []number{7, 7, 7}},
	} {
		got := withIntercept(fit(t, c.table, c.flags+" -response=y -in=-"))
		if !slices.EqualFunc(got, c.want, within(1e-10)) {
			t.Errorf("%s on %q: %g, want %g", c.flags, c.table, got, c.want)
		}
	}
}

func TestTableRefusals(t *testing.T) {
	const good = "a,b,y\n1,2,0\n2,1,1\n3,3,2\n"
	for _, c := range []struct {
		code                  int
		flags, table, message string
	}{
		{exitUsage, "-model=ridge", good, "choose from"},
		{exitUsage, "-model=lasso", good, "needs -response"},
		{exitUsage, "-model=fused -order=2", good, "-order is only for -model trend"},
		{exitUsage, "-folds=3", good, "-folds is only for"},
		{exitUsage, "-model=fused -folds=3 -rho=1", good, "leave out -rho"},
		{exitUsage, "-model=fused -rho=NaN", good, "finite"},
		{exitFailure, "-model=fused", good, "choose one with -response"},
		{exitFailure, "-model=lasso -response=z", good, `no column "z"`},
		{exitUsage, "-model=lasso -response=y -x=a", good, "-x is only for -model fused, isotonic, trend"},
		{exitUsage, "-model=group-lasso -response=y", good, "needs -groups"},
		{exitFailure, "-model=lasso -response=y", good + "4,1o,1\n", `standard input: row 5, column "b": "1o" is not`},
		{exitFailure, "-model=lasso -response=y", "a,b,y\n1,,2\n,3,4\n", "every row has a missing value"},
		{exitFailure, "-model=lasso -response=y -drop=a,y", good, "is the response"},
		{exitFailure, "-model=lasso -response=y -drop=c", good, `-drop: there is no column "c"`},
		{exitFailure, "-model=lasso -response=y -max-memory=10", "s,y\na,1\nb,2\na,3\n", "-drop 1"},
		{exitFailure, "-model=nmf -rank=1", "s,y\na,1\nb,2\na,3\n", "holds words"},
		{exitFailure, "-model=lasso -response=y -folds=4", good, "only 3 rows"},
		{exitFailure, "-model=logistic -response=y", good, `row 4, column "y": "2" is a third class`},
		{exitFailure, "-model=group-lasso -response=y -groups=a,b;a", good, "given twice"},
		{exitFailure, "-model=trend -response=y -order=3", good, "needs 5 points"},
		{exitFailure, "-model=nmf -rank=4", good, "room for 3"},
		{exitFailure, "-model=gp", good, `no row has "objective"`},
	} {
		code, stdout, stderr := command(t.Context(), c.table, strings.Fields(c.flags+" -in=-")...)
		if code != c.code || stdout != "" || !strings.Contains(stderr, c.message) {
			t.Errorf("%s: exit %d: %s%s", c.flags, code, stdout, stderr)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	out := filepath.Join(t.TempDir(), "path.csv")
	code, _, stderr := command(t.Context(), "", "-in", "../../testdata/faults/tables/names.qps", "-csv", out)
	if code != 0 {
		t.Fatal(stderr)
	}
	text, _ := os.ReadFile(out)
	if header, _, _ := strings.Cut(string(text), "\n"); !strings.Contains(header, "x:a;'=1+1;") ||
		strings.Contains(header, ";=") || strings.Contains(header, "\x1b") {
		t.Errorf("the header is %q", header)
	}
}

// Any table and groups give an answer or an error, never a panic.
func FuzzModels(f *testing.F) {
	names := strings.Split(choices(models), ", ")
	for k := range names {
		f.Add(uint8(k), "a,b,y\n1,2,0\n2,1,1\n3,3,1\n0,5,0\n", "g=a,b")
	}
	f.Add(uint8(1), "sum,c,x\nobjective,1,1\nleast,2,-1\n", "")
	f.Fuzz(func(t *testing.T, k uint8, table, groups string) {
		name := names[int(k)%len(names)]
		args := []string{"-in=-", "-json", "-max-steps=200", "-model=" + name}
		for flag, value := range map[string]string{"response": "1", "groups": groups, "rank": "2", "folds": "2"} {
			if slices.Contains(slices.Concat(models[name].needs, models[name].takes), flag) &&
				(flag != "folds" || k > 127) {
				args = append(args, "-"+flag+"="+value)
			}
		}
		code, stdout, stderr := command(t.Context(), table, args...)
		if code == 0 && decode(t, stdout).Status != "optimal" || code != 0 && stderr == "" {
			t.Errorf("exit %d: %s%s", code, stdout, stderr)
		}
	})
}

func TestMistypedObjectiveIsNoted(t *testing.T) {
	const table = "sum,c,x\nobjective,1,1\nObjective.,1,-1\n"
	if _, _, stderr := command(t.Context(), table, "-model=gp", "-in=-"); !strings.Contains(stderr, "is a constraint") {
		t.Errorf("it says %q", stderr)
	}
}
