package lasso

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/ode"
)

// poisson is the loss Σ(v − w·log v).
type poisson struct{}

func (poisson) residual(r, w, v []float64) {
	for i := range r {
		r[i] = -1
		if w[i] > 0 {
			r[i] = (w[i] - v[i]) / v[i]
		}
	}
}

func (poisson) value(w, v float64) float64 {
	if w == 0 {
		return v
	}
	return v - w*math.Log(v)
}

func (poisson) mismatch(w, v, t float64) float64 {
	excess := (1 - t) * (v - w)
	if w == 0 {
		return excess
	}
	return excess - w*math.Log1p(excess/w)
}

const (
	// drift is the share of ρmax by which one integration may miss the path.
	drift = 1e-11
	// leeway is how much further a quantity that starts on its bound must go
	// before it counts as crossing, so that drift is not taken for a kink.
	leeway = 10 * drift
	// correctEvery is the number of segments between Newton steps.
	correctEvery = 16
)

// curves are the segments of the Poisson loss. Its Hessian H changes along
// them, so each solves the ODE H·d = s.
type curves struct {
	*scaledProblem
	p       *point
	v       []float64 // at p
	hessian *hessian
	solver  ode.Solver
	moves   int // since the last Newton step

	arrival, trial state     // at the next kink, and at a ρ asked for
	d              []float64 // the last solution of H·d = s, as a guess at the next
	margins        []float64 // added to each event function
}

// state is what the integrator carries: x, v and c end to end. With v and c in
// it, locating an event takes no solve.
type state []float64

func (cs *curves) split(y state) (x, v, c []float64) {
	t := len(cs.p.active)
	return y[:t], y[t : t+cs.pixels()], y[t+cs.pixels():]
}

func (cs *curves) start(y state) state {
	return append(append(append(y[:0], cs.p.x...), cs.v...), cs.p.c...)
}

func newCurves(m *scaledProblem, threads int) *curves {
	return &curves{
		scaledProblem: m, p: m.flatPoint(drift),
		v: slices.Repeat([]float64{m.flatLevel}, m.pixels()), hessian: newHessian(m, threads),
	}
}

func (cs *curves) point() *point { return cs.p }

// next integrates to a little past the kink that the tangent foretells, and on
// in growing spans if the curve has none there.
func (cs *curves) next(ctx context.Context) (kink, error) {
	p := cs.p
	if err := cs.hessian.renew(ctx, p.active, cs.v); err != nil {
		return kink{}, err
	}
	if err := cs.hessian.solve(ctx, p.active, cs.v, p.sign, p.d, 1e-11); errors.Is(err, errSingular) {
		return cs.slide(ctx)
	} else if err != nil {
		return kink{}, explain(ctx)
	}
	copy(p.a, cs.hessian.a)
	if cs.moves >= correctEvery {
		if err := cs.correct(ctx); err != nil {
			return kink{}, err
		}
	}
	foretold := p.nextKink()
	if foretold.step == 0 {
		return foretold, nil
	}
	cs.arrival, cs.d = cs.start(cs.arrival), append(cs.d[:0], p.d...)
	cs.setMargins()
	rho := p.rho
	for span := max(1.25*foretold.step, 1e-13*rho); rho > p.floor(); span *= 2 {
		result, err := cs.integrate(ctx, cs.arrival, rho, max(rho-span, p.floor()), len(cs.margins))
		if err != nil {
			return kink{}, explain(ctx)
		}
		if rho = result.T; result.Event >= 0 {
			return cs.kinkOf(result.Event, p.rho-rho), nil
		}
	}
	return kink{kind: pathEnds, step: p.rho}, nil
}

// explain names why a solve or an integration failed.
func explain(ctx context.Context) error { return cmp.Or[error](ctx.Err(), errStalled) }

// slide follows a path that jumps. Pixels without counts have no curvature, so
// H is singular once x can move them alone. It then does, at one ρ, until one
// of them or an entry of x is zero.
func (cs *curves) slide(ctx context.Context) (kink, error) {
	p, h := cs.p, cs.hessian
	null := slices.Clone(h.search)
	floats.Scale(1/floats.Norm(null, 2), null)
	if h.solve(ctx, p.active, cs.v, make([]float64, len(null)), null, 1e-12) != nil {
		return kink{}, explain(ctx)
	}
	length, end := math.Inf(1), kink{}
	for i, dv := range h.v {
		if cs.w[i] == 0 && dv < 0 && -cs.v[i]/dv < length {
			length, end = -cs.v[i]/dv, kink{kind: pixelVanishes}
		}
	}
	if end.kind != pixelVanishes {
		return kink{}, errStalled
	}
	for place, dx := range null {
		if reach := max(0, -p.x[place]/dx); p.sign[place]*dx < -leastSpeed && reach < length {
			length, end = reach, kink{kind: edgeLeaves, edge: p.active[place], place: place}
		}
	}
	floats.AddScaled(p.x, length, null)
	floats.AddScaled(cs.v, length, h.v)
	clear(p.d) // a poor guess, after a solve that diverged
	return end, nil
}

