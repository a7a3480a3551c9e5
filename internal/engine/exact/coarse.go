package exact

import (
	"context"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact/warm"
)

// The warm start builds up a flow across a wide region only slowly, as on a sky that brightens to one side. On the
// means of blocks, at a ρ that is smaller by their side, the same loads build up in far fewer and cheaper iterations.
// That pays only where the region is then eased.

// coarseSide is that of a block.
const coarseSide = 8

// foreseesWide reports whether most of a large plane will lie in wide regions: whether an
// edge between two large blocks can usually carry what levels them.
func (s *Solver) foreseesWide() bool {
	const samples, side = 128, 2 * coarseSide
	if s.input.IsVolume() || len(s.input.Pix) < 4*leastHard || min(s.rows, s.cols) < 4*side {
		return false
	}
	steps := s.input.sample(samples, func(i, axis int) float64 { return s.input.step(i, axis, side) })
	return len(steps) > 0 && steps[len(steps)/2] < s.rho
}

// easingIterations returns how many follow a coarse start, where the exact solve would begin with
// so many. The constants are fitted to the least time on skies and on strong frames of photographs.
func (s *Solver) easingIterations(exact int) int {
	return int(min(max(96, 50*math.Sqrt(s.rho/s.allowed)), 2*float64(exact)))
}

// solveCoarsely returns the warm start of the blocks' means.
func (s *Solver) solveCoarsely(ctx context.Context, iterations int) (start, error) {
	p := engine.Plane{Rows: (s.rows + coarseSide - 1) / coarseSide, Cols: (s.cols + coarseSide - 1) / coarseSide}
	p.Pix = make([]float64, p.Rows*p.Cols)
	s.forEach(p.Rows, func(w *worker, row int) {
		w.row = resize(w.row, p.Cols)
		means, counts := p.Pix[row*p.Cols:][:p.Cols], w.row
		clear(counts)
		for fine := row * coarseSide; fine < min((row+1)*coarseSide, s.rows); fine++ {
			for x, v := range s.input.Pix[fine*s.cols:][:s.cols] {
				if engine.Finite(v) {
					means[x/coarseSide], counts[x/coarseSide] = means[x/coarseSide]+v, counts[x/coarseSide]+1
				}
			}
		}
		for x, count := range counts {
			means[x] /= count
		}
	})
	small, err := New(engine.Problem{Plane: p}, s.threads)
	if err != nil {
		return nil, err
	}
	small.prepare(&small.input, s.rho/coarseSide, p.Pix)
	return small.warmStart(ctx, iterations, nil, false)
}

// loadCoarseFlow starts a row's flows. An edge between two blocks gets their load, and those within lie in between.
func (s *Solver) loadCoarseFlow(coarse start, row int, r warm.Row) {
	here, above := coarse.Near(row/coarseSide, 0), coarse.Near(row/coarseSide, -1)
	between := func(before, after float32, place int) float32 {
		return before + float32(place%coarseSide+1)/coarseSide*(after-before)
	}
	clearFlow(r)
	for x, before := 0, float32(0); x < s.edges(row, right); x++ {
		after := here.Right[x/coarseSide]
		if r.Right[x] = between(before, after, x); (x+1)%coarseSide == 0 {
			before = after
		}
	}
	for x := range s.edges(row, down) {
		r.Down[x] = between(above.Down[x/coarseSide], here.Down[x/coarseSide], row)
	}
}
