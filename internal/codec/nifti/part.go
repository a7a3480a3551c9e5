package nifti

import (
	"slices"

	"example.com/exactpath/internal/codec"
)

// part returns the header for pages that came from s, which may be cropped and few.
// It fails if there are more than its version can count.
func (s *source) part(pages []codec.Page) (h header, ok bool) {
	h = s.header
	h.Data = slices.Clone(h.Data)
	numbers := make([]int, len(pages))
	for i := range pages {
		if n, _ := pages[i].Meta.Native.(native); n.source == s {
			numbers[i] = n.number
		}
	}
	p, old := &pages[0], h.lengths()
	start, size := codec.Box(old[2:], numbers)
	lengths := [mostAxes]int(append([]int{p.Cols, p.Rows}, size...))
	rank := h.Int(h.dim)
	if !slices.Equal(size, old[2:]) { // one volume of a series is no series
		rank = min(rank, 3)
	}
	h.setLengths(lengths, rank)
	h.move([3]float64{float64(p.Meta.Origin.X), float64(p.Meta.Origin.Y), float64(start[0])})
	h.Add(h.timeOffset, float64(start[1])*h.spacing(3))
	// The parts of a vector, a matrix or a colour mean nothing apart.
	if size[2] != old[4] && !h.isLabels() {
		h.clearIntent()
	}
	// The order in which the slices were taken holds only for all of them.
	if axis := [4]int{2, 0, 1, 2}[h.Int(h.dimInfo)>>4&3]; lengths[axis] != old[axis] {
		for _, f := range []codec.Field{h.sliceCode, h.sliceStart, h.sliceEnd} {
			h.Set(f, 0)
		}
	}
	return h, h.lengths() == lengths
}
