// Package noise estimates the noise of an image plane from patches of it.
//
// It takes the cosine transform of 8×8 blocks and reads the noise's spectrum in
// the flattest of them. A coefficient never helps to choose the blocks that it
// is measured in, so the choice does not bias it. Power that rises toward low
// frequencies is either texture or noise shared by neighbours; it counts as
// noise only as far as it is as even, from block to block, as Gaussian noise is.
package noise

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// Patch is a rectangle of a plane. Samples that are not finite are missing.
type Patch struct {
	engine.Plane
	// Clipped gives the share of each pixel's channels that MarkClipped found. It may be nil.
	Clipped []float32
	// Mixed says that the plane is a sum of several channels.
	Mixed bool
	// Guide is the brightness that the noise may change with. Nil is the plane itself.
	Guide []float64
}

// Estimate describes the noise of one plane.
type Estimate struct {
	// Sigma is a sample's standard deviation: its root mean square over the
	// plane where it changes with brightness.
	Sigma float64
	// Gain is the ratio of variance to mean. Only Counts sets it.
	Gain float64
	// Spectrum is nil for white noise.
	Spectrum Spectrum
	// Profile is nil for noise that is the same at every brightness, and for counts.
	Profile Profile
	// Contrast is the plane's range, without its extreme hundredths.
	Contrast float64

	// flat is the root mean square of each band in the flattest blocks, be it
	// noise or texture. It is nil where there were too few blocks.
	flat []float64
}

// minBlocks is the fewest blocks that a spectrum is read from.
const minBlocks = 24

// Gaussian estimates additive noise.
func Gaussian(patches []Patch) Estimate {
	contrast := contrastOf(patches)
	if contrast == 0 {
		return Estimate{}
	}
	blocks := cut(patches, contrast)
	if len(blocks) < minBlocks {
		return Estimate{Sigma: fromDifferences(patches), Contrast: contrast}
	}
	return fromBlocks(blocks, contrast)
}

// Counts estimates the noise of photon counts, which are not negative.
func Counts(patches []Patch) Estimate {
	contrast, mean := contrastOf(patches), Mean(patches)
	if contrast == 0 || mean == 0 {
		return Estimate{}
	}
	e := Estimate{Contrast: contrast}
	if blocks := perCount(cut(patches, contrast), mean); len(blocks) >= minBlocks {
		e = fromBlocks(blocks, contrast)
	} else {
		e.Sigma = fromDifferences(patches)
	}
	e.Gain, e.Profile = e.Sigma/mean*e.Sigma, nil
	return e
}

// fromBlocks reads the noise from blocks that were cut in units of contrast.
func fromBlocks(blocks []*block, contrast float64) Estimate {
	e := Estimate{Contrast: contrast}
	flat := flatPower(blocks)
	trust := trustInSpectrum(blocks, flat)
	// Where even the flattest blocks are mostly texture, it is that which changes with brightness.
	if trust > 0.5 || excessOf(flat) < 0.5 {
		e.Profile = findProfile(blocks)
	}
	if e.Profile != nil {
		e.Profile.equalise(blocks)
		flat = flatPower(blocks)
		trust = trustInSpectrum(blocks, flat)
	}
	e.Sigma = contrast * math.Sqrt(whitePower(blocks))
	for _, power := range bandMeans(flat) {
		e.flat = append(e.flat, contrast*math.Sqrt(power))
	}
	if trust > 0 {
		e.colour(func(band int) float64 {
			return math.Pow(e.Sigma, 1-trust) * math.Pow(e.flat[band], trust)
		})
	}
	return e
}

// Chroma revises the estimate of a chroma plane, given that of the luminance.
// Cameras and codecs blur and quantise chroma until its noise is no longer
// Gaussian, so its flattest blocks are believed up to the luminance's noise.
func (e Estimate) Chroma(luma Estimate) Estimate {
	if e.flat == nil || e.Spectrum != nil || e.flat[1] < chromaRise*e.Sigma {
		return e
	}
	limit := luma.Sigma * math.Sqrt(luma.Spectrum.power(0))
	if limit > chromaRise*e.Sigma {
		e.colour(func(band int) float64 { return min(e.flat[band], limit) })
	}
	return e
}

// chromaRise is how far low frequencies must stand above high ones for Chroma to act.
const chromaRise = 1.3

// colour sets Sigma and Spectrum from the noise's root mean square in each band.
func (e *Estimate) colour(level func(band int) float64) {
	spectrum := make(Spectrum, Bands)
	unit := level(1)
	if unit == 0 {
		return
	}
	for band := range spectrum {
		spectrum[band] = square(level(band) / unit)
	}
	// Shading leaks into the lowest band, so it may only continue the next two.
	spectrum[0] = min(spectrum[0], math.Pow(max(spectrum[2], 0.01), -0.6))
	variance := spectrum.variance()
	for band := range spectrum {
		spectrum[band] /= variance
	}
	e.Sigma, e.Spectrum = unit*math.Sqrt(variance), spectrum
}

// Mean returns the mean of the samples that are not missing, or 0 if all are.
func Mean(patches []Patch) float64 {
	var mean, n float64
	for _, p := range patches {
		for _, v := range p.Pix {
			if engine.Finite(v) {
				n++
				mean += (v - mean) / n
			}
		}
	}
	return mean
}

// contrastOf returns the range without its extreme hundredths, or the whole
// range if that leaves none.
func contrastOf(patches []Patch) float64 {
	total := 0
	for _, p := range patches {
		total += len(p.Pix)
	}
	stride := total/4096 | 1 // odd, so that it does not keep to a few columns
	var values []float64
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range patches {
		for i := 0; i < len(p.Pix); i += stride {
			if engine.Finite(p.Pix[i]) {
				values = append(values, p.Pix[i])
			}
		}
	}
	if len(values) > 0 {
		slices.Sort(values)
		low, high = values[len(values)/100], values[len(values)-1-len(values)/100]
	}
	if high <= low {
		low, high = valueRange(patches)
	}
	return max(0, min(high-low, math.MaxFloat64))
}

// valueRange returns the least and the greatest sample that is not missing, or
// +Inf and −Inf if all are.
func valueRange(patches []Patch) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, p := range patches {
		for _, v := range p.Pix {
			if v < low && engine.Finite(v) {
				low = v
			}
			if v > high && engine.Finite(v) {
				high = v
			}
		}
	}
	return low, high
}

func square(x float64) float64 { return x * x }
