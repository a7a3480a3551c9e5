package suggest

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/suggest/noise"
)

// probe is a random change of the input. The response of the fit to it, summed
// with the weights and multiplied by σ, is a Monte Carlo estimate of the fit's
// covariance with the noise.
type probe struct {
	input   engine.Plane
	weights []float64
}

func newProbe(w noise.Patch, level Level, rng *rand.Rand) *probe {
	p := &probe{input: w.Plane, weights: make([]float64, len(w.Pix))}
	p.input.Pix = slices.Clone(w.Pix)
	if level.Gain > 0 && level.spectrum() == nil {
		p.removePhotons(level, rng)
	} else {
		p.addNoise(level, noise.Profile(level.Profile).Variances(w), rng)
	}
	return p
}

// addNoise adds a fraction of fresh noise like the image's own.
func (p *probe) addNoise(level Level, variances []float64, rng *rand.Rand) {
	// Large enough to stand above an iterative solver's error, small enough to
	// leave the noise level nearly as it is.
	const fraction = 0.2
	level.spectrum().Draw(engine.Plane{Rows: p.input.Rows, Cols: p.input.Cols, Pix: p.weights}, rng)
	for i, w := range p.input.Pix {
		if !engine.Finite(w) {
			continue
		}
		sigma, floor := level.Sigma*math.Sqrt(variances[i]), math.Inf(-1)
		if level.Gain > 0 {
			sigma, floor = math.Sqrt(level.Gain)*math.Sqrt(w), 0
		}
		p.input.Pix[i] = engine.Bounded(max(w+fraction*sigma*p.weights[i], floor))
		p.weights[i] *= sigma / level.Sigma / fraction
	}
}

// removePhotons takes a photon from some pixels. For counts n the covariance is
// Σ nᵢ·(uᵢ(n) − uᵢ(n less a photon at i)), and where they are few a derivative
// is far from that difference. Bright pixels lose several, to stand above an
// iterative solver's error.
func (p *probe) removePhotons(level Level, rng *rand.Rand) {
	for i, w := range p.input.Pix {
		photons := w / level.Gain
		if !engine.Finite(photons) || photons == 0 {
			continue
		}
		chance := min(photons/40, 0.5)
		taken := min(photons, max(1, 0.25*math.Sqrt(photons)))
		// The weights have mean 0, so the response to other pixels' losses averages out.
		weight := photons / taken * level.Gain / level.Sigma
		if rng.Float64() < chance {
			p.input.Pix[i] = max(w-taken*level.Gain, 0)
			p.weights[i] = -weight / chance
		} else {
			p.weights[i] = weight / (1 - chance)
		}
	}
}
