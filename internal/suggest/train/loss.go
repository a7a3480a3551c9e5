package main

import (
	"math"

	"example.com/exactpath/internal/suggest/noise"
)

// loss returns that of the answers, and sets its slope in each.
func (e *example) loss(got, slopes []float64) (total float64) {
	// The loss is quadratic only near the truth, since texture and noise sometimes cannot be told apart.
	miss := func(i int, got, weight, near float64) {
		if off := got - float64(e.want[i]); !math.IsNaN(off) {
			size := math.Sqrt(off*off + near*near)
			total, slopes[i] = total+weight*(size-near), weight*off/size
		}
	}
	for i := noise.Regrets; i < noise.LeastError; i++ { // these count most where they are expected to be least
		miss(i, got[i], 0.4/(0.25+max(got[i], 0)), 0.2)
	}
	for _, i := range []int{noise.LeastError, noise.NoiseLevel, noise.PageCorrelation} {
		miss(i, got[i], 1, 0.1)
	}
	for i := noise.BandLevels; i < noise.NoisyShare; i++ {
		miss(i, got[i], 0.3, 0.05)
	}
	for q := range noise.Quarters {
		i := noise.QuarterLevels + q*(1+noise.Gauges)
		level, shares := noise.QuarterLevel(got, q, &e.gauges[q])
		// Levels are pooled as variances, whose mean lies above their median where they are in doubt.
		if level < float64(e.want[i]) {
			miss(i, level, 0.95, 0.05)
		} else {
			miss(i, level, 0.65, 0.05)
		}
		for k, share := range shares {
			slopes[i+1+k] = slopes[i] * share * (e.gauges[q][k] - (level - got[i]))
		}
	}
	const weight = 0.3
	logit, share := got[noise.NoisyShare], float64(e.want[noise.NoisyShare])
	slopes[noise.NoisyShare] = weight * (1/(1+math.Exp(-logit)) - share)
	return total + weight*(math.Log1p(math.Exp(logit))-share*logit)
}
