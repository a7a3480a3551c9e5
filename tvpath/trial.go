package tvpath

import (
	"context"
	"math/rand/v2"
	"slices"

	"example.com/exactpath/internal/blur"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/noise"
	"example.com/exactpath/internal/parallel"
)

// trialTol is the tolerance of the iterative models on tiles.
const trialTol = 1e-3

// tally holds the parts of Stein's estimate of the risk, residual − variance +
// 2·covariance, in units of some σ².
type tally struct {
	residual float64 // ‖Ku − w‖²
	// covariance is that of Ku with the noise, summed over the pixels.
	covariance float64
	pixels     int
}

// trial solves one tile, on one thread, to tell the risk at any ρ.
type trial struct {
	input  engine.Plane
	sigma  float64
	margin int
	solver engine.Solver
	blur   *blur.Operator[float64]
	// probe is nil where the engine counts the degrees of freedom of white noise.
	probe  *probe
	probed engine.Solver
}

// counts reports whether a plane's covariance is σ² times the engine's DF.
func (m model) counts(level PlaneNoise) bool {
	return !m.iterates() && m.Noise != Poisson && len(level.Spectrum) == 0 && len(level.Profile) == 0
}

// newTrials prepares the tiles of plane k that have noise to remove.
func (m model) newTrials(tiles []noise.Patch, margin int, level PlaneNoise, k int) ([]*trial, error) {
	var trials []*trial
	for i, tile := range tiles {
		if level.Sigma == 0 || !slices.ContainsFunc(tile.Pix, finite) {
			continue
		}
		t := &trial{input: tile.Plane, sigma: level.Sigma, margin: margin}
		var err error
		if t.solver, err = m.tvSolver(m.problemOf(tile.Plane), 1, trialTol); err != nil {
			return nil, err
		}
		if t.blur, err = m.blurOperator(tile.Plane, 1); err != nil {
			return nil, err
		}
		if !m.counts(level) {
			t.probe = newProbe(tile, level, rand.New(rand.NewPCG(uint64(k), uint64(i))))
			if t.probed, err = m.tvSolver(m.problemOf(t.probe.input), 1, trialTol); err != nil {
				return nil, err
			}
		}
		trials = append(trials, t)
	}
	return trials, nil
}

// runTrials adds up the trials in their order, so that threads change nothing.
func runTrials(ctx context.Context, trials []*trial, rho, unit float64, threads int) (tally, error) {
	tallies, errs := make([]tally, len(trials)), make([]error, len(trials))
	parallel.For(threads, len(trials), func(_, i int) {
		if errs[i] = ctx.Err(); errs[i] == nil {
			tallies[i], errs[i] = trials[i].run(ctx, rho)
		}
	})
	var total tally
	for i, t := range tallies {
		weight := square(trials[i].sigma / unit)
		total.residual += weight * t.residual
		total.covariance += weight * t.covariance
		total.pixels += t.pixels
	}
	return total, firstError(errs...)
}

// run returns the tile's tally in units of its own σ².
func (t *trial) run(ctx context.Context, rho float64) (tally, error) {
	fitted, fit, err := t.fit(ctx, t.solver, rho)
	if err != nil {
		return tally{}, err
	}
	var sum tally
	var moved []float64
	if t.probe == nil {
		sum.covariance = fit.DF
	} else if moved, _, err = t.fit(ctx, t.probed, rho); err != nil {
		return tally{}, err
	}
	rows, cols := t.input.Rows, t.input.Cols
	top, left := min(t.margin, rows/4), min(t.margin, cols/4)
	for y := top; y < rows-top; y++ {
		for i := y*cols + left; i < (y+1)*cols-left; i++ {
			if w := t.input.Pix[i]; finite(w) {
				sum.pixels++
				sum.residual += square((fitted[i] - w) / t.sigma)
				if t.probe != nil {
					sum.covariance += t.probe.weights[i] * (moved[i] - fitted[i]) / t.sigma
				}
			}
		}
	}
	return sum, nil
}

// fit returns Ku.
func (t *trial) fit(ctx context.Context, solver engine.Solver, rho float64) ([]float64, engine.Fit, error) {
	u := make([]float64, len(t.input.Pix))
	fit, err := solver.Solve(ctx, rho, u)
	if err != nil {
		return nil, fit, err
	}
	return reblur(t.blur, u), fit, nil
}

// blurOperator returns K for planes of that size, or nil for the identity.
func (m model) blurOperator(plane engine.Plane, threads int) (*blur.Operator[float64], error) {
	if m.Blur == nil {
		return nil, nil
	}
	return blur.New[float64](m.kernel(), plane.Rows, plane.Cols, threads)
}

// reblur returns Ku. The last valid pixel before a missing one stands in for it.
func reblur(k *blur.Operator[float64], u []float64) []float64 {
	if k == nil {
		return u
	}
	if first := slices.IndexFunc(u, finite); first >= 0 && countValid(u) < len(u) {
		u = slices.Clone(u)
		last := u[first]
		for i, v := range u {
			if finite(v) {
				last = v
			}
			u[i] = last
		}
	}
	blurred := make([]float64, len(u))
	k.Apply(blurred, u)
	return blurred
}
