// Package lasso follows the minimiser of f(Bx) + ρ‖x₋‖₁ down from the flat
// image, one kink at a time, as in Example 6 of Zhou and Lange (2015).
//
// V holds the differences of neighbouring pixels and a row that picks the last
// pixel, and B = (VᵀV)⁻¹Vᵀ. With the correlations c = −Bᵀ∇f(Bx), x is optimal
// when cⱼ = ρ·sign(xⱼ) on the active edges and |cⱼ| ≤ ρ on the others. Between
// kinks, x rises by d for a unit fall of ρ, where RᵀRd holds the signs and R is
// from the QR factorisation of the T active columns. At a kink an xⱼ reaches
// zero or a cⱼ reaches ±ρ, and R loses or gains a column.
//
// The algorithm's loop is path.follow. Solver.jumpTo reaches one ρ without it.
package lasso

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"example.com/exactpath/internal/engine"
)

// Solver is an engine.Solver. A lower ρ continues its path, and one above the
// last kink restarts it. The image at a ρ does not depend on earlier calls,
// but for a jump's tolerance.
type Solver struct {
	problem engine.Problem
	options Options
	scaled  *scaledProblem // nil until prepared
	rhoMax  float64
	path    *path  // nil until needed
	landing *point // of the last jump
	spare   *scaledProblem
}

// New checks the problem and its Estimate, and does no long work.
func New(problem engine.Problem, options Options) (*Solver, error) {
	if err := Check(problem); err != nil {
		return nil, err
	}
	if err := CheckJump(problem); err != nil && options.Jump {
		return nil, fmt.Errorf("a jump %w", err)
	}
	if _, err := Estimate(problem, options); err != nil {
		return nil, err
	}
	return &Solver{problem: problem, options: options}, nil
}

// TakeOver lets s use the memory of a solver with the same options, which is then of no more use.
func (s *Solver) TakeOver(spare *Solver) { s.spare = spare.scaled }

// Prepare loads or computes the factor of VᵀV and finds ρmax. Solve and FlatRho
// do so when they must; calling it first lets ctx interrupt that work.
func (s *Solver) Prepare(ctx context.Context) error {
	if s.scaled != nil {
		return nil
	}
	m, err := scaleProblem(ctx, s.problem, s.options, s.spare)
	if err != nil {
		return err
	}
	s.scaled, s.spare, s.rhoMax = m, nil, m.rhoScale*largest(m.flatCorrelations[:m.level()])
	return nil
}

// FlatRho returns ρmax, the ρ of the first kink, or +Inf if Prepare fails.
func (s *Solver) FlatRho() float64 {
	if s.Prepare(context.Background()) != nil {
		return math.Inf(1)
	}
	return s.rhoMax
}

// Solve writes the image at rho to u. If the path ends above rho, u is the
// image there, and the Fit gives that ρ and the cause. Without blur, ρ = 0
// gives the input and follows no path.
func (s *Solver) Solve(ctx context.Context, rho float64, u []float64) (engine.Fit, error) {
	if !(rho >= 0) || len(u) != len(s.problem.Pix) {
		return engine.Fit{}, fmt.Errorf("cannot solve %d pixels into %d at ρ = %g", len(s.problem.Pix), len(u), rho)
	}
	if err := cmp.Or(ctx.Err(), s.Prepare(ctx)); err != nil {
		return engine.Fit{}, err
	}
	switch {
	case rho >= s.rhoMax:
		if s.options.Jump && s.options.MaxKinks > 0 {
			s.path, s.landing = nil, s.scaled.flatPoint(lineTie)
		}
		return s.flatFit(rho, u), nil
	case rho == 0 && s.problem.Blur == nil:
		return s.inputFit(u), nil
	case s.jumps(rho / s.scaled.rhoScale):
		return s.jumpTo(ctx, rho/s.scaled.rhoScale, u)
	}
	fit, err := s.descend(ctx, rho/s.scaled.rhoScale, u)
	if err != nil {
		s.path = nil
	}
	return fit, err
}

// descend is Solve along the path, with rho in the scaled problem's units.
func (s *Solver) descend(ctx context.Context, rho float64, u []float64) (engine.Fit, error) {
	switch {
	case s.path == nil && s.landing != nil:
		if status, err := s.resume(ctx); status != "" || err != nil {
			fit := s.fit(s.landing, s.landing.rho, s.landing.x, u)
			s.path, fit.Status = nil, status
			return fit, err
		}
	case s.path == nil || rho > s.path.point().rho:
		s.restart()
	}
	reached, status, err := s.path.follow(ctx, rho)
	if err != nil {
		return engine.Fit{}, err
	}
	here := s.path.point()
	x := make([]float64, len(here.x))
	if err := s.path.at(ctx, reached, x); err != nil {
		if reached, status, err = s.path.fail(err); err != nil {
			return engine.Fit{}, err
		}
		copy(x, here.x)
	}
	fit := s.fit(here, reached, x, u)
	fit.Status, fit.Kinks = cmp.Or(fit.Status, status), s.path.kinks
	return fit, nil
}

func (s *Solver) restart() {
	s.path = &path{limits: s.limitReached, report: s.report}
	if s.problem.Poisson {
		s.path.segments = newCurves(s.scaled, s.options.Threads)
	} else {
		s.path.segments = newLines(s.scaled, s.options.Threads)
	}
}

// limitReached returns why no more kinks may be crossed, or "".
func (s *Solver) limitReached(kinks, active int) engine.Status {
	pixels := s.scaled.pixels()
	switch {
	case s.options.MaxKinks > 0 && kinks >= s.options.MaxKinks:
		return engine.KinkLimit
	case memoryFor(s.problem, s.options, float64(pixels), float64(active)) > float64(cmp.Or(s.options.MaxMemory, DefaultMaxMemory)):
		return engine.MemoryLimit
	case kinks/pixels > 200: // whole paths take a few for each pixel
		return engine.Stalled
	}
	return ""
}

func (s *Solver) report(k kink) {
	if s.options.OnKink == nil {
		return
	}
	here := s.path.point()
	row, col, down := s.scaled.locate(k.edge)
	s.options.OnKink(Kink{
		Rho: here.rho * s.scaled.rhoScale, Row: row, Col: col, Down: down,
		Joined: k.kind == edgeJoins, Count: s.path.kinks, Active: len(here.active) - 1,
	})
}
