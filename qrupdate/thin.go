package qrupdate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
)

// Thin is the factorisation of an m×n matrix A with only the n columns of Q
// that span it. It takes the memory of A, so m may be large, and unlike [R] it
// does not square A's condition. The zero value has no columns and is ready to use.
type Thin struct {
	// Tolerance is the sine of the angle to the other columns' span at or below
	// which a column is dependent. Zero means 1e-11.
	Tolerance float64

	q [][]float64
	r R
}

// Len returns the number of columns, n.
func (f *Thin) Len() int { return len(f.q) }

// Append adds a as A's last column, in O(mn) operations. It returns
// [ErrDependent] or [ErrNotFinite].
func (f *Thin) Append(a []float64) error {
	n, length := f.Len(), floats.Norm(a, 2)
	if math.IsNaN(length - length) {
		return ErrNotFinite
	}
	// Gram–Schmidt, twice: the second pass removes what cancellation left of the span.
	q, column, again := slices.Clone(a), make([]float64, n+1), make([]float64, n)
	f.remove(column[:n], q, nil)
	f.remove(again, q, nil)
	floats.Add(column[:n], again)
	column[n] = floats.Norm(q, 2)
	if n == len(a) || column[n] <= cmp.Or(f.Tolerance, 1e-11)*length {
		return ErrDependent
	}
	for i := range q {
		q[i] /= column[n]
	}
	f.q, f.r.columns = append(f.q, q), append(f.r.columns, column)
	return nil
}

// Delete removes column k of A, in O(m(n−k)) operations. The later columns move
// down by one.
func (f *Thin) Delete(k int) {
	f.r.Delete(k)
	n := f.r.Len()
	for j := k; j < n; j++ {
		g := f.r.rotations[j]
		dense.Rotate(g.c, g.s, f.q[j], f.q[j+1])
	}
	f.q = slices.Delete(f.q, n, n+1)
}

// Solve solves the augmented system r + Ax = b, Aᵀr = c, in O(mn) operations.
// It overwrites b with r and c with x. If c is zero, x minimises ‖Ax − b‖.
func (f *Thin) Solve(b, c []float64) {
	f.r.SolveTrans(c)
	kept := slices.Clone(c)
	f.remove(c, b, kept)
	f.r.Solve(c)
}

// remove sets w to Qᵀb − kept, where nil is zero, and takes Qw from b.
func (f *Thin) remove(w, b, kept []float64) {
	q, whole := f.q, len(f.q)&^3
	if len(q) > 0 {
		checkLength(b, len(q[0]))
	}
	for j := 0; j < whole; j += 4 {
		w[j], w[j+1], w[j+2], w[j+3] = dense.Dot4(q[j], q[j+1], q[j+2], q[j+3], b)
	}
	for j := whole; j < len(q); j++ {
		w[j] = dense.Dot(q[j], b)
	}
	dense.Axpy(-1, kept, w)
	for j := 0; j < whole; j += 4 {
		dense.Axpy4(-w[j], -w[j+1], -w[j+2], -w[j+3], q[j], q[j+1], q[j+2], q[j+3], b)
	}
	for j := whole; j < len(q); j++ {
		dense.Axpy(-w[j], q[j], b)
	}
}
