package core

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/pivot"
)

// equilibratedLU factorises a matrix with its rows scaled to one size, so that
// partial pivoting is not misled by their units.
type equilibratedLU struct {
	factors blas64.General
	units   []float64
	swaps   []int
}

// factorise overwrites a with its factors.
func (f *equilibratedLU) factorise(a *mat.Dense) error {
	f.factors = a.RawMatrix()
	n := f.factors.Rows
	f.units, f.swaps = slices.Grow(f.units[:0], n)[:n], slices.Grow(f.swaps[:0], n)[:n]
	for i := range n {
		row := a.RawRowView(i)
		f.units[i] = size(row)
		floats.Scale(1/f.units[i], row)
	}
	if !finite(f.factors.Data...) || !lapack64.Getrf(f.factors, f.swaps) {
		return halt(Stalled)
	}
	return nil
}

// solve replaces b with A⁻¹b.
func (f *equilibratedLU) solve(b []float64) {
	floats.Div(b, f.units)
	lapack64.Getrs(blas.NoTrans, f.factors, blas64.General{Rows: len(b), Cols: 1, Stride: 1, Data: b}, f.swaps)
}

// singular reports whether A's estimated distance from a singular matrix is lost in rounding.
func (f *equilibratedLU) singular() bool {
	n := len(f.swaps)
	return lapack64.Gecon(lapack.MaxRowSum, f.factors, 1, make([]float64, 4*n), make([]int, n)) < pivot.Rounding
}

// leastPivot is a cheap sign of ill condition.
func (f *equilibratedLU) leastPivot() float64 {
	least := math.Inf(1)
	for i := range f.swaps {
		least = min(least, math.Abs(f.factors.Data[i*f.factors.Stride+i]))
	}
	return least
}
