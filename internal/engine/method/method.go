// Package method picks the engine for a model, and says what it can do.
package method

import (
	"context"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
	"example.com/exactpath/internal/engine/iterative"
	"example.com/exactpath/internal/engine/lasso"
)

// Method is a way to solve a model.
type Method struct {
	// Isotropic says that it serves that penalty, and Tol that it takes a tolerance.
	Isotropic, Tol bool
	// Kinks says that it reaches a ρ by following every kink, from the flat image or from a jump.
	// It lists them, may end above that ρ, and keeps to a limit on memory by itself.
	Kinks bool
	// Sampled says that ρ can be sought on a sample of the image.
	// Otherwise it is found along the image's own path.
	Sampled bool
	// Tiles says that the error of a tile can be bounded.
	Tiles bool
	// CountsDF says that a fit has its degrees of freedom, Regions that those are
	// its flat regions and its solver an engine.Regions, and Resumes that a solve gains from the one before.
	CountsDF, Regions, Resumes bool

	// Bytes forecasts a solver's memory from the problem's size alone, and refuses
	// a problem that is out of reach.
	Bytes func(engine.Problem, Options) (int64, error)
	// Open returns a solver. It may take over spare, one that it returned before.
	Open func(ctx context.Context, p engine.Problem, o Options, spare engine.Solver) (engine.Solver, error)
}

// Options hold those of every engine.
type Options struct {
	lasso.Options
	// Tol, under the lasso, asks for a rough solve, which is always a jump.
	Tol      float64
	Progress func(iterative.Progress)
	// MaxError is the tolerance of the exact engine: see [exact.Solver.SetTolerance].
	MaxError float64
}

// For returns the method of that name, "tv" unless it is "lasso", for p's model.
// Of the options, it reads Jump and MaxKinks.
func For(name string, p engine.Problem, o lasso.Options) Method {
	switch {
	case name == "lasso":
		return Method{
			Kinks: !o.Jump || o.MaxKinks > 0, Sampled: o.MaxKinks == 0 && lasso.CheckJump(p) == nil,
			CountsDF: true, Resumes: true, Bytes: lassoBytes, Open: openLasso,
		}
	case p.Isotropic || p.Blur != nil:
		return Method{Isotropic: true, Tol: true, Sampled: true, Bytes: iterativeBytes, Open: openIterative}
	}
	return Method{
		Isotropic: true, Tol: true, Sampled: true, Tiles: true, CountsDF: true, Regions: true, Resumes: true,
		Bytes: exactBytes, Open: openExact,
	}
}

func iterativeBytes(p engine.Problem, _ Options) (int64, error) { return iterative.Bytes(p), nil }

func exactBytes(p engine.Problem, _ Options) (int64, error) { return exact.Bytes(p), nil }

func (o Options) forLasso() lasso.Options {
	const roughness = 10 // a jump's risk is settled long before its largest step is small
	o.Rough, o.Jump = roughness*o.Tol, o.Jump || o.Tol > 0
	if o.Progress != nil {
		o.OnSteps = func(residual, tolerance float64) { o.Progress(iterative.Progress{Gap: residual, Tol: tolerance}) }
	}
	return o.Options
}

// jumpsOnALine reports whether the lasso is total variation itself, and its kinks are
// not wanted. The exact engine then serves lengths at which a jump would stall.
func (o Options) jumpsOnALine(p engine.Problem) bool {
	return o.forLasso().Jump && o.MaxKinks == 0 && min(p.Rows, p.Cols) == 1 && p.Blur == nil
}

func lassoBytes(p engine.Problem, o Options) (int64, error) {
	if o.jumpsOnALine(p) {
		return exactBytes(p, o)
	}
	cost, err := lasso.Estimate(p, o.forLasso())
	return cost.Bytes, err
}

func openExact(_ context.Context, p engine.Problem, o Options, spare engine.Solver) (_ engine.Solver, err error) {
	solver, ok := spare.(*exact.Solver)
	if ok {
		err = solver.Reset(p)
	} else {
		solver, err = exact.New(p, o.Threads)
	}
	if err != nil {
		return nil, err
	}
	solver.SetTolerance(o.MaxError)
	return solver, nil
}

func openIterative(_ context.Context, p engine.Problem, o Options, _ engine.Solver) (engine.Solver, error) {
	return iterative.New(p, iterative.Options{Threads: o.Threads, Tol: o.Tol, Progress: o.Progress})
}

func openLasso(ctx context.Context, p engine.Problem, o Options, spare engine.Solver) (engine.Solver, error) {
	if o.jumpsOnALine(p) && lasso.Check(p) == nil {
		return openExact(ctx, p, o, spare)
	}
	solver, err := lasso.New(p, o.forLasso())
	if err != nil {
		return nil, err
	}
	if spare, ok := spare.(*lasso.Solver); ok {
		solver.TakeOver(spare)
	}
	return solver, solver.Prepare(ctx)
}
