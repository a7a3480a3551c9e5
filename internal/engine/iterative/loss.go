package iterative

import (
	"math"

	"example.com/exactpath/internal/engine/iterative/rowstep"
)

// loss is a sum over pixels of f(x), shifted so that f(w) = 0. Its methods work on
// one row. A missing pixel has x = w = slope = 0, and so adds nothing.
type loss[T float] interface {
	// kind selects the loss's proximal steps.
	kind() rowstep.Kind
	// floor is the least value of a pixel.
	floor() T
	// measure returns f(x) and the gap f(x) + f*(slope) − slope·x, which is zero
	// only when slope is f′(x). Where f is straight, so that the least error in
	// the slope would make the gap infinite, it is given a tenth of the usual
	// curvature, 1/metric.
	measure(slope, x, w []T, metric []float32) (value, gap float64)
}

// gaussian is f(x) = ½(x − w)².
type gaussian[T float] struct{}

func (gaussian[T]) kind() rowstep.Kind { return 0 }

func (gaussian[T]) floor() T { return T(math.Inf(-1)) }

func (gaussian[T]) measure(slope, x, w []T, _ []float32) (value, gap float64) {
	x, w = x[:len(slope)], w[:len(slope)]
	for j, y := range slope {
		misfit := float64(x[j] - w[j])
		value += misfit * misfit
		gap += (misfit - float64(y)) * (misfit - float64(y))
	}
	return value / 2, gap / 2
}

// poisson is f(x) = x − w − w·log(x/w) for x ≥ 0.
type poisson[T float] struct{}

func (poisson[T]) kind() rowstep.Kind { return rowstep.Poisson }

func (poisson[T]) floor() T { return 0 }

func (poisson[T]) measure(slope, x, w []T, metric []float32) (value, gap float64) {
	for j, y := range slope {
		mean, count, ratio := max(float64(x[j]), 0), float64(w[j]), 1-float64(y) // ratio is w/x at the optimum
		value += divergence(count, mean)
		switch curved := 5 * ratio * ratio * float64(metric[j]); {
		case ratio <= 0:
			gap += count + curved
		case count == 0:
			gap += min(mean*ratio, curved)
		default:
			gap += divergence(count, mean*ratio)
		}
	}
	return value, gap
}

// divergence returns x − w − w·log(x/w), kept finite.
func divergence(w, x float64) float64 {
	if w < 1e-200 {
		return x
	}
	if s := (x - w) / (x + w); math.Abs(s) < 1.0/16 {
		// log(x/w) is 2·artanh s. Its series is faster, and does not cancel.
		q := s * s
		return s * (x - w - 2*w*q*(1.0/3+q*(1.0/5+q*(1.0/7+q*(1.0/9+q*(1.0/11+q/13))))))
	}
	return x - w - w*math.Log(max(x, 1e-100*w)/w)
}