func (cs *curves) integrate(ctx context.Context, y state, from, to float64, events int) (ode.Result, error) {
	tolerance := min(max(drift*cs.p.rhoMax/(from-to), 1e-11), 1e-6)
	derivative := func(_ float64, y, dy []float64) error {
		_, v, _ := cs.split(y)
		if err := cs.hessian.solve(ctx, cs.p.active, v, cs.p.sign, cs.d, tolerance); err != nil {
			copy(cs.d, cs.p.d)
			return err
		}
		dx, dv, dc := cs.split(dy)
		floats.ScaleTo(dx, -1, cs.d)
		floats.ScaleTo(dv, -1, cs.hessian.v)
		copy(dc, cs.hessian.a)
		return nil
	}
	system := ode.System{Derivative: derivative, Events: events, Event: cs.events}
	settings := ode.Settings{RelTol: drift / 10, AbsTol: drift / 10 * cs.p.rhoMax, FirstStep: from - to, Probes: 2}
	return cs.solver.Solve(ctx, system, from, to, y, settings)
}

// events has a function for each entry of the state, which falls through zero
// when that entry reaches its bound.
func (cs *curves) events(rho float64, y, g []float64) {
	x, v, c := cs.split(y)
	gx, gv, gc := cs.split(g)
	floats.MulTo(gx, cs.p.sign, x)
	copy(gv, v)
	for j := range gc {
		gc[j] = rho - math.Abs(c[j])
	}
	floats.Add(g, cs.margins)
}

// setMargins gives leeway to the events that start on their bounds, and puts
// those that cannot happen out of reach.
func (cs *curves) setMargins() {
	p, never := cs.p, 1+cs.p.rhoMax
	cs.margins = resized(cs.margins, len(cs.arrival))
	clear(cs.margins)
	x, _, c := cs.split(cs.margins)
	for place := range x {
		if size := p.sign[place] * p.x[place]; size <= leeway*min(1, p.rhoMax) {
			x[place] = leeway*min(1, p.rhoMax) - min(size, 0)
		}
	}
	for edge := range cs.level() {
		if slack := p.rho - math.Abs(p.c[edge]); p.c[edge] != 0 && slack <= 1000*leeway*p.rhoMax && !p.mayJoin(edge) {
			c[edge] = never
		} else if slack <= leeway*p.rhoMax {
			c[edge] = leeway*p.rhoMax - min(slack, 0)
		}
	}
	x[0], c[cs.level()] = never, never
}

func (cs *curves) kinkOf(event int, step float64) kink {
	x, v, c := cs.split(cs.arrival)
	switch edge := event - len(x) - len(v); {
	case event < len(x):
		return kink{kind: edgeLeaves, step: step, edge: cs.p.active[event], place: event}
	case edge >= 0:
		return kink{kind: edgeJoins, step: step, edge: edge, sign: math.Copysign(1, c[edge])}
	}
	return kink{kind: pixelVanishes, step: step}
}

func (cs *curves) at(ctx context.Context, rho float64, x []float64) error {
	cs.trial, cs.d = cs.start(cs.trial), append(cs.d[:0], cs.p.d...)
	iterations := cs.hessian.iterations
	_, err := cs.integrate(ctx, cs.trial, cs.p.rho, rho, 0)
	cs.hessian.iterations = iterations // looking must not change the path
	copy(x, cs.trial)
	if err != nil {
		return explain(ctx)
	}
	return nil
}

func (cs *curves) move(step float64) error {
	x, v, c := cs.split(cs.arrival)
	copy(cs.p.x, x)
	copy(cs.v, v)
	copy(cs.p.c, c)
	cs.p.fallTo(cs.p.rho - step)
	cs.moves++
	return nil
}

// correct takes a Newton step back onto the path.
func (cs *curves) correct(ctx context.Context) error {
	p := cs.p
	cs.evaluate(cs.v, p.c, p.active, p.x)
	miss := make([]float64, len(p.x))
	for place, j := range p.active {
		miss[place] = p.c[j] - p.rho*p.sign[place]
	}
	cs.d, cs.moves = resized(cs.d, len(miss)), 0
	clear(cs.d)
	if err := cs.hessian.solve(ctx, p.active, cs.v, miss, cs.d, drift/100*p.rhoMax); err != nil {
		return explain(ctx)
	}
	floats.Add(p.x, cs.d)
	floats.Add(cs.v, cs.hessian.v)
	floats.Sub(p.c, cs.hessian.a)
	if p.isLost(p.rho, p.c) {
		return errStalled
	}
	return nil
}

func (cs *curves) join(edge int, _ float64) error { return cs.hessian.join(cs.p.active, edge) }

func (cs *curves) leave(place int) { cs.hessian.r.Delete(place) }
