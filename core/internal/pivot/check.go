package pivot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Check measures the optimality conditions at x with multipliers y, both in the
// caller's units, from the data alone. They are those of the penalised objective
// at rho, or of the constrained program if rho is +Inf. It returns the largest of
//
//	feasibility   |aᵢᵀx − bᵢ| / (|bᵢ| + |aᵢ|ᵀ|x|), for a row that must hold and does not
//	stationarity  |Hx + c + Aᵀy|ⱼ / (|H||x| + |c| + |A|ᵀ|y|)ⱼ
//	duality gap   (Σ (penaltyᵢ − yᵢ(aᵢᵀx − bᵢ)) + Σ |xⱼ(Hx + c + Aᵀy)ⱼ|) / (|x|ᵀ|H||x| + |c|ᵀ|x|)
//
// Each divisor has a floor for rounding, and a cap, so that neither x nor y can pass by growing.
func (t *Tracker) Check(rho float64, x, y []float64) float64 {
	x = floats.DivTo(make([]float64, t.n), x, t.unit)
	y = floats.MulTo(make([]float64, t.m), y, t.rowUnit)
	if sum := floats.Sum(x) + floats.Sum(y); math.IsNaN(sum - sum) {
		return math.Inf(1)
	}
	// One huge variable must not excuse the violations of the others.
	xSize := min(max(largest(x), t.xFloor), excusedSize*max(t.xFloor, 1/slices.Max(t.unit)), t.huge)

	// The objective's gradient, and the size of its terms.
	residual, terms := slices.Clone(t.c), make([]float64, t.n)
	var objective, linear, quadratic float64
	for j, r := range t.h {
		hx := r.Dot(x)
		residual[j] += hx
		linear, quadratic = linear+t.c[j]*x[j], quadratic+hx*x[j]
		terms[j] = math.Abs(t.c[j]) + r.absDot(x)
		objective += terms[j] * math.Abs(x[j])
	}
	gradient := max(largest(terms), t.hSize*t.xFloor*leastGradient)
	objective += gradient * xSize * Rounding / Accuracy
	if t.hSize > 0 {
		// Along a nearly flat direction the terms grow as x², but cancel in the objective.
		near := cancellation * t.xFloor
		objective = min(objective, cancellation*(math.Abs(linear)+math.Abs(quadratic))+(t.cSize+t.hSize*near)*near)
	}

	// Feasibility, and the duality gap.
	var worst, gap float64
	for i, r := range t.rows[:t.m] {
		high, low := rho*t.rowUnit[i], 0.0
		if t.hard[i] {
			high = math.Inf(1)
		}
		if i < t.equalities {
			low = -high
		}
		y[i] = min(max(y[i], low), high)
		value, size := r.Dot(x)-t.b[i], math.Abs(t.b[i])+r.absDot(x)
		switch {
		case math.Abs(value) <= lastDigits*size: // the last digits of x
		case !math.IsInf(high, 1):
			gap += max(low*value, high*value) - y[i]*value
		default:
			gap += math.Abs(y[i] * value)
			if value > 0 || i < t.equalities {
				worst = max(worst, math.Abs(value)/(size+xSize*Rounding/Accuracy))
			}
		}
		if y[i] != 0 {
			for j, a := range r.entries() {
				residual[j] += a * y[i]
				terms[j] += math.Abs(a * y[i])
			}
		}
	}

	// Stationarity. Large multipliers that cancel may excuse only so much.
	floor := largest(terms)*Rounding/Accuracy + gradient*leastTerm
	for j, r := range residual {
		if r != 0 {
			worst = max(worst, math.Abs(r)/min(terms[j]+floor, cancellation*gradient))
			gap += math.Abs(r * x[j])
		}
	}
	if gap > 0 {
		worst = max(worst, gap/(gapAllowance*objective))
	}
	return worst
}

// Refutes reports whether the weights u, in the caller's units, prove the
// constraints inconsistent: their combination is positive at x, and too level
// to fall to zero within reach times the size of x (Farkas's lemma).
func (t *Tracker) Refutes(x, u []float64, reach float64) bool {
	x = floats.DivTo(make([]float64, t.n), x, t.unit)
	xSize := max(largest(x), t.xFloor)
	slope, terms := make([]float64, t.n), 0.0
	var value, noise float64
	for i, r := range t.rows[:t.m] {
		w := u[i] * t.rowUnit[i]
		if i >= t.equalities {
			w = max(w, 0)
		}
		r.AddTo(slope, w)
		terms += math.Abs(w)
		value += w * (r.Dot(x) - t.b[i])
		noise += math.Abs(w) * Rounding * (math.Abs(t.b[i]) + r.absDot(x) + max(xSize, t.plain)/10)
	}
	level := largest(slope)
	if value <= noise || level*reach > 100*terms {
		return false
	}
	return level*xSize*reach <= value || level <= Rounding*terms && level*xSize*100 <= value
}

// Trend writes how fast each multiplier grows with ρ after an Endless step.
func (t *Tracker) Trend(u []float64) {
	for i := range u {
		u[i] = t.slope(i, t.side[i])
	}
	for place, i := range t.active {
		if i < t.m {
			u[i] = t.dy[place]
		}
	}
	floats.Div(u, t.rowUnit)
}
