package core

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/ode"
)

// knot is a stored Point. Most multipliers are 0 or ±ρ, and take a byte.
type knot struct {
	rho    float64
	x      []float64
	limits []int8    // each multiplier over ρ, or between
	inner  []float64 // the multipliers marked between
	bends  []knot    // on the curve from the knot before
	// rebuild, if set, computes x and the multipliers, which are then not stored.
	rebuild func() (x, multipliers []float64)
}

const between = 2

func newKnot(p Point) knot {
	k := knot{rho: p.Rho, limits: make([]int8, len(p.Multipliers))}
	count := 0
	for i, y := range p.Multipliers {
		switch y {
		case 0:
		case p.Rho:
			k.limits[i] = 1
		case -p.Rho:
			k.limits[i] = -1
		default:
			k.limits[i] = between
			count++
		}
	}
	values := append(make([]float64, 0, len(p.X)+count), p.X...)
	k.x, k.inner = values, values[len(values):]
	for i, limit := range k.limits {
		if limit == between {
			k.inner = append(k.inner, p.Multipliers[i])
		}
	}
	return k
}

func (k knot) point() Point {
	if k.rebuild != nil {
		x, multipliers := k.rebuild()
		return Point{k.rho, x, multipliers}
	}
	p := Point{Rho: k.rho, X: slices.Clone(k.x), Multipliers: make([]float64, len(k.limits))}
	inner := k.inner
	for i, limit := range k.limits {
		if limit == between {
			p.Multipliers[i], inner = inner[0], inner[1:]
		} else {
			p.Multipliers[i] = float64(limit) * k.rho
		}
	}
	return p
}

// recorder turns segments into a Result's knots and events. Events are changes
// of sign, so the pivots that sort out a tie or a dependent set leave none.
type recorder struct {
	*Result
	settings Settings
	signs    []pivot.Side // on the last segment
	rho      float64      // at its end
}

func (r *recorder) begin(at *position) {
	r.Events, r.knots, r.rho = nil, nil, at.Rho
	if expected := min(len(at.signs), len(at.X)); !r.settings.EndOnly {
		r.Events, r.knots = make([]Event, 0, expected), make([]knot, 0, expected)
	}
	r.signs = slices.Clone(at.signs)
	for i, sign := range r.signs {
		if sign == pivot.On && !r.downward {
			r.Events = append(r.Events, Event{at.Rho, Hit, i})
		}
	}
	r.keep(at, segment{})
}

// extend adds a segment that ends at the given position.
func (r *recorder) extend(seg segment, at *position) {
	r.turn(seg.signs)
	if r.downward && len(r.Events) == 0 {
		r.knots, seg = nil, segment{} // x rests on the constrained optimum until the first event
	}
	r.rho = at.Rho
	r.keep(at, seg)
	if r.settings.Progress != nil {
		r.settings.Progress(at.Rho, len(r.Events))
	}
}

func (r *recorder) keep(at *position, seg segment) {
	if !r.settings.EndOnly {
		end := knot{rho: at.Rho, rebuild: at.rebuild}
		if at.rebuild == nil {
			end = newKnot(at.Point)
		}
		end.bends = seg.lastBends
		r.knots = append(append(r.knots, seg.via...), end)
	}
}

// turn records the events that lead to these signs.
func (r *recorder) turn(signs []pivot.Side) {
	for i, sign := range signs {
		if sign != r.signs[i] && r.signs[i] != pivot.On {
			r.Events = append(r.Events, Event{r.rho, Hit, i})
		}
	}
	for i, sign := range signs {
		if sign != r.signs[i] && sign != pivot.On {
			r.Events = append(r.Events, Event{r.rho, Exit, i})
		}
	}
	copy(r.signs, signs)
}

// end closes the path at the given position.
func (r *recorder) end(at *position) {
	if !r.downward {
		r.turn(at.signs)
	}
	// The last correction is a point of its own only if it went far.
	end := newKnot(at.Point)
	if last := len(r.knots) - 1; last >= 0 && r.knots[last].rho == at.Rho &&
		(at.rebuild != nil || floats.Distance(r.knots[last].x, at.X, math.Inf(1)) <= pivot.Visible*size(at.X)) {
		r.knots, end.bends = r.knots[:last], r.knots[last].bends
	}
	r.knots = append(r.knots, end)
}

// reverse turns a path that was followed down from end into the upward one.
func (r *recorder) reverse(end Point) {
	for i := range r.Events {
		if e := &r.Events[i]; e.Kind == Hit {
			e.Kind = Exit
		} else {
			e.Kind = Hit
		}
	}
	for i, sign := range r.signs {
		if sign == pivot.On {
			r.Events = append(r.Events, Event{r.rho, Hit, i})
		}
	}
	slices.Reverse(r.Events)
	for first, i := 0, 1; i <= len(r.Events); i++ {
		if i == len(r.Events) || r.Events[i].Rho != r.Events[first].Rho || r.Events[i].Kind != r.Events[first].Kind {
			slices.SortFunc(r.Events[first:i], func(a, b Event) int { return cmp.Compare(a.Constraint, b.Constraint) })
			first = i
		}
	}
	if len(r.knots) == 0 {
		r.knots = make([]knot, 1)
	}
	r.knots[0] = newKnot(end)
	for i := 1; i < len(r.knots); i++ {
		r.knots[i-1].bends, r.knots[i].bends = r.knots[i].bends, nil
		slices.Reverse(r.knots[i-1].bends)
	}
	slices.Reverse(r.knots)
}

// shortStep is the share of ρ below which a step has no distinct points inside.
const shortStep = 1e-10

// curveKnot returns the knot at a step's end, with three points inside it, which
// fix its quartic. It asks for the points in order.
func curveKnot(step *ode.Step, order int, point func(rho float64, state []float64) knot) knot {
	state := make([]float64, order)
	var points []knot
	for quarter := 3.0; quarter >= 0; quarter-- {
		if quarter == 0 || math.Abs(step.To-step.From) >= shortStep*step.To {
			rho := step.To - quarter/4*(step.To-step.From)
			step.At(rho, state)
			points = append(points, point(rho, state))
		}
	}
	last := len(points) - 1
	points[last].bends = points[:last]
	return points[last]
}
