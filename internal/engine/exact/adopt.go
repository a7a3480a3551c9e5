package exact

import (
	"math"
)

const unrooted = math.MaxInt32

func (w *worker) abandon(i int32) {
	w.mark[i] |= orphan
	w.orphans = append(w.orphans, i)
}

// adoptOrphans repairs the search trees after a push.
func (w *worker) adoptOrphans() {
	for k := 0; k < len(w.orphans); k++ {
		if i := w.orphans[k]; !w.adopt(i) {
			w.release(i)
		}
	}
	w.orphans, w.work = w.orphans[:0], w.work+4*len(w.orphans)
}

// adopt gives an orphan the parent nearest to a root, if it has any.
func (w *worker) adopt(i int32) bool {
	side := w.mark[i] & sides
	best, parent := int32(unrooted), direction(0)
	for set := w.linksOf(i); set != 0; set &= set - 1 {
		d := lowest(set)
		if j := w.neighbour(i, d); w.mark[j]&side != 0 && w.room(i, d, -away[sideIndex(side)]) > 0 {
			if depth := w.rootedDepth(j); depth < best {
				best, parent = depth, d
			}
		}
	}
	if best == unrooted {
		return false
	}
	w.mark[i] = w.mark[i]&^parentBits | parent
	w.stamp[i], w.depth[i] = w.clock, best+1
	return true
}

// rootedDepth returns pixel i's distance from its root, or unrooted if an
// orphan is in the way. It stamps the path, to shorten the next walk.
func (w *worker) rootedDepth(i int32) int32 {
	depth, j := int32(0), i
	for ; w.mark[j]&parentBits < terminal && w.stamp[j] != w.clock; j = w.neighbour(j, w.mark[j]) {
		depth++
	}
	if w.mark[j]&parentBits == orphan {
		return unrooted
	}
	depth += w.depth[j]
	w.stamp[j] = w.clock
	for d := depth; i != j; i, d = w.neighbour(i, w.mark[i]), d-1 {
		w.stamp[i], w.depth[i] = w.clock, d
	}
	return depth
}

// release frees an orphan. Its children become orphans, and the neighbours that
// could reach it search again.
func (w *worker) release(i int32) {
	side := w.mark[i] & sides
	index := sideIndex(side)
	for set := w.linksOf(i); set != 0; set &= set - 1 {
		d := lowest(set)
		j := w.neighbour(i, d)
		mark := w.mark[j]
		if mark&side == 0 {
			continue
		}
		if mark&active == 0 && w.room(i, d, -away[index]) > 0 {
			w.mark[j] |= active
			w.queue = append(w.queue, j)
			w.growing[index]++
		}
		if mark&parentBits == opposite(d) {
			w.abandon(j)
		}
	}
	w.growing[index] -= int(bit(w.mark[i]&active != 0))
	w.mark[i] &= spanned | active
}
