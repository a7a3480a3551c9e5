package sdp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/exactpath/core"
)

// Settings say how to follow a path. The zero value, like nil, follows it to the
// constrained optimum.
type Settings struct {
	// MaxRho ends the path at that ρ, unless the path reaches the constrained optimum
	// first. Zero means no limit.
	MaxRho float64
	// EventTolerance is the share of ρ to which events are bracketed, however long that
	// takes. The default aims for 1e-6, but stops after a fixed amount of work. +Inf skips
	// the bracketing.
	EventTolerance float64
	// MaxSteps limits the Newton and interior-point steps. The default is 20,000.
	MaxSteps int
	// Progress, if set, is called after each point found, with the events so far.
	Progress func(rho float64, events int)
}

const defaultMaxSteps = 20000

// Solve follows the minimiser of
//
//	cᵀx + ρ Σ max(0, −λᵢ(F(x)))
//
// up to the constrained optimum, where c is p.Linear. It starts just above the least ρ
// that has a minimiser. The eigenvalues may repeat. A step costs O(m²n² + n³) for a
// block of order n that holds m sparse matrices, plus O(m³) for all the variables.
//
// The result's Status says how the path ended. An invalid program or invalid settings
// give an error and a nil result. If ctx is done, Solve returns an error and the path
// so far.
func Solve(ctx context.Context, p Program, settings *Settings) (*Result, error) {
	s := &solver{ctx: ctx, program: p}
	if settings != nil {
		s.Settings = *settings
	}
	if err := cmp.Or(p.validate(), s.validate()); err != nil {
		return nil, err
	}
	if !p.finite() {
		return s.result(core.NonFinite), nil
	}
	s.sortedProgram = sortProgram(p)
	status, err := s.follow()
	switch {
	case errors.Is(err, errStepLimit):
		return s.result(core.StepLimit), nil
	case err != nil:
		return s.result(core.Canceled), err
	}
	return s.result(status), nil
}

// solver is one path being followed.
type solver struct {
	*sortedProgram
	Settings
	ctx     context.Context
	program Program

	minRho      float64
	knots       []*knot // by rising ρ
	steps, work int
}

func (s *solver) follow() (status core.Status, err error) {
	// With a limit on ρ there may be a minimiser whether or not there is a feasible point.
	feasible := core.Optimal
	if s.MaxRho == 0 {
		if feasible, err = s.feasibility(); err != nil || feasible == core.Infeasible {
			return feasible, err
		}
	}
	minRho, err := s.leastRho()
	if err != nil {
		return "", err
	}
	s.minRho = minRho
	if math.IsInf(minRho, 1) || s.MaxRho > 0 && s.MaxRho < minRho*(1-accuracy) {
		if feasible != core.Optimal {
			return core.Stalled, nil
		}
		return core.Unbounded, nil
	}
	if err := s.climb(); err != nil || !s.arrived() {
		return core.Stalled, err
	}
	return core.Optimal, s.bracketEvents()
}

// arrived is the test that earns Optimal.
func (s *solver) arrived() bool { return len(s.knots) > 0 && s.residual() <= accuracy }

// residual returns the error of the last knot as the path's end.
func (s *solver) residual() float64 {
	end := s.knots[len(s.knots)-1]
	if end.rho == s.MaxRho {
		return end.penalised()
	}
	return end.constrained()
}

func (s *Settings) validate() error {
	switch {
	case !(s.MaxRho >= 0) || math.IsInf(s.MaxRho, 1):
		return fmt.Errorf("sdp: MaxRho is %g, but must be finite and not negative", s.MaxRho)
	case s.EventTolerance != 0 && !(s.EventTolerance >= accuracy):
		return fmt.Errorf("sdp: EventTolerance is %g, but must be 0 or at least %g", s.EventTolerance, accuracy)
	case s.MaxSteps < 0:
		return fmt.Errorf("sdp: MaxSteps is %d, but must not be negative", s.MaxSteps)
	}
	return nil
}

// The work of each kind of step, in proportion to its decompositions and products.
const newtonWork, interiorWork = 1, 3

var errStepLimit = errors.New("sdp: the steps ran out")

// spend counts a step, or says why it may not be taken.
func (s *solver) spend(work int) error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	if s.steps >= cmp.Or(s.MaxSteps, defaultMaxSteps) {
		return errStepLimit
	}
	s.steps++
	s.work += work
	return nil
}
