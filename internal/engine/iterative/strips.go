package iterative

import (
	"example.com/exactpath/internal/engine/iterative/rowstep"
	"example.com/exactpath/internal/sys/parallel"
)

// A volume's slices are too large for the cache, so it is swept in strips of
// stripRows rows, each through all the slices. Every iteration lies one row higher and
// one slice further to the front than the one before. A strip then needs only the strip
// above it, and follows that one a slice behind, on another thread. No row is done
// twice, and the result is the same as slice by slice.
const stripRows = 8

// carries hold the extrapolated flows that a row hands to its neighbours.
type carries[T float] struct {
	above []T // a row for each slice and iteration
	front []T // a row for each thread, iteration and row of a strip
}

func newCarries[T float](m *checkedProblem) carries[T] {
	depth := passDepth(m.Problem)
	return carries[T]{above: make([]T, m.Slices*depth*m.stride), front: make([]T, m.threads*depth*stripRows*m.stride)}
}

func (s *state[T]) sweepStrips(params []rowstep.Params[T]) {
	lag := len(params) - 1
	strips, stages := (s.Height()+lag+stripRows-1)/stripRows, s.Slices+lag
	passed := make([]chan struct{}, strips)
	for n := range passed {
		passed[n] = make(chan struct{}, stages)
	}
	// Strips are handed out in order, so the one that a thread waits for is under way.
	parallel.For(s.threads, strips, func(worker, strip int) {
		for stage := range stages {
			if strip > 0 {
				<-passed[strip-1]
			}
			for k := max(0, stage-s.Slices+1); k <= min(lag, stage); k++ {
				above := s.carries.above[((stage-k)*len(params)+k)*s.stride:]
				front := s.carries.front[(worker*len(params)+k)*stripRows*s.stride:]
				s.stepStrip(&params[k], stage-k, strip*stripRows-k, above[:s.stride], front[:stripRows*s.stride])
			}
			passed[strip] <- struct{}{}
		}
	})
}

// stepStrip does one iteration on those of the stripRows rows from top on that the slice has.
func (s *state[T]) stepStrip(params *rowstep.Params[T], slice, top int, above, front []T) {
	height, behind := s.Height(), s.Height()*s.stride
	if slice == s.Slices-1 {
		behind = 0
	}
	if slice == 0 {
		clear(front)
	}
	if top <= 0 {
		clear(above)
	}
	for y := max(top, 0); y < min(top+stripRows, height); y++ {
		i := slice*height + y
		row, from := s.row(i), i*s.stride
		depth := rowstep.Depth[T]{Deep: s.deep[from:], Behind: s.u[from+behind:], Front: front[(y-top)*s.stride:]}
		if s.weighted() {
			depth.DeepWeight = s.deepWeight[from:]
		}
		below := row.U
		if y < height-1 {
			below = s.u[from+s.stride:]
		}
		rowstep.Step(params, &row, below, above, &depth, s.Cols)
	}
}
