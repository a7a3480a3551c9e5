package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
)

// constrainedLasso holds Σβ = total, stated twice, and the first β at most 0.1.
func constrainedLasso(x *mat.Dense, y []float64, total float64) core.Problem {
	p := must(lasso.New(x, y))
	n := len(p.Linear)
	rows, bounds := mat.NewDense(n+2, n, slices.Repeat([]float64{1}, (n+2)*n)), mat.NewDense(2, n, nil)
	rows.Copy(p.Equalities.A)
	bounds.Set(0, 0, 1)
	bounds.Set(1, 1, 1)
	p.Equalities = core.Affine{A: rows, B: append(make([]float64, n), total, total)}
	p.Inequalities = core.Affine{A: bounds, B: []float64{0.1, 0.1}}
	p.Hard = []int{n, n + 1, n + 2, n + 3}
	return p
}

func checkHardPath(t *testing.T, p core.Problem, r *core.Result, tolerance float64) {
	t.Helper()
	if r.Status != core.Optimal {
		t.Fatalf("%s, with an error of %g", r.Status, r.Residual)
	}
	checkPath(t, p, r, tolerance)
}

func TestHardConstraintsHoldAtEveryRho(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 8))
			x, y := design(random, 3+random.IntN(15), 3+random.IntN(8), seed%3 == 0)
			total := float64(seed % 2) // at 1, no ρ can make β zero
			p := constrainedLasso(x, y, total)
			checkHardPath(t, p, solve(t, p, downward), 1e-8)
			if total == 0 {
				checkHardPath(t, p, solve(t, p, nil), 1e-8)
			}
		})
	}
}

func TestHardCurvedConstraint(t *testing.T) {
	for hard := range 3 {
		p := workedExample(t, "qcqp15")
		want := solve(t, p, nil).X
		p.Hard = []int{hard}
		up := solve(t, p, nil)
		checkHardPath(t, p, up, 1e-6)
		checkHardPath(t, p, solve(t, p, downward), 1e-6)
		if !floats.EqualApprox(up.X, want, 1e-8) {
			t.Errorf("with disc %d hard, the end is %g, want %g", hard, up.X, want)
		}
	}
}

func TestConflictingHardConstraints(t *testing.T) {
	x, y := design(rand.New(rand.NewPCG(1, 9)), 8, 2, false)
	bounded, unequal := constrainedLasso(x, y, 1), constrainedLasso(x, y, 0)
	unequal.Equalities.B[3] = math.Pi
	for _, p := range []core.Problem{bounded, unequal} {
		for _, settings := range []*core.Settings{nil, downward} {
			if r := solve(t, p, settings); r.Status != core.Infeasible {
				t.Errorf("%+v: %s", settings, r.Status)
			}
		}
	}
	bounded.Hard = []int{6}
	if _, err := core.Solve(t.Context(), bounded, nil); err == nil {
		t.Error("a constraint that does not exist can be hard")
	}
}
