package pivot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Accuracy is the relative error up to which an optimality condition holds.
const Accuracy = 1e-9

// rounding is the share of a vector's largest entry that any entry may be off by.
const rounding = 1e-13

// Check measures the optimality conditions at x with multipliers y, both in the
// caller's units, from the data alone. They are those of the penalised objective
// at rho, or of the constrained program if rho is +Inf. It returns the largest
// error, each relative to the terms that it is the sum of.
func (t *Tracker) Check(rho float64, x, y []float64) float64 {
	x = floats.DivTo(make([]float64, t.n), x, t.unit)
	y = floats.MulTo(make([]float64, t.m), y, t.rowUnit)
	if sum := floats.Sum(x) + floats.Sum(y); math.IsNaN(sum - sum) {
		return math.Inf(1)
	}
	// One huge variable must not excuse the violations of the others.
	xSize := min(max(largest(x), t.xFloor), 1e6*max(t.xFloor, 1/slices.Max(t.unit)), t.huge)

	// The objective's gradient, and the size of its terms.
	residual, terms := slices.Clone(t.c), make([]float64, t.n)
	var objective float64
	for j, r := range t.h {
		residual[j] += r.Dot(x)
		terms[j] = math.Abs(t.c[j]) + r.absDot(x)
		objective += terms[j] * math.Abs(x[j])
	}
	gradient := max(largest(terms), t.hSize*t.xFloor*1e-4)
	objective += gradient * xSize * rounding / Accuracy

	// Feasibility, and the duality gap.
	var worst, gap float64
	for i, r := range t.rows[:t.m] {
		high, low := rho*t.rowUnit[i], 0.0
		if i < t.equalities {
			low = -high
		}
		y[i] = min(max(y[i], low), high)
		value, size := r.Dot(x)-t.b[i], math.Abs(t.b[i])+r.absDot(x)
		switch {
		case math.Abs(value) <= 1e-15*size: // the last digits of x
		case !math.IsInf(rho, 1):
			gap += max(low*value, high*value) - y[i]*value
		default:
			gap += math.Abs(y[i] * value)
			if value > 0 || i < t.equalities {
				worst = max(worst, math.Abs(value)/(size+xSize*rounding/Accuracy))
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
	floor := largest(terms)*rounding/Accuracy + gradient*1e-3
	for j, r := range residual {
		if r != 0 {
			worst = max(worst, math.Abs(r)/min(terms[j]+floor, 100*gradient))
			gap += math.Abs(r * x[j])
		}
	}
	if gap > 0 {
		worst = max(worst, gap/(10*objective))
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
		noise += math.Abs(w) * rounding * (math.Abs(t.b[i]) + r.absDot(x) + max(xSize, t.plain)/10)
	}
	level := largest(slope)
	if value <= noise || level*reach > 100*terms {
		return false
	}
	return level*xSize*reach <= value || level <= rounding*terms && level*xSize*100 <= value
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
