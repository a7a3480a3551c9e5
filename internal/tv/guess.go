package tv

import (
	"example.com/exactpath/internal/tv/warm"
)

const Jump, Spare = float32(1e-3), float32(0.9)

// guessRegions takes the warm start's flow over, cuts the edges that are
// saturated and show a clear jump, and returns the regions that remain, as one
// pixel of each in every block of rows.
func (s *Solver) guessRegions(grid *warm.Grid) [][]int32 {
	s.forBlocks(func(_ *worker, _, top, bottom int) {
		for row := top; row < bottom; row++ {
			s.guessRow(row, grid.Row(row), grid.Row(row+1))
		}
	})
	s.reuseScratch()
	return s.labelRegions()
}

// guessRow sets a row's flows, and its links to the right and down.
func (s *Solver) guessRow(row int, r, below warm.Row) {
	link := s.link[row*s.cols:][:s.cols]
	flow := s.flow[2*(row+1)*s.cols:][:2*s.cols]
	for j := range link {
		u, clearJump := r.U[j], Jump
		if s.input.Poisson {
			clearJump *= u * float32(s.rho)
		}
		link[j] = guessEdge(r.Right[j], u-r.U[j+1], clearJump)<<right | guessEdge(r.Down[j], u-below.U[j], clearJump)<<down
		flow[2*j], flow[2*j+1] = s.rho*float64(r.Right[j]), s.rho*float64(r.Down[j])
	}
}

// guessEdge returns an edge's link bits. A drop of NaN, to a missing pixel or
// over the border, gives none.
func guessEdge(flow, drop, clearJump float32) uint8 {
	load := flow * flow
	valid := bit(drop == drop)
	cut := bit(load == 1) & bit(flow*drop > clearJump)
	return valid&^cut | (valid&bit(load < Spare*Spare))<<roomy
}
