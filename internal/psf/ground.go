package psf

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

const (
	// leastSide leaves room to tell a ground from the light's own slope, and leastBandSide from its rings.
	leastSide, leastBandSide = 7, 15
	// standsOut is in standard deviations of the rim.
	standsOut = 10
	// mostRise is that of a ground, from the outer band to the inner. The slowest tails
	// of real blurs, which go as 1/r, rise by 1.4.
	mostRise = 1.25
)

// ground returns the level and the noise of the kernel's rim, if that is no part of its light.
// A tail falls off outwards, and so varies along the rim too, whose corners lie further out.
// A ground shows itself by lacking either mark.
func (g grid) ground() (level, noise float64, found bool) {
	rim := g.band(1, 1, leastSide)
	if len(rim) == 0 {
		return 0, 0, false
	}
	level, noise = clippedMean(rim, quantile(rim, 0.5))
	even, stays := level > standsOut*noise, false
	if min(g.size[engine.X], g.size[engine.Y]) >= leastBandSide {
		stays = typicalSize(g.band(0.55, 0.75, leastBandSide)) <= mostRise*typicalSize(g.band(0.85, 1, leastBandSide))
	}
	// A surround below zero sharpens, and one of rounding errors needs no note.
	peak := slices.Max(g.pix)
	plausible := peak-level > standsOut*noise && level < 0.9*peak && level > -noise && typicalSize(rim) > computedLoss*peak
	return level, noise, plausible && (even || stays)
}

// band returns the samples that lie between two shares of the way from the middle to a face.
// Axes that are shorter than side do not count.
func (g grid) band(from, to float64, side int) (samples []float64) {
	for p, v := range g.within(g.box()) {
		var way float64
		for axis, n := range g.size {
			if n >= side {
				way = max(way, float64(distance(2*p[axis], n-1))/float64(n-1))
			}
		}
		if from <= way && way <= to {
			samples = append(samples, v)
		}
	}
	return samples
}

// typicalSize returns the upper quartile of the magnitudes, which noise that was clipped at 0 has too.
func typicalSize(values []float64) float64 { return quantile(deviations(values, 0), 0.75) }

func deviations(values []float64, from float64) []float64 {
	sizes := make([]float64, len(values))
	for i, v := range values {
		sizes[i] = math.Abs(v - from)
	}
	return sizes
}

// clippedMean returns the mean and the standard deviation of the values near their median.
// That leaves out light which crosses the rim, and is finer than the median of whole numbers.
func clippedMean(values []float64, median float64) (mean, deviation float64) {
	const quartiles = 3 // of the deviations: 3.5σ of normal noise
	limit := quartiles * quantile(deviations(values, median), 0.75)
	var n, sum, squares float64
	for _, v := range values {
		if d := v - median; math.Abs(d) <= limit {
			n, sum, squares = n+1, sum+d, squares+d*d
		}
	}
	return median + sum/n, math.Sqrt(max(squares/n-sum*sum/n/n, 0))
}

// above returns the light over a ground. It is 0 where the mean of a sample and its
// neighbours could be noise: merely clipped, that would add up to a ground again.
func (g grid) above(level, noise float64) grid {
	const sure = 3.5 // standard errors
	return g.mapped(func(p engine.Point, v float64) float64 {
		var sum, n float64
		for _, near := range g.within(boxAround(p, engine.Point{1, 1, 1}).Intersect(g.box())) {
			sum, n = sum+near-level, n+1
		}
		if sum <= sure*noise*math.Sqrt(n) && v-level <= standsOut*noise {
			return 0
		}
		return max(v-level, 0)
	})
}
