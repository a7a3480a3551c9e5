package suggest

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/suggest/noise"
)

// Counts with a gain g, an offset O and read noise R have the variance
// g·(u − O) + R² = g·(u − zero), for zero = O − R²/g. So counts from that zero on
// serve for both, and it is all that an image can tell of them.

// manyBelow is the share of the samples below a zero that refutes it.
const manyBelow = 0.1

// findsZero reports whether the zero may differ from the offset that was given.
func (m Model) findsZero() bool { return m.FindOffset || m.FindReadNoise || m.ReadNoise > 0 }

// zeros are the offset that was given, the zero of the counts, and the one that they are solved from.
type zeros struct{ given, counts, solved float64 }

// findZeros takes the lowest of any plane, since they share one.
func (s *Sample) findZeros(readings []noise.Reading) (z zeros, notCounts bool) {
	z = zeros{s.Offset, math.Inf(1), math.Inf(1)}
	for k, r := range readings {
		tiles := s.planes[k]
		zero, rises := s.zero(r, tiles)
		if !engine.Finite(zero) {
			zero = s.Offset
		}
		z.counts, notCounts = min(z.counts, zero), notCounts || !rises
		// Few photons vary by chance alone, and negative ones must still be refused.
		if floor, share := noise.Floor(tiles); s.FindReadNoise && share <= pile && (floor >= zero || zero != s.Offset) {
			zero -= pedestal(tiles, zero, r.Sigma)
		}
		z.solved = min(z.solved, zero)
	}
	return z, notCounts
}

// zero returns that of a plane whose samples are as they were stored, and whether
// its noise rises with brightness at all. The offset stands unless the data refute it.
func (m Model) zero(e noise.Reading, tiles []noise.Patch) (zero float64, rises bool) {
	mean, variance := noise.Mean(tiles), square(e.Sigma)
	if !m.FindOffset && !m.FindReadNoise {
		gain := m.Gain * m.NoiseShare()
		if gain == 0 {
			gain = max(variance-square(m.ReadNoise), variance/100) / max(mean-m.Offset, e.Sigma/100)
		}
		return m.Offset - square(m.ReadNoise)*m.NoiseShare()/gain, true
	}
	floor, share := noise.Floor(tiles)
	if len(e.Knots) < 3 { // which are too few to test a line, so only many samples below the offset can refute it
		if m.FindOffset && share <= pile && noise.ShareBelow(tiles, m.Offset) >= manyBelow {
			return floor, true
		}
		return m.Offset, true
	}
	darkest, span := e.Knots[0].Brightness, e.Knots[len(e.Knots)-1].Brightness-e.Knots[0].Brightness
	// Beyond the farthest zero, the model is as good as Gaussian.
	farthest := 8 * max(span, e.Sigma)
	best, least := darkest-farthest, math.Inf(1)
	for depth := farthest; depth > 1e-4*farthest; depth /= 1.05 {
		if misfit, _ := fitGain(e, darkest-depth); misfit < least {
			best, least = darkest-depth, misfit
		}
	}
	_, gain := fitGain(e, best)
	rises = darkest-best < 1.5*span || span < 4*e.Sigma

	// Chance and faint texture leave the variances this far off a true line, and a photon or so makes no difference.
	const tolerance, photons, fewBelow = 0.1, 1.5, 0.001
	stands := func(zero float64) bool {
		misfit, _ := fitGain(e, zero)
		return misfit < math.Hypot(1.5*least, tolerance) && noise.ShareBelow(tiles, zero) < manyBelow || math.Abs(zero-best) < photons*gain*e.Sigma
	}
	switch {
	case stands(m.Offset) && (!m.FindOffset || noise.ShareBelow(tiles, m.Offset) < fewBelow), !m.FindOffset && best > m.Offset:
		return m.Offset, true
	case m.FindOffset && share > pile && stands(floor):
		return floor, true
	case m.FindOffset && share <= pile: // so that next to no sample is clamped
		best = min(best, floor)
	}
	return best, rises
}

// pedestal returns how much lower the zero must lie for the model to suit a plane
// whose light varies by more than its mean, as in a field of stars. The model pulls
// on a pixel in proportion to its counts, so any ρ that smoothed the dark would dim the bright.
func pedestal(tiles []noise.Patch, zero, sigma float64) float64 {
	const fill = 1e6 // σ above the zero, beyond which a sample is no light
	var n, mean, spread float64
	for _, tile := range tiles {
		for _, v := range tile.Pix {
			if x := (v - zero) / sigma; x < fill && engine.Finite(x) {
				n++
				off := x - mean
				mean += off / n
				spread += off * (x - mean)
			}
		}
	}
	// The spread over the mean falls from c to 1/c², or to an eighth.
	if signal := spread/n - 1; mean > 0 && signal > mean*mean {
		return sigma * (min(signal/mean/mean, 8)*math.Sqrt(signal) - mean)
	}
	return 0
}

// fitGain returns how far the knots are from counts above zero, as a root mean
// square of log ratios, and the gain that fits best, in units of σ.
func fitGain(r noise.Reading, zero float64) (misfit, gain float64) {
	var n, sum, squares float64
	for _, k := range r.Knots {
		off := math.Log(k.Variance / ((k.Brightness - zero) / r.Sigma))
		n, sum, squares = n+k.Weight, sum+k.Weight*off, squares+k.Weight*off*off
	}
	if misfit = math.Sqrt(max(squares/n-square(sum/n), 0)); !engine.Finite(misfit) {
		return math.Inf(1), 0
	}
	return misfit, math.Exp(sum / n)
}

// moveZero takes the sample, as it was stored, to counts above zero.
func (s *Sample) moveZero(zero float64, readings []noise.Reading) {
	s.Offset, s.FindOffset, s.FindReadNoise, s.ReadNoise = zero, false, false, 0
	for k, tiles := range s.planes {
		if s.bricks != nil {
			tiles = slices.Concat(tiles, s.bricks.planes[k])
		}
		for _, tile := range tiles {
			for i, v := range tile.Pix {
				if engine.Finite(v) {
					tile.Pix[i] = max(v-zero, 0)
				}
			}
		}
		for i := range readings[k].Profile {
			readings[k].Profile[i][0] -= zero
		}
	}
}
