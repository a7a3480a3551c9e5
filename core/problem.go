package core

import "gonum.org/v1/gonum/mat"

// Problem is a convex program in n variables. Its objective is
//
//	½xᵀ·Quadratic·x + Linearᵀx + Constant + Smooth(x).
//
// Any of these terms may be left out. The constraints are numbered from zero, in the
// order Equalities, Inequalities, Convex, Norms.
//
// A matrix that implements [mat.NonZeroDoer] is read as sparse.
type Problem struct {
	// Quadratic is n×n and positive semidefinite. Only its symmetric part counts.
	Quadratic mat.Matrix
	Linear    []float64
	Constant  float64
	Smooth    *Function

	// Equalities are the constraints Ax − B = 0.
	Equalities Affine
	// Inequalities are the constraints Ax − B ≤ 0.
	Inequalities Affine
	// Convex are the constraints h(x) ≤ 0.
	Convex []Function
	// Norms are the constraints Ax − B = 0, each penalised as a whole by ρ‖Ax − B‖₂. A
	// norm of several rows reports one multiplier: the length of its rows' multipliers.
	// Norms can be combined only with Equalities, and all the rows must be independent.
	Norms []Affine
	// Hard lists the numbers of the constraints that must hold at every ρ. They are not
	// penalised, and their multipliers may exceed ρ.
	Hard []int

	// Start is a point at which every Function is finite. It need not be
	// feasible. The default is the origin. A program with no Function ignores it.
	Start []float64
	// Ridge holds the positive weights wⱼ of the ridge ½ε Σ wⱼ(xⱼ − Startⱼ)², for
	// the programs that need one. The default is all ones.
	Ridge []float64
}

// Affine is the function Ax − B. Its zero value has no rows, and a nil B is zero.
type Affine struct {
	A mat.Matrix
	B []float64
}

// Function is a convex function with its gradient and Hessian. The callbacks must not
// change or keep x.
type Function struct {
	// Func returns the value, or NaN or +Inf outside the function's domain.
	Func func(x []float64) float64
	// Grad writes the gradient to grad, which is zero on entry.
	Grad func(grad, x []float64)
	// Hess writes the Hessian to hess, which is zero on entry. Nil means that
	// the function is affine.
	Hess func(hess *mat.SymDense, x []float64)
	// Root optionally gives the same Hessian as Hess, in the form (DX)ᵀ(DX). It returns Xᵀ
	// and the diagonal of D. A path with Norms then computes only the Hessian's block for
	// the non-zero variables. It stores only those variables, so its Result calls Grad to
	// find the multipliers.
	Root func(x []float64) (columns *mat.Dense, diagonal []float64)
	// Repeated is nil unless the function is an extreme eigenvalue. It reports whether
	// that eigenvalue is repeated at x, or so nearly repeated that the derivatives are
	// useless.
	Repeated func(x []float64) bool
	// Data lets the package that made the function recognise it. Solve ignores it.
	Data any
}

// Settings say how to follow a path. The zero value, like nil, follows the path upward
// to the constrained optimum and stores all of it.
type Settings struct {
	// Downward starts from the constrained optimum, and lowers ρ to MinRho.
	Downward bool
	// MinRho is where a downward path ends.
	MinRho float64
	// MaxRho, if set, ends an upward path at that ρ, unless the path reaches the
	// constrained optimum first.
	MaxRho *float64
	// EndOnly keeps the events and the last point, but not the points before it.
	EndOnly bool
	// MaxSteps limits the pivots and integration steps. The default is 20,000
	// and 100 more for each variable and constraint.
	MaxSteps int
	// Progress, if set, is called after each segment with the events so far.
	Progress func(rho float64, events int)
}
