package exact

// A piece is what lies in one block of a region, as far as it is linked within that block.
type piece struct {
	first, size  int32
	mean, excess float64
	strain       float32 // in a root, the most that the region sends between blocks, in units of ρ
	held         bool    // its region is left as it is
}

// A block holds what is kept of some rows from one pass to the next.
type block struct {
	joins     []join  // from a patch to its parent, each before that parent's
	open      []piece // those that are linked to another block
	firstOpen int32   // the number of the first of them among all
	crossings []crossing
	overloads []edge
	seeds     []int32 // where there is no sweep: a pixel of each region
}

// A join is an edge in a block, in half the room: four times its pixel's place there, plus its direction.
type join uint32

// A crossing is a link from pixel i of an open piece up to another.
type crossing struct {
	i, from, to int32
	isTight     bool
}

// labelPieces gives each pixel its first excess, and the first pixel of its piece as its label.
// That pixel gets the piece's mean excess, and as its stamp the size or, if the piece is open, ^number.
func (s *Solver) labelPieces() {
	s.forBlocksWithRoom(func(w *worker, k, top, bottom int) {
		b := &s.kept[k]
		w.findPatches(top, bottom)
		w.joinPatches()
		order := w.peel(w.network)
		b.joins = sized(b.joins, len(order))
		for k, a := range order {
			b.joins[k] = join(w.nodes[a].i-int32(top*s.cols))<<2 | join(w.nodes[a].d)
		}
		for row := top; row < bottom; row++ {
			s.setExcess(row)
		}
		w.averagePieces()
		w.open = w.listOpen(w.open[:0])
		b.open = append(b.open[:0], w.open...)
		clear(s.mark[top*s.cols : bottom*s.cols])
	})
}

// averagePieces sums differences from each piece's first pixel, since they round less.
func (w *worker) averagePieces() {
	patches, roots := w.patches, w.sets[:len(w.patches)]
	for a, root := range roots {
		first := patches[root].first
		patches[a].first, patches[a].level = first, w.u[first]
	}
	u, label := w.u[w.top*w.cols:][:len(w.patchOf)], w.label[w.top*w.cols:][:len(w.patchOf)]
	for k, a := range w.patchOf {
		p := &patches[a]
		p.sum, p.size, label[k] = p.sum+(u[k]-p.level), p.size+1, p.first
	}
	for a := len(roots) - 1; a >= 0; a-- { // a root comes last, and so has the last word
		p, root := patches[a], &patches[roots[a]]
		root.sum, root.size = root.sum+p.sum, root.size+p.size
		w.u[p.first], w.stamp[p.first] = p.level+p.sum/float64(p.size), p.size
	}
}

func (w *worker) listOpen(open []piece) []piece {
	for _, side := range [2]struct {
		row int
		d   direction
	}{{w.top, up}, {w.bottom - 1, down}} {
		for i := side.row * w.cols; i < (side.row+1)*w.cols; i++ {
			if first := w.label[i]; uint8(w.link[i]>>side.d)&bit(w.stamp[first] > 0) != 0 {
				open, w.stamp[first] = append(open, piece{first: first, size: w.stamp[first], mean: w.u[first]}), ^int32(len(open))
			}
		}
	}
	return open
}

// joinPieces spans the open pieces, labels their first pixels with that of their region, and
// stamps that with its size. It returns the pieces that have a parent, each before that.
func (s *Solver) joinPieces() (order []int32) {
	count := 0
	for _, b := range s.kept {
		count += len(b.open)
	}
	s.pieces = sized(s.pieces, count)[:0]
	for k := range s.kept {
		s.kept[k].firstOpen, s.pieces = int32(len(s.pieces)), append(s.pieces, s.kept[k].open...)
	}
	s.forEach(len(s.kept)-1, func(w *worker, k int) { w.listCrossings(&s.kept[k+1], &s.kept[k], (k+1)*s.blockRows()) })
	s.across.reset(len(s.pieces))
	for _, tight := range [2]bool{false, true} {
		for _, b := range s.kept[1:] {
			for _, c := range b.crossings {
				if c.isTight == tight {
					s.across.join(c.from, c.to, c.i, s.neighbour(c.i, up), up)
				}
			}
		}
	}
	order = s.across.peel(&s.network)
	s.sizes = sized(s.sizes, len(s.pieces))
	clear(s.sizes)
	for a, root := range s.across.sets {
		s.sizes[root] += s.pieces[a].size
	}
	s.forBlocks(func(_ *worker, k, _, _ int) {
		for a, p := range s.kept[k].open {
			root := s.across.sets[int(s.kept[k].firstOpen)+a]
			s.label[p.first], s.stamp[p.first] = s.pieces[root].first, s.sizes[root]
		}
	})
	return order
}

// listCrossings skips a link that joins the same pieces as the one beside it, with no more room.
func (w *worker) listCrossings(b, above *block, row int) {
	first := row * w.cols
	link, list, count := w.link[first:][:w.cols], sized(w.list, w.cols+1), 0
	labels, others := w.label[first:][:len(link)], w.label[first-w.cols:][:len(link)]
	from, to, seen := int32(-1), int32(-1), links(0)
	for j, set := range link {
		set = set >> up & (1 | 1<<roomy)
		list[count] = int32(j)
		count += int(set & links(bit(labels[j] != from)|bit(others[j] != to)|bit(set > seen)))
		from, to, seen = labels[j], others[j], set
	}
	b.crossings, w.list = sized(b.crossings, count), list
	for k, j := range list[:count] {
		b.crossings[k] = crossing{int32(first) + j, b.firstOpen + ^w.stamp[labels[j]], above.firstOpen + ^w.stamp[others[j]], link[j]>>(roomy+up)&1 == 0}
	}
}
