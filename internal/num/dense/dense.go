// Package dense holds the float64 vector kernels of the factorisations. Each
// uses AVX2 or NEON where the processor has them, and its Go twin elsewhere or
// under the build tag purego. The two differ by rounding.
//
// In every function one slice, named in its comment, sets the length. The
// others may be longer, and a shorter one panics.
package dense

// Lanes is the number of vectors that a slice of Row holds side by side.
const Lanes = 8

// Row holds one entry of each of Lanes vectors. Working on them together reads
// a matrix once for all.
type Row = [Lanes]float64

// Dot returns Σ x[i]·y[i] over x.
func Dot(x, y []float64) float64 {
	if n := len(x); n > 0 && vector {
		_ = y[n-1]
		return dotVector(&x[0], &y[0], n)
	}
	return dotGo(x, y)
}

// Axpy adds alpha·x[i] to y[i] over x.
func Axpy(alpha float64, x, y []float64) {
	if n := len(x); n > 0 && vector {
		_ = y[n-1]
		axpyVector(alpha, &x[0], &y[0], n)
		return
	}
	axpyGo(alpha, x, y)
}

// Rotate replaces (x[i], y[i]) with (c·x[i] + s·y[i], c·y[i] − s·x[i]) over x.
func Rotate(c, s float64, x, y []float64) {
	if n := len(x); n > 0 && vector {
		_ = y[n-1]
		rotateVector(c, s, &x[0], &y[0], n)
		return
	}
	rotateGo(c, s, x, y)
}

// Dot4 returns the products of x with a0 to a3, over x.
func Dot4(a0, a1, a2, a3, x []float64) (s0, s1, s2, s3 float64) {
	if n := len(x); n > 0 && vector {
		_, _, _, _ = a0[n-1], a1[n-1], a2[n-1], a3[n-1]
		return dot4Vector(&a0[0], &a1[0], &a2[0], &a3[0], &x[0], n)
	}
	return dot4Go(a0, a1, a2, a3, x)
}

// Axpy4 adds c0·a0 + c1·a1 + c2·a2 + c3·a3 to y, over y.
func Axpy4(c0, c1, c2, c3 float64, a0, a1, a2, a3, y []float64) {
	if n := len(y); n > 0 && vector {
		_, _, _, _ = a0[n-1], a1[n-1], a2[n-1], a3[n-1]
		axpy4Vector(c0, c1, c2, c3, &a0[0], &a1[0], &a2[0], &a3[0], &y[0], n)
		return
	}
	axpy4Go(c0, c1, c2, c3, a0, a1, a2, a3, y)
}

// Dot4Rows is Dot4 in every lane of x, over x. It stores the results in sums.
func Dot4Rows(sums *[4]Row, a0, a1, a2, a3 []float64, x []Row) {
	if n := len(x); n > 0 && vector {
		_, _, _, _ = a0[n-1], a1[n-1], a2[n-1], a3[n-1]
		dot4RowsVector(sums, &a0[0], &a1[0], &a2[0], &a3[0], &x[0], n)
		return
	}
	dot4RowsGo(sums, a0, a1, a2, a3, x)
}

// Axpy4Rows is Axpy4 in every lane of c and y, over y.
func Axpy4Rows(c *[4]Row, a0, a1, a2, a3 []float64, y []Row) {
	if n := len(y); n > 0 && vector {
		_, _, _, _ = a0[n-1], a1[n-1], a2[n-1], a3[n-1]
		axpy4RowsVector(c, &a0[0], &a1[0], &a2[0], &a3[0], &y[0], n)
		return
	}
	axpy4RowsGo(c, a0, a1, a2, a3, y)
}
