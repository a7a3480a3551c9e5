package suggest

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/internal/suggest/noise"
)

// Choice is what a search found.
type Choice struct {
	Rho float64
	// Ratios gives each plane's ρ as a multiple of Rho.
	Ratios []float64
	// ZWeights gives each plane's, in a volume.
	ZWeights    []float64
	BlurTooWide bool
	// Harmed is the share of the sample that Rho would leave worse than it was.
	Harmed float64
}

// Search returns the ρ of least risk, for planes that are solved at ratio times it.
// It calls step before each ρ that it tries.
func (s *Sample) Search(ctx context.Context, levels []Level, ratio float64, step func()) (c Choice, err error) {
	if s.Separate {
		c, err = s.searchEach(ctx, levels, ratio, step)
	} else {
		c, err = s.searchTogether(ctx, levels, ratio, step)
	}
	if s.Law.Sigma > 0 {
		c.Rho = ThreeDigits(s.underLaw(c.Rho, levels))
	}
	for k := 0; err == nil && k < len(levels) && (k == 0 || !s.Opponent()); k++ {
		var share float64
		share, err = s.harmed(ctx, k, levels[k], c)
		c.Harmed = max(c.Harmed, share)
	}
	return c, err
}

// searchTogether gives the planes one ρ, and chroma planes their ratios to it.
func (s *Sample) searchTogether(ctx context.Context, levels []Level, ratio float64, step func()) (c Choice, err error) {
	c.Ratios = slices.Repeat([]float64{ratio}, len(levels))
	if !s.Opponent() {
		found, err := s.bestRho(ctx, levels, 0, len(levels), step)
		c.Rho, c.BlurTooWide, c.ZWeights = ThreeDigits(found.rho/ratio), found.tooWide, s.ZWeights(found.weight)
		return c, err
	}
	// The ratios are bounded so that any ρ, not only this one, treats colour sensibly.
	const leastRatio, mostRatio = 0.25, 16
	for k := range levels {
		own, err := s.bestRho(ctx, levels, k, k+1, step)
		if err != nil {
			return Choice{}, err
		}
		if k == 0 {
			c.Rho, c.BlurTooWide, c.ZWeights = ThreeDigits(own.rho), own.tooWide, s.ZWeights(own.weight)
			s = new(*s) // the colours follow the brightness from slice to slice
			s.Problem.ZWeight, s.FindZWeight = own.weight, false
		} else if own.rho > 0 && c.Rho > 0 {
			c.Ratios[k] = ThreeDigits(max(leastRatio, min(own.rho/c.Rho, mostRatio)))
		}
	}
	return c, nil
}

// searchEach gives each plane its own ρ. The image's is the largest.
func (s *Sample) searchEach(ctx context.Context, levels []Level, ratio float64, step func()) (c Choice, err error) {
	own := make([]float64, len(levels))
	for k := range levels {
		found, err := s.bestRho(ctx, levels, k, k+1, step)
		if err != nil {
			return Choice{}, err
		}
		own[k], c.BlurTooWide = ThreeDigits(found.rho/ratio), c.BlurTooWide || found.tooWide
		if s.Problem.IsVolume() {
			c.ZWeights = append(c.ZWeights, found.weight)
		}
	}
	c.Rho, c.Ratios = slices.Max(own), slices.Repeat([]float64{ratio}, len(levels))
	for k := 0; c.Rho > 0 && k < len(own); k++ {
		c.Ratios[k] *= own[k] / c.Rho
	}
	return c, nil
}

// Plain returns the sample as it serves exact total variation.
func (s Sample) Plain() *Sample {
	s.Problem.Blur = nil
	s.Method = method.For("tv", s.Problem, lasso.Options{})
	return &s
}

// ZWeights returns one weight for each plane of a volume, and else nil.
func (m Model) ZWeights(weight float64) []float64 {
	if !m.Problem.IsVolume() {
		return nil
	}
	return slices.Repeat([]float64{weight}, m.Planes())
}

// best is what suits some planes.
type best struct {
	rho, weight float64
	tooWide     bool
}

