package exact

import (
	"context"
	"math"

	"example.com/exactpath/internal/engine/exact/warm"
)

// A start is the warm start's state: a warm.Grid or a warm.Volume.
type start interface {
	Fill(set func(row int, r warm.Row))
	Run(context.Context, warm.Schedule, warm.Kernel) error
	// Near returns a row or, for a step of ±1, its neighbour in the slice. That may be padding.
	Near(row, step int) warm.Row
}

// warmStart approximates the flow, from the last one where it can.
func (s *Solver) warmStart(ctx context.Context, iterations int) (start, error) {
	grid := s.newGrid()
	resume := s.resumes()
	s.flowRho = 0
	schedule := warm.Schedule{Iterations: iterations, ZWeight: s.input.ZWeight}
	if s.input.Poisson {
		schedule.PoissonRho = s.rho
	}
	grid.Fill(func(row int, r warm.Row) {
		s.loadInput(row, r)
		if resume {
			s.loadFlow(row, r)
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
	alloc := func(n int) []float32 {
		s.scratch = resize(s.scratch, n)
		return s.scratch
	}
	if s.input.IsVolume() {
		return warm.NewVolume(s.input.Slices, s.height, s.cols, s.threads, alloc)
	}
	return warm.NewGrid(s.rows, s.cols, s.threads, alloc)
}

// iterations returns the count that pays: a few crossings of a typical region,
// whose width grows with ρ over the contrast. The constants are fitted to the
// least total time on noisy photographs. A start from a coarser grid did not lower it.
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

// loadInput centres and scales a row for float32, with no flow yet.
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
	clear(r.Down)
	clear(r.Right)
	clear(r.Behind)
	if in.Poisson {
		for j, w := range r.W {
			r.U[j] = (w + 1) / 2
		}
	}
}

// loadFlow starts a row from the last solution.
func (s *Solver) loadFlow(row int, r warm.Row) {
	toRight, toBelow, fromAbove := s.flowRow(row, right), s.flowRow(row, down), s.flowRow(row, up)
	var fromLeft float32
	for j, flow := range toRight {
		r.Right[j], r.Down[j] = float32(flow*s.perRho), float32(toBelow[j]*s.perRho)
		r.U[j] = r.W[j] - (r.Right[j] - fromLeft) - (r.Down[j] - float32(fromAbove[j]*s.perRho))
		fromLeft = r.Right[j]
	}
	if s.capacity[behind] > 0 {
		fromFront := s.flowRow(row, front)
		for j, flow := range s.flowRow(row, behind) {
			r.Behind[j] = float32(flow / s.capacity[behind])
			r.U[j] -= float32((flow - fromFront[j]) * s.perRho)
		}
	}
}
