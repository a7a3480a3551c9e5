package core

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"example.com/exactpath/core/internal/pivot"
)

// Solve follows the path of p. A nil settings means the defaults.
//
// What befalls the path is told by the result's Status. The error is for a
// problem or settings that make no sense, with a nil result, and for a context
// that is done, with the path so far.
func Solve(ctx context.Context, p Problem, settings *Settings) (*Result, error) {
	plan, err := Prepare(ctx, p)
	if err != nil && ctx.Err() != nil {
		return &Result{Status: Canceled, Objective: math.NaN(), Residual: math.NaN()}, ctx.Err()
	}
	if err != nil {
		return nil, err
	}
	return plan.Solve(ctx, nil, settings)
}

// Plan is a Problem made ready to be solved for many linear terms. It is safe
// for concurrent use if the problem's functions are.
type Plan struct {
	program *program
	model   *pivot.Model // nil if the segments are curved
	flaw    error        // what keeps any path from starting
}

// Prepare checks and copies p. For a quadratic program it also scales it and
// inverts its Hessian, in O(n³), which all of the plan's paths then share.
func Prepare(ctx context.Context, p Problem) (*Plan, error) {
	prog, err := newProgram(p)
	if err != nil {
		return nil, err
	}
	plan := &Plan{program: prog}
	switch {
	case !prog.finite():
		plan.flaw = halt(NonFinite)
	case p.Smooth == nil && len(p.Convex) == 0:
		if plan.model, err = pivot.NewModel(ctx, prog.Program); err == nil && !plan.model.Convex(ctx) {
			plan.flaw = halt(NonConvex)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return plan, nil
}

// Solve is like the function [Solve], with linear in the place of the problem's
// Linear unless it is nil.
func (p *Plan) Solve(ctx context.Context, linear []float64, settings *Settings) (*Result, error) {
	j := job{program: p.program, linear: linear}
	if linear == nil {
		j.linear = p.program.linear
	}
	if settings != nil {
		j.Settings = *settings
	}
	if err := j.validate(); err != nil {
		return nil, err
	}
	budget := cmp.Or(j.MaxSteps, 20000+100*(j.n+j.m))
	j.steps = budget
	rec := &recorder{Result: &Result{Objective: math.NaN(), Residual: math.NaN(), downward: j.Downward}, settings: j.Settings}

	var err error
	switch {
	case p.flaw != nil:
		err = p.flaw
	case !finite(j.linear...):
		err = halt(NonFinite)
	case p.model != nil:
		err = followStraight(ctx, &j, p.model, rec)
	default:
		err = followCurved(ctx, &j, rec)
	}
	rec.Status, rec.Steps = statusOf(err), budget-j.steps
	if err != nil && ctx.Err() != nil {
		rec.Status = Canceled
		return rec.Result, ctx.Err()
	}
	return rec.Result, nil
}

// job is one path to follow.
type job struct {
	*program
	Settings
	linear []float64
	steps  int // left
}

func (j *job) validate() error {
	switch {
	case len(j.linear) != j.n:
		return fmt.Errorf("core: the linear term has %d entries for %d variables", len(j.linear), j.n)
	case !finite(j.MinRho) || j.MinRho < 0:
		return fmt.Errorf("core: MinRho is %g, but must be finite and not negative", j.MinRho)
	case j.MinRho != 0 && !j.Downward:
		return fmt.Errorf("core: MinRho is %g, but the path is not Downward", j.MinRho)
	case j.MaxSteps < 0:
		return fmt.Errorf("core: MaxSteps is %d, but must not be negative", j.MaxSteps)
	}
	return nil
}

// endRho returns the ρ whose optimality conditions the path's end must meet.
func (j *job) endRho() float64 {
	if j.Downward {
		return j.MinRho
	}
	return math.Inf(1)
}
