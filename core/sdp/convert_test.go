package sdp_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/sdp"
)

func TestConvertedProblemsFinish(t *testing.T) {
	matrix := func(a, b, c float64) mat.Symmetric { return mat.NewSymDense(2, []float64{a, b, b, c}) }
	diagonal := func(d ...float64) mat.Symmetric { return mat.NewDiagDense(len(d), d) }
	paper := must(sdp.New(matrix(0, 0.5, 0), []mat.Symmetric{matrix(1, 0, 0), matrix(0, 0, 1)}, []float64{1, 2}))
	near(t, "the paper's optimum", optimal(t, must(sdp.Convert(paper)), noEvents).Objective, -math.Sqrt2, 1e-8)

	rankOne := must(sdp.New(diagonal(1, 2, 3), []mat.Symmetric{diagonal(1, 1, 1)}, []float64{1}))
	x := sdp.Matrix(optimal(t, must(sdp.Convert(rankOne)), noEvents).X)
	if !mat.EqualApprox(x, diagonal(1, 0, 0), 1e-7) {
		t.Errorf("X is %v", mat.Formatted(x))
	}

	// Minimise x₁ with x₁I ⪰ diag(3 − x₂, 3 − x₂, 0) and x₂ ≤ 1.
	mixed := core.Problem{
		Linear:       []float64{1, 0},
		Inequalities: core.Affine{A: mat.NewDense(1, 2, []float64{0, 1}), B: []float64{1}},
		Convex:       []core.Function{must(sdp.Inequality(diagonal(-3, -3, 0), diagonal(1, 1, 1), diagonal(1, 1, 0)))},
	}
	near(t, "the mixed optimum", optimal(t, must(sdp.Convert(mixed)), noEvents).Objective, 2, 1e-8)
}

func TestConvertRefusesOtherProblems(t *testing.T) {
	one, square := []float64{1}, mat.NewDiagDense(2, []float64{1, 1})
	foreign := core.Function{Hess: func(*mat.SymDense, []float64) { t.Error("a foreign function was called") }}
	for want, p := range map[string]core.Problem{
		"not linear":            {Quadratic: square},
		"the matrix is 2×2":     {Linear: one, Equalities: core.Affine{A: square}},
		"1 entries in B":        {Linear: one, Inequalities: core.Affine{B: one}},
		"Convex[0] is not":      {Linear: one, Convex: []core.Function{foreign}},
		"not a matrix":          {Linear: one, Convex: []core.Function{{}}},
		"inequality in 1 varia": {Linear: one, Convex: []core.Function{must(sdp.Inequality(square, square, square))}},
	} {
		if _, err := sdp.Convert(p); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
