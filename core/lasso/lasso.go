// Package lasso states the lasso and the generalised lasso as a [core.Problem].
// Solve them with [core.Settings].Downward for the usual regularisation path, on
// which a term of the penalty exits when it leaves zero.
package lasso

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/internal/gram"
)

// New returns the problem whose path minimises ½‖y − Xβ‖² + ρ‖β‖₁. Constraint j
// is βⱼ = 0. It forms XᵀX, in O(mn²). X may have more columns than rows.
func New(x mat.Matrix, y []float64) (core.Problem, error) {
	p, err := gram.LeastSquares(x, y)
	if err != nil {
		return p, fmt.Errorf("lasso: %w", err)
	}
	p.Equalities.A = gram.Diagonal(len(p.Linear), 1)
	return p, nil
}

// Generalized returns the problem whose path minimises ½‖y − Xβ‖² + ρ‖Dβ‖₁.
// Constraint i is row i of D, whose rows may be dependent. A nil x is the identity.
func Generalized(x mat.Matrix, y []float64, d mat.Matrix) (p core.Problem, err error) {
	if d == nil || len(y) == 0 {
		return p, errors.New("lasso: there is no D, or no y")
	}
	if x == nil {
		p.Quadratic, p.Constant = gram.Diagonal(len(y), 1), floats.Dot(y, y)/2
		p.Linear = floats.ScaleTo(make([]float64, len(y)), -1, y)
	} else if p, err = gram.LeastSquares(x, y); err != nil {
		return p, fmt.Errorf("lasso: %w", err)
	}
	if _, n := d.Dims(); n != len(p.Linear) {
		return core.Problem{}, fmt.Errorf("lasso: D has %d columns for %d coefficients", n, len(p.Linear))
	}
	p.Equalities.A = d
	return p, nil
}
