// Package gram holds the Hessian of least squares as its data, and the sparse
// matrices that the models penalise.
package gram

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/internal/num/dense"
)

// Matrix is XᵀX, the Hessian of ½‖y − Xβ‖², kept as X and y.
type Matrix struct {
	// Columns has a row for each column of X. Nil means that X is diagonal.
	Columns *mat.Dense
	// Scales is then its diagonal, which is positive.
	Scales []float64
	Y      []float64
	// Linear is −Xᵀy. With any other linear term, a program is no longer this fit.
	Linear []float64
}

// New copies y and x, which has as many rows or is nil for the identity.
func New(x mat.Matrix, y []float64) *Matrix {
	if x == nil {
		return Weighted(y, slices.Repeat([]float64{1}, len(y)))
	}
	g := &Matrix{Columns: mat.DenseCopyOf(x.T()), Y: slices.Clone(y)}
	_, n := x.Dims()
	g.Linear = make([]float64, n)
	for j := range n {
		g.Linear[j] = -dense.Dot(g.Columns.RawRowView(j), y)
	}
	return g
}

// Weighted returns the Hessian of ½ Σ wᵢ(yᵢ − βᵢ)², whose X has the roots of the weights.
func Weighted(y, weights []float64) *Matrix {
	n := len(y)
	g := &Matrix{Scales: make([]float64, n), Y: make([]float64, n), Linear: make([]float64, n)}
	for i, w := range weights {
		g.Scales[i] = math.Sqrt(w)
		g.Y[i], g.Linear[i] = g.Scales[i]*y[i], 0-w*y[i]
	}
	return g
}

// Dims returns the number of X's columns twice.
func (g *Matrix) Dims() (rows, cols int) { return len(g.Linear), len(g.Linear) }

// SymmetricDim returns the number of X's columns.
func (g *Matrix) SymmetricDim() int { return len(g.Linear) }

// T returns g, which is symmetric.
func (g *Matrix) T() mat.Matrix { return g }

// At returns the product of two columns.
func (g *Matrix) At(i, j int) float64 {
	switch {
	case g.Columns != nil:
		return dense.Dot(g.Columns.RawRowView(i), g.Columns.RawRowView(j))
	case i == j:
		return g.Scales[i] * g.Scales[i]
	}
	return 0
}

// Form multiplies XᵀX out, in O(mn²).
func (g *Matrix) Form() mat.Matrix {
	if g.Columns == nil {
		n := len(g.Y)
		return mat.NewBandDense(n, n, 0, 0, floats.MulTo(make([]float64, n), g.Scales, g.Scales))
	}
	return OfRows(g.Columns)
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
