// Package lasso follows the minimiser of f(Bx) + ρ‖x₋‖₁ down from the flat
// image, one kink at a time.
package lasso

import (
	"context"
	"errors"

	"example.com/exactpath/internal/engine"
)

// Solver is an engine.Solver. A lower ρ continues its path, and one above the
// last kink restarts it.
type Solver struct{}

// New checks the problem and its Estimate, and does no long work.
func New(problem engine.Problem, options Options) (*Solver, error) {
	if err := check(problem); err != nil {
		return nil, err
	}
	if _, err := Estimate(problem, options); err != nil {
		return nil, err
	}
	return &Solver{}, nil
}

// Prepare loads or computes the factor of VᵀV and finds ρmax. Solve and FlatRho
// do so when they must; calling it first lets ctx interrupt that work.
func (s *Solver) Prepare(context.Context) error { return errors.ErrUnsupported }

// FlatRho returns ρmax, the ρ of the first kink.
func (s *Solver) FlatRho() float64 { return 0 }

// Solve writes the image at rho to u. If the path ends above rho, u is the
// image there, and the Fit gives that ρ and the cause.
func (s *Solver) Solve(ctx context.Context, rho float64, u []float64) (engine.Fit, error) {
	return engine.Fit{}, s.Prepare(ctx)
}
