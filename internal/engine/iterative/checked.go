package iterative

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/engine/iterative/rowstep"
	"example.com/exactpath/internal/sys/parallel"
)

// checkedProblem is a checked problem, with what every solve needs to know of it. The
// iteration sees the samples as (w − origin)/unit: see frame.
type checkedProblem struct {
	engine.Problem
	summary
	frame
	stride  int // of the iteration's planes
	threads int
	// cutsEdges says that some pixel has none.
	cutsEdges bool

	// These are made when first needed, and kept.
	flatRho, wholeFlatRho func() float64
	grain                 func() *engine.Grain
	storage               func() *storage
	single                func() *state[float32]
	double                func() *state[float64]
}

// summary describes the valid samples.
type summary struct {
	valid           int
	mean, low, high float64
}

func checkProblem(problem engine.Problem, threads int) (*checkedProblem, error) {
	if problem.Rows < 1 || problem.Cols < 1 || len(problem.Pix) != problem.Rows*problem.Cols {
		return nil, fmt.Errorf("the image has %d samples for %d rows and %d columns", len(problem.Pix), problem.Rows, problem.Cols)
	}
	switch {
	case !problem.IsVolume():
		problem.Stack = engine.Stack{Slices: 1}
	case problem.Rows%problem.Slices != 0:
		return nil, fmt.Errorf("%d rows do not make %d equal slices", problem.Rows, problem.Slices)
	case !(problem.ZWeight >= 0 && problem.ZWeight <= engine.MostZWeight):
		return nil, fmt.Errorf("the weight between slices is %g, not from 0 to %d", problem.ZWeight, engine.MostZWeight)
	}
	if err := checkBlur(problem); err != nil {
		return nil, err
	}
	const pixelsPerThread = 1 << 15 // fewer do not repay waking a thread
	m := &checkedProblem{Problem: problem, stride: rowstep.Stride(problem.Cols)}
	m.threads = min(parallel.Threads(threads), 1+len(m.Pix)/pixelsPerThread)
	m.summarise()
	m.cutsEdges = m.hasMissing() && slices.ContainsFunc(m.Pix, func(w float64) bool { return !m.hasEdges(w) })
	switch {
	case m.valid == 0:
		return nil, errors.New("the image has no valid pixel")
	case m.Poisson && m.low < 0:
		return nil, fmt.Errorf("photon counts cannot be negative, but the least is %g", m.low)
	case math.IsInf(m.high-m.low, 0):
		return nil, fmt.Errorf("the samples' range, %g to %g, is too wide to compute with", m.low, m.high)
	}
	if m.Poisson && m.high > 0 {
		m.mean = max(m.mean, math.SmallestNonzeroFloat64) // it divides
	}
	m.grain = sync.OnceValue(func() *engine.Grain { return engine.GrainOf(m.Pix) })
	m.flatRho, m.wholeFlatRho = sync.OnceValue(m.findFlatRho), sync.OnceValue(m.findWholeFlatRho)
	m.storage = sync.OnceValue(func() *storage { return newStorage(m) })
	m.single = sync.OnceValue(func() *state[float32] { return newState[float32](m) })
	m.double = sync.OnceValue(func() *state[float64] { return newState[float64](m) })
	return m, nil
}

func checkBlur(problem engine.Problem) error {
	if problem.Blur == nil {
		return nil
	}
	if err := blur.Check(problem.Blur, problem.Box().Size()); err != nil {
		return err
	}
	if problem.Poisson && slices.Min(problem.Blur.Pix) < 0 && slices.Max(problem.Blur.Pix) > 0 {
		return errors.New("photon counts with a blur kernel that has negative samples are not served: clip the kernel at zero")
	}
	return nil
}

func (m *checkedProblem) summarise() {
	parts, share := make([]summary, m.blocks()), 1/float64(len(m.Pix))
	m.eachBlock(func(_, block, first, end int) {
		valid, sum, low, high := 0, 0.0, math.Inf(1), math.Inf(-1)
		for _, w := range m.Pix[first*m.Cols : end*m.Cols] {
			if !engine.Finite(w) {
				continue
			}
			valid++
			sum += w * share // so that it cannot overflow
			if w < low {
				low = w
			}
			if w > high {
				high = w
			}
		}
		parts[block] = summary{valid, sum, low, high}
	})
	all := parts[0]
	for _, p := range parts[1:] {
		all = summary{all.valid + p.valid, all.mean + p.mean, min(all.low, p.low), max(all.high, p.high)}
	}
	all.mean = max(all.low, min(all.high, all.mean/(float64(all.valid)*share)))
	m.summary = all
}

func (m *checkedProblem) hasMissing() bool { return m.valid < len(m.Pix) }

// hasEdges reports whether a pixel with this sample has any.
func (m *checkedProblem) hasEdges(w float64) bool {
	return engine.Finite(w) || m.Inpaint && math.IsNaN(w)
}

// weighted reports whether the steps vary from pixel to pixel.
func (m *checkedProblem) weighted() bool { return m.Poisson || m.hasMissing() }

func (m *checkedProblem) input(i int) []float64 { return m.Pix[i*m.Cols:][:m.Cols] }

// below and behind return the row that the edges from row i lead to, in its slice and
// in the next one, or i where there is none.
func (m *checkedProblem) below(i int) int {
	if (i+1)%m.Height() == 0 {
		return i
	}
	return i + 1
}

func (m *checkedProblem) behind(i int) int {
	if i+m.Height() >= m.Rows {
		return i
	}
	return i + m.Height()
}

// objective turns the iteration's objective, whose loss is zero at Ku = w, into the problem's.
func (m *checkedProblem) objective(scaled float64) float64 {
	if !m.Poisson {
		return scaled * m.unit * m.unit
	}
	least := 0.0
	for _, w := range m.Pix {
		if engine.Finite(w) && w > 0 {
			least += w - w*math.Log(w)
		}
	}
	return scaled*m.unit + least
}

// Blocks of rows are fixed, so that sums over them do not depend on the threads.
const blockRows = 32

func (m *checkedProblem) blocks() int { return (m.Rows + blockRows - 1) / blockRows }

func (m *checkedProblem) eachBlock(do func(worker, block, first, end int)) {
	parallel.For(m.threads, m.blocks(), func(worker, block int) {
		do(worker, block, block*blockRows, min(m.Rows, (block+1)*blockRows))
	})
}

func (m *checkedProblem) eachRow(do func(i int)) {
	m.eachBlock(func(_, _, first, end int) {
		for i := first; i < end; i++ {
			do(i)
		}
	})
}

// line returns the pixels of row i of one of the iteration's planes.
func line[T float](m *checkedProblem, plane []T, i int) []T { return plane[i*m.stride:][:m.Cols] }
