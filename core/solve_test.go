package core_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/sdp"
)

// rows returns the constraints whose rows of n coefficients are each followed by b.
func rows(n int, values ...float64) core.Affine {
	all := mat.NewDense(len(values)/(n+1), n+1, values)
	return core.Affine{A: all.Slice(0, len(values)/(n+1), 0, n), B: mat.Col(nil, n, all)}
}

func TestHardPrograms(t *testing.T) {
	origin, one := []float64{0, 0}, []float64{1}
	identity := mat.NewDiagDense(3, []float64{1, 1, 1})
	for name, c := range map[string]struct {
		problem core.Problem
		status  core.Status
		optimum float64
	}{
		"no constraints":    {core.Problem{Quadratic: identity, Linear: []float64{1, 2, 2}, Constant: 1}, core.Optimal, -3.5},
		"no objective":      {core.Problem{Equalities: rows(2, 1, 1, 3)}, core.Optimal, 0},
		"unsymmetric":       {core.Problem{Quadratic: mat.NewDense(2, 2, []float64{2, 2, 0, 2}), Linear: []float64{-3, -3}}, core.Optimal, -3},
		"Beale's cycle":     {core.Problem{Linear: []float64{-0.75, 150, -0.02, 6}, Inequalities: rows(4, 0.25, -60, -0.04, 9, 0, 0.5, -90, -0.02, 3, 0, 0, 0, 1, 0, 1, -1, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0, -1, 0)}, core.Optimal, -0.05},
		"loose bounds":      {core.Problem{Linear: []float64{1, 0}, Inequalities: rows(2, 1, 0, 1e15, -1, 0, 1e15, 0, 1, 1e15, 0, -1, 1e15, -1, 0, -1e-3)}, core.Optimal, 1e-3},
		"huge multiplier":   {formulas(t, origin, "1e6*x1", "x1^2+x2^2-1"), core.Optimal, -1e6},
		"tiny multiplier":   {formulas(t, origin, "1e-6*x1", "x1^2+x2^2-1"), core.Optimal, -1e-6},
		"far optimum":       {formulas(t, origin, "x1+x2", "(x1-1e5)^2+(x2-1e5)^2-2"), core.Optimal, 2e5 - 2},
		"wide region":       {formulas(t, origin, "x1", "x1^2+x2^2-1e12"), core.Optimal, -1e6},
		"flat optimum":      {formulas(t, origin, "x1", "-x1-1", "x1^2+x2^2-9"), core.Optimal, -1},
		"quartic":           {formulas(t, one, "x1^2*x1^2", "2-x1"), core.Optimal, 16},
		"entropy":           {formulas(t, []float64{1, 1}, "x1*log(x1)+x2*log(x2)", "1-x1-x2"), core.Optimal, -math.Ln2},
		"logarithm":         {formulas(t, []float64{1, 1}, "-log(x1)-log(x2)", "x1+2*x2-4"), core.Optimal, -math.Ln2},
		"overflowing start": {formulas(t, []float64{0}, "(x1-1000)^2", "exp(x1)-1"), core.Optimal, 1e6},
		"active at start":   {formulas(t, origin, "(x1-1)^2+x2^2+1", "x1^2+x2^2-1"), core.Optimal, 1},

		"crossed bounds":     {core.Problem{Linear: one, Inequalities: rows(1, 1, 1, -1, -1.000001)}, core.Infeasible, 0},
		"empty row":          {core.Problem{Linear: one, Inequalities: rows(1, 0, -1, -1, 0)}, core.Infeasible, 0},
		"ray, but no point":  {core.Problem{Linear: []float64{1, 0}, Equalities: rows(2, 0, 1, 1, 0, 1, 2)}, core.Infeasible, 0},
		"hidden by a bound":  {core.Problem{Linear: []float64{1, 0}, Equalities: rows(2, 0, 1, 1, 0, 1, 2), Inequalities: rows(2, -1, 0, 1e15)}, core.Infeasible, 0},
		"beside a huge one":  {core.Problem{Linear: []float64{1, 0}, Equalities: rows(2, 0, 1, 1, 0, 1, 1.5), Inequalities: rows(2, -1, 0, -1e11)}, core.Infeasible, 0},
		"disjoint discs":     {formulas(t, origin, "x2", "x1^2+x2^2-1", "(x1-3)^2+x2^2-1"), core.Infeasible, 0},
		"empty disc":         {formulas(t, origin, "x1+x2^2", "x1^2+x2^2+1"), core.Infeasible, 0},
		"ray":                {core.Problem{Linear: []float64{-1, 0}, Inequalities: rows(2, 1, -1, 0)}, core.Unbounded, 0},
		"parabola":           {formulas(t, origin, "-x1", "x1^2-x2"), core.Unbounded, 0},
		"slow fall":          {formulas(t, one, "-log(x1)", "1-x1"), core.Unbounded, 0},
		"saddle":             {core.Problem{Quadratic: mat.NewSymDense(2, []float64{1, 1.001, 1.001, 1})}, core.NonConvex, 0},
		"product":            {core.Problem{Quadratic: mat.NewSymDense(2, []float64{0, 1, 1, 0})}, core.NonConvex, 0},
		"outside a disc":     {formulas(t, origin, "x1^2+x2^2", "1-x1^2-x2^2"), core.NonConvex, 0},
		"concave on the way": {formulas(t, []float64{0}, "log(1+x1^2)", "5-x1"), core.NonConvex, 0},
		"NaN":                {core.Problem{Linear: []float64{math.NaN()}}, core.NonFinite, 0},
		"infinite bound":     {core.Problem{Inequalities: rows(1, 1, math.Inf(1))}, core.NonFinite, 0},
		"outside the domain": {formulas(t, []float64{-1}, "-log(x1)"), core.NonFinite, 0},
		"rank one":           {must(sdp.New(mat.NewDiagDense(3, []float64{1, 2, 3}), []mat.Symmetric{identity}, one)), core.RepeatedEigenvalue, 0},
	} {
		t.Run(name, func(t *testing.T) {
			r := solve(t, c.problem, nil)
			if c.status == core.Optimal {
				wantOptimum(t, r, r.Objective, c.optimum)
			} else if r.Status != c.status {
				t.Errorf("%s at ρ = %g, x = %g; want %s", r.Status, r.Rho, r.X, c.status)
			}
		})
	}
}

