package core

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/pivot"
)

// minimise moves to the path's point at the present ρ by Newton's method. Each
// step solves the penalised quadratic program at x, so it may change the sides.
// Damping lets it start where the Hessian is singular.
func (c *curved) minimise(ctx context.Context, damped bool) error {
	const maxSteps = 300
	target, step := make([]float64, c.n), make([]float64, c.n)
	for range maxSteps {
		c.peak = max(c.peak, size(c.X))
		g, h := c.derivatives(damped)
		model, linear, err := c.linearise(ctx, c.X, g, h)
		if err != nil {
			return err
		}
		t := model.NewTracker(linear, c.options())
		residual := t.Check(c.Rho, c.X, c.Multipliers)
		if err := t.StartNear(ctx, c.Rho, c.X, c.Multipliers, c.sides); err != nil {
			return err
		}
		c.tracker = t
		t.X(target)
		t.Multipliers(c.Multipliers)
		copy(c.sides, t.Sides())
		floats.SubTo(step, target, c.X)
		if c.negligible(step, 1e-9) || residual <= 1e-13 && c.negligible(step, 1e-6) {
			c.read(t)
			return nil
		}
		d := mat.NewVecDense(c.n, step)
		if !c.search(step, mat.Inner(d, h, d)) {
			break
		}
	}
	return halt(Stalled)
}

// negligible reports whether a step changes each variable by less than that
// share of itself, or of a thousandth of the largest.
func (c *curved) negligible(step []float64, share float64) bool {
	floor := max(1e-3*size(c.X), c.floor())
	for j, d := range step {
		if limit := share * max(c.X[j], -c.X[j], floor); d > limit || d < -limit {
			return false
		}
	}
	return true
}

// derivatives returns the objective's gradient and the Lagrangian's Hessian,
// both with the ridge.
func (c *curved) derivatives(damped bool) ([]float64, *mat.Dense) {
	g, h := c.gradient(c.X), mat.NewDense(c.n, c.n, nil)
	c.addHessian(h, c.X, c.Multipliers)
	if epsilon := c.ridge.at(c.Rho); epsilon > 0 {
		floats.Add(g, c.ridge.pull(c.X, epsilon))
		c.ridge.addHessian(h, epsilon)
	}
	if damped {
		c.ridge.addHessian(h, 1e-6*max(size(g), c.Rho)/(1+size(c.X)))
	}
	return g, h
}

// search moves x along a Newton step, as far as the penalised objective falls by
// a share of the step's curvature.
func (c *curved) search(step []float64, curvature float64) bool {
	merit := func(x []float64) float64 {
		return c.objective(x) + c.ridge.value(x, c.ridge.at(c.Rho)) + c.Rho*c.violation(x)
	}
	// Near the path a full step is right even if it raises the merit (the Maratos effect).
	near := c.negligible(step, 1e-3)
	before, trial := merit(c.X), slices.Clone(c.X)
	for length := 1.0; length > 1e-30; length /= 2 {
		floats.AddScaledTo(trial, c.X, length, step)
		if after := merit(trial); finite(after) && (near || after <= before-1e-4*length*curvature) {
			moved := !slices.Equal(c.X, trial)
			copy(c.X, trial)
			return moved
		}
	}
	return false
}

// refit returns the multipliers that best balance the objective without its ridge.
func (c *curved) refit() []float64 {
	y := make([]float64, c.m)
	var active []int
	for i, side := range c.sides {
		if side == pivot.On {
			active = append(active, i)
		} else {
			y[i] = c.Multipliers[i]
		}
	}
	if len(active) == 0 || len(active) > c.n {
		return y
	}
	pull, normals := c.gradient(c.X), mat.NewDense(c.n, len(active), nil)
	for i, yi := range y {
		if yi != 0 {
			floats.AddScaled(pull, yi, c.normal(i, c.X))
		}
	}
	for k, i := range active {
		normals.SetCol(k, c.normal(i, c.X))
	}
	var fit mat.VecDense
	_ = fit.SolveVec(normals, mat.NewVecDense(c.n, pull)) // a poor fit fails the check that follows
	for k, i := range active {
		if y[i] = -fit.AtVec(k); i >= c.Equalities {
			y[i] = max(y[i], 0)
		}
	}
	return y
}
