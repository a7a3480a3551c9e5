// Package core solves convex programs by following the exact penalty path of Zhou and
// Lange (2015). Describe a program as a [Problem], and pass it to [Solve]. The
// packages below this one build the Problem for common models.
//
// The task is to minimise a convex f subject to affine gᵢ(x) = 0 and convex hⱼ(x) ≤ 0.
// The path is the minimiser x(ρ) of
//
//	f(x) + ρ Σ |gᵢ(x)| + ρ Σ max(0, hⱼ(x))
//
// as ρ rises from 0. At an event, the path hits a constraint's boundary or exits from
// it. Between events it is smooth. It reaches the constrained optimum at a finite ρ.
// Followed downward, it is the regularisation path of models such as the lasso.
//
// The multipliers y make ∇f + Σ yᵢ∇gᵢ + Σ yⱼ∇hⱼ zero, with |yᵢ| ≤ ρ and 0 ≤ yⱼ ≤ ρ.
// Constraints may be repeated, dependent, badly scaled or active from the start. Where
// x or y is not unique, the path shows one choice.
//
// A quadratic objective with affine constraints gives straight segments. Each event
// then costs O(n²) and a pass over the constraints. If the objective is singular, x
// may jump at a single ρ. If the objective has no minimum, the path begins at the
// least ρ at which the penalised objective has one.
//
// Other programs give curved segments, which are integrated at O(n³) a step. If f then
// has no unique minimum, the solver adds a ridge ½ε(ρ)‖x − Start‖², which fades as ρ
// rises.
//
// A problem from [LeastSquares] can be solved in memory proportional to its data.
// Other problems need memory proportional to n², however sparse their data.
package core
