package core_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
)

// This file is the slow, obvious statement of what a path is.

func solve(t *testing.T, p core.Problem, settings *core.Settings) *core.Result {
	t.Helper()
	r, err := core.Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// constraint is one constraint at a point. Its multiplier lies from low·ρ to ρ.
type constraint struct {
	value, low float64
	gradient   []float64
}

func constraintsAt(p core.Problem, x []float64) (all []constraint) {
	for kind, f := range []core.Affine{p.Equalities, p.Inequalities} {
		if f.A == nil {
			continue
		}
		m, _ := f.A.Dims()
		for i := range m {
			c := constraint{gradient: mat.Row(nil, i, f.A), low: float64(kind - 1)}
			if c.value = floats.Dot(c.gradient, x); f.B != nil {
				c.value -= f.B[i]
			}
			all = append(all, c)
		}
	}
	for _, h := range p.Convex {
		c := constraint{value: h.Func(x), gradient: make([]float64, len(x))}
		h.Grad(c.gradient, x)
		all = append(all, c)
	}
	return all
}

func objectiveAt(p core.Problem, x []float64) (value float64, gradient []float64) {
	value, gradient = p.Constant, make([]float64, len(x))
	if p.Smooth != nil {
		value += p.Smooth.Func(x)
		p.Smooth.Grad(gradient, x)
	}
	for j := range x {
		if p.Quadratic != nil {
			product := floats.Dot(mat.Row(nil, j, p.Quadratic), x)
			value, gradient[j] = value+x[j]*product/2, gradient[j]+product
		}
		if p.Linear != nil {
			value, gradient[j] = value+x[j]*p.Linear[j], gradient[j]+p.Linear[j]
		}
	}
	return value, gradient
}

func penalised(p core.Problem, rho float64, x []float64) float64 {
	sum, _ := objectiveAt(p, x)
	for _, c := range constraintsAt(p, x) {
		sum += rho * max(c.value, c.low*c.value)
	}
	return sum
}

// checkPath tests that the path's points, and those halfway between, minimise the
// penalised objective.
func checkPath(t *testing.T, p core.Problem, r *core.Result, tolerance float64) {
	t.Helper()
	last := math.NaN()
	for point := range r.Path() {
		checkPoint(t, p, point, tolerance)
		if !math.IsNaN(last) {
			checkPoint(t, p, r.At((last+point.Rho)/2), tolerance)
		}
		last = point.Rho
	}
}

func checkPoint(t *testing.T, p core.Problem, at core.Point, tolerance float64) {
	t.Helper()
	tolerance *= (1 + at.Rho) * (1 + floats.Norm(at.X, 2))
	_, gradient := objectiveAt(p, at.X)
	for i, c := range constraintsAt(p, at.X) {
		y := at.Multipliers[i]
		floats.AddScaled(gradient, y, c.gradient)
		if slices.Contains(p.Hard, i) {
			if !(max(c.value, c.low*c.value, -y*(1+c.low), math.Abs(y*c.value)/(1+math.Abs(y))) <= tolerance) {
				t.Fatalf("at ρ = %g, hard constraint %d has the value %g and the multiplier %g", at.Rho, i, c.value, y)
			}
			continue
		}
		gap := at.Rho*max(c.value, c.low*c.value) - y*c.value
		if !(y <= at.Rho+tolerance && y >= c.low*at.Rho-tolerance && gap <= tolerance*(1+floats.Norm(at.X, 2))) {
			t.Fatalf("at ρ = %g, constraint %d has the value %g and the multiplier %g", at.Rho, i, c.value, y)
		}
	}
	if !(floats.Norm(gradient, 2) <= tolerance) {
		t.Fatalf("at ρ = %g, the gradient is %g", at.Rho, gradient)
	}
}

// checkEvents replays an upward path's events. Hits and exits must alternate, and
// say which constraints are zero on each segment.
func checkEvents(t *testing.T, p core.Problem, r *core.Result) {
	t.Helper()
	zero := make([]bool, len(r.Multipliers))
	for k, e := range r.Events {
		if zero[e.Constraint] != (e.Kind == core.Exit) {
			t.Fatalf("event %d, %+v, does not alternate", k, e)
		}
		zero[e.Constraint] = e.Kind == core.Hit
		next := 2*r.Rho + 1
		if k+1 < len(r.Events) {
			next = r.Events[k+1].Rho
		}
		if next < e.Rho {
			t.Fatalf("event %d is out of order", k+1)
		}
		if next < e.Rho*(1+1e-6)+1e-9 {
			continue
		}
		x := r.At((e.Rho + next) / 2).X
		for i, c := range constraintsAt(p, x) {
			if size := math.Abs(c.value) / (1 + floats.Norm(x, 2)); zero[i] && size > 1e-8 || !zero[i] && size < 1e-14 {
				t.Fatalf("after event %d, constraint %d is %g, but zero is %t", k, i, c.value, zero[i])
			}
		}
	}
}