func TestLogisticLassoGoesDown(t *testing.T) {
	// The cases are separable, and fewer than the predictors.
	p := formulas(t, make([]float64, 3), "log(1+exp(-2*x1-x2+x3/2))+log(1+exp(x1/2-3*x2-x3))")
	p.Equalities.A = mat.NewDiagDense(3, []float64{1, 1, 1})
	r := solve(t, p, &core.Settings{Downward: true, MinRho: 0.01})
	if r.Status != core.Optimal || r.Rho != 0.01 || len(r.Events) != 2 || math.Abs(r.Events[0].Rho-2) > 1e-7 {
		t.Fatalf("%s at ρ = %g with the events %v", r.Status, r.Rho, r.Events)
	}
	checkPath(t, p, r, 1e-7)
}

func TestMinRhoAboveEveryEvent(t *testing.T) {
	p := core.Problem{Quadratic: mat.NewDiagDense(1, []float64{1}), Linear: []float64{-1}, Equalities: rows(1, 1, 0)}
	if r := solve(t, p, &core.Settings{Downward: true, MinRho: 10}); r.Status != core.Optimal || r.Rho != 10 || r.X[0] != 0 {
		t.Errorf("%s at %+v", r.Status, r.Point)
	}
}

func TestEarlyEndsKeepThePathSoFar(t *testing.T) {
	for _, name := range []string{"definite", "curved"} {
		p, _, _ := families[name].plant(t, 3)
		whole := solve(t, p, nil)
		ctx, cancel := context.WithCancel(t.Context())
		canceled, err := core.Solve(ctx, p, &core.Settings{Progress: func(_ float64, events int) {
			if events > 1 {
				cancel()
			}
		}})
		cancel()
		limited := solve(t, p, &core.Settings{MaxSteps: whole.Steps / 2})
		if !errors.Is(err, context.Canceled) || canceled.Status != core.Canceled || limited.Status != core.StepLimit {
			t.Fatalf("%s: %v, %s and %s", name, err, canceled.Status, limited.Status)
		}
		for _, r := range []*core.Result{canceled, limited} {
			if r.Rho == 0 || r.Rho >= whole.Rho || !floats.EqualApprox(r.X, whole.At(r.Rho).X, 1e-6) {
				t.Errorf("%s, %s: ended at %+v, off the path", name, r.Status, r.Point)
			}
		}
	}
}

func TestPlanSolvesForOtherLinearTerms(t *testing.T) {
	p, _, _ := families["definite"].plant(t, 5)
	plan := must(core.Prepare(t.Context(), p))
	for range 2 {
		floats.AddConst(1, p.Linear)
		got, want := must(plan.Solve(t.Context(), p.Linear, &core.Settings{EndOnly: true})), solve(t, p, nil)
		if !slices.Equal(got.X, want.X) || !slices.Equal(got.Events, want.Events) || len(slices.Collect(got.Path())) != 1 {
			t.Errorf("the plan gives %v, and Solve %v", got.X, want.X)
		}
	}
}

func TestNonsenseIsAnError(t *testing.T) {
	two := []float64{1, 2}
	for want, c := range map[string]struct {
		problem  core.Problem
		settings core.Settings
	}{
		"no variables":         {},
		"not square":           {problem: core.Problem{Quadratic: mat.NewDense(2, 3, nil)}},
		"Start has 1":          {problem: core.Problem{Linear: two, Start: two[:1]}},
		"Equalities.A has 1":   {problem: core.Problem{Linear: two, Equalities: rows(1, 1, 1)}},
		"2 entries in B":       {problem: core.Problem{Linear: two, Inequalities: core.Affine{B: two}}},
		"Convex[0] lacks":      {problem: core.Problem{Linear: two, Convex: make([]core.Function, 1)}},
		"Smooth lacks":         {problem: core.Problem{Linear: two, Smooth: &core.Function{}}},
		"must be positive":     {problem: core.Problem{Ridge: []float64{0}}},
		"MinRho is -1":         {core.Problem{Linear: two}, core.Settings{Downward: true, MinRho: -1}},
		"path is not Downward": {core.Problem{Linear: two}, core.Settings{MinRho: 1}},
		"MaxSteps is -1":       {core.Problem{Linear: two}, core.Settings{MaxSteps: -1}},
	} {
		if r, err := core.Solve(t.Context(), c.problem, &c.settings); r != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