// bestRho returns the one ρ of least risk for the planes from first up to end.
//
// Under a blur the risk is that of Ku, which cannot see what the kernel hides. A
// kernel that is too wide makes it reward a tiny ρ, at which u is far rougher than
// Ku. Then the misfit at a usual ρ counts as noise, and a softer ρ is taken.
func (s *Sample) bestRho(ctx context.Context, levels []Level, first, end int, step func()) (_ best, err error) {
	const collapse, roughness, softer = 1.0 / 8, 2, 3
	t := &trials{Sample: s, weight: s.Problem.ZWeight}
	if s.bricks != nil && t.weight == 0 && s.taps()[engine.Z] == 1 {
		t.Sample = s.pageByPage()
	}
	if some := levels[first:end]; !s.FindZWeight && t.learned(some) {
		return best{rho: learnedRho(some)}, ctx.Err()
	}
	var start, unit float64
	for k := first; k < end; k++ {
		t.add(k, levels[k], 1)
		start, unit = max(start, s.firstGuess(levels[k], k)), max(unit, levels[k].Sigma)
	}
	if len(t.tiles) == 0 {
		return best{weight: t.weight}, nil
	}
	calibration, err := s.calibration(ctx, levels, first, end)
	if err != nil {
		return best{}, err
	}
	var rho, misfit float64
	least := math.Inf(1)
	// The time of a wide region grows with its width, so a near tie is wider on an image that is only sampled.
	priced := 1.0
	if s.total > 2*searchPixels {
		priced = 2
	}
	risk := func(rho float64) (float64, error) {
		step()
		total, err := t.at(ctx, rho, unit)
		misfit = cmp.Or(misfit, math.Sqrt(total.residual/float64(total.pixels)))
		r := total.residual + 2*calibration*total.covariance + chance(total.covariance, total.pixels) + priced*price(rho*pullOf(t.weight)/start)*float64(total.pixels)
		if r < least && rho*pullOf(t.weight) < collapse*start && total.variation > roughness*total.blurredVariation {
			return 0, cmp.Or(err, errTooWide)
		}
		least = min(least, r)
		return r, err
	}
	if !s.FindZWeight {
		rho, err = t.course().minimise(start/pullOf(t.weight), risk)
	} else if rho, err = t.bestWeight(start, risk); err == nil && t.weight == 0 {
		return s.pageByPage().bestRho(ctx, levels, first, end, step)
	}
	if errors.Is(err, errTooWide) {
		t.weight = s.Problem.ZWeight
		return best{rho: softer * start / pullOf(t.weight) * max(1, misfit), weight: t.weight, tooWide: true}, nil
	}
	if some := levels[first:end]; err == nil && rho > 0 && t.bricks == nil && !slices.ContainsFunc(some, func(l Level) bool { return !t.hasCurve(l) }) {
		rho = checkedRho(some, rho)
	}
	return best{rho: rho, weight: t.weight}, err
}

func (m Model) course() course {
	if m.Problem.Blur != nil {
		return deblurring
	}
	return denoising
}

var errTooWide = errors.New("the blur is too wide")

// firstGuess returns a ρ a little above the usual best one, since falling ρ is the cheap order.
func (s *Sample) firstGuess(level Level, k int) float64 {
	if level.Sigma == 0 {
		return 0
	}
	guess := 0.9 * level.Sigma
	if s.Counts {
		// Lone photons stay apart, on a black ground, until ρ nears the pixels for each. The risk has a false minimum there.
		spread := level.Sigma / max(noise.Mean(s.planes[k]), level.Sigma/100)
		guess = max(0.9*spread, spread*spread/2)
	}
	if s.Opponent() && k > 0 {
		guess *= 1.5
	}
	if s.Problem.Blur != nil {
		var sum, norm float64
		for _, v := range s.Problem.Blur.Pix {
			sum, norm = sum+v, math.Hypot(norm, v)
		}
		guess *= norm / math.Abs(sum)
	}
	return guess * math.Sqrt(level.Model().Spectrum.Coarse())
}
