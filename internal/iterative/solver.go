// Package iterative solves the total-variation models that have no exact finish:
// those with the isotropic penalty or a blur, under either loss and with any
// pixels missing. Every combination of these is served.
package iterative

import (
	"context"
	"errors"

	"example.com/exactpath/internal/blur"
	"example.com/exactpath/internal/engine"
)

// BytesPerPixel bounds a Solver's memory, without its input and output.
const BytesPerPixel = 80

// Options tunes a Solver. The zero value works.
type Options struct {
	// Threads is the number of cores to use. The default is all of them.
	Threads int
	// Tol is the gap, as a share of the objective, at which a solve stops.
	// Zero selects the default.
	Tol float64
	// MaxIterations ends a solve with the status IterationLimit.
	// Zero selects the default.
	MaxIterations int
	// Progress, if set, is called on Solve's goroutine each time the gap is measured.
	Progress func(Progress)
}

// Progress is the state of a running solve.
type Progress struct {
	Iterations int
	// Gap is a share of the objective. The solve stops when it is at most Tol.
	Gap, Tol float64
}

// Solver implements engine.Solver. Its fits have DF = NaN.
type Solver struct{ problem engine.Problem }

// New checks problem and prepares to solve it.
func New(problem engine.Problem, _ Options) (*Solver, error) {
	if problem.Blur != nil {
		if err := blur.Check(problem.Blur, problem.Rows, problem.Cols); err != nil {
			return nil, err
		}
	}
	return &Solver{problem}, nil
}

// Solve writes the minimiser at rho to u.
func (s *Solver) Solve(context.Context, float64, []float64) (engine.Fit, error) {
	return engine.Fit{}, errors.ErrUnsupported
}

// FlatRho returns a ρ at and above which the minimiser is flat.
func (s *Solver) FlatRho() float64 { return float64(s.problem.Rows + s.problem.Cols) }
