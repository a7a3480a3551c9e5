package exact

import (
	"encoding/binary"

	"example.com/exactpath/internal/engine/exact/warm"
)

// An edge is cut if it is saturated and drops by clearJump·ρ, which is a few
// dozen steps of float32. It is roomy below spareLoad of its capacity.
const clearJump, spareLoad = 1e-5, 0.95

// guessRegions takes the warm start's flow over, cuts the edges that are
// saturated and show a clear jump, and returns the regions that remain, as one
// pixel of each in every block of rows.
func (s *Solver) guessRegions(grid *warm.Grid) [][]int32 {
	limits := guessLimits{jump: clearJump, spare: spareLoad * spareLoad}
	if s.input.Poisson {
		limits.jump, limits.relativeJump = 0, clearJump*float32(s.rho)
	}
	s.forBlocks(func(w *worker, _, top, bottom int) { w.guessBlock(grid, top, bottom, limits) })
	s.reuseScratch()
	return s.labelRegions()
}

func (w *worker) guessBlock(grid *warm.Grid, top, bottom int, limits guessLimits) {
	cols := w.cols
	w.axisLinks = resize(w.axisLinks, 3*cols+1)
	toRight, toBelow, fromAbove := w.axisLinks[:cols+1], w.axisLinks[cols+1:][:cols], w.axisLinks[2*cols+1:]
	toRight[0] = 0

	// The block above owns these edges' flows, so they go to a row that is set later.
	above, r := grid.Row(top-1), grid.Row(top)
	guessEdges(fromAbove, w.flowRow(top, down), above.Down, above.U, r.U, w.rho, limits)
	for row := top; row < bottom; row++ {
		below := grid.Row(row + 1)
		guessEdges(toRight[1:], w.flowRow(row, right), r.Right, r.U, r.U[1:], w.rho, limits)
		guessEdges(toBelow, w.flowRow(row, down), r.Down, r.U, below.U, w.rho, limits)
		packLinks(w.link[row*cols:][:cols], toRight[1:], toBelow, toRight, fromAbove)
		r, toBelow, fromAbove = below, fromAbove, toBelow
	}
}

// packLinks shifts each direction's bits into place, eight pixels at a time.
func packLinks(link, r, d, l, u []uint8) {
	order, j := binary.LittleEndian, 0
	for ; j+8 <= len(link); j += 8 {
		order.PutUint64(link[j:], order.Uint64(r[j:])<<right|order.Uint64(d[j:])<<down|order.Uint64(l[j:])<<left|order.Uint64(u[j:])<<up)
	}
	for ; j < len(link); j++ {
		link[j] = r[j]<<right | d[j]<<down | l[j]<<left | u[j]<<up
	}
}
