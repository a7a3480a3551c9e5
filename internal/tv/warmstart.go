package tv

import (
	"context"
	"math"

	"example.com/exactpath/internal/tv/warm"
)

const Iter, IterPow, IterMin, Resume = 100.0, 0.85, 16.0, 0.0

// warmStart approximates the flow, from the last solution's if that is near.
func (s *Solver) warmStart(ctx context.Context) (*warm.Grid, int, error) {
	grid := s.newGrid()
	schedule := warm.Schedule{To: s.iterations()}
	resume := Resume > 0 && s.solvedRho >= s.rho && s.solvedRho < 2.5*s.rho
	if resume {
		schedule.From = int(Resume * float64(schedule.To))
	}
	s.solvedRho = 0
	if s.input.Poisson {
		schedule.PoissonRho = s.rho
	}
	grid.Fill(func(row int, r warm.Row) {
		s.loadInput(row, r)
		if resume {
			s.loadFlow(row, r)
		}
	})
	return grid, schedule.To - schedule.From, grid.Run(ctx, schedule, s.kernel)
}

func (s *Solver) newGrid() *warm.Grid {
	return warm.NewGrid(s.rows, s.cols, s.threads, func(n int) []float32 {
		s.scratch = resize(s.scratch, n)
		return s.scratch
	})
}

// iterations returns the count that pays: a few crossings of a typical region,
// whose width grows with ρ over the contrast.
func (s *Solver) iterations() int {
	if s.input.flatAt(s.rho) {
		return 0
	}
	crossings := 4 * float64(s.rows+s.cols)
	return int(min(IterMin+Iter*math.Pow(s.rho/s.input.contrast, IterPow), crossings))
}

// loadInput centres and scales a row for float32, with no flow yet.
func (s *Solver) loadInput(row int, r warm.Row) {
	const huge = 1e30 // leaves float32 room for differences and steps
	in := &s.input
	scale, least := min(1/s.rho, math.MaxFloat64), -huge
	if in.Poisson { // zero would be a fixed point of the multiplicative step
		scale, least = 1/in.typical, max(1e-3*in.dimmest/in.typical, 1/huge)
	}
	for j, w := range in.Pix[row*s.cols:][:s.cols] {
		x := (w - in.centre) * scale
		if x < least || x > huge {
			x = min(max(x, least), huge) + (w - w) // NaN for an infinite sample
		}
		r.W[j] = float32(x)
	}
	copy(r.U, r.W)
	clear(r.Down)
	clear(r.Right)
	if in.Poisson {
		for j, w := range r.W {
			r.U[j] = (w + 1) / 2
		}
	}
}

// loadFlow starts a row from the last solution.
func (s *Solver) loadFlow(row int, r warm.Row) {
	scale := 1 / s.rho
	for j := range s.cols {
		i := int32(row*s.cols + j)
		r.Right[j], r.Down[j] = float32(*s.edge(i, right)*scale), float32(*s.edge(i, down)*scale)
		r.U[j] = r.W[j] - float32(s.outflow(i)*scale)
	}
}
