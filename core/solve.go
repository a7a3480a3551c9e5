package core

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync"

	"example.com/exactpath/core/internal/pivot"
)

// Solve follows the path of p. Nil settings mean the defaults.
//
// The result's Status says how the path ended. An invalid problem or invalid settings,
// such as wrong dimensions, give an error and a nil result. If ctx is done, Solve
// returns an error and the path so far.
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

// Plan is a Problem prepared for solving with many different linear terms. It is safe
// for concurrent use if the problem's functions are.
type Plan struct {
	program *program
	flaw    error // what keeps any path from starting

	mutex sync.Mutex
	model *pivot.Prepared // of a quadratic program, once it is needed
}

// Prepare checks and copies p. It also scales a quadratic program and inverts its
// Hessian, in O(n³). All of the plan's paths share that work. For [LeastSquares], the
// work waits for the first path that needs it.
func Prepare(ctx context.Context, p Problem) (*Plan, error) {
	prog, err := newProgram(p)
	if err != nil {
		return nil, err
	}
	plan := &Plan{program: prog}
	switch {
	case !prog.finite():
		plan.flaw = halt(NonFinite)
	case !prog.isQuadratic() && prog.squares != nil && !prog.isWideWithNorms():
		prog.H = symmetricRows(prog.squares.Form(), prog.n)
	case prog.isQuadratic() && prog.squares == nil:
		scaled := prog.Program
		if prog.Hard != nil { // hardInfeasible needs the rows as they are
			scaled = prog.Clone(prog.H)
		}
		if plan.model, err = pivot.Prepare(ctx, scaled); err == nil && !plan.model.Convex(ctx) {
			plan.flaw = halt(NonConvex)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return plan, nil
}

func (p *program) isQuadratic() bool { return p.smooth == nil && len(p.convex) == 0 && p.groups == nil }

// isWideWithNorms reports whether the path can be followed from X, and XᵀX would be the larger.
func (p *program) isWideWithNorms() bool {
	return p.groups != nil && p.squares.Columns != nil && p.n > len(p.squares.Y)
}

// quadraticModel returns the model, for which it may first have to form XᵀX.
func (p *Plan) quadraticModel(ctx context.Context) (*pivot.Prepared, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if prog := p.program; p.model == nil {
		model, err := pivot.Prepare(ctx, prog.Clone(symmetricRows(prog.squares.Form(), prog.n)))
		if err != nil {
			return nil, err
		}
		p.model = model
	}
	return p.model, nil
}

// followQuadratic follows a quadratic program, from its data if it can. Going up,
// the sweep is faster where X is so well conditioned that XᵀX loses nothing.
func (p *Plan) followQuadratic(ctx context.Context, j *job, rec *recorder) error {
	sweeps := false
	if j.isFit() && !j.Downward && j.squares.Columns != nil && j.n <= len(j.squares.Y) {
		model, err := p.quadraticModel(ctx)
		sweeps = err == nil && model.Definite()
	}
	if !sweeps {
		if w := newSquares(j); w != nil {
			return followFromTop(ctx, j, w, rec)
		}
	}
	model, err := p.quadraticModel(ctx)
	if err != nil {
		return err
	}
	if err = followStraight(ctx, j, model, rec); statusOf(err) == Unbounded && j.isFit() {
		return halt(Stalled) // a sum of squares has a floor, so the ray is XᵀX's rounding
	}
	return err
}

// Solve is like the function [Solve]. If linear is not nil, it replaces the problem's
// Linear.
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
	result := &Result{Objective: math.NaN(), Residual: math.NaN(), downward: j.Downward, groups: j.groups}
	rec := &recorder{Result: result, settings: j.Settings}

	var err error
	switch {
	case p.flaw != nil:
		err = p.flaw
	case !finite(j.linear...):
		err = halt(NonFinite)
	case j.isQuadratic():
		err = p.followQuadratic(ctx, &j, rec)
	case j.groups != nil:
		var w *norms
		if w, err = newNorms(&j); err != nil {
			return nil, err
		}
		err = followFromTop(ctx, &j, w, rec)
	default:
		err = followCurved(ctx, &j, rec)
	}
	if statusOf(err) == Stalled && j.hardInfeasible(ctx) {
		err = halt(Infeasible)
	}
	rec.Point = rec.byConstraint(rec.Point)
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
	case j.MaxRho != nil && (j.Downward || !finite(*j.MaxRho) || *j.MaxRho < 0):
		return fmt.Errorf("core: MaxRho is %g, but must be finite, not negative and on an upward path", *j.MaxRho)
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
	if j.MaxRho != nil {
		return *j.MaxRho
	}
	return math.Inf(1)
}
