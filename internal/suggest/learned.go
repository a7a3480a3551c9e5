package suggest

import (
	"context"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/suggest/noise"
)

// price is what is added to a squared error, in σ², for a multiple of some ρ. So among near ties the
// least ρ wins, which keeps faint objects and is far faster on even ground. A clear minimum hardly moves.
func price(multiple float64) float64 {
	const perLog = 1e-3
	return perLog * math.Log(multiple)
}

// chance is what is added to Stein's risk, in σ², for a covariance. On even ground a few regions
// more lower that risk by luck alone, and would stay as specks. Beyond those, it is a constant.
func chance(covariance float64, pixels int) float64 {
	const deviations, few, tie = 3, 50, 2e-3 // on a small image it must decide no more than near ties
	return min(deviations*math.Sqrt(2*max(0, min(covariance, few))), tie*float64(pixels))
}

// hasCurve reports whether a level's errors are those of the model: of the one that the network learned from.
// For white noise of a given level, Stein's risk needs no help.
func (m Model) hasCurve(l Level) bool {
	return len(l.Errors) > 0 && m.Method.Regions && !m.Counts && m.Problem.ZWeight == 0 && (m.Sigma == 0 || len(l.Spectrum) > 0)
}

// learned reports whether the curves choose ρ for these planes. Under white noise, Stein's risk is nearer.
func (m Model) learned(levels []Level) bool {
	return !slices.ContainsFunc(levels, func(l Level) bool {
		return l.Sigma > 0 && (!m.hasCurve(l) || m.countsRegions(l))
	})
}

// curve returns the planes' mean error at a ρ, with its price, in squares of the largest σ.
func curve(levels []Level) (errorAt func(multiple float64) float64, sigma float64) {
	levels = slices.DeleteFunc(slices.Clone(levels), func(l Level) bool { return l.Sigma == 0 })
	var each []func(float64) float64
	for _, l := range levels {
		sigma, each = max(sigma, l.Sigma), append(each, noise.Curve(l.Errors).Function())
	}
	return func(multiple float64) (mean float64) {
		for k, l := range levels {
			// What a large ρ leaves is the coarse part of the noise, so that sets the size of a tie.
			share, coarse := l.Sigma/sigma, max(1, l.Model().Spectrum.Coarse())
			mean += share * share * (each[k](multiple/share) + coarse*price(multiple)) / float64(len(levels))
		}
		return mean
	}, sigma
}

// curveStep is the factor between the ρ that are tried on a curve.
var curveStep = math.Exp2(1.0 / 16)

// learnedRho returns the one of least error on the planes' curves.
func learnedRho(levels []Level) float64 {
	const lowest, highest = 1.0 / 64, 128 // multiples of σ
	errorAt, sigma := curve(levels)
	best, least := lowest, math.Inf(1)
	for multiple := lowest; multiple < highest; multiple *= curveStep {
		if e := errorAt(multiple); e < least {
			best, least = multiple, e
		}
	}
	return engine.Bounded(sigma * best)
}

// checkedRho moves Stein's ρ toward the curves', for as long as they find it clearly worse. Stein's risk errs either way where
// the variance changes faster than it is known. Counts that tie make its ρ too small, which tells where little error is left.
func checkedRho(levels []Level, rho float64) float64 {
	const worseIfUneven, tie = 0.05, 3e-4 // of the least error, and of σ²
	errorAt, sigma := curve(levels)
	multiple, best := rho/sigma, learnedRho(levels)/sigma
	step, least := math.Pow(curveStep, math.Copysign(1, best-multiple)), math.Abs(errorAt(best))
	worse := least
	if slices.ContainsFunc(levels, func(l Level) bool { return !l.isEven() }) {
		worse = worseIfUneven
	} else if step < 1 {
		return rho
	}
	for (best-multiple)*(step-1) > 0 && errorAt(multiple) > errorAt(best)+worse*least+tie {
		multiple, rho = multiple*step, rho*step
	}
	return engine.Bounded(rho)
}

// calibration returns the multiple of Stein's covariance for which plain total variation has its least risk
// where the curves do. A probe mimics the noise that neighbours share only roughly, and in every model alike.
func (s *Sample) calibration(ctx context.Context, levels []Level, first, end int) (float64, error) {
	const apart, parts, least, most = 1.3, 2, 0.7, 1.6
	some := levels[first:end]
	if s.Counts || slices.ContainsFunc(some, func(l Level) bool { return len(l.Spectrum) == 0 || len(l.Errors) == 0 }) {
		return 1, nil
	}
	t := &trials{Sample: s.pageByPage().Plain()}
	for k, l := range some {
		l.ZCorrelation = 0
		t.add(first+k, l, parts)
	}
	rho := learnedRho(some)
	above, err := t.at(ctx, engine.Bounded(rho*apart), some[0].Sigma)
	if err != nil {
		return 0, err
	}
	below, err := t.at(ctx, rho/apart, some[0].Sigma)
	rise, fall := above.residual-below.residual+price(apart*apart)*float64(above.pixels), 2*(below.covariance-above.covariance)
	if !(fall > 0) {
		return 1, err
	}
	return max(least, min(rise/fall, most)), err
}
