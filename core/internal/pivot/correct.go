package pivot

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
)

// Correct removes the rounding that the steps have left, at the present ρ.
func (t *Tracker) Correct(ctx context.Context) error {
	defer t.aim(t.drive)
	return t.homotopy(ctx, false)
}

// homotopy brings any point onto the path. The point is exact for a program whose
// c and b are off by its residuals, so it follows the minimiser as those go to
// zero. Without events that is a step of iterative refinement. If it may raise
// ρ, it does so just as far as the rays that it meets demand.
func (t *Tracker) homotopy(ctx context.Context, mayRaise bool) error {
	const rounds = 5
	target := t.rho
	d := drive{c: make([]float64, t.n), b: make([]float64, t.m)}
	before := math.Inf(1) // the residual before the last round, if that had no events
	for round := 0; ; {
		size := t.residuals(d.c, d.b)
		if target == t.rho && (size <= negligibleResidual || round > 0 && size <= refinedResidual || round == rounds) {
			return nil
		}
		if size > 1 && size > t.refinement()*before && !t.fresh {
			if err := t.refactor(ctx); err != nil {
				return err
			}
			before = math.Inf(1)
			continue
		}
		d.rho = target - t.rho
		t.aim(d)
		pivots := t.pivots
		outcome, err := t.run(ctx, mayRaise, &target)
		if err != nil {
			return err
		}
		if before = math.Inf(1); outcome == Arrived {
			t.rho = target
			if round++; t.pivots == pivots {
				before = size
			}
		}
	}
}

// refinement is the factor by which a sound system shrinks a residual.
func (t *Tracker) refinement() float64 {
	if _, swept := t.system.(*sweep); swept {
		return sweepGain
	}
	return nullSpaceGain
}

// run follows the drive for a length of one. It stops short when the residuals
// are due to be measured again, or when it has raised the target for ρ.
func (t *Tracker) run(ctx context.Context, mayRaise bool, target *float64) (Outcome, error) {
	for left := 1.0; ; {
		outcome, length, err := t.step(ctx, left, true)
		left -= length
		switch {
		case err != nil || outcome == Arrived:
			return outcome, err
		case outcome == unblocked && mayRaise && t.descends():
			needed := t.balancingRho()
			if math.IsInf(needed, 1) {
				return outcome, ErrRay
			}
			if needed > *target {
				*target = needed * (1 + Accuracy) // the margin keeps rounding from freeing the ray again
				return outcome, nil
			}
			fallthrough
		case outcome == unblocked:
			t.exclude(t.closed.id)
		case outcome != Stayed && t.stale():
			return outcome, nil
		}
	}
}

// balancingRho returns the ρ at which the penalty rises along the ray as fast
// as the objective falls.
func (t *Tracker) balancingRho() float64 {
	var rise float64
	for i, rate := range t.rate {
		if math.Abs(rate) > leastExchange {
			rise += max(t.slope(i, Below)*rate, t.slope(i, Above)*rate)
		}
	}
	return -dense.Dot(t.c, t.ray) / rise
}

// residuals measures the point afresh, and writes the changes in c and b that
// lead from the program it solves to the true one. It returns the largest, in
// tolerances.
func (t *Tracker) residuals(dc, db []float64) float64 {
	t.sinceCorrect, t.xPeak = 0, 0
	multiply(dc, t.h, t.x)
	floats.Add(dc, t.c)
	ySize := t.ySize()
	for place, i := range t.active {
		t.y[place] = t.clamp(i, t.y[place])
		t.rows[i].AddTo(dc, t.y[place])
	}
	for i, side := range t.side[:t.m] {
		y := t.rho * t.slope(i, side)
		t.rows[i].AddTo(dc, y)
		ySize = max(ySize, math.Abs(y))
		t.value[i], db[i] = t.rows[i].Dot(t.x)-t.b[i], 0
		if float64(side)*t.value[i] <= 0 {
			t.value[i], db[i] = 0, -t.value[i]
		}
	}
	return max(largest(dc)/ySize, largest(db)/t.xSize()) / t.Tolerance
}
