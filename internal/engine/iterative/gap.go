package iterative

import "math"

// The relative rounding errors of the two precisions.
const epsilon32, epsilon64 = 0x1p-24, 0x1p-53

// measurement says how far a state is from the optimum. Its gap bounds how much
// lower the objective can be: anywhere without a blur, and with one, on the images
// within √(2·objective) of u, which is about the size of the noise.
type measurement struct {
	// In a wide frame the objective counts no pixel for more than a unit's worth,
	// and discounted is the rest.
	objective, discounted float64
	// slack is the part of the gap by which the flow and the slope fail to be the
	// penalty's and the loss's gradients.
	slack float64
	// imbalance is the part by which those two fail to cancel, under a blur.
	imbalance float64
	// storage is the part that rounding the input to this precision may hide.
	storage float64
	// sensitivity is about how much gap a relative error of 1 in each pixel would make.
	sensitivity float64
	// energy is the same for the squared error.
	energy float64
}

func (m measurement) gap() float64 {
	return max(0, min(m.slack+m.imbalance, m.objective)) + m.storage
}

// share returns the gap as a share of the objective. A sliver of the image's energy
// stands in where the objective itself falls to zero.
func (m measurement) share() float64 { return m.gap() / (m.objective + 1e-15*m.energy + 1e-300) }

// nearRounding reports whether rounding errors of this size could explain the gap.
func (m measurement) nearRounding(epsilon, tau float64) bool {
	lost := 4 * epsilon / min(tau, 0.4) // a smaller force does not move a pixel
	return m.gap() <= epsilon*m.sensitivity+lost*lost*m.energy
}

// sums are what measure adds up over the pixels.
type sums struct {
	loss, variation  float64
	discounted       float64
	lossGap, carried float64
	size, energy     float64 // Σ|u| and Σu²/metric
	// The gradient of the Lagrangian, r, pushes some pixels against their floor;
	// they can gain only Σr·u. The others have Σr²·metric.
	pinned, residual float64
}

func (a *sums) add(b sums) {
	*a = sums{
		a.loss + b.loss, a.variation + b.variation, a.discounted + b.discounted,
		a.lossGap + b.lossGap, a.carried + b.carried,
		a.size + b.size, a.energy + b.energy, a.pinned + b.pinned, a.residual + b.residual,
	}
}

func (s *state[T]) measure(rho float64) measurement {
	if s.k != nil {
		s.k.Apply(s.work, s.u)
		s.k.Adjoint(s.gradient, s.slope)
	}
	parts := make([]sums, s.blocks())
	s.eachBlock(func(worker, block, first, end int) {
		for i := first; i < end; i++ {
			parts[block].add(s.measureRow(i, rho, s.scratch[scratchRows*s.Cols*worker:]))
		}
	})
	var all sums
	for _, part := range parts {
		all.add(part)
	}
	objective := all.loss + rho*all.variation
	m := measurement{
		objective:   objective,
		discounted:  all.discounted,
		slack:       all.lossGap + rho*(all.variation-all.carried),
		imbalance:   all.pinned + math.Sqrt(2*objective*all.residual),
		sensitivity: (8 + 4*s.ZWeight) * rho * all.size,
		energy:      all.energy,
	}
	if _, isSingle := any(s).(*state[float32]); isSingle {
		m.storage = epsilon32 * epsilon32 * all.energy / 2
	}
	if s.k != nil {
		m.sensitivity += math.Sqrt(all.energy * objective)
	}
	return m
}

const scratchRows = 7

func (s *state[T]) measureRow(i int, rho float64, scratch []T) (row sums) {
	part := func(k int) []T { return scratch[k*s.Cols:][:s.Cols] }
	d, inflow := edges[T]{x: part(0), y: part(1)}, part(2)
	if s.IsVolume() {
		d.z = part(6)
	}
	u, w, metric := line(s.checkedProblem, s.u, i), line(s.checkedProblem, s.w, i), s.metrics(i)
	s.differences(i, d)
	s.inflow(i, T(rho), inflow)
	fitted, slope := u, inflow
	if s.k != nil {
		fitted, slope = line(s.checkedProblem, s.work, i), line(s.checkedProblem, s.slope, i)
		dropUnweighted(fitted, s.lossWeights(i))
		row.pinned, row.residual = s.measureBalance(i, inflow)
	}
	add := func() {
		row.variation, row.carried = s.penalty(d, s.flow(i))
		row.loss, row.lossGap = s.loss.measure(slope, fitted, w, metric)
	}
	add()
	if s.wide {
		whole := row.loss + rho*row.variation
		fitted, w, slope = append(part(3)[:0], fitted...), append(part(4)[:0], w...), append(part(5)[:0], slope...)
		s.discount(d, fitted, w, slope)
		add()
		row.discounted = whole - (row.loss + rho*row.variation)
	}
	const every = 7 // a sample of the pixels tells their size well enough
	for j := 0; j < len(u); j += every {
		size := float64(u[j])
		if s.wide {
			size = min(math.Abs(size), 1)
		}
		row.size += every * math.Abs(size)
		row.energy += every * size * size / float64(metric[j])
	}
	return row
}

// discount shrinks the terms of each huge pixel to a unit's worth, so that they
// are held to the tolerance at their own size and leave none over for the rest.
func (s *state[T]) discount(d edges[T], fitted, w, slope []T) {
	const noticed = 0x1p-24 // the share of a sample below which its terms are rounding
	for j, x := range fitted {
		misfit := max(x-w[j], w[j]-x)
		size := max(1, max(x, -x)*noticed, misfit)
		jump := max(size, d.x[j], -d.x[j], d.y[j], -d.y[j])
		if j < len(d.z) {
			jump = max(jump, d.z[j], -d.z[j])
			d.z[j] /= jump
		}
		d.x[j], d.y[j], fitted[j], w[j] = d.x[j]/jump, d.y[j]/jump, x/size, w[j]/size
		if !s.Poisson { // whose slope has no unit
			slope[j] /= size
		}
	}
}

// measureBalance compares the loss's gradient on row i with the inflow that should equal it.
func (s *state[T]) measureBalance(i int, inflow []T) (pinned, residual float64) {
	u, gradient := line(s.checkedProblem, s.u, i), line(s.checkedProblem, s.gradient, i)
	metrics, hasLoss, floor := s.metrics(i), s.lossWeights(i), s.loss.floor()
	for j, x := range u {
		r, metric, room := float64(gradient[j]-inflow[j]), float64(metrics[j]), float64(x-floor)
		switch {
		case hasLoss[j] == 0:
			// A blur barely determines the inside of a hole, and it is no part of the result.
		case r*metric > room:
			pinned += r * room
		default:
			residual += r * r * metric
		}
	}
	return pinned, residual
}
