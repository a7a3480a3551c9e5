package suggest

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// point is a risk at ρ = start·eˣ.
type point struct{ x, risk float64 }

// course is how a minimum is sought. The first step and the range are logarithms.
type course struct {
	step, lowest, highest float64
	// skewed says that the risk rises faster below its minimum than above.
	skewed bool
}

// These are the courses for ρ. Under a blur the risk is flatter, and alike on both sides.
var (
	denoising  = course{step: 0.4, lowest: -4.5, highest: 3.5, skewed: true}
	deblurring = course{step: 0.7, lowest: -4.5, highest: 3.5}
)

// minimise returns the ρ of least risk within a range about start. It steps
// downhill in log ρ until the risk rises, and fits a parabola to the best three
// points. That takes three or four evaluations from a good start.
func (c course) minimise(start float64, risk func(rho float64) (float64, error)) (float64, error) {
	step, lowest, highest := c.step, c.lowest, c.highest
	var points []point // in rising x
	for x := 0.0; ; {
		r, err := risk(engine.Bounded(start * math.Exp(x)))
		if err != nil {
			return 0, err
		}
		at, _ := slices.BinarySearchFunc(points, x, func(p point, x float64) int { return int(math.Copysign(1, p.x-x)) })
		points = slices.Insert(points, at, point{x, r})

		best, last := least(points), len(points)-1
		here := points[best].x
		stride := step * max(1, float64(last)-1)
		switch {
		case best == 0 && here > lowest:
			x = max(here-stride, lowest)
		case best == last && here < highest:
			x = min(here+stride, highest)
		case best == 0 || best == last:
			return start * math.Exp(here), nil
		case here-points[best-1].x > 1.6*step:
			x = (here + points[best-1].x) / 2
		case points[best+1].x-here > 1.6*step:
			x = (here + points[best+1].x) / 2
		default:
			return start * math.Exp(vertex(points[best-1], points[best], points[best+1], c.skewed)), nil
		}
	}
}

// least returns the index of the least risk. Once the image is flat the risk
// stays the same but for rounding, and the first such point counts.
func least(points []point) (best int) {
	for i, p := range points {
		if p.risk < points[best].risk-1e-9*math.Abs(points[best].risk) {
			best = i
		}
	}
	return best
}

// vertex returns where the parabola through three points is lowest, given that
// b is the lowest of them. It is in 1/ρ if the risk is skewed, and else in log ρ.
func vertex(a, b, c point, skewed bool) float64 {
	ta, tb, tc := a.x, b.x, c.x
	if skewed {
		ta, tb, tc = math.Exp(-a.x), math.Exp(-b.x), math.Exp(-c.x)
	}
	left, right := (b.risk-a.risk)/(tb-ta), (c.risk-b.risk)/(tc-tb)
	x := (ta+tb)/2 - left/(right-left)*(tc-ta)/2
	if skewed {
		x = -math.Log(x)
	}
	if !(a.x <= x && x <= c.x) {
		return b.x
	}
	return x
}
