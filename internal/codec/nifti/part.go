package nifti

import (
	"math"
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
	// The order in which the slices were taken holds only for all of them.
	if axis := [4]int{2, 0, 1, 2}[h.Int(h.dimInfo)>>4&3]; lengths[axis] != old[axis] {
		for _, f := range []codec.Field{h.sliceCode, h.sliceStart, h.sliceEnd} {
			h.Set(f, 0)
		}
	}
	return h, h.lengths() == lengths
}

// move keeps the voxels in their places, by both maps, when the first along each axis go.
func (h header) move(by [3]float64) {
	if by == [3]float64{} {
		return
	}
	rotation, step := h.rotation(), by
	for axis := range step {
		step[axis] *= h.spacing(axis)
	}
	if h.Get(h.pixdim) < 0 {
		step[2] = -step[2]
	}
	for i := range 3 {
		var byQuaternion, byRows float64
		for axis := range 3 {
			byQuaternion += rotation[i][axis] * step[axis]
			byRows += h.Get(h.rows.Index(4*i+axis)) * by[axis]
		}
		h.Add(h.qoffset.Index(i), byQuaternion)
		h.Add(h.rows.Index(4*i+3), byRows)
	}
}

// rotation returns that of the unit quaternion (a, b, c, d), of which a is not stored.
func (h header) rotation() [3][3]float64 {
	const rounding = 1e-7 // of float32, whose root would turn half a turn by a thousandth
	b, c, d := h.Get(h.quaternion), h.Get(h.quaternion.Index(1)), h.Get(h.quaternion.Index(2))
	var a float64
	if squares := b*b + c*c + d*d; squares < 1-rounding {
		a = math.Sqrt(1 - squares)
	} else {
		norm := math.Sqrt(squares)
		b, c, d = b/norm, c/norm, d/norm
	}
	return [3][3]float64{
		{1 - 2*(c*c+d*d), 2 * (b*c - a*d), 2 * (b*d + a*c)},
		{2 * (b*c + a*d), 1 - 2*(b*b+d*d), 2 * (c*d - a*b)},
		{2 * (b*d - a*c), 2 * (c*d + a*b), 1 - 2*(b*b+c*c)},
	}
}
