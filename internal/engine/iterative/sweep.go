package iterative

import (
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/iterative/rowstep"
	"example.com/exactpath/internal/sys/parallel"
)

// sweepDepth is the most iterations in one pass over the rows. The pass keeps that
// many rows in the cache, each one iteration ahead of the row below.
const sweepDepth = 16

// passDepth returns the most iterations in one pass for this model.
func passDepth(p engine.Problem) int {
	if p.Blur != nil {
		return innerSteps
	}
	return sweepDepth
}

// band is the rows of an image that one thread sweeps. A change spreads by one row an
// iteration, so with private copies of sweepDepth rows on either side it needs
// nothing from its neighbours during a pass, and ends exactly as one thread would.
type band[T float] struct {
	first, end int              // its own rows
	top        int              // the row that rows[0] stands for
	rows       []rowstep.Row[T] // with the copies
	above      [sweepDepth][]T  // for each iteration, the flow into its next row
}

func newBands[T float](s *state[T]) []band[T] {
	bands := make([]band[T], max(1, min(s.threads, s.Rows/(4*sweepDepth))))
	for n := range bands {
		b := &bands[n]
		b.first, b.end = n*s.Rows/len(bands), (n+1)*s.Rows/len(bands)
		b.top = max(0, b.first-sweepDepth)
		for i := b.top; i < min(s.Rows, b.end+sweepDepth); i++ {
			row := s.row(i)
			if !b.owns(i) {
				row.U, row.Right, row.Down = make([]T, s.stride), make([]T, s.stride), make([]T, s.stride)
			}
			b.rows = append(b.rows, row)
		}
		for k := range b.above {
			b.above[k] = make([]T, s.stride)
		}
	}
	return bands
}

func (b *band[T]) owns(i int) bool { return b.first <= i && i < b.end }

func (s *state[T]) row(i int) rowstep.Row[T] {
	from, to := i*s.stride, (i+1)*s.stride
	row := rowstep.Row[T]{U: s.u[from:to], Right: s.right[from:to], Down: s.down[from:to], Data: s.w[from:to]}
	if s.k != nil {
		row.Data = s.gradient[from:to]
	}
	if s.weighted() {
		row.Metric, row.RightWeight, row.DownWeight = s.metric[from:to], s.rightWeight[from:to], s.downWeight[from:to]
	}
	return row
}

// sweep does one iteration of the flow and the pixels for each of all.
func (s *state[T]) sweep(all []steps) {
	params := &s.params
	for k, step := range all {
		params[k] = rowstep.Params[T]{
			Kind: s.kind, Floor: s.loss.floor(),
			Sigma: T(step.sigma), Tau: T(step.tau), Rho: T(step.rho), Gamma: T(step.gamma),
			Beta: T(s.ZWeight), DeepSigma: T(step.sigma * s.deepGain()),
		}
		if step.rough {
			params[k].Kind |= rowstep.Rough
		}
	}
	if s.IsVolume() {
		s.sweepStrips(params[:len(all)])
		return
	}
	for n := range s.bands {
		s.bands[n].copyNeighbours(s, len(all))
	}
	parallel.For(s.threads, len(s.bands), func(_, n int) { s.bands[n].sweep(params[:len(all)], s.Cols) })
}

// span returns the part of b.rows that a pass of this depth needs.
func (b *band[T]) span(depth int) (from, to int) {
	return max(0, b.first-depth-b.top), min(len(b.rows), b.end+depth-b.top)
}

func (b *band[T]) copyNeighbours(s *state[T], depth int) {
	for n, to := b.span(depth); n < to; n++ {
		if i := b.top + n; !b.owns(i) {
			shared, private := s.row(i), &b.rows[n]
			copy(private.U, shared.U)
			copy(private.Right, shared.Right)
			copy(private.Down, shared.Down)
		}
	}
}

func (b *band[T]) sweep(params []rowstep.Params[T], cols int) {
	from, to := b.span(len(params))
	rows := b.rows[from:to]
	for k := range params {
		clear(b.above[k])
	}
	const group = 4 // rows in turn, so that what one hands to the next stays near
	for front := 0; front < len(rows)+len(params)-1; front += group {
		for k := range params {
			for i := max(front-k, 0); i < min(front-k+group, len(rows)); i++ {
				rowstep.Step(&params[k], &rows[i], rows[min(i+1, len(rows)-1)].U, b.above[k], nil, cols)
			}
		}
	}
}
