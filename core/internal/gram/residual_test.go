package gram

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

// Plain sums give zero for both.
func TestSumsKeepWhatCancels(t *testing.T) {
	const a, b = 1 + 0x1p-30, 1 - 0x1p-30 // ab = 1 − 2⁻⁶⁰
	g := New(mat.NewDense(2, 2, []float64{a, 1, 1, 0}), []float64{0, 0})
	if r, c := g.Residual([]float64{b, -1})[0], g.Correlations([]float64{b, -1})[0]; r != 0x1p-60 || c != -0x1p-60 {
		t.Errorf("the residual is %g and the correlation %g", r, c)
	}
}
