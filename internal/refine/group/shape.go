package group

import "example.com/exactpath/internal/engine"

const (
	// The kernels move a patch in runs along a row, and compare it in runs down a column.
	run  = 4
	runs = Samples / run
	// They compare it with a block of candidates at once.
	blockCols, blockRows = 16, 8
)

// Shape gives the sides of a patch, and of the box of places where its likes are sought.
type Shape struct {
	// Patch has Samples. Its rows and columns are multiples of 4.
	Patch engine.Point
	// Search has at most 1,024 places. Its columns are a multiple of 16, and its rows of 8.
	// It is centred on the patch, so each slice needs a border half as wide.
	Search engine.Point
}

// offsets are those of a patch's runs from its first sample. The last is the largest.
type offsets = [runs]int32

// Layout is a shape within images of one size.
type Layout struct {
	Shape
	stride       engine.Point
	across, down offsets
	places       keys // the offset of each from the search's first
}

// In returns the layout for images whose samples are so far apart along each axis.
func (s Shape) In(stride engine.Point) Layout {
	l := Layout{Shape: s, stride: stride}
	offset := func(x, y, z int) int32 { return int32(x + y*stride[engine.Y] + z*stride[engine.Z]) }
	cols, rows := s.Patch[engine.X], s.Patch[engine.Y]
	for n := range runs {
		i := n * run
		l.across[n] = offset(i%cols, i/cols%rows, i/cols/rows)
		l.down[n] = offset(i/rows%cols, i%rows, i/cols/rows)
	}
	cols, rows = s.Search[engine.X], s.Search[engine.Y]
	for i := range s.Search.Product() {
		l.places[i] = offset(i%cols, i/cols%rows, i/cols/rows)
	}
	return l
}
