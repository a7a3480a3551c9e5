package exact

// labelRegions gives each pixel its first excess, and lists each block's
// unfinished regions by their first pixel.
func (s *Solver) labelRegions() {
	s.followLinks(s.setExcess)
	s.forBlocks(func(w *worker, block, top, bottom int) {
		first, last := top*s.cols, bottom*s.cols
		w.region = resize(w.region, last-first+1)
		roots, link := w.region, s.link[first:last]
		count, poisson := 0, bit(s.input.Poisson)
		for k, label := range s.label[first:last] {
			roots[count] = label
			// A lone Gaussian pixel has its value already.
			count += int(bit(label == int32(first+k)) & (bit(link[k] != 0) | poisson))
		}
		s.kept[block].seeds = append(s.kept[block].seeds[:0], roots[:count]...)
		clear(s.mark[first:last])
	})
}

// followLinks makes a set of each region's labels. It hands each row on while that is in the cache.
func (s *Solver) followLinks(then func(row int)) {
	s.forBlocks(func(_ *worker, _, top, bottom int) {
		for row := top; row < bottom; row++ {
			s.labelRow(row, row == top)
			if s.input.IsVolume() && row-s.height >= top {
				s.joinRow(row, front)
			}
			then(row)
		}
	})
	s.joinBlocks()
}

// labelRow follows a row's links to the left and, within its block, upward.
func (s *Solver) labelRow(row int, opensBlock bool) {
	first := row * s.cols
	link := s.link[first:][:s.cols]
	labels := s.label[first:][:len(link)]
	above, follow := labels, links(1<<left)
	if !opensBlock {
		above, follow = s.label[first-s.cols:][:len(link)], 1<<left|1<<up
	}
	var label int32
	for j, bits := range link {
		bits &= follow
		toLeft, toAbove := -int32(bits>>left&1), -int32(bits>>up&1)
		fresh := above[j]&toAbove | int32(first+j)&^toAbove
		if label = label&toLeft | fresh&^toLeft; (label^fresh)&toAbove != 0 {
			s.label.union(label, fresh)
			label = fresh // as the next pixels above are likely to have
		}
		labels[j] = label
	}
}

// setExcess sets a row to its input less its outflow, or to NaN where missing.
func (s *Solver) setExcess(row int) {
	f := s.flowsOf(row)
	subtractOutflow(s.u[row*s.cols:][:s.cols], s.input.Pix[row*s.cols:], &f, s.input.centre)
}

// joinBlocks follows the links between blocks.
func (s *Solver) joinBlocks() {
	for top := s.blockRows(); top < s.rows; top += s.blockRows() {
		s.joinRow(top, up)
		for row := max(top, s.height); row < min(top+s.height, top+s.blockRows(), s.rows); row++ {
			s.joinRow(row, front)
		}
	}
}

// joinRow follows a row's links in one direction. Neighbours mostly join the same two labels.
func (s *Solver) joinRow(row int, d direction) {
	first := row * s.cols
	labels, others := s.label[first:][:s.cols], s.label[first+s.toNeighbour[d]:][:s.cols]
	a, b := int32(-1), int32(-1)
	for j, set := range s.link[first:][:s.cols] {
		if set>>d&1&links(bit(labels[j] != a)|bit(others[j] != b)) != 0 {
			a, b = labels[j], others[j]
			s.label.union(a, b)
		}
	}
}
