package core

import "gonum.org/v1/gonum/mat"

// Problem is a convex program in n variables. The objective is the sum
//
//	½xᵀ·Quadratic·x + Linearᵀx + Constant + Smooth(x),
//
// of which any part may be left out. The constraints are numbered from zero: the
// equalities, then the inequalities, then the convex ones, then the norms.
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
	// Norms are the constraints Ax − B = 0, each penalised as a whole by ρ‖Ax − B‖₂.
	// The multiplier reported for one of several rows is the length of theirs.
	// They may stand beside Equalities only, and all the rows must be independent.
	Norms []Affine
	// Hard lists, by number, the constraints that are not penalised but hold at
	// every ρ. Their multipliers may exceed ρ.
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

// Function is a convex function with two derivatives. Its parts must not change
// or keep x.
type Function struct {
	// Func returns the value, or NaN or +Inf outside the function's domain.
	Func func(x []float64) float64
	// Grad writes the gradient to grad, which is zero on entry.
	Grad func(grad, x []float64)
	// Hess writes the Hessian to hess, which is zero on entry. Nil means that
	// the function is affine.
	Hess func(hess *mat.SymDense, x []float64)
	// Root, if set beside Hess, gives the same Hessian as (DX)ᵀ(DX): a matrix with a row
	// for each column of X, and the diagonal of D. A path with Norms then computes
	// only the block of the variables off zero. It also keeps only those variables,
	// so its Result calls Grad for the multipliers.
	Root func(x []float64) (columns *mat.Dense, diagonal []float64)
	// Repeated is for a function that is an extreme eigenvalue, and nil for
	// others. It reports whether the eigenvalue is repeated at x, or so nearly
	// that the derivatives are of no use.
	Repeated func(x []float64) bool
	// Data is for the package that made the function, to know it again. Solve ignores it.
	Data any
}

// Settings say how to follow a path. The zero value, like nil, follows it upward
// to the constrained optimum and keeps all of it.
type Settings struct {
	// Downward starts from the constrained optimum, and lowers ρ to MinRho.
	Downward bool
	MinRho   float64
	// MaxRho, if set, ends an upward path there, unless it has come to rest before.
	MaxRho *float64
	// EndOnly keeps the events and the last point, but not the points before it.
	EndOnly bool
	// MaxSteps limits the pivots and integration steps. The default is 20,000
	// and 100 more for each variable and constraint.
	MaxSteps int
	// Progress, if set, is called after each segment with the events so far.
	Progress func(rho float64, events int)
}
