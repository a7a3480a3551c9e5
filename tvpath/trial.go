package tvpath

import (
	"context"
	"math/rand/v2"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
	"example.com/exactpath/internal/engine/iterative"
	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

const (
	trialTol         = 1e-3 // of the iterative models on tiles
	mostTrialWorkers = 64   // a sample has no more tiles to keep busy
)

// tally holds the parts of Stein's estimate of the risk, residual − variance +
// 2·covariance, in units of some σ².
type tally struct {
	residual float64 // ‖Ku − w‖²
	// covariance is that of Ku with the noise, summed over the pixels.
	covariance float64
	pixels     int
}

// trial is a tile on which the risk is tried.
type trial struct {
	input engine.Plane
	sigma float64
	// probe is nil where the engine counts the degrees of freedom of white noise.
	probe *probe
}

// counts reports whether a plane's covariance is σ² times the engine's DF.
func (m model) counts(level PlaneNoise) bool {
	return !m.iterates() && m.Noise != Poisson && len(level.Spectrum) == 0 && len(level.Profile) == 0
}

// newTrials prepares the tiles of plane k that have noise to remove.
func (m model) newTrials(tiles []noise.Patch, level PlaneNoise, k int) (trials []trial) {
	for i, tile := range tiles {
		if level.Sigma == 0 || !slices.ContainsFunc(tile.Pix, engine.Finite) {
			continue
		}
		t := trial{input: tile.Plane, sigma: level.Sigma}
		if !m.counts(level) {
			t.probe = newProbe(tile, level, rand.New(rand.NewPCG(uint64(k), uint64(i))))
		}
		trials = append(trials, t)
	}
	return trials
}

// trialRunner solves trials, each on one thread, so that the number of threads
// changes nothing. Only its workers hold a solver's memory.
type trialRunner struct {
	model
	margin  int
	workers []trialWorker
}

type trialWorker struct {
	exact         *exact.Solver
	fitted, moved []float64
}

func (m model) newTrialRunner(s *sample) *trialRunner {
	return &trialRunner{model: m, margin: s.margin, workers: make([]trialWorker, min(parallel.Threads(m.Threads), mostTrialWorkers))}
}

// total adds up the trials' tallies at rho, in units of unit².
func (r *trialRunner) total(ctx context.Context, trials []trial, rho, unit float64) (tally, error) {
	tallies, errs := make([]tally, len(trials)), make([]error, len(trials))
	parallel.For(len(r.workers), len(trials), func(worker, i int) {
		if errs[i] = ctx.Err(); errs[i] == nil {
			tallies[i], errs[i] = r.try(ctx, &r.workers[worker], trials[i], rho)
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

// try returns one tile's tally in units of its own σ².
func (r *trialRunner) try(ctx context.Context, w *trialWorker, t trial, rho float64) (sum tally, err error) {
	df, err := r.fit(ctx, w, t.input, rho, &w.fitted)
	if err == nil && t.probe != nil {
		_, err = r.fit(ctx, w, t.probe.input, rho, &w.moved)
	}
	if err != nil {
		return tally{}, err
	}
	if t.probe == nil {
		sum.covariance = df
	}
	rows, cols := t.input.Rows, t.input.Cols
	top, left := min(r.margin, rows/4), min(r.margin, cols/4)
	for y := top; y < rows-top; y++ {
		for i := y*cols + left; i < (y+1)*cols-left; i++ {
			if v := t.input.Pix[i]; engine.Finite(v) {
				sum.pixels++
				sum.residual += square((w.fitted[i] - v) / t.sigma)
				if t.probe != nil {
					sum.covariance += t.probe.weights[i] * ((w.moved[i] - w.fitted[i]) / t.sigma)
				}
			}
		}
	}
	return sum, nil
}

// fit sets *ku to Ku, reusing its memory, and returns the engine's DF.
func (r *trialRunner) fit(ctx context.Context, w *trialWorker, input engine.Plane, rho float64, ku *[]float64) (float64, error) {
	solver, err := r.tvSolver(r.problemOf(input), &w.exact, iterative.Options{Threads: 1, Tol: trialTol})
	if err != nil {
		return 0, err
	}
	u := engine.Plane{Rows: input.Rows, Cols: input.Cols, Pix: slices.Grow((*ku)[:0], len(input.Pix))[:len(input.Pix)]}
	fit, err := solver.Solve(ctx, rho, u.Pix)
	if err != nil {
		return 0, err
	}
	*ku, err = r.reblur(u, 1)
	return fit.DF, err
}
