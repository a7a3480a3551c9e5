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
// with frequency, so it takes the highest band, and with it those below that
// have stopped rising.
func whitePower(blocks []*block) float64 {
	flat := flattestAlike(blocks, 0.08, busyness, fine)
	power := meanPower(flat)
	agree := func(band int, above []int, errors float64) bool {
		own := coefficients(band, band)
		standardError := math.Sqrt(2 / independent(flat) * (1/float64(len(above)) + 1/float64(len(own))))
		return meanAt(power, own) <= (1+errors*standardError)*meanAt(power, above)
	}
	top := coefficients(6, 6)
	switch {
	case agree(5, top, 2) && agree(4, finest, 2):
		return meanAt(power, fine)
	case agree(5, top, 2):
		return meanAt(power, finest)
	case agree(4, coefficients(5, 5), 1): // only the highest band is damped
		return meanAt(power, coefficients(4, 5))
	}
	return meanAt(power, top)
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
		meanAt(flat, middle)/bands[3] < min(1.2+standardError/2, bands[3]/bands[Bands-1])
}

// excessOf returns the share of the middle frequencies' power that the finest lack.
func excessOf(flat *[area]float64) float64 { return 1 - meanAt(flat, finest)/meanAt(flat, middle) }

// trustInSpectrum says, from 0 to 1, how far the middle frequencies' excess
// over the finest is noise.
func trustInSpectrum(blocks []*block, flat *[area]float64) float64 {
	const leastExcess = 0.3 // below it the noise is as good as white
	if levelsOff(blocks, flat) {
		return 1
	}
	quiet := flattest(blocks, 0.1, func(b *block) float64 { return b.around + 0.1*meanAt(&b.power, shading) })
	standardError := 0.4 / math.Sqrt(independent(quiet))
	excess, bands := excessOf(flat), bandMeans(flat)
	// Faint or blurred texture can be as even as noise, but it ends on a white floor.
	if !(excess > leastExcess+standardError) || bands[4] < 1.12*meanAt(flat, finest) {
		return 0
	}
	// Texture comes in edges and spots, so its power differs between blocks. On
	// photographs, a share t of texture adds about t²/2 to the variance of the
	// blocks' log power.
	unevenness := (excessLogVariance(quiet, flat) + standardError/4) / square(excess)
	// Texture keeps rising toward low frequencies: this ratio is about 0.7 for
	// it, and 0.3 for smoothed noise.
	steepness := math.Log(bands[1]/bands[2]) / math.Log(max(bands[2]/bands[4], 1))
	return falling(unevenness, 0.15, 0.45) * falling(steepness, 0.45, 0.65)
}

// falling is 1 up to from, 0 from to on or for NaN, and straight between.
func falling(x, from, to float64) float64 {
	if !(x < to) {
		return 0
	}
	return min(1, (to-x)/(to-from))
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
