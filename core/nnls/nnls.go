// Package nnls states non-negative least squares as a [core.Problem].
package nnls

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/internal/gram"
)

// New returns the problem of minimising ½‖y − Xβ‖² subject to β ≥ 0, in which
// constraint j is −βⱼ ≤ 0. Its path begins at the least-squares fit.
//
// It forms XᵀX, in O(mn²), so columns that are dependent to seven digits count
// as dependent. X may have more columns than rows.
func New(x mat.Matrix, y []float64) (core.Problem, error) {
	p, err := gram.LeastSquares(x, y)
	if err != nil {
		return p, fmt.Errorf("nnls: %w", err)
	}
	p.Inequalities.A = gram.Diagonal(len(p.Linear), -1)
	return p, nil
}
