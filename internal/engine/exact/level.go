package exact

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// level returns the value that the region takes if it stays whole. Afterwards
// u[i] − balance is the excess of pixel i: the flow it must still send away.
// This is all that the exact phase knows of the loss.
func (w *worker) level(p part) (value, balance float64) {
	if w.in.Poisson {
		return w.poissonLevel(p), 0
	}
	// u is the input less the outflow, and flow inside the region keeps its sum.
	origin, sum := w.u[p.seed], 0.0
	for _, i := range w.region {
		sum += w.u[i] - origin
	}
	mean := origin + sum/float64(len(w.region))
	return p.clamp(mean), mean
}

// zeroBias steepens the loss of a pixel without counts. That loss is linear, so
// at a round ρ a whole range of values can be optimal; the bias picks the least.
const zeroBias = 1e-12

// poissonLevel solves Σ(w/value − 1 − outflow) = 0. The value is infinite if a
// wrong guess sends more into the region than it can take; joining it with the
// neighbours that feed it then mends that.
func (w *worker) poissonLevel(p part) float64 {
	if !engine.Finite(w.in.Pix[p.seed]) {
		return math.NaN()
	}
	var counts, lost, zeros, outflow, outflowAcross float64
	for _, i := range w.region {
		within, across := w.outflow(i)
		w.u[i], outflow, outflowAcross = within+across, outflow+within, outflowAcross+across
		next := w.in.Pix[i] - lost // Kahan's sum, since equal counts all round the same way
		counts, lost = counts+next, (counts+next)-counts-next
		zeros += float64(bit(w.in.Pix[i] == 0))
	}
	size := float64(len(w.region))
	// Inside the region flows cancel, and around it each is full.
	demand := size + w.rho*math.Round(outflow/w.rho) + zeroBias*zeros
	if most := w.capacity[behind]; most > 0 {
		demand += most * math.Round(outflowAcross/most)
	}
	if demand <= 0 {
		return p.clamp(math.Inf(1))
	}
	var value, perCount float64
	if counts > 0 {
		value, perCount = counts/demand, demand/counts
	}
	for _, i := range w.region {
		w.u[i] = w.in.Pix[i]*perCount - 1 - w.u[i] - zeroBias*float64(bit(w.in.Pix[i] == 0))
	}
	return p.clamp(value)
}

// clamp keeps rounding from reversing the order of a region's parts.
func (p part) clamp(value float64) float64 {
	if value < p.low {
		return p.low
	}
	if value > p.high {
		return p.high
	}
	return value
}
