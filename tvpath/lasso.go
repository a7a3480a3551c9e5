package tvpath

import (
	"cmp"
	"context"
	"errors"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/sparsechol"
)

// lassoOptions divides the memory among the planes, whose paths run side by side.
func (m model) lassoOptions(k int) lasso.Options {
	options := lasso.Options{
		Threads:   m.Threads,
		MaxKinks:  m.MaxKinks,
		MaxMemory: max(1, cmp.Or(m.MaxMemory, lasso.DefaultMaxMemory)/int64(m.basis.Planes())),
		CacheDir:  cmp.Or(m.CacheDir, sparsechol.DefaultCacheDir()),
	}
	if m.Kink != nil {
		options.OnKink = func(kink lasso.Kink) {
			m.Kink(Kink{
				Plane: k, Rho: kink.Rho, Row: kink.Row, Col: kink.Col, Down: kink.Down,
				Joined: kink.Joined, Count: kink.Count, Active: kink.Active,
			})
		}
	}
	return options
}

// lassoCost forecasts one plane's path, and refuses one that is out of reach.
func (m model) lassoCost(rows, cols int) (lasso.Cost, error) {
	cost, err := lasso.Estimate(m.problemOf(engine.Plane{Rows: rows, Cols: cols}), m.lassoOptions(0))
	if large, ok := errors.AsType[*lasso.TooLargeError](err); ok {
		return large.Cost, tooLarge{large}
	}
	return cost, err
}

// tooLarge is ErrTooLarge, with the forecast and the ways out as its text.
type tooLarge struct{ error }

func (tooLarge) Is(target error) bool { return target == ErrTooLarge }

func (m model) lassoSolver(ctx context.Context, problem engine.Problem, k int) (engine.Solver, error) {
	solver, err := lasso.New(problem, m.lassoOptions(k))
	if err != nil {
		return nil, err
	}
	return solver, solver.Prepare(ctx)
}
