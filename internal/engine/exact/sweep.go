package exact

import (
	"math"
	"math/bits"
)

// sweeps reports whether levelRegions serves. Its buffers grow with a block and with what lies
// between blocks, which in a volume or a low strip is most of the pixels.
func (s *Solver) sweeps() bool {
	return !s.input.Poisson && !s.input.IsVolume() && min(s.blockRows(), s.rows)*s.cols <= max(1<<16, len(s.u)/16)
}

// forBlocksWithRoom is forBlocks for a sweep, whose buffers take up to 64 bytes for each pixel
// of a block. It uses no more threads than keep them to 8 MB, or to 8 bytes for each pixel of all.
func (s *Solver) forBlocksWithRoom(do func(w *worker, block, top, bottom int)) {
	threads := s.threads
	s.threads = min(threads, max(2, s.blocks()/8, (1<<17)/(s.blockRows()*s.cols)))
	s.forBlocks(do)
	s.threads = threads
}

// levelRegions, after levelPieces, gives every pixel its region's mean, as the Gaussian loss asks, in passes along the
// rows. That is several times faster than following each region through memory. The excess takes
// a spanning tree whatever the capacity, and each block lists the edges that this overloads.
func (s *Solver) levelRegions() {
	s.forBlocksWithRoom(func(w *worker, k, top, bottom int) {
		w.findPatches(top, bottom)
		b := &s.kept[k]
		w.levelPatches(b, s.pieces[b.firstOpen:][:len(b.open)])
	})
}

// levelPieces sends between the open pieces what gives each the mean of its region. It holds a
// region back if that is far more than an edge can take: a search's tree has more trunks to share it.
func (s *Solver) levelPieces() {
	const mostStrain = 2
	order := s.joinPieces()
	pieces, roots := s.pieces, s.across.sets
	for a, p := range pieces {
		root := &pieces[roots[a]]
		root.excess += float64(p.size) * (p.mean - root.mean)
	}
	for a := range pieces {
		p, root := &pieces[a], &pieces[roots[a]]
		mean := p.mean
		if p == root {
			p.mean += p.excess / float64(s.sizes[a])
		}
		p.excess, p.mean = float64(p.size)*(mean-root.mean), root.mean
	}
	for _, a := range order {
		pieces[s.across.nodes[a].other].excess += pieces[a].excess
		if strain := float32(math.Abs(pieces[a].excess) * s.perRho); strain > pieces[roots[a]].strain {
			pieces[roots[a]].strain = strain
		}
	}
	for a := range pieces {
		if pieces[roots[a]].strain > mostStrain || s.eases(int(s.sizes[roots[a]])) {
			pieces[a].held, pieces[a].excess = true, 0
		}
	}
	// Threads serve the near ends of the edges. The far ends lie in any block.
	s.forBlocks(func(_ *worker, k, _, _ int) {
		b := &s.kept[k]
		b.overloads = b.overloads[:0]
		for a := b.firstOpen; a < b.firstOpen+int32(len(b.open)); a++ {
			if e := s.across.nodes[a].edge; roots[a] != a {
				b.carry(&s.network, e, pieces[a].excess)
				s.u[e.i] -= pieces[a].excess
			}
		}
	})
	for _, a := range order {
		e := s.across.nodes[a].edge
		s.u[s.neighbour(e.i, e.d)] += pieces[a].excess
	}
}

// carry adds to an edge's flow.
func (b *block) carry(n *network, e edge, amount float64) {
	flow := n.flowOf(e.i, e.d)
	if *flow += outward[e.d&7] * amount; math.Abs(*flow) > n.capacity[e.d&7] {
		b.overloads = append(b.overloads, e)
	}
}

// levelPatches sends each pixel's excess over its level to the first pixel of its
// piece. What arrives there is rounding.
func (w *worker) levelPatches(b *block, open []piece) {
	first, patches, patchOf := int32(w.top*w.cols), w.patches, w.patchOf
	u := w.u[first:][:len(patchOf)]
	ends := func(e join) (i, j int32) { return int32(e >> 2), w.neighbour(int32(e>>2), direction(e&3)) }
	for a := range patches {
		patches[a].level = w.u[patches[a].first]
	}
	for _, p := range open {
		root := &patches[patchOf[p.first-first]]
		root.level, root.held, w.u[p.first] = p.mean, -uint64(bit(p.held)), p.mean
	}
	for k := len(b.joins) - 1; k >= 0; k-- {
		i, j := ends(b.joins[k])
		p, parent := &patches[patchOf[i]], &patches[patchOf[j]]
		p.level, p.held = parent.level, parent.held
	}
	for k, a := range patchOf {
		p := &patches[a]
		u[k] = math.Float64frombits(math.Float64bits(u[k]-p.level) &^ p.held)
		p.sum += u[k]
	}
	for _, e := range b.joins {
		i, j := ends(e)
		sum := patches[patchOf[i]].sum
		patches[patchOf[j]].sum += sum
		u[i] -= sum
		u[j] += sum
	}
	for row := w.bottom - 1; row >= w.top; row-- {
		w.gatherRow(b, row)
		at := (row - w.top) * w.cols
		for k, a := range patchOf[at:][:w.cols] {
			u[at+k] = patches[a].level
		}
	}
	for _, e := range b.joins { // last, since the rows have brought the flows into the cache
		b.carry(w.network, edge{first + int32(e>>2), direction(e & 3)}, patches[patchOf[e>>2]].sum)
	}
}

// gatherRow passes each pixel's excess to its parent in the patch.
func (w *worker) gatherRow(b *block, row int) {
	first, all, rho := row*w.cols, w.masksOf(row), w.rho
	u, fromLeft := w.u[first:][:w.cols], w.flowRow(row, left)
	for k := len(all) - 1; k >= 0; k-- {
		for set := bits.Reverse64(all[k].left &^ all[k].up); set != 0; set &= set - 1 {
			j := 64*k + 63 - bits.TrailingZeros64(set)
			u[j-1] += u[j]
			if fromLeft[j] -= u[j]; math.Abs(fromLeft[j]) > rho {
				b.overloads = append(b.overloads, edge{int32(first + j), left})
			}
		}
	}
	for j := 0; row > w.top && j < len(u); j++ {
		if j += passUpward(u[j:], w.u[first-w.cols+j:], w.flowRow(row, up)[j:], w.link[first+j:], rho); j < len(u) {
			b.overloads = append(b.overloads, edge{int32(first + j), up})
		}
	}
}
