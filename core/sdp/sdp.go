// Package sdp solves semidefinite programs by following their exact penalty path.
//
// For a linear objective, describe the program as a [Program] and call [Solve]. Solve
// penalises every negative eigenvalue. It allows repeated eigenvalues, which nearly
// every large program has at its solution.
//
// [New] and [Inequality] serve [core.Solve] instead, which follows the path of Zhou
// and Lange and allows any convex objective. That path penalises only the least
// eigenvalue, which has no derivative where it repeats. There core.Solve stops with
// [core.RepeatedEigenvalue]. If the objective is linear, [Convert] then gives a
// Program that Solve can finish.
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

// Matrix returns the symmetric X whose lower triangle is x, as in a problem from
// [New]. It panics if len(x) is not a triangular number.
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
// semidefinite. Add it to a problem's Convex. For a block-diagonal matrix, make one
// constraint for each block, so that the blocks' least eigenvalues may coincide. The
// constraint's value is NaN unless the problem has n variables.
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
