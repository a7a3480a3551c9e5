// Package ode integrates an initial value problem by the Dormand–Prince 5(4)
// pair, in either direction, until the first of any number of events.
package ode

import (
	"cmp"
	"context"
	"errors"
	"math"
)

// System is dy/dt = f(t, y) on the region where no event function is negative.
type System struct {
	// Derivative writes f(t, y) to dy. An error or a value that is not finite
	// marks y as outside f's domain, and the step is retried shorter.
	Derivative func(t float64, y, dy []float64) error
	// Events is the number of event functions.
	Events int
	// Event writes all event functions to g. An event is one of them falling
	// below zero, or below its first value if that was negative. It is called
	// a few times a step and about six times to locate an event, however many
	// functions there are.
	Event func(t float64, y, g []float64)
}

// Settings tune the integration. The zero value works.
type Settings struct {
	// RelTol and AbsTol bound a step's error in yᵢ by AbsTol + RelTol·|yᵢ|, in
	// the root mean square. The defaults are 1e-8 and 1e-10.
	RelTol, AbsTol float64
	// FirstStep is the length first tried, unless rounding would lose it. The
	// default follows from f.
	FirstStep float64
	// MaxSteps limits the steps tried. The default is 10,000.
	MaxSteps int
	// Probes is the number of points inside each step at which Event is also
	// called, to catch a function that dips below zero and returns.
	Probes int
	// Accept, if set, sees each step, the last cut short at its event.
	// Returning false ends the integration there.
	Accept func(*Step) bool
}

// Result says where an integration ended.
type Result struct {
	T float64
	// Event is the index of the function that fell first, or -1. T is then just
	// past its root, so functions that tie with it may have fallen too.
	Event int
	// NextStep is a good FirstStep for going on from T.
	NextStep           float64
	Steps, Derivatives int
}

// The ways in which an integration fails.
var (
	ErrStepLimit = errors.New("ode: step limit reached")
	ErrStepSize  = errors.New("ode: step too short to advance")
)

// Solver holds the work space. Its zero value is ready, and reusing it avoids
// allocation. It is not safe for concurrent use.
type Solver struct {
	step   Step
	events locator
}

// Solve advances y in place from t0 towards t1, which must be finite. After an
// error, y holds the state at Result.T, the end of the last good step.
func (s *Solver) Solve(ctx context.Context, sys System, t0, t1 float64, y []float64, set Settings) (Result, error) {
	set.RelTol, set.AbsTol = cmp.Or(set.RelTol, 1e-8), cmp.Or(set.AbsTol, 1e-10)
	res := Result{T: t0, Event: -1, NextStep: math.Abs(set.FirstStep)}
	if t0 == t1 {
		return res, nil
	}
	derive := func(t float64, y, dy []float64) error {
		res.Derivatives++
		return sys.Derivative(t, y, dy)
	}
	step := &s.step
	if err := step.start(derive, t0, y); err != nil {
		return res, err
	}
	s.events.start(sys, t0, y)
	if res.NextStep == 0 {
		res.NextStep = step.firstLength(set, math.Abs(t1-t0))
	}
	// The first step is a guess. Only the error control may find that a step is too short.
	shortest := func() float64 { return max(4*epsilon*math.Abs(res.T), 1e-30*math.Abs(t1-t0)) }
	res.NextStep = max(res.NextStep, maxGrowth*shortest())

	var cause error // why the last step was refused, if f said
	for growth := maxGrowth; res.T != t1; res.Steps++ {
		if err := ctx.Err(); err != nil {
			return res, err
		}
		if res.Steps >= cmp.Or(set.MaxSteps, 10000) {
			return res, ErrStepLimit
		}
		end := t1
		if res.NextStep < math.Abs(t1-res.T) {
			end = res.T + math.Copysign(res.NextStep, t1-t0)
			if res.NextStep <= shortest() {
				return res, errors.Join(ErrStepSize, cause)
			}
		}
		var excess float64
		excess, cause = step.try(derive, end, set)
		res.NextStep = math.Abs(end-res.T) * min(growth, max(minShrink, 0.9*math.Pow(excess, -0.2)))
		if excess > 1 {
			growth = 1
			continue
		}
		growth = maxGrowth
		step.To, res.Event = s.events.first(step, set.Probes)
		res.T = step.To
		step.At(res.T, y)
		if stop := set.Accept != nil && !set.Accept(step); stop || res.Event >= 0 {
			res.Steps++
			break
		}
		step.advance()
	}
	return res, nil
}

const (
	epsilon   = 0x1p-52
	maxGrowth = 8.0
	minShrink = 0.2
)

func resize(s []float64, n int) []float64 {
	if cap(s) < n {
		return make([]float64, n, n+n/4)
	}
	return s[:n]
}
