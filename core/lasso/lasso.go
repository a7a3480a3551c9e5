// Package lasso builds a [core.Problem] for the lasso and related models. Solve the
// problem with [core.Settings].Downward to get the usual regularisation path. On that
// path, an exit means that a term of the penalty leaves zero.
package lasso

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/internal/gram"
)

// New returns the problem whose path minimises ½‖y − Xβ‖² + ρ‖β‖₁. Constraint j
// is βⱼ = 0. X may have far more columns than rows: an event costs one pass over it.
func New(x mat.Matrix, y []float64) (core.Problem, error) {
	if x == nil {
		return core.Problem{}, errors.New("lasso: there is no X")
	}
	_, n := x.Dims()
	if n == 0 {
		return core.Problem{}, errors.New("lasso: X has no columns")
	}
	return Generalized(x, y, gram.Diagonal(n, 1))
}

// Generalized returns the problem whose path minimises ½‖y − Xβ‖² + ρ‖Dβ‖₁. Constraint
// i is row i of D. The rows may be dependent. A nil x means the identity.
func Generalized(x mat.Matrix, y []float64, d mat.Matrix) (p core.Problem, err error) {
	if d == nil {
		return p, errors.New("lasso: there is no D")
	}
	if p, err = core.LeastSquares(x, y); err != nil {
		return p, fmt.Errorf("lasso: %w", err)
	}
	if _, n := d.Dims(); n != len(p.Linear) {
		return core.Problem{}, fmt.Errorf("lasso: D has %d columns for %d coefficients", n, len(p.Linear))
	}
	p.Equalities.A = d
	return p, nil
}

// MaxOrder is the highest order of Trend. Beyond it, the differences of a long
// series are too ill-conditioned for double precision.
const MaxOrder = 3

// Trend returns the problem of trend filtering y, which fits polynomial pieces of
// degree order. The penalty is on the divided differences of order + 1, so order 0 is
// the fused lasso. The positions must increase. Nil positions mean 0, 1, 2, and so on.
// Constraint i is the difference that begins at point i.
func Trend(y, positions []float64, order int) (core.Problem, error) {
	return WeightedTrend(y, nil, positions, order)
}

// WeightedTrend is [Trend] with the loss ½ Σ wᵢ(yᵢ − βᵢ)². Nil weights are all 1. For
// several values at one position, pass their mean as y and their count as the weight.
func WeightedTrend(y, weights, positions []float64, order int) (core.Problem, error) {
	n := len(y)
	switch {
	case order < 0 || order > MaxOrder:
		return core.Problem{}, fmt.Errorf("lasso: the order is %d, but must be from 0 to %d", order, MaxOrder)
	case n < order+2:
		return core.Problem{}, fmt.Errorf("lasso: order %d needs %d points, but there are %d", order, order+2, n)
	case positions != nil && len(positions) != n:
		return core.Problem{}, fmt.Errorf("lasso: there are %d positions for %d points", len(positions), n)
	}
	for i := 1; i < len(positions); i++ {
		if !(positions[i] > positions[i-1]) {
			return core.Problem{}, fmt.Errorf("lasso: position %d is not above the one before", i)
		}
	}
	width := order + 2
	rows := make([]float64, n*width) // each from its diagonal on
	for i := range n {
		rows[i*width] = 1
	}
	for k := range order + 1 {
		if k > 0 && positions != nil {
			for i := range n - k {
				floats.Scale(float64(k)/(positions[i+k]-positions[i]), rows[i*width:][:width])
			}
		}
		for i := range n - k - 1 {
			row, next := rows[i*width:][:width], rows[(i+1)*width:]
			floats.Scale(-1, row)
			floats.Add(row[1:], next[:width-1])
		}
	}
	m := n - order - 1
	p, err := core.WeightedSquares(y, weights)
	if err != nil {
		return p, fmt.Errorf("lasso: %w", err)
	}
	p.Equalities.A = mat.NewBandDense(m, n, 0, width-1, rows[:m*width])
	return p, nil
}

// Group returns the problem whose path minimises ½‖y − Xβ‖² + ρ Σ √|g|·‖β_g‖₂. Each
// group g lists columns, and groups must not overlap. Constraint k says that group k
// is zero. A column in no group is not penalised. The solver forms XᵀX unless X has
// more columns than rows.
func Group(x mat.Matrix, y []float64, groups [][]int) (core.Problem, error) {
	p, err := core.LeastSquares(x, y)
	if err != nil {
		return p, fmt.Errorf("lasso: %w", err)
	}
	taken := make([]bool, len(p.Linear))
	for k, group := range groups {
		if len(group) == 0 {
			return core.Problem{}, fmt.Errorf("lasso: group %d is empty", k)
		}
		for _, j := range group {
			if j < 0 || j >= len(taken) || taken[j] {
				return core.Problem{}, fmt.Errorf("lasso: column %d of group %d is out of range, or repeated", j, k)
			}
			taken[j] = true
		}
		p.Norms = append(p.Norms, core.Affine{A: gram.Select(len(taken), group, math.Sqrt(float64(len(group))))})
	}
	return p, nil
}
