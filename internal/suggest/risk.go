package suggest

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/suggest/noise"
)

// doubt is the error of Stein's estimate, in σ² a sample: twice that of an estimated σ.
const doubt = 0.06

// Risk estimates the squared error of the solutions of one plane.
type Risk struct {
	Model
	Plane int // its index
	Level Level
	// Sample is called only where the degrees of freedom cannot be counted.
	Sample func(context.Context) (*Sample, error)
	// Rough takes an eighth of the sample, which is enough for a lone result.
	// Keep holds on to every buffer, so that later calls take no memory.
	Rough, Keep bool

	trials *trials
	blur   reblur
}

// Of returns the estimated risk of u as the solution for w, and its
// degrees of freedom. It works in units of σ², since squares of samples may overflow.
// The solver is needed only where the method has regions.
func (r *Risk) Of(ctx context.Context, w engine.Plane, u []float64, fit engine.Fit, solver engine.Solver) (risk, df float64, err error) {
	ku, err := r.blur.apply(r.On(w), u, r.Threads)
	if err != nil {
		return 0, 0, err
	}
	if !r.Keep {
		r.blur = reblur{}
	}
	level := r.Level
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
		return engine.Bounded(residual), df, nil
	}

	variance := valid
	covariance := df * level.Model().Spectrum.Coarse()
	switch counts := r.countsRegions(level); {
	case !r.Method.Sampled || counts && level.isEven() && !r.skewed() || r.hasCurve(level) && !counts:
	case counts && !level.Uneven && !r.skewed() && (r.Plane == 0 || !r.Opponent()): // the variance follows this plane's brightness
		profile := level.Model().Profile
		covariance = solver.(engine.Regions).SumOverRegions(func(i int) float64 { return profile.At(u[i]) })
	default:
		perPixel, err := r.sampledCovariance(ctx, fit.Rho)
		if err != nil {
			return 0, 0, err
		}
		covariance = max(0, min(perPixel*valid, variance))
	}
	if math.IsNaN(df) {
		df = max(1, math.Round(valid*min(covariance/cmp.Or(variance, 1), 1)))
	}
	risk = engine.Bounded(residual - variance + 2*min(covariance, variance))
	if r.hasCurve(level) {
		// Stein's estimate is a difference of large numbers, so it only bounds the curve. Without
		// regions to count, all that is known of the covariance is that it lies between 0 and the variance.
		low, high := risk, risk
		if !r.countsRegions(level) {
			low, high = residual-variance, residual+variance
		}
		risk = max(low-doubt*valid, min(valid*noise.Curve(level.Errors).Function()(fit.Rho/unit), high+doubt*valid))
	}
	if risk = engine.Bounded(risk * unit * unit); r.Method.Sampled { // a walk compares the risks as they are
		risk = max(risk, r.Floor(valid))
	}
	return risk, df, nil
}

// Floor returns a risk of so many samples that no model goes far below: half of the least on
// the curve, and less where slices are joined. It is −Inf without a curve.
func (r *Risk) Floor(samples float64) float64 {
	if len(r.Level.Errors) == 0 {
		return math.Inf(-1)
	}
	share := slices.Min(r.Level.Errors) / 2 / (1 + 2*r.Problem.ZWeight)
	return engine.Bounded(samples * share * r.Level.Sigma * r.Level.Sigma)
}

// sampledCovariance returns the fit's covariance with the noise at rho, per pixel and σ².
func (r *Risk) sampledCovariance(ctx context.Context, rho float64) (float64, error) {
	if r.trials == nil {
		s, err := r.Sample(ctx)
		if err != nil {
			return 0, err
		}
		parts := 1
		if r.Rough {
			parts = 8
		}
		r.trials = &trials{Sample: s, keep: r.Keep, weight: r.Problem.ZWeight}
		r.trials.add(r.Plane, r.Level, parts)
	}
	total, err := r.trials.at(ctx, rho, r.Level.Sigma)
	r.trials.workers = nil
	return (total.covariance - total.drift) / float64(max(total.pixels, 1)), err
}
