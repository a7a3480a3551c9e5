package exact

import "math/bits"

// A patch is a tree of roomy edges in one block, in which each pixel's parent lies above
// it or else to its left. The rows thus list each pixel after its parent, and a pass
// along them does for all patches at once what a search would do for one.
type patch struct {
	level, sum  float64 // the sum is that of its pixels' excess over the level
	first, size int32
	held        uint64 // all ones if its region is left as it is
}

// patchwork holds a worker's patches of one block.
type patchwork struct {
	top, bottom int
	patches     []patch
	patchOf     []int32 // by pixel of the block
	masks       []masks // by row of the block, and run of 64 pixels
	junctions           // between the patches
	list        []int32
	open        []piece
}

// masks has a bit for each of 64 pixels whose link to the left, or upward within the block, is roomy or tight.
type masks struct{ left, up, tightLeft, tightUp uint64 }

func (w *worker) masksOf(row int) []masks {
	runs := (w.cols + 63) / 64
	return w.masks[(row-w.top)*runs:][:runs]
}

// findPatches numbers the patches of a block in the order of their first pixels.
func (w *worker) findPatches(top, bottom int) {
	w.top, w.bottom = top, bottom
	w.patchOf, w.masks = resize(w.patchOf, (bottom-top)*w.cols), resize(w.masks, (bottom-top)*((w.cols+63)/64))
	count := 0
	for row := top; row < bottom; row++ {
		count += w.setMasks(row)
	}
	w.patches = sized(w.patches, count)[:0]
	for row := top; row < bottom; row++ {
		at := (row - top) * w.cols
		ids := w.patchOf[at:][:w.cols]
		copy(ids, w.patchOf[max(at-w.cols, 0):at])
		w.patches = numberPatches(w.patches, ids, w.masksOf(row), int32(row*w.cols))
	}
}

// setMasks returns how many patches start in the row.
func (w *worker) setMasks(row int) (starts int) {
	link, all := w.link[row*w.cols:][:w.cols], w.masksOf(row)
	var last [64]links
	for k := range all {
		run := &last
		if len(link) >= 64*(k+1) {
			run = (*[64]links)(link[64*k:])
		} else {
			copy(last[:], link[64*k:])
		}
		var m masks
		if m.left, m.tightLeft = pickBits(run, left); row > w.top {
			m.up, m.tightUp = pickBits(run, up)
		}
		all[k], starts = m, starts-bits.OnesCount64(m.left|m.up)
	}
	return starts + w.cols
}

// pickBits returns which pixels have a roomy link in one direction, and which a tight one.
func pickBits(run *[64]links, d direction) (isRoomy, isTight uint64) {
	// The product takes a bit of each of 8 pixels to the top byte, in their order.
	const lowest, together = 0x0001000100010001, 1<<56 | 1<<41 | 1<<26 | 1<<11
	var isLinked uint64
	for k := 0; k < 64; k += 8 {
		a, b := four(run[k:k+4])>>(d&7), four(run[k+4:k+8])>>(d&7)
		isLinked = isLinked>>8 | (a&lowest|b&lowest<<4)*together&(0xff<<56)
		isRoomy = isRoomy>>8 | (a>>roomy&lowest|b>>roomy&lowest<<4)*together&(0xff<<56)
	}
	return isRoomy, isLinked &^ isRoomy
}

// numberPatches is given the numbers of the row above, and mends those of pixels whose parent is not there.
func numberPatches(patches []patch, ids []int32, row []masks, first int32) []patch {
	for k := range row {
		toLeft, own := row[k].left, ^row[k].up&(1<<min(len(ids)-64*k, 64)-1)
		for set := own &^ toLeft; set != 0; set &= set - 1 {
			j := 64*k + bits.TrailingZeros64(set)
			ids[j], patches = int32(len(patches)), append(patches, patch{first: first + int32(j)})
		}
		for set := own & toLeft; set != 0; set &= set - 1 {
			j := 64*k + bits.TrailingZeros64(set)
			ids[j] = ids[j-1]
		}
	}
	return patches
}

// joinPatches spans the patches that are linked, with a tight edge only where no roomy one leads.
func (w *worker) joinPatches() {
	w.reset(len(w.patches))
	w.list = resize(w.list, w.cols+1)
	for row := w.top + 1; row < w.bottom; row++ {
		own, above := w.masksOf(row), w.masksOf(row-1)
		w.offer(row, left, func(k int) uint64 { // but for those joined by the three edges above them
			return own[k].left & own[k].up &^ (own[k].up << 1 & above[k].left)
		})
	}
	w.sets.flatten()
	for row := w.top; row < w.bottom; row++ {
		own := w.masksOf(row)
		w.offer(row, left, func(k int) uint64 { return own[k].tightLeft })
		w.offer(row, up, func(k int) uint64 { return own[k].tightUp })
	}
}

// offer tries some edges of a row for the spanning forest. Most are not needed, and are sifted out without a branch.
func (w *worker) offer(row int, d direction, which func(run int) uint64) {
	list, count, sets, patchOf := w.list, 0, w.sets, w.patchOf
	start, step := (row-w.top)*w.cols, w.toNeighbour[d]
	for k := 0; 64*k < w.cols; k++ {
		for set := which(k); set != 0; set &= set - 1 {
			at := start + 64*k + bits.TrailingZeros64(set)
			list[count] = int32(at)
			count += int(bit(sets[patchOf[at]] != sets[patchOf[at+step]]))
		}
	}
	first := int32(w.top * w.cols)
	for _, at := range list[:count] {
		w.join(patchOf[at], patchOf[at+int32(step)], first+at, first+at+int32(step), d)
	}
}
