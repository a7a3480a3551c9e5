// Package sparsechol solves Ax = b for a sparse symmetric positive definite A
// by its Cholesky factor L.
//
// [NewBand] suits a narrow band. For any other matrix, [Analyze] chooses an
// order that keeps L sparse and finds its pattern, and [Pattern.Factorize]
// computes its values, once for each matrix of that pattern.
//
// [FactorGrid] picks the faster of the two for the matrix of an image's pixel
// grid, and a [Cache] keeps those factors by size, in memory and on disk.
//
// A factor never changes once made, and is safe for concurrent use.
package sparsechol

import "errors"

// Factor is a Cholesky factor, such as a [*Band] or a [*Sparse].
type Factor interface {
	// Len returns the number of A's rows.
	Len() int
	// NonZeros returns the number of L's entries, with the diagonal.
	NonZeros() int
	// Solve replaces x with A⁻¹x. It panics if x has the wrong length.
	Solve(x []float64)
}

// The faults that a matrix can have. Errors wrap them and give the place.
var (
	ErrShape               = errors.New("sparsechol: wrong shape")
	ErrNotFinite           = errors.New("sparsechol: the matrix is not finite")
	ErrNotSymmetric        = errors.New("sparsechol: the matrix is not symmetric")
	ErrNotPositiveDefinite = errors.New("sparsechol: the matrix is not positive definite")
	ErrPattern             = errors.New("sparsechol: an entry lies outside the analysed pattern")
)

func checkLength(x []float64, n int) {
	if len(x) != n {
		panic("sparsechol: the vector has the wrong length")
	}
}
