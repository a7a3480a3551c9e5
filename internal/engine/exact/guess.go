package exact

// An edge is cut if it is saturated and drops by clearJump·ρ, which is a few
// dozen steps of float32. It is roomy below spareLoad of its capacity.
const clearJump, spareLoad = 1e-5, 0.95

// guessRegions takes the warm start's flow over, and cuts the edges that are
// saturated and show a clear jump.
func (s *Solver) guessRegions(grid start) {
	limits := guessLimits{jump: clearJump, spare: spareLoad * spareLoad}
	if s.input.Poisson {
		limits.jump, limits.relativeJump = 0, clearJump*float32(s.rho)
	}
	s.forBlocks(func(w *worker, _, top, bottom int) { w.guessBlock(grid, top, bottom, limits) })
	for _, d := range s.axes {
		clear(s.flow[s.toFlow[opposite(d)]:s.toFlow[d]])
	}
	s.forBlocks(func(_ *worker, _, top, bottom int) {
		for row := top; row < bottom; row++ {
			r := grid.Near(row, 0)
			for axis, load := range [][]float32{r.Right, r.Down, r.Behind}[:len(s.axes)] {
				scaleLoads(s.flowRow(row, s.axes[axis]), load, s.capacity[s.axes[axis]])
			}
		}
	})
	s.reuseScratch()
}

func (w *worker) guessBlock(grid start, top, bottom int, limits guessLimits) {
	cols := w.cols
	w.axisLinks = resize(w.axisLinks, 3*cols+1)
	toRight, toBelow, fromAbove := w.axisLinks[:cols+1], w.axisLinks[cols+1:][:cols], w.axisLinks[2*cols+1:]
	toRight[0] = 0

	above := grid.Near(top, -1)
	guessEdges(fromAbove, above.Down, above.U, grid.Near(top, 0).U, limits)
	for row := top; row < bottom; row++ {
		r, below, link := grid.Near(row, 0), grid.Near(row, 1), w.link[row*cols:][:cols]
		guessEdges(toRight[1:], r.Right, r.U, r.U[1:], limits)
		guessEdges(toBelow, r.Down, r.U, below.U, limits)
		packLinks(link, toRight[1:], toBelow, toRight, fromAbove)
		if w.in.IsVolume() {
			w.guessAcross(grid, row, fromAbove, limits)
		}
		toBelow, fromAbove = fromAbove, toBelow
	}
}

// guessAcross adds a row's edges to the slices in front and behind. It overwrites found.
func (w *worker) guessAcross(grid start, row int, found []links, limits guessLimits) {
	link := w.link[row*w.cols:][:w.cols]
	for _, d := range [2]direction{front, behind} {
		from := row - w.height*int(d-behind)
		if from < 0 || w.edges(from, behind) == 0 {
			continue
		}
		r := grid.Near(from, 0)
		guessEdges(found, r.Behind, r.U, grid.Near(from+w.height, 0).U, limits)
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
