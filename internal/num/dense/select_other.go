//go:build !(amd64 || arm64) || purego

package dense

const vector = false

// These let dense.go compile. The constant above removes every call.
var (
	dotVector       func(x, y *float64, n int) float64
	axpyVector      func(alpha float64, x, y *float64, n int)
	rotateVector    func(c, s float64, x, y *float64, n int)
	dot4Vector      func(a0, a1, a2, a3, x *float64, n int) (s0, s1, s2, s3 float64)
	axpy4Vector     func(c0, c1, c2, c3 float64, a0, a1, a2, a3, y *float64, n int)
	dot4RowsVector  func(sums *[4]Row, a0, a1, a2, a3 *float64, x *Row, n int)
	axpy4RowsVector func(c *[4]Row, a0, a1, a2, a3 *float64, y *Row, n int)
)
