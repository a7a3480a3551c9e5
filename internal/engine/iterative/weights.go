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
	w.metric, w.rightWeight, w.downWeight = plane(), plane(), plane()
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
	next := min(i+1, s.Rows-1)
	w, wBelow, metric, metricBelow := s.input(i), s.input(next), s.metrics(i), s.metrics(next)
	rights, downs := line(s.checkedProblem, s.rightWeight, i), line(s.checkedProblem, s.downWeight, i)
	for j := range w {
		beside := min(j+1, len(w)-1)
		// The isotropic projection needs one step for both edges.
		step := 2 / (metric[j] + max(metric[beside], metricBelow[j]))
		rights[j], downs[j] = 0, 0
		if engine.Finite(w[j]) && engine.Finite(w[beside]) {
			rights[j] = step
		}
		if engine.Finite(w[j]) && engine.Finite(wBelow[j]) {
			downs[j] = step
		}
	}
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
