package iterative

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/hugepage"
)

// weights scale the steps pixel by pixel. They switch off the edges and the loss
// of a missing pixel. For counts they also follow the loss's curvature, 1/u, so
// that dim and bright parts converge alike. A model that needs neither has only ones.
type weights struct {
	metric                    []float32 // each pixel's step
	rightWeight, downWeight   []float32 // each edge's step
	deepWeight                []float32 // the same between slices
	lossWeight                []float32 // each slope's step, with a blur
	ones                      []float32 // one row
	leastMetric, typicalCount float64
}

func newWeights(m *checkedProblem) weights {
	w := weights{ones: slices.Repeat([]float32{1}, m.stride), leastMetric: 1}
	if !m.weighted() {
		return w
	}
	plane := func() []float32 { return hugepage.Make[float32](m.Rows * m.stride) }
	w.metric, w.rightWeight = plane(), plane()
	w.downWeight, w.deepWeight = w.rightWeight, w.rightWeight // only a missing pixel makes them differ
	if m.cutsEdges {
		w.downWeight = plane()
		if m.IsVolume() {
			w.deepWeight = plane()
		}
	}
	if m.Blur != nil {
		w.lossWeight = plane()
	}
	if m.Poisson {
		w.typicalCount = typicalCount(m)
	}
	return w
}

// typicalCount is the mean count, or the geometric mean of the positive ones where
// a few bright pixels make that less.
func typicalCount(m *checkedProblem) float64 {
	logs, positive := 0.0, 0
	for _, w := range m.Pix {
		if engine.Finite(w) && w > 0 {
			logs += math.Log(w)
			positive++
		}
	}
	return min(m.mean, math.Exp(logs/float64(positive)))
}

func (s *state[T]) metrics(i int) []float32     { return s.rowOrOnes(s.metric, i) }
func (s *state[T]) lossWeights(i int) []float32 { return s.rowOrOnes(s.lossWeight, i) }

func (s *state[T]) rowOrOnes(plane []float32, i int) []float32 {
	if plane == nil {
		return s.ones[:s.Cols]
	}
	return line(s.checkedProblem, plane, i)
}

// reweigh sets the weights for the present image. Each dual weight is at most the
// inverse of the mean metric that it acts on, which keeps the unweighted limits on
// the steps valid.
func (s *state[T]) reweigh() {
	if !s.weighted() {
		return
	}
	s.eachRow(func(i int) {
		metric := s.metrics(i)
		copy(metric, s.ones)
		if s.Poisson {
			for j, u := range line(s.checkedProblem, s.u, i) {
				metric[j] = max(float32(u), float32(s.leastMetric))
			}
		}
	})
	s.eachRow(s.weighEdges)
	if s.k != nil {
		s.weighLosses()
	}
}

func (s *state[T]) weighEdges(i int) {
	metric, below, behind := s.metrics(i), s.metrics(s.below(i)), s.metrics(s.behind(i))
	if !s.IsVolume() {
		behind = below
	}
	steps, last := line(s.checkedProblem, s.rightWeight, i), s.Cols-1
	for j := range steps {
		// The isotropic projection needs one step for all of a pixel's edges.
		steps[j] = 2 / (metric[j] + max(metric[min(j+1, last)], below[j], behind[j]))
	}
	if !s.cutsEdges {
		return
	}
	w := s.input(i)
	cut := func(plane []float32, next, shift int) {
		weights, other := line(s.checkedProblem, plane, i), s.input(next)
		for j, step := range steps {
			if !s.hasEdges(w[j]) || !s.hasEdges(other[min(j+shift, last)]) {
				step = 0
			}
			weights[j] = step
		}
	}
	if s.IsVolume() {
		cut(s.deepWeight, s.behind(i), 0)
	}
	cut(s.downWeight, s.below(i), 0)
	cut(s.rightWeight, i, 1) // last, since it holds the steps
}

func (s *state[T]) weighLosses() {
	s.eachRow(func(i int) {
		work := line(s.checkedProblem, s.work, i)
		for j, metric := range s.metrics(i) {
			work[j] = T(metric)
		}
	})
	s.k.Apply(s.gradient, s.work)
	s.eachRow(func(i int) {
		blurred, weights := line(s.checkedProblem, s.gradient, i), s.lossWeights(i)
		for j, w := range s.input(i) {
			if engine.Finite(w) {
				weights[j] = float32(1 / max(float64(blurred[j]), s.leastMetric))
			}
		}
	})
}
