package sdp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/internal/num/dense"
)

// matrix is square, and stored by rows. Its operations return new matrices, so
// that code reads as its formula. A factorisation that fails gives NaN, which
// no later test passes.
type matrix struct {
	n    int
	data []float64
}

func newMatrix(n int) matrix { return matrix{n, make([]float64, n*n)} }

func identity(n int, scale float64) matrix { return diagonal(slices.Repeat([]float64{scale}, n)) }

func diagonal(d []float64) matrix {
	a := newMatrix(len(d))
	for i, v := range d {
		a.row(i)[i] = v
	}
	return a
}

func (a matrix) row(i int) []float64 { return a.data[i*a.n:][:a.n] }

// apply returns the matrix of f(i, j, aᵢⱼ).
func (a matrix) apply(f func(i, j int, v float64) float64) matrix {
	b := newMatrix(a.n)
	for i := range a.n {
		for j, v := range a.row(i) {
			b.data[i*a.n+j] = f(i, j, v)
		}
	}
	return b
}

func (a matrix) transpose() matrix {
	b := newMatrix(a.n)
	for i := range a.n {
		for j, v := range a.row(i) {
			b.data[j*a.n+i] = v
		}
	}
	return b
}

func (a matrix) scale(s float64) matrix { return newMatrix(a.n).plus(s, a) }

// plus returns A + sB.
func (a matrix) plus(s float64, b matrix) matrix {
	sum := matrix{a.n, slices.Clone(a.data)}
	dense.Axpy(s, b.data, sum.data)
	return sum
}

// hadamard returns the product entry by entry.
func (a matrix) hadamard(b matrix) matrix {
	return matrix{a.n, floats.MulTo(make([]float64, len(a.data)), a.data, b.data)}
}

func (a matrix) dot(b matrix) float64 { return dense.Dot(a.data, b.data) }

// times returns AB, by the project's vector kernels, which are wider than gonum's.
func (a matrix) times(b matrix) matrix {
	c := newMatrix(a.n)
	for i := range a.n {
		left, out, k := a.row(i), c.row(i), 0
		for ; k+4 <= a.n; k += 4 {
			dense.Axpy4(left[k], left[k+1], left[k+2], left[k+3], b.row(k), b.row(k+1), b.row(k+2), b.row(k+3), out)
		}
		for ; k < a.n; k++ {
			dense.Axpy(left[k], b.row(k), out)
		}
	}
	return c
}

// congruence returns TATᵀ for a symmetric A. The result is exactly symmetric.
func (a matrix) congruence(t matrix) matrix {
	left, c := t.times(a), newMatrix(a.n)
	for i := range a.n {
		addDots(c.row(i)[:i+1], left.row(i), t.data, a.n)
		for j, v := range c.row(i)[:i] {
			c.data[j*a.n+i] = v
		}
	}
	return c
}

// addDots adds to out[j] the product of x with the row that begins at rows[j·stride].
func addDots(out, x, rows []float64, stride int) {
	row, j := func(j int) []float64 { return rows[j*stride:][:len(x)] }, 0
	for ; j+4 <= len(out); j += 4 {
		s0, s1, s2, s3 := dense.Dot4(row(j), row(j+1), row(j+2), row(j+3), x)
		out[j], out[j+1], out[j+2], out[j+3] = out[j]+s0, out[j+1]+s1, out[j+2]+s2, out[j+3]+s3
	}
	for ; j < len(out); j++ {
		out[j] += dense.Dot(row(j), x)
	}
}

// cholesky returns the upper triangle R with RᵀR = A.
func (a matrix) cholesky() (matrix, bool) {
	r := newMatrix(a.n)
	for i := range a.n {
		copy(r.row(i)[i:], a.row(i)[i:])
	}
	_, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: a.n, Stride: a.n, Data: r.data})
	return r, ok
}

// eigenvalues returns those of a symmetric matrix, rising.
func (a matrix) eigenvalues() []float64 {
	values, _ := a.decompose(false)
	return values
}

// eigen also returns the eigenvectors, as columns.
func (a matrix) eigen() ([]float64, matrix) { return a.decompose(true) }

func (a matrix) decompose(withVectors bool) (values []float64, vectors matrix) {
	if a.n == 1 {
		return []float64{a.data[0]}, matrix{1, []float64{1}}
	}
	var eigen mat.EigenSym
	sum := floats.Sum(a.data)
	if math.IsNaN(sum-sum) || !eigen.Factorize(mat.NewSymDense(a.n, a.data), withVectors) {
		return slices.Repeat([]float64{math.NaN()}, a.n), identity(a.n, math.NaN())
	}
	if withVectors {
		vectors = newMatrix(a.n)
		eigen.VectorsTo(mat.NewDense(a.n, a.n, vectors.data))
	}
	return eigen.Values(nil), vectors
}

// whiten returns a T with T(AAᵀ + BBᵀ)Tᵀ = I. It factorises [A B]ᵀ by QR, since
// the sum would square the condition number.
func whiten(a, b matrix) matrix {
	n := a.n
	stack := blas64.General{Rows: 2 * n, Cols: n, Stride: n, Data: append(a.transpose().data, b.transpose().data...)}
	lapack64.Geqrf(stack, make([]float64, n), make([]float64, n), n)
	r := newMatrix(n)
	for i := range n {
		copy(r.row(i)[i:], stack.Data[i*n+i:])
	}
	if !lapack64.Trtri(blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: n, Stride: n, Data: r.data}) {
		return identity(n, math.NaN())
	}
	return r.transpose()
}
