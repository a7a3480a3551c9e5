package iterative

import "math"

// frame holds the units of one solve. Ordinarily the samples are centred and
// scaled to at most 1. Where that would lose the picture beside a few huge ones,
// the frame is wide: the unit follows the picture, and float64 carries the rest.
type frame struct {
	origin, unit float64
	wide         bool
	// limit is the largest size, in units, that the iteration can compute with.
	// Samples beyond it are clamped, and clamped says that there are some.
	limit   float64
	clamped bool
}

// widestRange is the most that a unit may be above the detail to resolve. The
// pixels of a picture are within it, and float32 still has digits to spare.
const widestRange = 1 << 16

func (m *checkedProblem) frameFor(rho float64) frame {
	f := frame{origin: m.mean, limit: 1e130} // its square, times that of the flow's step, must fit
	if m.Poisson {
		f.origin, f.limit = 0, 1e30 // the weights are float32
	}
	f.unit = max(m.high-f.origin, f.origin-m.low)
	if !m.Poisson && f.unit <= widestRange*rho { // which spares an everyday solve the pass for its grain
		return f
	}
	if most := widestRange * m.grain().Detail(rho, m.Poisson); 0 < most && most < f.unit {
		f.origin, f.unit, f.wide = 0, most, true
		f.clamped = max(m.high, -m.low) > f.limit*f.unit
	}
	return f
}

// provable reports whether a small gap shows the result to be right. A blur
// spreads a huge sample over the picture, so its terms cannot be set aside.
func (m *checkedProblem) provable() bool { return !m.clamped && (!m.wide || m.Blur == nil) }

// scaled returns a sample as the iteration sees it.
func (f *frame) scaled(sample float64) float64 {
	x := (sample - f.origin) / f.unit
	if math.Abs(x) > f.limit {
		return math.Copysign(f.limit, x)
	}
	return x
}
