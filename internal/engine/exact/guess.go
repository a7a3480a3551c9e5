package exact

// An edge is cut if it is saturated and drops by clearJump·ρ, which is a few
// dozen steps of float32. It is roomy below spareLoad of its capacity.
const clearJump, spareLoad = 1e-5, 0.95

// guessRegions takes the warm start's flow over, cuts the edges that are
// saturated and show a clear jump, and returns the regions that remain, as one
// pixel of each in every block of rows.
func (s *Solver) guessRegions(grid start) [][]int32 {
	limits := guessLimits{jump: clearJump, spare: spareLoad * spareLoad}
	if s.input.Poisson {
		limits.jump, limits.relativeJump = 0, clearJump*float32(s.rho)
	}
	s.forBlocks(func(w *worker, _, top, bottom int) { w.guessBlock(grid, top, bottom, limits) })
	s.reuseScratch()
	return s.labelRegions()
}

func (w *worker) guessBlock(grid start, top, bottom int, limits guessLimits) {
	cols := w.cols
	w.axisLinks = resize(w.axisLinks, 3*cols+1)
	toRight, toBelow, fromAbove := w.axisLinks[:cols+1], w.axisLinks[cols+1:][:cols], w.axisLinks[2*cols+1:]
	toRight[0] = 0

	// The block above owns these edges' flows, so they go to a row that is set later.
	above := grid.Near(top, -1)
	guessEdges(fromAbove, w.flowRow(top, down), above.Down, above.U, grid.Near(top, 0).U, w.rho, limits)
	for row := top; row < bottom; row++ {
		r, below, link := grid.Near(row, 0), grid.Near(row, 1), w.link[row*cols:][:cols]
		guessEdges(toRight[1:], w.flowRow(row, right), r.Right, r.U, r.U[1:], w.rho, limits)
		guessEdges(toBelow, w.flowRow(row, down), r.Down, r.U, below.U, w.rho, limits)
		packLinks(link, toRight[1:], toBelow, toRight, fromAbove)
		if w.in.IsVolume() {
			w.guessAcross(grid, row, fromAbove, limits)
		}
		toBelow, fromAbove = fromAbove, toBelow
	}
}

// guessAcross adds a row's edges to the slices in front and behind. It overwrites found.
func (w *worker) guessAcross(grid start, row int, found []links, limits guessLimits) {
	flow, link := w.flowRow(row, behind), w.link[row*w.cols:][:w.cols]
	for _, d := range [2]direction{front, behind} { // the flows in front are another row's, and only pass through
		from := row - w.height*int(d-behind)
		if from < 0 || w.edges(from, behind) == 0 {
			clear(flow)
			continue
		}
		r := grid.Near(from, 0)
		guessEdges(found, flow, r.Behind, r.U, grid.Near(from+w.height, 0).U, w.capacity[d], limits)
		addLinks(link, found, d)
	}
}

// packLinks shifts each direction's bits into place, four pixels at a time.
func packLinks(link, r, d, l, u []links) {
	j := 0
	for ; j+4 <= len(link); j += 4 {
		putFour(link[j:], four(r[j:])<<right|four(d[j:])<<down|four(l[j:])<<left|four(u[j:])<<up)
	}
	for ; j < len(link); j++ {
		link[j] = r[j]<<right | d[j]<<down | l[j]<<left | u[j]<<up
	}
}

// addLinks does so for one more direction.
func addLinks(link, more []links, d direction) {
	j := 0
	for ; j+4 <= len(link); j += 4 {
		putFour(link[j:], four(link[j:])|four(more[j:])<<(d&7))
	}
	for ; j < len(link); j++ {
		link[j] |= more[j] << d
	}
}

// four and putFour each compile to one move.
func four(l []links) uint64 {
	_ = l[3]
	return uint64(l[0]) | uint64(l[1])<<16 | uint64(l[2])<<32 | uint64(l[3])<<48
}

func putFour(l []links, x uint64) {
	_ = l[3]
	l[0], l[1], l[2], l[3] = links(x), links(x>>16), links(x>>32), links(x>>48)
}
