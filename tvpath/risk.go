package tvpath

import (
	"cmp"
	"context"
	"math"

	"example.com/exactpath/internal/engine"
)

// assess returns Stein's estimate of the risk of u as plane k, and its degrees
// of freedom. It works in units of σ², since squares of samples may overflow.
func (r *run) assess(ctx context.Context, k int, u []float64, fit engine.Fit) (risk, df float64, err error) {
	w, level := r.planes[k].problem.Plane, r.suggestion.Planes[k]
	ku, err := r.reblur(engine.Plane{Rows: w.Rows, Cols: w.Cols, Pix: u}, r.Threads)
	if err != nil {
		return 0, 0, err
	}
	unit := cmp.Or(level.Sigma, 1)
	var residual, valid float64
	for i, v := range ku {
		if engine.Finite(w.Pix[i]) {
			residual += square((v - w.Pix[i]) / unit)
			valid++
		}
	}
	df = fit.DF
	if level.Sigma == 0 {
		if math.IsNaN(df) {
			df = valid // with no noise to probe with, an upper bound
		}
		return bounded(residual), df, nil
	}

	variance := valid
	if r.Noise == Poisson {
		variance = sumValid(w.Pix, unit) * (level.Gain / unit)
	}
	covariance := df * level.spectrum().Coarse()
	if r.Method != Lasso && !r.counts(level) {
		perPixel, err := r.sampledCovariance(ctx, k, fit.Rho)
		if err != nil {
			return 0, 0, err
		}
		covariance = max(0, min(perPixel*valid, variance))
	}
	if math.IsNaN(df) {
		df = max(1, math.Round(valid*min(covariance/cmp.Or(variance, 1), 1)))
	}
	return bounded(bounded(residual-variance+2*min(covariance, variance)) * unit * unit), df, nil
}

// sampledCovariance returns plane k's covariance with the noise at rho, per pixel and σ².
func (r *run) sampledCovariance(ctx context.Context, k int, rho float64) (float64, error) {
	var err error
	if r.sample == nil {
		if r.sample, err = r.drawSample(ctx, r.input); err != nil {
			return 0, err
		}
	}
	p, level := &r.planes[k], r.suggestion.Planes[k]
	if p.trials == nil {
		p.trials = r.newTrials(r.sample.tiles(k, r.riskPixels), level, k)
	}
	total, err := r.newTrialRunner(r.sample).total(ctx, p.trials, rho, level.Sigma)
	return total.covariance / float64(max(total.pixels, 1)), err
}

// sumValid adds up the samples that are not missing, in some unit.
func sumValid(pix []float64, unit float64) (sum float64) {
	for _, v := range pix {
		if engine.Finite(v) {
			sum += v / unit
		}
	}
	return sum
}
