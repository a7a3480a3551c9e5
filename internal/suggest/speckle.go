package suggest

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest/noise"
)

// looksOf returns the number whose logarithms have that deviation.
func looksOf(sigma float64) float64 {
	const fewest, most = 1, 1e12 // what varies more than one look does is texture
	return solveRising(fewest, most, func(looks float64) float64 { return sigma - planes.LogSpread(looks) })
}

// skewError returns the standard error of the median skewness of so many squares, if neighbours share half of their noise.
func skewError(squares, side int) float64 { return 5 / float64(side) / math.Sqrt(float64(squares)) }

// readSpeckle returns the deviation of a plane's logarithms. Those of amplitudes have half the
// deviation but all the skew, which is then twice what their apparent looks would have.
func readSpeckle(logs []noise.Patch, r noise.Reading, given float64) (sigma float64, doubt string) {
	const side, halfway = 16, 1.4
	squares := noise.Squares(logs, side, mostPixels)
	if sigma = r.Sigma; sigma == 0 || len(squares) == 0 {
		return sigma, ""
	}
	// Edges skew a square either way, so only the calmer ones count.
	const textured = 1.2
	squares = slices.DeleteFunc(squares, func(m noise.Moments) bool { return m.Deviation > textured*sigma })
	skewed := len(squares) > 0 && quantile(squares, 0.5, skewOf) < halfway*planes.LogSkew(looksOf(sigma))-2*skewError(len(squares), side)
	const manyLooks = 100 // beyond which amplitudes come out the same, and any skew is the picture's
	if skewed && sigma > planes.LogSpread(manyLooks) || given > halfway*sigma {
		doubt = Amplitudes
	}
	return sigma, doubt
}

// reread corrects a reading of under two looks as white noise. Their long tail blunts the network's precision, just
// where the lift needs it most, and hides a weak correlation. It returns the power of the noise's coarse part.
func reread(logs []noise.Patch, r *noise.Reading) (coarse float64) {
	const fewLooks, small, lower, higher = 2, 4, 0.95, 1.15
	if r.Spectrum != nil || r.Sigma < planes.LogSpread(fewLooks) {
		return r.Spectrum.Coarse()
	}
	variance := func(m noise.Moments) float64 { return square(m.Deviation) }
	squares := noise.Squares(logs, 2*small, mostPixels)
	// What edges and texture add to a square's variance is in proportion to its side.
	sigma := math.Sqrt(2*average(noise.Squares(logs, small, mostPixels), variance) - average(squares, variance))
	if !(lower*r.Sigma < sigma && sigma < higher*r.Sigma) {
		return 1
	}
	// A correlation c between neighbours takes that share off the finest detail, and adds about 3c to the power of small regions.
	finest := math.Sqrt(average(squares, func(m noise.Moments) float64 { return square(m.Finest) }))
	if r.Sigma = sigma; sigma/finest-1 < 0.5/math.Sqrt(float64(len(squares))) { // two standard errors
		return 1
	}
	return square(sigma/finest) * sigma / finest
}

// steinKernel returns the function τ for which E[n·f(n)] = E[τ(n)·f′(n)], where n is the noise in the logarithm of
// speckle, in units of its σ. For Gaussian noise it is 1, which is Stein's lemma. Here it rises toward the long, dark
// tail, whose samples a fit keeps: to take it as 1 would choose far too small a ρ at few looks.
func steinKernel(looks float64) func(n float64) float64 {
	const reach, steps = 12.0, 480
	const step = 2 * reach / steps
	sigma, mean := planes.LogSpread(looks), mathext.Digamma(looks)
	logDensity := func(n float64) float64 { return looks*sigma*n - math.Exp(mean+sigma*n) }
	// τ(n)·p(n) is the integral of |t|·p(t) over the tail beyond n, so each half is summed from its end.
	var table [steps + 1]float64
	for _, way := range []int{1, -1} {
		for i := steps / 2 * (1 - way); i != steps/2; i += way {
			from, to := float64(i)*step-reach, float64(i+way)*step-reach
			rise := cmp.Or(logDensity(to)-logDensity(from), 1e-9)
			table[i+way] = table[i]*math.Exp(-rise) - math.Abs(from+to)/2*step*math.Expm1(-rise)/rise
		}
	}
	return func(n float64) float64 { return table[int((max(-0.8*reach, min(n, 0.8*reach))+reach)/step+0.5)] }
}

// skewed reports whether Stein's risk needs that kernel. From 1000 looks on, it is 1 within a few percent.
func (m Model) skewed() bool { return m.Law.Looks > 0 && m.Law.Looks < 1000 }

