package tvpath

import (
	"context"
	"math"
	"strconv"
)

// search sets the suggestion's ρ and ratios, given its noise.
func (m model) search(ctx context.Context, s *sample, sug *Suggestion) error {
	if m.Color != Opponent {
		all := make([]int, len(s.planes))
		for k := range all {
			all[k] = k
		}
		var err error
		sug.Rho, err = m.bestRho(ctx, s, sug, all...)
		return err
	}
	// The ratios are bounded so that any ρ, not only this one, treats colour sensibly.
	const leastRatio, mostRatio = 0.25, 16
	for k := range s.planes {
		rho, err := m.bestRho(ctx, s, sug, k)
		if err != nil {
			return err
		}
		if k == 0 {
			sug.Rho = rho
		} else if rho > 0 && sug.Rho > 0 {
			sug.Ratios[k] = threeDigits(max(leastRatio, min(rho/sug.Rho, mostRatio)))
		}
	}
	return nil
}

// bestRho returns the one ρ of least risk for some planes of the sample.
func (m model) bestRho(ctx context.Context, s *sample, sug *Suggestion, planes ...int) (float64, error) {
	var trials []trial
	var start, unit float64
	for _, k := range planes {
		tiles := s.tiles(k, m.searchBudget(s.total))
		trials = append(trials, m.newTrials(tiles, sug.Planes[k], k)...)
		start = max(start, m.firstGuess(sug.Planes[k], k))
		unit = max(unit, sug.Planes[k].Sigma)
	}
	if len(trials) == 0 {
		return 0, nil
	}
	runner := m.newTrialRunner(s)
	rho, err := minimise(start, func(rho float64) (float64, error) {
		if m.Progress != nil {
			m.Progress(Progress{Stage: Suggesting})
		}
		total, err := runner.total(ctx, trials, rho, unit)
		return total.residual + 2*total.covariance, err
	})
	return threeDigits(rho), err
}

// firstGuess returns a ρ a little above the usual best one, since falling ρ is the cheap order.
func (m model) firstGuess(level PlaneNoise, k int) float64 {
	if level.Sigma == 0 {
		return 0
	}
	guess := 0.9 * level.Sigma
	if m.Noise == Poisson {
		guess = 0.9 * level.Gain / level.Sigma // σ over the mean
	}
	if m.Color == Opponent && k > 0 {
		guess *= 1.5
	}
	if m.Blur != nil {
		var sum, norm float64
		for _, v := range m.Blur.Pix {
			sum, norm = sum+v, math.Hypot(norm, v)
		}
		guess *= norm / math.Abs(sum)
	}
	return guess * math.Sqrt(level.spectrum().Coarse())
}

// threeDigits rounds to a number that is short to print and to type.
func threeDigits(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64) // an overflow is ±Inf
	return bounded(rounded)
}
