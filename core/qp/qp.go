// Package qp builds a [core.Problem] for a linear, quadratic or quadratically
// constrained program.
package qp

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
)

// Quadratic is the function ½xᵀPx + Qᵀx + R. Only the symmetric part of P counts, and
// that part must be positive semidefinite. A nil P or Q is zero.
type Quadratic struct {
	P mat.Matrix
	Q []float64
	R float64
}

// New returns the problem of minimising the objective subject to affine equalities,
// affine inequalities and quadratic constraints, numbered in that order. Each
// quadratic constraint must be at most zero. Without quadratic constraints, the path's
// segments are straight.
func New(objective Quadratic, equalities, inequalities core.Affine, constraints ...Quadratic) (core.Problem, error) {
	p := core.Problem{
		Quadratic: objective.P, Linear: objective.Q, Constant: objective.R,
		Equalities: equalities, Inequalities: inequalities,
	}
	n, err := objective.variables()
	if err != nil {
		return core.Problem{}, fmt.Errorf("qp: the objective %w", err)
	}
	for i, q := range constraints {
		size, err := q.variables()
		if n == 0 {
			n = size
		}
		if err == nil && (size != n || n == 0) {
			err = fmt.Errorf("has %d variables, not %d", size, max(n, 1))
		}
		if err != nil {
			return core.Problem{}, fmt.Errorf("qp: quadratic constraint %d %w", i, err)
		}
		p.Convex, p.Start = append(p.Convex, q.function(n)), make([]float64, n)
	}
	return p, nil
}

func (q Quadratic) variables() (int, error) {
	if q.P == nil {
		return len(q.Q), nil
	}
	rows, cols := q.P.Dims()
	if rows != cols || q.Q != nil && len(q.Q) != cols {
		return 0, fmt.Errorf("has a P of %d×%d and a Q of %d entries", rows, cols, len(q.Q))
	}
	return cols, nil
}

func (q Quadratic) function(n int) core.Function {
	linear := slices.Clone(q.Q)
	if linear == nil {
		linear = make([]float64, n)
	}
	p := mat.NewSymDense(n, nil)
	if q.P != nil {
		full := mat.DenseCopyOf(q.P)
		for i := range n {
			for j := i; j < n; j++ {
				p.SetSym(i, j, full.At(i, j)/2+full.At(j, i)/2)
			}
		}
	}
	return core.Function{
		Func: func(x []float64) float64 {
			v := mat.NewVecDense(n, x)
			return mat.Inner(v, p, v)/2 + floats.Dot(linear, x) + q.R
		},
		Grad: func(grad, x []float64) {
			mat.NewVecDense(n, grad).MulVec(p, mat.NewVecDense(n, x))
			floats.Add(grad, linear)
		},
		Hess: func(hess *mat.SymDense, _ []float64) { hess.CopySym(p) },
	}
}
