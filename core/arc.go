package core

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/ode"
)

// arc is the differential equation of one curved segment,
//
//	[H Uᵀ; U 0]·d(x, y)/dρ = −[v; 0],
//
// where U has the active constraints' gradients, and v sums the others' by the
// slopes of their multipliers. Its state is x and the active y, each over a scale.
type arc struct {
	c      *curved
	active []int
	held   []int // variables along which the program is flat
	scale  []float64
	// margin lets a gap that starts at zero dip by the integration's error.
	// There are two gaps to a constraint.
	margin []float64

	at     Point // the state, unpacked
	kkt    *mat.Dense
	rhs    []float64
	lu     equilibratedLU
	signs  []pivot.Side
	knots  []knot
	length float64 // of the last step
}

func (c *curved) newArc() *arc {
	a := &arc{c: c, held: c.tracker.Held(), signs: slices.Clone(c.signs), at: newPosition(c.n, c.m).Point}
	floor := leastScale * c.size()
	if floor == 0 {
		floor = leastScale
	}
	for _, x := range c.X {
		a.scale = append(a.scale, max(math.Abs(x), floor))
	}
	a.margin = make([]float64, 2*c.m)
	for i, side := range c.sides {
		value, multiplier := c.tracker.Sizes(i)
		if side == pivot.On {
			a.active = append(a.active, i)
			a.scale = append(a.scale, max(math.Abs(c.Multipliers[i]), leastScale*multiplier, leastScale*c.Rho))
			value = multiplier
		}
		a.margin[2*i], a.margin[2*i+1] = dip*value, dip*value
	}
	a.dropMargins(c.Rho, a.pack(c.Point), tolerance/dip)
	order := len(a.scale)
	a.kkt, a.rhs = mat.NewDense(order, order, nil), make([]float64, order)
	return a
}

// slope returns an inactive constraint's multiplier over ρ, or that of an active
// one's limit on the given side.
func (a *arc) slope(i int, side pivot.Side) float64 {
	if side == pivot.Below && i >= a.c.Equalities || a.c.IsHard(i) {
		return 0
	}
	return float64(side)
}

func (a *arc) pack(p Point) []float64 {
	state := slices.Clone(p.X)
	for _, i := range a.active {
		state = append(state, p.Multipliers[i])
	}
	floats.Div(state, a.scale)
	return state
}

func (a *arc) unpack(rho float64, state []float64) Point {
	n := a.c.n
	a.at.Rho = rho
	floats.MulTo(a.at.X, state[:n], a.scale[:n])
	for i, side := range a.c.sides {
		a.at.Multipliers[i] = rho * a.slope(i, side)
	}
	for k, i := range a.active {
		a.at.Multipliers[i] = state[n+k] * a.scale[n+k]
	}
	return a.at
}

// integrate follows the segment to its event or the horizon, and leaves c there.
func (a *arc) integrate(ctx context.Context) error {
	c := a.c
	if c.repeated(c.X, c.sides) {
		return halt(RepeatedEigenvalue)
	}
	if c.steps <= 0 {
		return halt(StepLimit)
	}
	state := a.pack(c.Point)
	kinked := false
	system := ode.System{Derivative: a.derivative, Events: len(a.margin), Event: a.gaps}
	res, err := c.solver.Solve(ctx, system, c.Rho, c.horizon(), state, ode.Settings{
		RelTol: stepError, AbsTol: stepError, FirstStep: max(c.nextStep, firstStep*c.Rho),
		MaxSteps: min(c.steps, maxArcSteps), Probes: 3,
		Accept: func(step *ode.Step) bool {
			a.record(step)
			kinked = c.repeated(a.at.X, c.sides)
			return !kinked
		},
	})
	c.steps -= res.Steps
	c.nextStep = res.NextStep
	end := a.unpack(res.T, state)
	c.Rho = end.Rho
	copy(c.X, end.X)
	copy(c.Multipliers, end.Multipliers)
	switch {
	case kinked:
		return halt(RepeatedEigenvalue)
	case errors.Is(err, ode.ErrStepLimit) && c.steps <= 0:
		return halt(StepLimit)
	}
	return err
}

