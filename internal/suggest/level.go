package suggest

import (
	"cmp"
	"math"

	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

// cleanShare is the σ, as a share of the image's contrast, up to which it is
// called clean: two levels of a full-range 8-bit image.
const cleanShare = 0.008

// Noise describes that of an image. tvpath.NoiseLevel defines the fields.
type Noise struct {
	Sigma, Gain       float64
	Clean, Correlated bool
}

// Level describes the noise of one plane. tvpath.PlaneNoise defines the fields.
type Level struct {
	Sigma, Gain float64
	Spectrum    []float64
	Profile     [][2]float64
}

func (l Level) spectrum() noise.Spectrum {
	if len(l.Spectrum) == 0 {
		return nil
	}
	return l.Spectrum
}

// Measure returns the noise of the image, and of each solved plane.
func (s *Sample) Measure() (all Noise, levels []Level) {
	estimates := make([]noise.Estimate, len(s.planes))
	parallel.For(s.Threads, len(estimates), func(_, k int) {
		estimates[k] = s.estimate(s.tiles(k, noisePixels))
	})
	n := float64(len(estimates))
	var contrast float64
	for k, e := range estimates {
		if s.Opponent() && k > 0 && s.Sigma == 0 {
			e = e.Chroma(estimates[0])
		}
		levels = append(levels, Level{Sigma: e.Sigma, Gain: e.Gain, Spectrum: e.Spectrum, Profile: e.Profile})
		all.Sigma = math.Hypot(all.Sigma, e.Sigma/math.Sqrt(n))
		all.Gain += e.Gain / n
		all.Correlated = all.Correlated || e.Spectrum != nil
		contrast = math.Hypot(contrast, e.Contrast/math.Sqrt(n))
	}
	all.Clean = all.Sigma <= cleanShare*contrast
	all.Correlated = all.Correlated && !all.Clean
	// What was given is reported as it was given.
	all.Sigma, all.Gain = cmp.Or(s.Sigma, all.Sigma), cmp.Or(s.Gain, all.Gain)
	return all, levels
}

// estimate measures one plane's noise, or only its spectrum if its level was given.
func (m Model) estimate(tiles []noise.Patch) noise.Estimate {
	if !m.Counts {
		e := noise.Gaussian(tiles)
		if m.Sigma > 0 {
			overrule(&e, m.Sigma*math.Sqrt(m.NoiseShare()))
		}
		return e
	}
	e := noise.Counts(tiles)
	if m.Gain > 0 {
		e.Gain = m.Gain * m.NoiseShare()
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
