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

// probes draws those of one plane.
type probes struct {
	noise.Model
	variances [][]float64 // of each tile's samples, in units of σ²
	// floor is the least value that a probe may reach. If photons is set, the noise
	// is a count of those above it.
	floor        float64
	photons      bool
	step         float64 // between stored levels, where that matters
	zCorrelation float64
}

func (s *Sample) newProbes(k int, level Level) *probes {
	tiles, _ := s.searched(k)
	p := &probes{Model: level.Model(), floor: math.Inf(-1), zCorrelation: level.ZCorrelation}
	p.variances = s.variances(k, p.Model)
	if s.skewed() {
		s.weighByKernel(p.variances, tiles, level)
	}
	switch {
	case s.Counts:
		p.floor, p.photons = 0, p.Spectrum == nil
		if p.photons && level.Step > 2*level.Gain { // one photon would not move a stored sample
			p.photons, p.step = false, level.Step
		}
	case level.hasFewPhotons():
		p.floor, _ = noise.Floor(tiles)
		p.photons = true
	case p.Spectrum == nil:
		p.step = level.Step
	}
	return p
}

// variances returns that of each searched sample of plane k, in units of σ².
func (s *Sample) variances(k int, m noise.Model) (all [][]float64) {
	if tiles, _ := s.searched(k); !m.Uneven {
		return m.Variances(tiles, noise.Reading{})
	}
	planes := s.planes
	if s.bricks != nil { // whose slices may differ
		planes = s.bricks.slices()
	}
	if s.places == nil {
		s.places = noise.Estimate(planes, s.Opponent(), s.Threads)
	}
	all = m.Variances(planes[k], s.places[k])
	if s.bricks != nil {
		return s.bricks.join(all)
	}
	return all
}

func (s *probes) draw(tile noise.Patch, depth, index int, rng *rand.Rand) *probe {
	p := &probe{input: tile.Plane, weights: make([]float64, len(tile.Pix))}
	p.input.Pix = slices.Clone(tile.Pix)
	switch {
	case s.zCorrelation > 0 || !s.photons && s.step == 0:
		s.addNoise(p, depth, s.variances[index], rng)
	case s.photons:
		s.removePhotons(p, tile, s.variances[index], rng)
	default:
		s.moveLevels(p, tile, s.variances[index], rng)
	}
	return p
}

// addNoise adds a fraction of fresh noise like the image's own.
func (s *probes) addNoise(p *probe, depth int, variances []float64, rng *rand.Rand) {
	// Large enough to stand above an iterative solver's error, small enough to
	// leave the noise level nearly as it is.
	const fraction = 0.2
	slice := engine.Plane{Rows: p.input.Rows / max(depth, 1), Cols: p.input.Cols}
	for next := range slices.Chunk(p.weights, slice.Rows*slice.Cols) {
		inFront := slice.Pix
		slice.Pix = next
		s.Draw(slice, rng)
		for i, shared := range inFront {
			next[i] = s.zCorrelation*shared + math.Sqrt(1-square(s.zCorrelation))*next[i]
		}
	}
	for i, w := range p.input.Pix {
		if engine.Finite(w) {
			size := math.Sqrt(variances[i])
			p.input.Pix[i] = engine.Bounded(max(w+fraction*s.Sigma*size*p.weights[i], s.floor))
			p.weights[i] *= size / fraction
		}
	}
}

// moveLevels moves some samples by a whole level. Among tied neighbours, less would be absorbed.
// Moves lean toward a sample's surroundings, so that the steps tried spread no wider than the noise.
func (s *probes) moveLevels(p *probe, tile noise.Patch, variances []float64, rng *rand.Rand) {
	chance := min(0.1, 0.1*square(s.Sigma/s.step))
	for i, around := range tile.Brightness() {
		w := p.input.Pix[i]
		sign := math.Copysign(1, 0.5+(around-w)/s.Sigma*s.step/s.Sigma/(6*variances[i])-rng.Float64())
		if w-s.step < s.floor {
			sign = 1
		}
		// The weights have mean 0, so the response to other pixels' moves averages out.
		if p.weights[i] = sign * variances[i] * s.Sigma / s.step; rng.Float64() < chance {
			p.input.Pix[i], p.weights[i] = w+sign*s.step, p.weights[i]/chance
		} else {
			p.weights[i] /= chance - 1
		}
	}
}

// removePhotons takes a photon from some pixels. For counts n the covariance is
// Σ nᵢ·(uᵢ(n) − uᵢ(n less a photon at i)), and where they are few a derivative
// is far from that difference. Bright pixels lose several, to stand above an
// iterative solver's error. A photon's size is the variance over the brightness.
func (s *probes) removePhotons(p *probe, tile noise.Patch, variances []float64, rng *rand.Rand) {
	// Taking many would change the picture, and taking few would leave too much to chance.
	const wanted, sparse = 700, 0.1
	lit := (1 - noise.ShareBelow([]noise.Patch{tile}, math.Nextafter(s.floor, math.Inf(1)))) * float64(len(tile.Pix))
	least := max(0.05, min(wanted/lit, 0.2))
	brightness := tile.Brightness()
	for i, w := range p.input.Pix {
		gain := s.Sigma * variances[i] * (s.Sigma / (brightness[i] - s.floor))
		photons := (w - s.floor) / gain
		if !engine.Finite(photons) || photons <= 0 {
			continue
		}
		chance := min(max(photons/40, least), 0.5)
		if photons > 1.5 && lit < sparse*float64(len(tile.Pix)) { // such pixels are few, and decide the best ρ
			chance = 0.95
		}
		taken := min(photons, max(1, 0.25*math.Sqrt(photons)))
		// The weights have mean 0, so the response to other pixels' losses averages out.
		weight := photons / taken * gain / s.Sigma
		if rng.Float64() < chance {
			p.input.Pix[i] = max(w-taken*gain, s.floor)
			p.weights[i] = -weight / chance
		} else {
			p.weights[i] = weight / (1 - chance)
		}
	}
}
