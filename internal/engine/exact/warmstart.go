package exact

import (
	"context"
	"math"
	"slices"
	"unsafe"

	"example.com/exactpath/internal/engine/exact/warm"
)

// A start is the warm start's state: a warm.Grid or a warm.Volume.
type start interface {
	Fill(set func(row int, r warm.Row))
	Run(context.Context, warm.Schedule, warm.Kernel) error
	// Near returns a row or, for a step of ±1, its neighbour in the slice. That may be padding.
	Near(row, step int) warm.Row
}

// warmStart approximates the flow, from a coarse one if that is not nil, and else from the last one where it can.
func (s *Solver) warmStart(ctx context.Context, iterations int, coarse start, isRetry bool) (start, error) {
	grid := s.newGrid()
	resume := coarse != nil || s.resumes()
	s.flowRho = 0
	schedule := warm.Schedule{Iterations: iterations, ZWeight: s.input.ZWeight, Calm: isRetry}
	if s.input.Poisson {
		schedule.PoissonRho = s.rho
	}
	if resume { // before the pixels take the flow's memory
		s.forBlocks(func(_ *worker, _, top, bottom int) {
			for row := top; row < bottom; row++ {
				if coarse != nil {
					s.loadCoarseFlow(coarse, row, grid.Near(row, 0))
				} else {
					s.loadFlow(row, grid.Near(row, 0))
				}
			}
		})
	}
	grid.Fill(func(row int, r warm.Row) {
		if s.loadInput(row, r); resume {
			s.applyFlow(grid, row)
		} else {
			clearFlow(r)
		}
	})
	return grid, grid.Run(ctx, schedule, s.kernel)
}

// resumes reports whether the last flow is near enough to start from. One for a
// lower ρ lacks more, so it must be nearer.
func (s *Solver) resumes() bool {
	return !s.input.Poisson && !s.input.flatAt(s.rho) && s.rho < 1.4*s.flowRho && s.flowRho < 2.5*s.rho
}

func (s *Solver) newGrid() start {
	if s.input.IsVolume() {
		return warm.NewVolume(s.input.Slices, s.height, s.cols, s.threads, s.takeScratch)
	}
	return warm.NewGrid(s.rows, s.cols, s.threads, func(n int) (pixels, flows []float32) {
		if size := len(s.flow); cap(s.flow) < (n+1)/2 { // in a very narrow plane
			s.flow = slices.Grow(s.flow, (n+1)/2-size)
		}
		return unsafe.Slice((*float32)(unsafe.Pointer(&s.flow[0])), n), s.takeScratch(n)
	})
}

// iterations returns the count that pays: a few crossings of a typical region,
// whose width grows with ρ over the contrast. The constants are fitted to the
// least total time on noisy photographs. A start from a coarser grid does not lower it for an exact solve.
func (s *Solver) iterations() int {
	if s.input.flatAt(s.rho) {
		return 0
	}
	count := 195 * math.Pow(s.rho/s.input.contrast, 0.85)
	if s.input.Poisson {
		count *= 1.6
	} else if s.resumes() {
		count *= 0.8
	}
	// A flat or noiseless image has no contrast to go by. Past these counts the
	// exact phase is the faster way on.
	return int(min(4+count, float64(2*(s.height+s.cols+s.input.Slices)), 6000))
}

// loadInput centres and scales a row for float32.
func (s *Solver) loadInput(row int, r warm.Row) {
	const huge = 1e30 // leaves float32 room for differences and steps
	in := &s.input
	scale, least := s.perRho, -huge
	if in.Poisson { // zero would be a fixed point of the multiplicative step
		scale, least = 1/in.typical, max(1e-3*in.dimmest/in.typical, 1/huge)
	}
	for j, w := range in.Pix[row*s.cols:][:s.cols] {
		x := (w - in.median) * scale
		if x < least || x > huge {
			x = min(max(x, least), huge) + (w - w) // NaN for an infinite sample
		}
		r.W[j] = float32(x)
	}
	copy(r.U, r.W)
	if in.Poisson {
		for j, w := range r.W {
			r.U[j] = (w + 1) / 2
		}
	}
}

func clearFlow(r warm.Row) {
	clear(r.Down)
	clear(r.Right)
	clear(r.Behind)
}

// loadFlow starts a row's flows from the last solution.
func (s *Solver) loadFlow(row int, r warm.Row) {
	toBelow := s.flowRow(row, down)
	for j, flow := range s.flowRow(row, right) {
		r.Right[j], r.Down[j] = float32(flow*s.perRho), float32(toBelow[j]*s.perRho)
	}
	if clear(r.Behind); s.capacity[behind] > 0 {
		for j, flow := range s.flowRow(row, behind) {
			r.Behind[j] = float32(flow / s.capacity[behind])
		}
	}
}

// applyFlow takes each pixel's outflow off a row.
func (s *Solver) applyFlow(grid start, row int) {
	r, fromLeft := grid.Near(row, 0), float32(0)
	u := r.U[:s.cols]
	take := func(flows []float32, weight float32) {
		for j, flow := range flows[:len(u)] {
			u[j] -= weight * flow
		}
	}
	for j, flow := range r.Right[:len(u)] {
		u[j], fromLeft = u[j]-(flow-fromLeft)-r.Down[j], flow
	}
	if row%s.height > 0 {
		take(grid.Near(row, -1).Down, -1)
	}
	if weight := float32(s.input.ZWeight); weight > 0 {
		if take(r.Behind, weight); row >= s.height {
			take(grid.Near(row-s.height, 0).Behind, -weight)
		}
	}
}
