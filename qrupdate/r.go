package qrupdate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/internal/num/dense"
)

// R is the n×n upper triangle of A = QR, without Q. It is a [mat.Matrix]. The
// zero value has no columns and is ready to use.
//
// It takes about 4n² bytes. Columns are stored apart, so growth copies nothing.
type R struct {
	// Tolerance is the sine of the angle to the other columns' span at or below
	// which a column is dependent. Zero means 1e-6: from products alone, angles
	// much below that are lost in rounding.
	Tolerance float64
	// Threads bounds the goroutines that share the work on a large triangle.
	// Zero means one for each core. Results do not depend on it.
	Threads int

	columns   [][]float64 // column j holds rows 0 to j
	rotations []rotation  // of the last Delete, by row
	rows      []dense.Row // scratch for solving several vectors at once
}

// Len returns the number of columns, n.
func (r *R) Len() int { return len(r.columns) }

// Dims returns n twice.
func (r *R) Dims() (rows, cols int) { return r.Len(), r.Len() }

// At returns the entry in row i and column j.
func (r *R) At(i, j int) float64 {
	if i > j && j >= 0 && i < r.Len() {
		return 0
	}
	return r.columns[j][i]
}

// T returns the transpose, as a view.
func (r *R) T() mat.Matrix { return mat.Transpose{Matrix: r} }

// Append adds a last column a to A, given products = Aᵀa and square = aᵀa.
// It returns [ErrDependent] or [ErrNotFinite], and costs n² operations.
func (r *R) Append(products []float64, square float64) error {
	column := r.newColumn(products)
	r.SolveTrans(column[:r.Len()])
	return r.finishColumn(column, square)
}

// AppendSolved is Append for a caller who has solved = R⁻ᵀAᵀa already, from
// [R.SolveTrans]. It costs O(n).
func (r *R) AppendSolved(solved []float64, square float64) error {
	return r.finishColumn(r.newColumn(solved), square)
}

// newColumn returns a copy of top with room for the diagonal.
func (r *R) newColumn(top []float64) []float64 {
	checkLength(top, r.Len())
	column := make([]float64, len(top)+1)
	copy(column, top)
	return column
}

// finishColumn sets the diagonal that gives column its square, and appends it.
func (r *R) finishColumn(column []float64, square float64) error {
	rest := square - dense.Dot(column, column)
	if math.IsNaN(rest) || math.IsInf(rest, 0) {
		return ErrNotFinite
	}
	if sine := cmp.Or(r.Tolerance, 1e-6); rest <= sine*sine*math.Abs(square) {
		return ErrDependent
	}
	column[r.Len()] = math.Sqrt(rest)
	r.columns = append(r.columns, column)
	return nil
}

// Delete removes column k of A. The later columns move down by one. It costs
// 3(n−k)² operations.
//
// Each carried vector, of length n, is rotated with R's rows. If it held
// R⁻ᵀAᵀy = Qᵀy, its first n−1 entries hold the same for the new A, which saves
// a solve.
func (r *R) Delete(k int, carried ...[]float64) {
	n := r.Len()
	if k < 0 || k >= n {
		panic("qrupdate: no such column")
	}
	for _, x := range carried {
		checkLength(x, n)
	}
	r.columns = slices.Delete(r.columns, k, k+1)
	r.rotations = slices.Grow(r.rotations[:0], n-1)[:n-1]
	r.sweepDown(k, r.rotateBlock, r.rotateCorner)
	for _, x := range carried {
		rotate(r.rotations[k:], x[k:])
	}
}

// rotation is the Givens rotation [c s; −s c] of a row and the next.
type rotation struct{ c, s float64 }

// rotate applies the rotations in turn down x, which is longer by one.
func rotate(rotations []rotation, x []float64) {
	t := x[0]
	for i, g := range rotations {
		x[i], t = g.c*t+g.s*x[i+1], g.c*x[i+1]-g.s*t
	}
	x[len(rotations)] = t
}

// rotateBlock is rotate on four columns, whose chains of latency then overlap.
func (r *R) rotateBlock(j, lo, hi int) {
	rotations, n := r.rotations[lo:hi], hi-lo
	a, b, c, d := r.block(j, lo)
	a, b, c, d = a[:n+1], b[:n+1], c[:n+1], d[:n+1]
	ta, tb, tc, td := a[0], b[0], c[0], d[0]
	for i, g := range rotations {
		a[i], ta = g.c*ta+g.s*a[i+1], g.c*a[i+1]-g.s*ta
		b[i], tb = g.c*tb+g.s*b[i+1], g.c*b[i+1]-g.s*tb
		c[i], tc = g.c*tc+g.s*c[i+1], g.c*c[i+1]-g.s*tc
		d[i], td = g.c*td+g.s*d[i+1], g.c*d[i+1]-g.s*td
	}
	a[n], b[n], c[n], d[n] = ta, tb, tc, td
}

// rotateCorner finds the rotations that clear the entries below the diagonal.
func (r *R) rotateCorner(lo, hi int) {
	for j := lo; j < hi; j++ {
		column := r.columns[j]
		rotate(r.rotations[lo:j], column[lo:])
		length := math.Hypot(column[j], column[j+1])
		r.rotations[j] = rotation{column[j] / length, column[j+1] / length}
		column[j] = length
		r.columns[j] = column[:j+1]
		if cap(column) > j+j/4+64 { // give back what many deletions have freed
			r.columns[j] = slices.Clone(column[:j+1])
		}
	}
}
