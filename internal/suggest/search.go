package suggest

import (
	"context"
	"math"
	"slices"

	"example.com/exactpath/internal/engine/method"
)

// Search returns the ρ of least risk, and each plane's as a multiple of it.
// It calls step before each ρ that it tries.
func (s *Sample) Search(ctx context.Context, levels []Level, step func()) (rho float64, ratios []float64, err error) {
	ratios = slices.Repeat([]float64{1}, len(levels))
	if !s.Opponent() {
		rho, err = s.bestRho(ctx, levels, 0, len(levels), step)
		return rho, ratios, err
	}
	// The ratios are bounded so that any ρ, not only this one, treats colour sensibly.
	const leastRatio, mostRatio = 0.25, 16
	for k := range levels {
		own, err := s.bestRho(ctx, levels, k, k+1, step)
		if err != nil {
			return 0, nil, err
		}
		if k == 0 {
			rho = own
		} else if own > 0 && rho > 0 {
			ratios[k] = ThreeDigits(max(leastRatio, min(own/rho, mostRatio)))
		}
	}
	return rho, ratios, nil
}

// Plain returns the sample as it serves exact total variation.
func (s Sample) Plain() *Sample {
	s.Problem.Blur, s.margin = nil, 0
	s.Method = method.For("tv", s.Problem)
	return &s
}

// bestRho returns the one ρ of least risk for the planes from first up to end.
func (s *Sample) bestRho(ctx context.Context, levels []Level, first, end int, step func()) (float64, error) {
	t := &trials{Sample: s}
	var start, unit float64
	for k := first; k < end; k++ {
		t.add(k, levels[k], s.searchBudget(s.total))
		start, unit = max(start, s.firstGuess(levels[k], k)), max(unit, levels[k].Sigma)
	}
	if len(t.tiles) == 0 {
		return 0, nil
	}
	rho, err := minimise(start, func(rho float64) (float64, error) {
		step()
		total, err := t.at(ctx, rho, unit)
		return total.residual + 2*total.covariance, err
	})
	return ThreeDigits(rho), err
}

// firstGuess returns a ρ a little above the usual best one, since falling ρ is the cheap order.
func (m Model) firstGuess(level Level, k int) float64 {
	if level.Sigma == 0 {
		return 0
	}
	guess := 0.9 * level.Sigma
	if m.Counts {
		guess = 0.9 * level.Gain / level.Sigma // σ over the mean
	}
	if m.Opponent() && k > 0 {
		guess *= 1.5
	}
	if m.Problem.Blur != nil {
		var sum, norm float64
		for _, v := range m.Problem.Blur.Pix {
			sum, norm = sum+v, math.Hypot(norm, v)
		}
		guess *= norm / math.Abs(sum)
	}
	return guess * math.Sqrt(level.spectrum().Coarse())
}
