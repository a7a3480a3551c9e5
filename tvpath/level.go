package tvpath

import (
	"math"
	"slices"

	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

// cleanShare is the σ, as a share of the image's contrast, up to which it is
// called clean: two levels of a full-range 8-bit image.
const cleanShare = 0.008

// measureNoise returns a suggestion that describes the noise but has no ρ yet.
func (m model) measureNoise(s *sample) *Suggestion {
	estimates := make([]noise.Estimate, len(s.planes))
	parallel.For(m.Threads, len(estimates), func(_, k int) {
		estimates[k] = m.estimate(s.tiles(k, noisePixels))
	})
	sug := &Suggestion{Format: suggestionFormat, Color: m.Color, Ratios: slices.Repeat([]float64{1}, len(estimates))}
	n := float64(len(estimates))
	var contrast float64
	for k, e := range estimates {
		if m.Color == Opponent && k > 0 && m.Sigma == 0 {
			e = e.Chroma(estimates[0])
		}
		sug.Planes = append(sug.Planes, PlaneNoise{Sigma: e.Sigma, Gain: e.Gain, Spectrum: e.Spectrum, Profile: e.Profile})
		sug.Sigma = math.Hypot(sug.Sigma, e.Sigma/math.Sqrt(n))
		sug.Gain += e.Gain / n
		sug.Correlated = sug.Correlated || e.Spectrum != nil
		contrast = math.Hypot(contrast, e.Contrast/math.Sqrt(n))
	}
	sug.Clean = sug.Sigma <= cleanShare*contrast
	sug.Correlated = sug.Correlated && !sug.Clean
	// What was given is reported as it was given.
	if m.Sigma > 0 {
		sug.Sigma = m.Sigma
	}
	if m.Gain > 0 {
		sug.Gain = m.Gain
	}
	return sug
}

// estimate measures one plane's noise, or only its spectrum if its level was given.
func (m model) estimate(tiles []noise.Patch) noise.Estimate {
	if m.Noise != Poisson {
		e := noise.Gaussian(tiles)
		if m.Sigma > 0 {
			overrule(&e, m.Sigma*math.Sqrt(m.noiseShare()))
		}
		return e
	}
	e := noise.Counts(tiles)
	if m.Gain > 0 {
		e.Gain = m.Gain * m.noiseShare()
		overrule(&e, math.Sqrt(e.Gain)*math.Sqrt(noise.Mean(tiles)))
	}
	return e
}

// overrule sets the level. The measured spectrum stays only if the measured
// level was about the same, for else it is the spectrum of something else.
func overrule(e *noise.Estimate, sigma float64) {
	if e.Sigma > 1.5*sigma || sigma > 1.5*e.Sigma {
		e.Spectrum = nil
	}
	e.Sigma, e.Profile = sigma, nil
}
