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
	target, step := make([]float64, c.n), make([]float64, c.n)
	weights := slices.Repeat([]float64{c.Rho}, c.m)
	for count := range maxNewtonSteps {
		c.peak = max(c.peak, size(c.X))
		g, h := c.derivatives(damped)
		model, linear, err := c.linearise(ctx, c.X, g, h, c.floor())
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
		// Along a nearly flat direction the steps never fall below their rounding.
		flat := residual <= pivot.Rounding && (c.negligible(step, flatStep) || c.Rho > 0 && count > 3)
		if flat || c.negligible(step, pivot.Accuracy) {
			c.read(t)
			return nil
		}
		// A weight far above its multiplier makes steps crawl along a curved
		// constraint, so the search's weights sink towards them, as in Powell's rule.
		for i, y := range c.Multipliers {
			if weights[i] = max(2*y, -2*y, weights[i]/2); !c.IsHard(i) {
				weights[i] = min(c.Rho, weights[i])
			}
		}
		d := mat.NewVecDense(c.n, step)
		if !c.search(step, mat.Inner(d, h, d), weights) {
			break
		}
	}
	return halt(Stalled)
}

// negligible reports whether a step changes each variable by less than that
// share of itself, or of a thousandth of the largest.
func (c *curved) negligible(step []float64, share float64) bool {
	floor := max(smallVariable*size(c.X), c.floor())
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
		c.ridge.addHessian(h, damping*max(size(g), c.Rho)/(1+size(c.X)))
	}
	return g, h
}

// search moves x along a Newton step, as far as the objective with its weighted
// violations falls by a share of the step's curvature.
func (c *curved) search(step []float64, curvature float64, weights []float64) bool {
	merit := func(x []float64) float64 {
		return c.objective(x) + c.ridge.value(x, c.ridge.at(c.Rho)) + c.violation(x, weights)
	}
	// Near the path a full step is right even if it raises the merit (the Maratos effect).
	near := c.negligible(step, fullStep)
	before, trial := merit(c.X), slices.Clone(c.X)
	for length := 1.0; length > shortestStep; length /= 2 {
		floats.AddScaledTo(trial, c.X, length, step)
		if after := merit(trial); finite(after) && (near || after <= before-armijo*length*curvature) {
			moved := !slices.Equal(c.X, trial)
			copy(c.X, trial)
			return moved
		}
	}
	return false
}

// refit returns the multipliers that best balance the objective without its
// ridge. They are those of the steepest descent that keeps the constraints
// which are zero at x, a small quadratic program.
func (c *curved) refit(ctx context.Context) ([]float64, error) {
	descent := &program{n: c.n, linear: c.gradient(c.X)}
	var zero []int
	for i, sign := range c.signs {
		if sign == pivot.On {
			zero, descent.A = append(zero, i), append(descent.A, pivot.Pack(c.normal(i, c.X)))
			if i < c.Equalities {
				descent.Equalities++
			}
		}
	}
	for j := range c.n {
		descent.H = append(descent.H, pivot.Row{Index: []int{j}, Value: []float64{c.weights[j]}})
	}
	descent.m, descent.B = len(zero), make([]float64, len(zero))
	model, err := pivot.Prepare(ctx, descent.Program)
	if err != nil {
		return nil, err
	}
	options := pivot.Options{Tolerance: tolerance, Balanced: true}
	w := newStraight(&job{program: descent, steps: 100 * (c.n + c.m)}, model, descent.linear, options)
	// A poor fit fails the check that follows.
	_ = follow(ctx, w, &recorder{Result: &Result{}, settings: Settings{EndOnly: true}})
	y := make([]float64, c.m)
	for k, i := range zero {
		y[i] = w.Multipliers[k]
	}
	return y, ctx.Err()
}
