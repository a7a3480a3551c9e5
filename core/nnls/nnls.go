// Package nnls builds a [core.Problem] for non-negative least squares or isotonic
// regression.
package nnls

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/internal/gram"
)

// New returns the problem of minimising ½‖y − Xβ‖² subject to β ≥ 0. Constraint j is
// −βⱼ ≤ 0. The path begins at the least-squares fit. X may have more columns than
// rows.
func New(x mat.Matrix, y []float64) (core.Problem, error) {
	if x == nil {
		return core.Problem{}, errors.New("nnls: there is no X")
	}
	p, err := core.LeastSquares(x, y)
	if err != nil {
		return p, fmt.Errorf("nnls: %w", err)
	}
	p.Inequalities.A = gram.Diagonal(len(p.Linear), -1)
	return p, nil
}

// Isotonic returns the problem of minimising ½‖y − β‖² subject to β never falling.
// Constraint i is βᵢ − βᵢ₊₁ ≤ 0. The path begins at y, and its points are the
// nearly-isotonic regressions of y.
func Isotonic(y []float64) (core.Problem, error) { return WeightedIsotonic(y, nil) }

// WeightedIsotonic is [Isotonic] with the loss ½ Σ wᵢ(yᵢ − βᵢ)². Nil weights are all 1.
func WeightedIsotonic(y, weights []float64) (core.Problem, error) {
	if len(y) < 2 {
		return core.Problem{}, fmt.Errorf("nnls: an order needs 2 points, but there are %d", len(y))
	}
	p, err := core.WeightedSquares(y, weights)
	if err != nil {
		return p, fmt.Errorf("nnls: %w", err)
	}
	p.Inequalities.A = gram.Band(len(y)-1, len(y), []float64{1, -1})
	return p, nil
}
