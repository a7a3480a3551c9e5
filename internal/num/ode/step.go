package ode

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The tableau of Dormand and Prince (1980). The last row of couplings is the
// fifth-order solution, so a step's last slope is the next one's first.
var (
	nodes     = [7]float64{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1}
	couplings = [7][]float64{
		1: {1. / 5},
		2: {3. / 40, 9. / 40},
		3: {44. / 45, -56. / 15, 32. / 9},
		4: {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
		5: {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
		6: {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
	}
	errorWeights = [7]float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}
	// bulgeWeights give the quartic term that Shampine (1986) adds to the cubic
	// Hermite interpolant.
	bulgeWeights = [7]float64{
		-12715105075. / 11282082432, 0, 87487479700. / 32700410799, -10690763975. / 1880347072,
		701980252875. / 199316789632, -1453857185. / 822651844, 69997945. / 29380423,
	}
)

// Step is one accepted step. It is valid only during the call that receives it.
type Step struct {
	From, To float64

	end    float64 // To before an event cut it short
	y0, y1 []float64
	slopes [7][]float64
	sum    []float64
}

// At writes the solution at t, between From and To, to y. It is of fourth order.
func (s *Step) At(t float64, y []float64) {
	if t == s.end {
		copy(y, s.y1)
		return
	}
	h := s.end - s.From
	a := (t - s.From) / h
	b := 1 - a
	copy(y, s.y0)
	for i, slope := range s.slopes {
		w := a * a * b * b * bulgeWeights[i]
		if i < 6 {
			w += a * a * (1 + 2*b) * couplings[6][i]
		}
		switch i {
		case 0:
			w += a * b * b
		case 6:
			w -= a * a * b
		}
		floats.AddScaled(y, h*w, slope)
	}
}

type derivative func(t float64, y, dy []float64) error

func (s *Step) start(f derivative, t float64, y []float64) error {
	n := len(y)
	s.From, s.y0, s.y1, s.sum = t, resize(s.y0, n), resize(s.y1, n), resize(s.sum, n)
	for i := range s.slopes {
		s.slopes[i] = resize(s.slopes[i], n)
	}
	copy(s.y0, y)
	return f(t, s.y0, s.slopes[0])
}

// firstLength returns a step over which y changes by about a hundredth.
func (s *Step) firstLength(set Settings, span float64) float64 {
	size, speed := s.norm(s.y0, s.y0, set), s.norm(s.slopes[0], s.y0, set)
	if h := 0.01 * size / speed; size > 1 && h > 0 {
		return min(max(h, 1e-9*span), span)
	}
	return 1e-4 * span
}

// norm is the root mean square of v in units of the tolerance near y0 and y1.
func (s *Step) norm(v, y1 []float64, set Settings) float64 {
	var sum float64
	for i, e := range v {
		e /= set.AbsTol + set.RelTol*max(math.Abs(s.y0[i]), math.Abs(y1[i]))
		sum += e * e
	}
	return math.Sqrt(sum / float64(max(len(v), 1)))
}

// try steps to end, and returns its error as a multiple of the tolerance: +Inf
// if a stage left the domain.
func (s *Step) try(f derivative, end float64, set Settings) (excess float64, cause error) {
	s.To, s.end = end, end
	h := end - s.From
	for i := 1; i < len(nodes); i++ {
		copy(s.y1, s.y0)
		for j, a := range couplings[i] {
			floats.AddScaled(s.y1, h*a, s.slopes[j])
		}
		if err := f(s.From+nodes[i]*h, s.y1, s.slopes[i]); err != nil {
			return math.Inf(1), err
		}
	}
	clear(s.sum)
	for j, e := range errorWeights {
		floats.AddScaled(s.sum, h*e, s.slopes[j])
	}
	if excess = s.norm(s.sum, s.y1, set); math.IsNaN(excess) {
		return math.Inf(1), nil
	}
	return excess, nil
}

func (s *Step) advance() {
	s.From = s.end
	s.y0, s.y1 = s.y1, s.y0
	s.slopes[0], s.slopes[6] = s.slopes[6], s.slopes[0]
}
