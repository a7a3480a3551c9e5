// Package qrupdate keeps the factorisation A = QR of a real matrix up to date
// while A gains and loses columns, as active-set and path algorithms need.
//
// [QR] keeps the square orthogonal Q, and with it a basis of the null space of
// Aᵀ. [Thin] keeps only the columns of Q that span A. [R] keeps the triangle
// alone and is told only the products between columns, so A can have more rows
// than memory would hold.
//
// A always has full column rank, and R a positive diagonal, which makes R the
// Cholesky factor of AᵀA. A column that cannot be appended is reported and
// changes nothing. An index out of range or a slice of the wrong length panics,
// as in gonum. No method is safe for concurrent use.
package qrupdate

import "errors"

var (
	// ErrDependent reports a column that lies in the span of the others, to
	// within the factorisation's tolerance.
	ErrDependent = errors.New("qrupdate: the column depends on the others")
	// ErrNotFinite reports a column with a NaN or an infinity.
	ErrNotFinite = errors.New("qrupdate: the column is not finite")
)

func checkLength(x []float64, n int) {
	if len(x) != n {
		panic("qrupdate: a slice has the wrong length")
	}
}
