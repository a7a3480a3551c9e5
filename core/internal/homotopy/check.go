package homotopy

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
)

// lastDigits is the share of its terms by which rounding β alone may change a value.
const lastDigits = 4e-15

// Solution is a point with the outcome of its check.
type Solution struct {
	Beta, Multipliers []float64
	// Error is the largest relative error in the optimality conditions.
	Error float64
}

// check measures β against the dual point (r, u), where correlations is Xᵀr:
//
//	dual feasibility  |Xᵀr − Aᵀu|ⱼ / (‖xⱼ‖‖y‖)
//	duality gap       |½‖y − Xβ‖² + penalty − (yᵀr − ½‖r‖² − bᵀu)| / ½‖y‖²
//
// and, if rho is +Inf, primal feasibility in place of the penalty. Both divisors come
// from the data, so a β that grows cannot pass by it. The gap is summed as
// ½‖y − Xβ − r‖² + (penalty − uᵀ(Aβ − b)) + βᵀ(Aᵀu − Xᵀr), whose terms each vanish at the
// optimum, since large multipliers would cancel all its digits otherwise.
func (p Program) check(rho float64, beta, u, r, correlations []float64) Solution {
	misfit := p.Residual(beta)
	size := max(length(p.Y), length(r), math.SmallestNonzeroFloat64)
	floats.Sub(misfit, r)
	gap, slope := dense.Dot(misfit, misfit)/2, make([]float64, len(beta))
	largest := floats.Norm(beta, math.Inf(1))
	for j, scale := range p.Scales {
		largest = max(largest, math.Abs(p.Y[j])/scale) // a fit of zero is left with the rounding of y
	}
	var worst float64
	for i, row := range p.A {
		row.AddTo(slope, u[i])
		value, terms := row.Dot(beta)-p.B[i], math.Abs(p.B[i])
		if len(row.Value) > 1 {
			terms += floats.Norm(row.Value, 1) * largest
		}
		violation := max(value, 0)
		if i < p.Equalities {
			violation = math.Abs(value)
		}
		switch {
		case math.Abs(value) <= lastDigits*terms: // it counts as zero
		case !math.IsInf(rho, 1):
			gap += rho*violation - u[i]*value
		default:
			if gap -= u[i] * value; violation > 0 {
				worst = max(worst, violation/terms)
			}
		}
	}
	floats.Sub(slope, correlations)
	gap += dense.Dot(beta, slope)
	for j, s := range slope {
		if s != 0 {
			worst = max(worst, math.Abs(s)/size/p.columnLength(j))
		}
	}
	return Solution{beta, u, max(worst, math.Abs(gap)/size/size*2)}
}

// columnLength returns ‖xⱼ‖. An empty column is measured by all of X.
func (p Program) columnLength(j int) float64 {
	if p.Columns == nil {
		return p.Scales[j]
	}
	if l := length(p.Columns.RawRowView(j)); l > 0 {
		return l
	}
	return length(p.Columns.RawMatrix().Data)
}

// length returns ‖v‖, by the slower scaled sum only if the squares leave the normal range.
func length(v []float64) float64 {
	if square := dense.Dot(v, v); square > 0x1p-900 && square < math.MaxFloat64 {
		return math.Sqrt(square)
	}
	return floats.Norm(v, 2)
}
