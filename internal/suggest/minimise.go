package suggest

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// point is a risk at ρ = start·eˣ.
type point struct{ x, risk float64 }

// minimise returns the ρ of least risk within a wide range about start. It steps
// downhill in log ρ until the risk rises, and fits a parabola to the best three
// points. That takes three or four evaluations from a good start.
func minimise(start float64, risk func(rho float64) (float64, error)) (float64, error) {
	return minimiseWithin(start, 0.4, -4.5, 3.5, risk)
}

// minimiseWithin takes the first step and the range, as logarithms.
func minimiseWithin(start, step, lowest, highest float64, risk func(float64) (float64, error)) (float64, error) {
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
			return start * math.Exp(vertex(points[best-1], points[best], points[best+1])), nil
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
// b is the lowest of them. The risk rises faster below its minimum than above,
// so the parabola is in 1/ρ.
func vertex(a, b, c point) float64 {
	ta, tb, tc := math.Exp(-a.x), math.Exp(-b.x), math.Exp(-c.x)
	left, right := (b.risk-a.risk)/(tb-ta), (c.risk-b.risk)/(tc-tb)
	x := -math.Log((ta+tb)/2 - left/(right-left)*(tc-ta)/2)
	if !(a.x <= x && x <= c.x) {
		return b.x
	}
	return x
}
