// Package iterative solves the total-variation models that have no exact finish:
// those with the isotropic penalty or a blur, under either loss with any
// pixels missing, on an image or a volume.
//
// One primal–dual iteration serves them all. The penalty moves a flow on the
// edges, and the loss moves the pixels. A blur adds a third variable, the slope of
// the loss at Ku, and the pixels then descend along Kᵀ of that. Missing pixels and
// photon counts only weight the steps. The iteration runs in float32 until
// rounding would hold it back, then in float64, and stops on a measured gap.
//
// Under a blur, a missing pixel is a free unknown that its neighbours' losses
// determine, and counts keep the image non-negative.
package iterative

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"example.com/exactpath/internal/engine"
)

const (
	// DefaultTol is the default of Options.Tol.
	DefaultTol = 1e-5
	// DefaultMaxIterations is the default of Options.MaxIterations.
	DefaultMaxIterations = 20000
)

// Options tunes a Solver. The zero value works.
type Options struct {
	// Threads is the number of cores to use. The default is all of them.
	Threads int
	// Tol is the gap, as a share of the objective, at which a solve stops.
	Tol float64
	// MaxIterations ends a solve with the status IterationLimit.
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

// Solver implements engine.Solver. Every solve starts from the input, so its
// result depends on ρ alone, and not on earlier solves or the number of threads.
type Solver struct {
	options Options
	model   *checkedProblem
}

// New checks problem and prepares to solve it. It takes memory only when that is first needed.
func New(problem engine.Problem, options Options) (*Solver, error) {
	if !(options.Tol >= 0 && options.Tol < 1) {
		return nil, fmt.Errorf("the tolerance must lie between 0 and 1, not %g", options.Tol)
	}
	if options.MaxIterations < 0 {
		return nil, fmt.Errorf("the iteration limit must be positive, not %d", options.MaxIterations)
	}
	options.Tol = cmp.Or(options.Tol, DefaultTol)
	options.MaxIterations = cmp.Or(options.MaxIterations, DefaultMaxIterations)
	m, err := checkProblem(problem, options.Threads)
	if err != nil {
		return nil, err
	}
	return &Solver{options: options, model: m}, nil
}

// FlatRho returns a ρ at and above which the minimiser is flat. With a blur, and
// missing pixels or a ZWeight of zero, it is an estimate, and Solve treats any larger ρ as this one.
func (s *Solver) FlatRho() float64 { return s.model.flatRho() }

// Solve writes the minimiser at rho to u. The fit's RelativeGap is the share of the
// objective that Options.Tol bounds, and its DF is NaN unless the answer is the
// input or a flat image.
func (s *Solver) Solve(ctx context.Context, rho float64, u []float64) (engine.Fit, error) {
	if !(rho >= 0) || math.IsInf(rho, 0) {
		return engine.Fit{}, fmt.Errorf("ρ must be finite and not negative, not %g", rho)
	}
	if len(u) != len(s.model.Pix) {
		return engine.Fit{}, fmt.Errorf("the result has room for %d of %d pixels", len(u), len(s.model.Pix))
	}
	if fit, ok, err := s.model.solveEnds(ctx, rho, u); ok || err != nil {
		return fit, cmp.Or(err, ctx.Err())
	}
	return s.converge(ctx, rho, u)
}

// iteration is a state of either precision.
type iteration interface {
	reset()
	advance(ctx context.Context, plan *schedule, until int) error
	measure(rho float64) measurement
	store(u []float64)
}

// converge iterates until the gap is small enough, or cannot become so.
func (s *Solver) converge(ctx context.Context, rho float64, u []float64) (engine.Fit, error) {
	s.model.frame = s.model.frameFor(rho)
	plan := newSchedule(s.model, rho, s.options.Tol)
	current, isDouble := s.start(), s.model.wide
	for {
		if err := current.advance(ctx, plan, min(plan.nextCheck, s.options.MaxIterations)); err != nil {
			return engine.Fit{}, err
		}
		m := current.measure(plan.rho)
		if s.options.Progress != nil {
			s.options.Progress(Progress{Iterations: plan.done, Gap: m.share(), Tol: s.options.Tol})
		}
		if status := s.verdict(m, plan, isDouble); status != "" {
			current.store(u)
			return engine.Fit{
				Rho: rho, Objective: s.model.objective(m.objective + m.discounted), RelativeGap: engine.Bounded(m.share()),
				DF: math.NaN(), Iterations: plan.done, Status: status,
			}, nil
		}
		if !isDouble && m.nearRounding(epsilon32, plan.tau) {
			current, isDouble = s.widen(), true
		}
		plan.adapt(m)
	}
}

// verdict returns why to stop, or nothing to go on.
func (s *Solver) verdict(m measurement, plan *schedule, isDouble bool) engine.Status {
	atLimit, stalled := plan.done >= s.options.MaxIterations, isDouble && m.nearRounding(epsilon64, plan.tau)
	settled := plan.done >= plan.least || m.share() <= s.options.Tol/1000
	reached := m.share() <= s.options.Tol
	switch {
	case reached && (settled || atLimit || stalled) && s.model.provable():
		return engine.Optimal
	case atLimit:
		return engine.IterationLimit
	case stalled || settled && !s.model.provable() || math.IsNaN(m.share()):
		return engine.Stalled
	}
	return ""
}

// start returns the state of the least precision that serves, set to the input.
func (s *Solver) start() (first iteration) {
	if s.model.wide {
		first = s.model.double()
	} else {
		first = s.model.single()
	}
	first.reset()
	return first
}

// widen returns the float64 state, set to where the float32 one stands.
func (s *Solver) widen() iteration {
	double := s.model.double()
	s.model.storage().widen()
	s.model.eachRow(double.loadRow)
	return double
}
