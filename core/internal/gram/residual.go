package gram

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Sums over nearly dependent columns cancel, so these keep each operation's
// rounding error and add it back (Ogita, Rump and Oishi, 2005). The result is as
// good as if the precision were doubled.

// Residual returns y − Xβ.
func (g *Matrix) Residual(beta []float64) []float64 {
	r, lost := slices.Clone(g.Y), make([]float64, len(g.Y))
	for j, b := range beta {
		switch {
		case b == 0:
		case g.Columns == nil:
			r[j] = math.FMA(-b, g.Scales[j], r[j])
		default:
			for i, x := range g.Columns.RawRowView(j) {
				r[i], lost[i] = addProduct(r[i], lost[i], -b, x)
			}
		}
	}
	for i := range r {
		r[i] += lost[i]
	}
	return r
}

// Correlations returns Xᵀr.
func (g *Matrix) Correlations(r []float64) []float64 {
	c := make([]float64, len(g.Linear))
	if g.Columns == nil {
		return floats.MulTo(c, g.Scales, r)
	}
	for j := range c {
		var sum, lost float64
		for i, x := range g.Columns.RawRowView(j) {
			sum, lost = addProduct(sum, lost, x, r[i])
		}
		c[j] = sum + lost
	}
	return c
}

// addProduct adds ab to sum, and what that rounds away to lost.
func addProduct(sum, lost, a, b float64) (float64, float64) {
	product := float64(a * b) // the conversion forbids fusing it with the sum
	next := sum + product
	taken := next - sum
	return next, lost + (sum - (next - taken)) + (product - taken) + math.FMA(a, b, -product)
}
