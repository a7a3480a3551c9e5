// Package gram forms the normal equations of least squares.
package gram

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/internal/num/dense"
)

// LeastSquares returns the problem of minimising ½‖y − Xβ‖².
func LeastSquares(x mat.Matrix, y []float64) (core.Problem, error) {
	if x == nil {
		return core.Problem{}, errors.New("there is no X")
	}
	m, n := x.Dims()
	if m != len(y) || m == 0 || n == 0 {
		return core.Problem{}, fmt.Errorf("X is %d×%d, and y has %d entries", m, n, len(y)) //nolint:staticcheck // X is a name
	}
	cases, ok := x.(*mat.Dense)
	if !ok {
		cases = mat.DenseCopyOf(x)
	}
	linear := make([]float64, n)
	for i, yi := range y {
		dense.Axpy(-yi, cases.RawRowView(i), linear)
	}
	return core.Problem{Quadratic: ofColumns(cases), Linear: linear, Constant: dense.Dot(y, y) / 2}, nil
}

// ofColumns returns AᵀA, as the sum of its rows' outer products.
func ofColumns(a *mat.Dense) *mat.SymDense {
	const block = 32 // rows that stay in cache while the products pass
	m, n := a.Dims()
	products := make([]float64, n*n)
	rows := make([][]float64, 0, block)
	for first := 0; first < m; first += block {
		rows = rows[:0]
		for i := first; i < min(first+block, m); i++ {
			rows = append(rows, a.RawRowView(i))
		}
		for j := range n {
			from := max(j-(j-n)&3, 0) // whole vectors; the entries below the diagonal are ignored
			sum, r := products[j*n+from:(j+1)*n], rows
			for ; len(r) >= 4; r = r[4:] {
				dense.Axpy4(r[0][j], r[1][j], r[2][j], r[3][j], r[0][from:], r[1][from:], r[2][from:], r[3][from:], sum)
			}
			for _, row := range r {
				dense.Axpy(row[j], row[from:], sum)
			}
		}
	}
	return mat.NewSymDense(n, products)
}

// OfRows returns AAᵀ.
func OfRows(a *mat.Dense) *mat.SymDense {
	n, _ := a.Dims()
	products, row := make([]float64, n*n), a.RawRowView
	j := 0
	for ; j+4 <= n; j += 4 { // four rows stay in cache while the others pass
		r0, r1, r2, r3 := row(j), row(j+1), row(j+2), row(j+3)
		for i := range j + 4 {
			p := products[i*n+j:]
			p[0], p[1], p[2], p[3] = dense.Dot4(r0, r1, r2, r3, row(i))
		}
	}
	for ; j < n; j++ {
		for i := range j + 1 {
			products[i*n+j] = dense.Dot(row(i), row(j))
		}
	}
	return mat.NewSymDense(n, products)
}

// Diagonal returns v times the n×n identity, which core reads as sparse.
func Diagonal(n int, v float64) mat.Matrix {
	entries := make([]float64, n)
	for i := range entries {
		entries[i] = v
	}
	return mat.NewBandDense(n, n, 0, 0, entries)
}
