package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/core"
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

func TestSDPAEnds(t *testing.T) {
	name := saveSDPA(t, greatestEigenvalue)
	constraints := []string{"block1.eigenvalue1", "block1.eigenvalue2", "block1.eigenvalue3", "block2.row1"}
	for _, c := range []struct{ limit, rho, x float64 }{{0, 0.5, 3}, {0.4, 0.4, 1}} {
		p, path, points, err := solveSDPA(t.Context(), name, c.limit, 0, 1<<30, nil)
		if err != nil {
			t.Fatal(err)
		}
		if path.Status != core.Optimal || !(math.Abs(path.Rho-c.rho) < 1e-6 && math.Abs(path.Objective-c.x) < 1e-7) {
			t.Errorf("up to %g: %+v", c.limit, path)
		}
		if !slices.Equal(p.constraints, constraints) || !slices.Equal(p.variables, []string{"x1"}) ||
			p.warnings != nil {
			t.Errorf("the program is %+v", p)
		}
		all := slices.Collect(points)
		if end := all[len(all)-1]; len(all) < 2 || end.Rho != path.Rho || len(end.Multipliers) != len(constraints) {
			t.Errorf("the points are %v", all)
		}
		if first := p.constraints[path.Events[0].Constraint]; first != "block1.eigenvalue3" {
			t.Errorf("the first event is of %s", first)
		}
	}
}

func TestSDPAWarnsOfCoarseEvents(t *testing.T) {
	p, path, _, err := solveSDPA(t.Context(), saveSDPA(t, greatestEigenvalue), 0, 60, 1<<30, nil)
	if err != nil {
		t.Fatal(err)
	}
	if path.Status != core.Optimal || !strings.Contains(fmt.Sprint(p.warnings), "placed only to within") {
		t.Errorf("%s, with the warnings %q", path.Status, p.warnings)
	}
}

func TestSDPAErrorsNameTheFile(t *testing.T) {
	for want, name := range map[string]string{
		"no minimum below rho = 0.3333333": saveSDPA(t, greatestEigenvalue),
		"no minimum at any rho":            saveSDPA(t, "1\n1\n1\n1\n1 1 1 1 -1\n"),
		"line 5: the row":                  saveSDPA(t, "1\n1\n1\n1\n1 1 2 1 1\n"),
		"-max-memory is":                   saveSDPA(t, "1\n1\n2000000000\n1\n1 1 1 1 1\n"),
		"open ":                            filepath.Join(t.TempDir(), "missing.dat-s"),
	} {
		_, _, _, err := solveSDPA(t.Context(), name, 0.1, 0, 1<<30, nil)
		if text := fmt.Sprint(err); !strings.Contains(text, want) || !strings.Contains(text, name) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
