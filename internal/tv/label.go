package tv

// labelRegions completes the links, gives each pixel its first excess and its
// region's label, and lists each block's unfinished regions by their first pixel.
func (s *Solver) labelRegions() [][]int32 {
	regions := make([][]int32, s.blocks())
	s.forBlocks(func(_ *worker, _, top, bottom int) {
		s.labelBlock(top, bottom)
	})
	s.joinBlocks()
	s.forBlocks(func(w *worker, block, top, bottom int) {
		first, last := top*s.cols, bottom*s.cols
		w.region = resize(w.region, last-first+1)
		count, poisson := 0, bit(s.input.Poisson)
		for i := first; i < last; i++ {
			w.region[count] = int32(i)
			// A lone Gaussian pixel has its value already.
			count += int(bit(s.label[i] == int32(i)) & (bit(s.link[i] != 0) | poisson))
		}
		regions[block] = append([]int32(nil), w.region[:count]...)
		clear(s.mark[first:last])
	})
	return regions
}

// mirrored returns the link bits that a pixel gets from its neighbours to the
// left and above.
func mirrored(fromLeft, fromAbove uint8) uint8 {
	const both = 1 | 1<<roomy
	return (fromLeft&(both<<right) | fromAbove&(both<<down)) << 2
}

// labelBlock works as if no link left the block.
func (s *Solver) labelBlock(top, bottom int) {
	label, cols := s.label, int32(s.cols)
	for row := top; row < bottom; row++ {
		first := int32(row) * cols
		var before uint8
		for i := first; i < first+cols; i++ {
			var above uint8
			if row > top {
				above = s.link[i-cols]
			}
			before = s.link[i] | mirrored(before, above)
			s.link[i] = before
			label[i] = i
			switch before & (1<<left | 1<<up) {
			case 1 << left:
				label[i] = label[i-1]
			case 1 << up:
				label[i] = label[i-cols]
			case 1<<left | 1<<up:
				if label[i] = label[i-1]; label[i] != label[i-cols] {
					label.union(i-1, i-cols)
				}
			}
			w := s.input.Pix[i]
			s.u[i] = (w - s.input.centre) - s.outflow(i) + (w - w) // NaN where missing
		}
	}
}

// joinBlocks follows the links between blocks.
func (s *Solver) joinBlocks() {
	cols := int32(s.cols)
	for row := s.blockRows(); row < s.rows; row += s.blockRows() {
		for i := int32(row) * cols; i < int32(row+1)*cols; i++ {
			if s.link[i] |= mirrored(0, s.link[i-cols]); s.link[i]&(1<<up) != 0 {
				s.label.union(i, i-cols)
			}
		}
	}
}
