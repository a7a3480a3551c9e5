package qrupdate

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/internal/num/dense"
)

// QR is the factorisation of an m×n matrix A with an m×m orthogonal Q. The
// first n columns of Q span A's columns, and the others the null space of Aᵀ.
type QR struct {
	// Tolerance is the sine of the angle to the other columns' span at or below
	// which a column is dependent. Zero means 1e-11.
	Tolerance float64

	m       int
	q       []float64 // column after column
	r       R
	scratch [2][]float64
}

// New returns the factorisation of a matrix with m rows and no columns yet.
// It takes 8m² bytes.
func New(m int) *QR {
	f := &QR{m: m, q: make([]float64, m*m), scratch: [2][]float64{make([]float64, m), make([]float64, m)}}
	for j := range m {
		f.q[j*m+j] = 1
	}
	return f
}

// Dims returns the size of A.
func (f *QR) Dims() (m, n int) { return f.m, f.r.Len() }

// Q returns column j of Q, for j below m. It is a view, for reading, that the
// next update changes.
func (f *QR) Q(j int) []float64 { return f.q[j*f.m : (j+1)*f.m : (j+1)*f.m] }

// R returns the n×n triangle, as a view that follows the updates.
func (f *QR) R() mat.Matrix { return &f.r }

// NullSpace returns the last m−n columns of Q, as a view that holds until the
// next update. It is nil when n = m.
func (f *QR) NullSpace() mat.Matrix {
	m, n := f.Dims()
	if n == m {
		return nil
	}
	return mat.NewDense(m-n, m, f.q[n*m:]).T()
}

// Append adds a, of length m, as A's last column, in O(m²) operations. It
// returns [ErrDependent] or [ErrNotFinite].
func (f *QR) Append(a []float64) error {
	m, n := f.Dims()
	checkLength(a, m)
	length := floats.Norm(a, 2)
	if math.IsNaN(length) || math.IsInf(length, 0) {
		return ErrNotFinite
	}
	inQ := f.scratch[0]
	f.project(inQ, a)
	rest := floats.Norm(inQ[n:], 2)
	if rest <= cmp.Or(f.Tolerance, 1e-11)*length {
		return ErrDependent
	}
	column := f.r.newColumn(inQ[:n])
	column[n] = rest
	f.reflect(inQ[n:], rest)
	f.r.columns = append(f.r.columns, column)
	return nil
}

// reflect turns the null space's basis Y so that its first column becomes
// Yv/length, by a Householder reflection. It overwrites v.
func (f *QR) reflect(v []float64, length float64) {
	n := f.r.Len()
	for i := range v {
		v[i] /= length
	}
	sign := math.Copysign(1, v[0])
	v[0] += sign
	yv := f.scratch[1]
	f.combine(yv, n, v)
	for i, vi := range v {
		if vi != 0 {
			dense.Axpy(-vi/math.Abs(v[0]), yv, f.Q(n+i))
		}
	}
	floats.Scale(-sign, f.Q(n))
}

// Delete removes column k of A, in O(m(n−k)) operations. The later columns move
// down by one. The null space gains a first column and keeps its others.
func (f *QR) Delete(k int) {
	f.r.Delete(k)
	for j := k; j < f.r.Len(); j++ {
		g := f.r.rotations[j]
		dense.Rotate(g.c, g.s, f.Q(j), f.Q(j+1))
	}
}

// LeastSquares stores in x, of length n, the minimiser of ‖Ax − b‖, in O(mn)
// operations.
func (f *QR) LeastSquares(x, b []float64) {
	m, n := f.Dims()
	checkLength(x, n)
	checkLength(b, m)
	y := f.scratch[0][:n]
	f.project(y, b)
	f.r.Solve(y)
	copy(x, y)
}

// LeastNorm stores in x, of length m, the shortest solution of Aᵀx = b, in
// O(mn) operations.
func (f *QR) LeastNorm(x, b []float64) {
	m, n := f.Dims()
	checkLength(x, m)
	checkLength(b, n)
	y := f.scratch[0][:n]
	copy(y, b)
	f.r.SolveTrans(y)
	f.combine(x, 0, y)
}

// project fills y with the products of x and Q's first columns.
func (f *QR) project(y, x []float64) {
	i := 0
	for ; i+4 <= len(y); i += 4 {
		y[i], y[i+1], y[i+2], y[i+3] = dense.Dot4(f.Q(i), f.Q(i+1), f.Q(i+2), f.Q(i+3), x)
	}
	for ; i < len(y); i++ {
		y[i] = dense.Dot(f.Q(i), x)
	}
}

// combine sets x to the sum of Q's columns from first on, weighted by y.
func (f *QR) combine(x []float64, first int, y []float64) {
	clear(x)
	i := 0
	for ; i+4 <= len(y); i += 4 {
		j := first + i
		dense.Axpy4(y[i], y[i+1], y[i+2], y[i+3], f.Q(j), f.Q(j+1), f.Q(j+2), f.Q(j+3), x)
	}
	for ; i < len(y); i++ {
		dense.Axpy(y[i], f.Q(first+i), x)
	}
}