// dropMargins drops the margins of the gaps that are open by more than that
// share of them, so that their events are located exactly.
func (a *arc) dropMargins(rho float64, state []float64, share float64) {
	gaps := make([]float64, len(a.margin))
	a.gaps(rho, state, gaps)
	for id, gap := range gaps {
		if gap > (1+share)*a.margin[id] {
			a.margin[id] = 0
		}
	}
}

func (a *arc) gaps(rho float64, state, gaps []float64) {
	p := a.unpack(rho, state)
	for i, side := range a.c.sides {
		if y := p.Multipliers[i]; a.c.IsHard(i) && i < a.c.Equalities {
			gaps[2*i], gaps[2*i+1] = math.Inf(1), math.Inf(1)
		} else if a.c.IsHard(i) && side == pivot.On {
			gaps[2*i], gaps[2*i+1] = y, math.Inf(1)
		} else if side == pivot.On {
			gaps[2*i], gaps[2*i+1] = y-rho*a.slope(i, pivot.Below), rho-y
		} else {
			gaps[2*i], gaps[2*i+1] = float64(side)*a.c.value(i, p.X), math.Inf(1)
		}
	}
	floats.Add(gaps, a.margin)
}

func (a *arc) derivative(rho float64, state, rate []float64) error {
	c, p := a.c, a.unpack(rho, state)
	if !c.defined(p.X) {
		return halt(NonFinite)
	}
	a.kkt.Zero()
	clear(a.rhs)
	c.addHessian(a.kkt, p.X, p.Multipliers)
	epsilon := c.ridge.at(rho)
	c.ridge.addHessian(a.kkt, epsilon)
	copy(a.rhs, c.ridge.pull(p.X, c.ridge.decay*epsilon))
	for i, side := range c.sides {
		if slope := a.slope(i, side); slope != 0 {
			floats.AddScaled(a.rhs[:c.n], -slope, c.normal(i, p.X))
		}
	}
	for k, i := range a.active {
		for j, v := range c.normal(i, p.X) {
			a.kkt.Set(c.n+k, j, v)
			a.kkt.Set(j, c.n+k, v)
		}
	}
	for _, j := range a.held {
		clear(a.kkt.RawRowView(j))
		a.kkt.Set(j, j, 1)
		a.rhs[j] = 0
	}
	return a.solve(rate)
}

// solve writes the rate of the scaled state.
func (a *arc) solve(rate []float64) error {
	for i := range a.rhs {
		floats.Mul(a.kkt.RawRowView(i), a.scale)
	}
	copy(rate, a.rhs)
	if err := a.lu.factorise(a.kkt); err != nil {
		return err
	}
	a.lu.solve(rate)
	return nil
}

// record keeps a step, and notes the constraints that have left zero. It leaves
// the step's end unpacked.
func (a *arc) record(step *ode.Step) {
	c := a.c
	a.length = math.Abs(step.To - step.From)
	var last []float64
	end := curveKnot(step, len(a.scale), func(rho float64, state []float64) knot {
		p := a.unpack(rho, state)
		for i, side := range c.sides {
			if a.signs[i] != side && float64(side)*c.value(i, p.X) > a.margin[2*i] {
				a.signs[i] = side
			}
		}
		last = state
		return newKnot(p)
	})
	a.dropMargins(step.To, last, 1)
	if !c.EndOnly {
		a.knots = append(a.knots, end)
	}
}

// segment returns what was integrated. The corrected end takes the place of
// the last knot, unless it has moved on, or dependent constraints have traded
// their multipliers there.
func (a *arc) segment() segment {
	seg := segment{signs: a.signs, via: a.knots}
	if last := len(a.knots) - 1; last >= 0 && math.Abs(a.knots[last].rho-a.c.Rho) < a.length/100 &&
		floats.Distance(a.knots[last].point().Multipliers, a.c.Multipliers, math.Inf(1)) < sameMultipliers*a.c.Rho {
		seg.via, seg.lastBends = a.knots[:last], a.knots[last].bends
	}
	return seg
}
