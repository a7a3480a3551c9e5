// Package sdp solves semidefinite programs by their exact penalty path.
//
// [Solve] takes a [Program], sparse and block-diagonal, and penalises every
// negative eigenvalue. Its eigenvalues may repeat, as they do at the solution of
// nearly every large program.
//
// [New] and [Inequality] state a program as a [core.Problem], for the path of Zhou
// and Lange, which penalises the least eigenvalue alone and may stand beside any
// convex function. That has derivatives only while the eigenvalue is simple, so
// [core.Solve] ends with [core.RepeatedEigenvalue] where it is not. [Convert] turns
// such a problem into a Program, which Solve finishes.
package sdp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
)

// New returns the problem of minimising tr(CX) over positive semidefinite X,
// subject to tr(AᵢX) = bᵢ. The variables are X's lower triangle, row by row. The
// equalities come first, then the eigenvalue's constraint. The ridge is ½ε‖X‖²
// in the Frobenius norm.
func New(c mat.Symmetric, a []mat.Symmetric, b []float64) (core.Problem, error) {
	if c == nil || c.SymmetricDim() == 0 {
		return core.Problem{}, errors.New("sdp: there is no C")
	}
	if len(a) != len(b) {
		return core.Problem{}, fmt.Errorf("sdp: there are %d matrices A for %d entries of b", len(a), len(b))
	}
	order := c.SymmetricDim()
	p := core.Problem{Linear: trace(c)}
	if len(a) > 0 {
		rows := mat.NewDense(len(a), len(p.Linear), nil)
		for i, ai := range a {
			if ai == nil || ai.SymmetricDim() != order {
				return core.Problem{}, fmt.Errorf("sdp: A[%d] is not %d×%d, as C is", i, order, order)
			}
			rows.SetRow(i, trace(ai))
		}
		p.Equalities = core.Affine{A: rows, B: slices.Clone(b)}
	}
	x := pencil{order: order}
	for i := range order {
		for j := range i + 1 {
			x.terms = append(x.terms, []entry{{i, j, 1}})
			p.Ridge = append(p.Ridge, multiplicity(i, j))
		}
	}
	p.Convex = []core.Function{x.function()}
	return p, nil
}

// Matrix returns the X whose lower triangle is x, a point of a problem from
// [New]. It panics if the length of x is not that of a triangle.
func Matrix(x []float64) *mat.SymDense {
	order := int(math.Sqrt(float64(2 * len(x))))
	if order*(order+1) != 2*len(x) {
		panic(mat.ErrShape)
	}
	m := mat.NewSymDense(order, nil)
	for i := range order {
		for j := range i + 1 {
			m.SetSym(i, j, x[i*(i+1)/2+j])
		}
	}
	return m
}

// Inequality returns the constraint that F₀ + x₁F₁ + … + xₙFₙ is positive
// semidefinite, for a problem's Convex. Give each block of a block-diagonal
// matrix its own, so that the blocks' least eigenvalues may coincide. In a
// problem that has not n variables, its value is NaN.
func Inequality(f0 mat.Symmetric, f ...mat.Symmetric) (core.Function, error) {
	if f0 == nil || f0.SymmetricDim() == 0 {
		return core.Function{}, errors.New("sdp: there is no F₀")
	}
	p := pencil{order: f0.SymmetricDim(), constant: entries(f0)}
	for k, fk := range f {
		if fk == nil || fk.SymmetricDim() != p.order {
			return core.Function{}, fmt.Errorf("sdp: matrix %d is not %d×%d, as F₀ is", k+1, p.order, p.order)
		}
		p.terms = append(p.terms, entries(fk))
	}
	return p.function(), nil
}

// trace returns the coefficients of tr(AX) on X's lower triangle.
func trace(a mat.Symmetric) (coefficients []float64) {
	for i := range a.SymmetricDim() {
		for j := range i + 1 {
			coefficients = append(coefficients, multiplicity(i, j)*a.At(i, j))
		}
	}
	return coefficients
}

// multiplicity is how often an entry of the lower triangle occurs in the matrix.
func multiplicity(i, j int) float64 {
	if i == j {
		return 1
	}
	return 2
}
