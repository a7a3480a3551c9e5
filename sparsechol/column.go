package sparsechol

import (
	"fmt"
	"math"

	"example.com/exactpath/internal/num/dense"
)

// Both factors store a column of L from its diagonal down, with the diagonal
// inverted. The substitutions below take x from that same row down. Those on
// four columns take neighbours, each of which starts one row lower.

// finishColumn turns what the earlier columns have left of A's column into L's.
// A pivot lost in the rounding of A's diagonal entry counts as zero.
func finishColumn(column []float64, diagonal float64, row int) error {
	if !(column[0] > 0x1p-50*math.Abs(diagonal)) {
		return fmt.Errorf("%w: the pivot of row %d is %g", ErrNotPositiveDefinite, row, column[0])
	}
	column[0] = 1 / math.Sqrt(column[0])
	for i := 1; i < len(column); i++ {
		column[i] *= column[0]
	}
	return nil
}

func forwardOne(a, x []float64) {
	x[0] *= a[0]
	dense.Axpy(-x[0], a[1:len(x)], x[1:])
}

func backwardOne(a, x []float64) {
	x[0] = (x[0] - dense.Dot(x[1:], a[1:])) * a[0]
}

func forwardFour(a, b, c, d, x []float64) {
	x0 := x[0] * a[0]
	x1 := (x[1] - a[1]*x0) * b[0]
	x2 := (x[2] - a[2]*x0 - b[1]*x1) * c[0]
	x3 := (x[3] - a[3]*x0 - b[2]*x1 - c[1]*x2) * d[0]
	x[0], x[1], x[2], x[3] = x0, x1, x2, x3
	dense.Axpy4(-x0, -x1, -x2, -x3, a[4:], b[3:], c[2:], d[1:], x[4:])
}

func backwardFour(a, b, c, d, x []float64) {
	s0, s1, s2, s3 := dense.Dot4(a[4:], b[3:], c[2:], d[1:], x[4:])
	x3 := (x[3] - s3) * d[0]
	x2 := (x[2] - s2 - c[1]*x3) * c[0]
	x1 := (x[1] - s1 - b[2]*x3 - b[1]*x2) * b[0]
	x0 := (x[0] - s0 - a[3]*x3 - a[2]*x2 - a[1]*x1) * a[0]
	x[0], x[1], x[2], x[3] = x0, x1, x2, x3
}
