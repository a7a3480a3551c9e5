package sparsechol

import "sync"

// transposed is the band of an image that is wider than tall. Its pixels are
// numbered down the columns, which keeps the band narrow.
type transposed struct {
	*Band
	rows, cols int
	scratch    sync.Pool // of *[]float64
}

// orient makes the band of a max(rows, cols)×min(rows, cols) grid serve rows×cols.
func orient(band *Band, rows, cols int) Factor {
	if rows >= cols {
		return band
	}
	f := &transposed{Band: band, rows: rows, cols: cols}
	f.scratch.New = func() any { return new(make([]float64, rows*cols)) }
	return f
}

func (f *transposed) Solve(x []float64) {
	checkLength(x, f.n)
	scratch := f.scratch.Get().(*[]float64)
	defer f.scratch.Put(scratch)
	transpose(*scratch, x, f.rows, f.cols)
	f.Band.Solve(*scratch)
	transpose(x, *scratch, f.cols, f.rows)
}

func transpose(dst, src []float64, rows, cols int) {
	for i := range rows {
		for j, v := range src[i*cols:][:cols] {
			dst[j*rows+i] = v
		}
	}
}
