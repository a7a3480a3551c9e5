// Package core solves convex programs by following the exact penalty path of
// Zhou and Lange (2015).
//
// To minimise a convex f subject to affine gᵢ(x) = 0 and convex hⱼ(x) ≤ 0, it
// follows the minimiser x(ρ) of
//
//	f(x) + ρ Σ |gᵢ(x)| + ρ Σ max(0, hⱼ(x))
//
// up from ρ = 0. The path is smooth between events, at which it hits the bound of
// a constraint or exits from it, and it comes to rest on the constrained optimum
// at a finite ρ. Followed down from there, it is the regularisation path of the
// lasso and its kin.
//
// The multipliers y make ∇f + Σ yᵢ∇gᵢ + Σ yⱼ∇hⱼ zero, with |yᵢ| ≤ ρ and
// 0 ≤ yⱼ ≤ ρ. Constraints may be repeated, dependent, badly scaled or active
// from the start. Where x or y is not unique, the path is one choice among them.
//
// A constraint may also be Hard, and hold at every ρ, or be several equalities
// under one Euclidean norm: see [Problem].
//
// A quadratic objective with affine constraints has straight segments, and an
// event costs O(n²) and a pass over the constraints. If the objective is
// singular, x may jump at a single ρ, and if it has no minimum, the path begins at
// the least ρ at which the penalised objective has one.
//
// Other programs have curved segments, which are integrated with O(n³) work at
// each step. If f then has no unique minimum, a ridge ½ε(ρ)‖x − Start‖² is added
// to it, and fades as ρ rises.
//
// [LeastSquares] is followed from its data, in memory of their size. Otherwise the
// linear algebra is dense: memory grows as n², however sparse the data. The
// packages below this one state the common models as a [Problem].
package core