// weighByKernel multiplies the variances of some tiles by it. A sample's noise is taken to be its distance from those around it.
func (m Model) weighByKernel(variances [][]float64, tiles []noise.Patch, level Level) {
	kernel, sigma := steinKernel(m.Law.Looks), planes.LogSpread(m.Law.Looks)
	hidden := 1.0 // the correlation that reread found
	if len(level.Spectrum) == 0 {
		hidden = max(m.Law.Coarse, 1)
	}
	for t, tile := range tiles {
		for i, around := range tile.Brightness() {
			if v := tile.Pix[i]; engine.Finite(v) {
				variances[t][i] *= hidden * kernel((v-around)/sigma)
			}
		}
	}
}

// inDecibels reports whether samples are logarithms already. Many are then negative, or their noise leans to the dark side,
// or it hardly rises with brightness. That of intensities and of amplitudes leans to the bright side, and rises in proportion.
func inDecibels(tiles []noise.Patch) bool {
	const side, ends, calm, fewest = 8, 5, 0.25, 50
	const manyNegative, leastSkew, leastRange, mostPower = 0.25, 0.05, 1.2, 0.25
	squares := byBrightness(noise.Squares(tiles, side, mostPixels))
	if negative := noise.ShareBelow(tiles, 0) > manyNegative; negative || len(squares) < fewest {
		return negative
	}
	dark, bright := squares[:len(squares)/ends], squares[len(squares)-len(squares)/ends:]
	span := quantile(bright, 0.5, meanOf) / quantile(dark, 0.5, meanOf)
	return quantile(squares, 0.5, skewOf) < -leastSkew-3*skewError(len(squares), side) ||
		span > leastRange && quantile(bright, calm, deviationOf) < math.Pow(span, mostPower)*quantile(dark, calm, deviationOf)
}

// floorOf returns what stands for samples that were rounded or clipped to 0, which lie alone among the others.
// It is 0 if next to all zeros lie together, as padding does.
func floorOf(tiles []noise.Patch) float64 {
	const stray = 1000 // zeros for each that is alone
	var zeros, alone int
	for _, t := range tiles {
		for i, v := range t.Pix {
			if v <= 0 && engine.Finite(v) {
				if zeros++; i >= t.Cols && i+t.Cols < len(t.Pix) && min(t.Pix[i-1], t.Pix[i+1], t.Pix[i-t.Cols], t.Pix[i+t.Cols]) > 0 {
					alone++
				}
			}
		}
	}
	if alone == 0 || stray*alone < zeros {
		return 0
	}
	var positive []float64
	for _, t := range tiles {
		for _, v := range t.Pix {
			if v > 0 {
				positive = append(positive, v)
			}
		}
	}
	slices.Sort(positive)
	// As many samples lie within a step above 0. Those below half a step have this mean logarithm.
	return engine.Bounded(positive[min(alone, len(positive))-1]) / 2 / math.E
}

// isSpeckle reports whether some sorted squares clearly have noise in proportion to their
// brightness, everywhere and over a wide range, and whether it leans to the bright side as speckle does.
func isSpeckle(squares []noise.Moments, r noise.Reading) bool {
	const fewest, ends, calm = 400, 5, 0.25
	// Over a range of 3, the spread of counts falls by 1.73. That of 30 looks is over 0.15, and that of one is 1.
	const leastRange, mostChange, leastSpread, mostSpread = 3, 1.25, 0.15, 1.1
	// The calmest squares of a photograph are far calmer than its usual ones, and its texture is not all read as noise.
	const calmest, mostUneven, leastNoise = 0.1, 1.7, 0.5
	// Speckle has twice the skew of counts. Small squares show three quarters of it.
	const leastSkew = 1.15 // times the spread
	if len(squares) < fewest {
		return false
	}
	spreadOf := func(m noise.Moments) float64 { return m.Deviation / m.Mean }
	dark, bright := squares[:len(squares)/ends], squares[len(squares)-len(squares)/ends:]
	spread := quantile(squares, calm, spreadOf)
	return leastSpread < spread && spread < mostSpread &&
		quantile(bright, 0.5, meanOf) > leastRange*quantile(dark, 0.5, meanOf) &&
		math.Abs(math.Log(quantile(bright, calmest, spreadOf)/quantile(dark, calmest, spreadOf))) < math.Log(mostChange) &&
		spread < mostUneven*quantile(squares, 0.02, spreadOf) &&
		quantile(squares, 0.5, skewOf) > leastSkew*spread &&
		r.Sigma > leastNoise*quantile(squares, 0.5, deviationOf)
}
