package noise

import (
	"math"
	"slices"
)

var (
	shading = coefficients(0, 0)
	middle  = coefficients(1, 2)
	fine    = coefficients(4, Bands-1)
	finest  = coefficients(5, Bands-1)
)

// busyness ranks blocks for a measurement of their fine coefficients.
func busyness(b *block) float64 { return b.busy + b.around/2 }

// whitePower returns the variance of the noise if it is white. Texture fades
// with frequency, so it starts at the highest band and adds lower ones for as
// long as they agree.
func whitePower(blocks []*block) float64 {
	flat := flattestAlike(blocks, 0.08, busyness, fine)
	power := meanPower(flat)
	level := meanAt(power, coefficients(Bands-1, Bands-1))
	for band := Bands - 2; band >= 4; band-- {
		above, next := coefficients(band+1, Bands-1), coefficients(band, band)
		standardError := math.Sqrt(2 / independent(flat) * (1/float64(len(above)) + 1/float64(len(next))))
		if meanAt(power, next) > level*(1+2*standardError) {
			break
		}
		level = meanAt(power, coefficients(band, Bands-1))
	}
	return level
}

// flatPower returns the power of each coefficient in the flattest blocks. The
// coefficients are split like a chessboard, and each half chooses the blocks
// for the other.
func flatPower(blocks []*block) *[area]float64 {
	var power [area]float64
	for half := range 2 {
		inHalf := func(i int) bool { return (i/side+i%side)%2 == half }
		others := slices.DeleteFunc(slices.Clone(coarse), inHalf)
		own := slices.DeleteFunc(coefficients(1, 3), func(i int) bool { return !inHalf(i) })
		flat := flattestAlike(blocks, 0.06, func(b *block) float64 { return b.around + 0.4*meanAt(&b.power, others) }, own)
		for i, mean := range meanPower(flat) {
			if inHalf(i) {
				power[i] = mean
			}
		}
	}
	return &power
}

// levelsOff reports whether the power rises from the highest band to the middle
// ones and then no further. Texture never does; noise does after mild JPEG.
func levelsOff(blocks []*block, flat *[area]float64) bool {
	bands := bandMeans(flat)
	standardError := 2.5 / math.Sqrt(independent(blocks))
	shoulder := meanAt(flat, coefficients(3, 4))
	return shoulder > (1.08+standardError)*bands[Bands-1] &&
		meanAt(flat, middle)/bands[3] < min(1.25, bands[3]/bands[Bands-1])
}

// excessOf returns the share of the middle frequencies' power that the finest lack.
func excessOf(flat *[area]float64) float64 { return 1 - meanAt(flat, finest)/meanAt(flat, middle) }

// trustInSpectrum says, from 0 to 1, how far the middle frequencies' excess
// over the finest is noise.
//
// Texture comes in edges and spots, so its power differs between blocks. On
// photographs, texture that makes up a share t of the middle frequencies adds
// about t²/2 to the variance of their log power. Noise adds nothing.
func trustInSpectrum(blocks []*block, flat *[area]float64) float64 {
	const (
		leastExcess            = 0.3 // below it the noise is as good as white
		likeNoise, likeTexture = 0.15, 0.45
	)
	if levelsOff(blocks, flat) {
		return 1
	}
	excess := excessOf(flat)
	quiet := flattest(blocks, 0.1, func(b *block) float64 { return b.around + 0.1*meanAt(&b.power, shading) })
	standardError := 0.4 / math.Sqrt(independent(quiet))
	if !(excess > leastExcess+standardError) {
		return 0
	}
	// Faint or blurred texture can be as even as noise, but it ends on a white floor.
	if meanAt(flat, coefficients(4, 4)) < 1.12*meanAt(flat, finest) {
		return 0
	}
	unevenness := (excessLogVariance(quiet, flat) + standardError/2) / square(excess)
	if !finite(unevenness) {
		return 0
	}
	return max(0, min(1, (likeTexture-unevenness)/(likeTexture-likeNoise)))
}

// excessLogVariance returns the variance between blocks of the log power of the
// middle frequencies, less that of Gaussian noise of spectrum flat.
func excessLogVariance(blocks []*block, flat *[area]float64) float64 {
	var sum, squares float64
	for _, b := range blocks {
		var power float64
		for _, i := range middle {
			power += b.power[i] / flat[i]
		}
		sum += math.Log(power)
		squares += square(math.Log(power))
	}
	n := float64(len(blocks))
	// The log of a χ² with 2k degrees of freedom has variance trigamma(k).
	k := float64(len(middle)) / 2
	trigamma := 1/k + 1/(2*k*k) + 1/(6*k*k*k)
	return (squares-sum*sum/n)/(n-1) - trigamma
}
