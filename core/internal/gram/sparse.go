package gram

import (
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"
)

// Diagonal returns v times the n×n identity, which core reads as sparse.
func Diagonal(n int, v float64) mat.Matrix { return Band(n, n, []float64{v}) }

// Band returns the m×n matrix whose row i has the stencil from column i on.
func Band(m, n int, stencil []float64) mat.Matrix {
	return mat.NewBandDense(m, n, 0, len(stencil)-1, slices.Repeat(stencil, m))
}

// Select returns the matrix that picks these of n variables, times v.
func Select(n int, variables []int, v float64) mat.Matrix {
	starts := make([]int, len(variables)+1)
	for i := range starts {
		starts[i] = i
	}
	values := slices.Repeat([]float64{v}, len(variables))
	return sparse.NewCSR(len(variables), n, starts, slices.Clone(variables), values)
}
