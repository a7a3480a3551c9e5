package suggest

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/suggest/noise"
)

// harmed returns the share of plane k that a choice would leave worse than it was.
// One ρ serves the whole plane, so that happens where some parts are far noisier than others.
func (s *Sample) harmed(ctx context.Context, k int, level Level, c Choice) (float64, error) {
	const parts = 4 // of the sample, of which one is enough
	if level.isEven() || !s.Method.Regions || c.Rho == 0 {
		return 0, nil
	}
	t := &trials{Sample: s}
	if c.ZWeights != nil {
		t.weight = c.ZWeights[k]
	}
	t.add(k, Level{Sigma: level.Sigma}, parts) // which needs no probe
	var blocks, harmed atomic.Int64
	err := t.each(ctx, func(_ int, f *fitters, problem engine.Problem) error {
		u, _, err := t.fit(ctx, &f.fitted, problem, engine.Bounded(c.Rho*c.Ratios[k]))
		if err == nil {
			countHarm(problem.Plane, u, level, &blocks, &harmed)
		}
		return err
	})
	return ThreeDigits(float64(harmed.Load()) / float64(max(blocks.Load(), 1))), err
}

// countHarm counts the blocks that vary, and those in which the change from w to u is so far above
// the most that their noise can be that the error must have grown. That most is from their finest detail.
func countHarm(w engine.Plane, u []float64, level Level, blocks, harmed *atomic.Int64) {
	const side, grown, noticeable = 8, 4, 0.02 // the last two are multiples of a variance
	finest := 1.0
	if len(level.Spectrum) > 0 {
		finest = slices.Min(level.Spectrum[noise.Bands-3:])
	}
	for top := 0; top+side <= w.Rows; top += side {
		for left := 0; left+side <= w.Cols; left += side {
			var change, detail float64
			for y := top; y < top+side-1; y++ {
				for i := y*w.Cols + left; i < y*w.Cols+left+side-1; i++ {
					change += square((u[i] - w.Pix[i]) / level.Sigma)
					detail += square(((w.Pix[i]-w.Pix[i+1])/2 - (w.Pix[i+w.Cols]-w.Pix[i+w.Cols+1])/2) / level.Sigma)
				}
			}
			if detail > 0 && !math.IsInf(detail, 0) {
				if blocks.Add(1); change > max(grown*detail/finest, noticeable*(side-1)*(side-1)) {
					harmed.Add(1)
				}
			}
		}
	}
}
