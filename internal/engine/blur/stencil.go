package blur

// stencil is a weighted sum of shifted views of one slice, the step that the
// separable and direct methods are made of. Each worker has its own.
type stencil[T Float] struct {
	offsets  []int
	weights  []T
	extended []T // a line of Kᵀ before it is folded
}

func newStencils[T Float](g geometry) []*stencil[T] {
	stencils := make([]*stencil[T], g.threads)
	for i := range stencils {
		stencils[i] = &stencil[T]{extended: make([]T, g.across.extended())}
	}
	return stencils
}

func (s *stencil[T]) reset() { s.offsets, s.weights = s.offsets[:0], s.weights[:0] }

func (s *stencil[T]) add(offset int, weight T) {
	s.offsets, s.weights = append(s.offsets, offset), append(s.weights, weight)
}

// sum sets dst[j] to Σ weights[k]·src[offsets[k]+j].
func (s *stencil[T]) sum(dst, src []T) { weightedSum(dst, src, s.offsets, s.weights) }

// finishRow sums padded lines into a row of the result.
func (s *stencil[T]) finishRow(across axis, dst, lines, extended []T, transpose bool) {
	if !transpose {
		s.sum(dst, lines)
		return
	}
	s.sum(extended, lines)
	copy(dst, fold(across, extended))
}

// weightedSumGo is the portable weightedSum.
func weightedSumGo[T Float](dst, src []T, offsets []int, weights []T) {
	clear(dst)
	n, k := len(dst), 0
	for ; k+4 <= len(offsets); k += 4 {
		a, b, c, d := src[offsets[k]:][:n], src[offsets[k+1]:][:n], src[offsets[k+2]:][:n], src[offsets[k+3]:][:n]
		wa, wb, wc, wd := weights[k], weights[k+1], weights[k+2], weights[k+3]
		for j := range dst {
			dst[j] += (wa*a[j] + wb*b[j]) + (wc*c[j] + wd*d[j])
		}
	}
	for ; k < len(offsets); k++ {
		a, wa := src[offsets[k]:][:n], weights[k]
		for j := range dst {
			dst[j] += wa * a[j]
		}
	}
}
