package suggest

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/internal/sys/parallel"
)

// trialTol returns the tolerance of the iterative models on tiles. Under a blur
// the gap is mostly in what the kernel hides, and Ku settles long before it closes.
func (m Model) trialTol() float64 {
	if m.Problem.Blur != nil && !m.Method.CountsDF {
		return 1e-2
	}
	return 1e-3
}

// stein holds the parts of Stein's estimate of the risk, residual − variance +
// 2·covariance, in units of some σ².
type stein struct {
	residual float64 // ‖Ku − w‖²
	// covariance is that of Ku with the noise, summed over the pixels.
	covariance float64
	// drift is the part of that which a probe owes by chance to moving the mean, as taking photons does.
	// It is about the same at every ρ, so a search need not know it.
	drift  float64
	pixels int
	// Under a blur, these sum the sizes of the steps of u and of Ku.
	variation, blurredVariation float64
}

// trial is a tile on which the risk is tried.
type trial struct {
	variances []float64 // of its samples, where they differ and no probe is needed
	input     engine.Plane
	slices    int        // in a brick
	inner     engine.Box // where the risk is summed
	sigma     float64
	// probe is nil where the engine counts the degrees of freedom of white noise.
	probe *probe
	own   fitters
}

// countsRegions reports whether a plane's covariance is its degrees of freedom, or a sum over its regions.
// Tied neighbours form regions at any ρ, so their count would make a tiny one look best.
func (m Model) countsRegions(level Level) bool {
	return m.Method.CountsDF && !m.Counts && len(level.Spectrum) == 0 && level.Step == 0 && level.ZCorrelation == 0 &&
		(level.isEven() || m.Method.Regions && !level.hasFewPhotons())
}

// hasFewPhotons reports whether a sample has under four or so, on average.
func (l Level) hasFewPhotons() bool { return l.Photon > l.Sigma/2 }

// isEven reports whether every sample has the same variance.
func (l Level) isEven() bool { return len(l.Profile) == 0 && !l.Uneven }

// trials are solved each on one thread, so that the number of threads changes nothing.
type trials struct {
	*Sample
	tiles  []trial
	weight float64 // between the slices of a brick
	// keep gives each tile solvers of its own. Otherwise only the workers hold any.
	keep    bool
	workers []fitters
}

// add takes in plane k, if it has noise to remove: one part in so many of what a search does.
func (t *trials) add(k int, level Level, parts int) {
	tiles, budget := t.searched(k)
	var source *probes
	if level.Sigma > 0 && (!t.countsRegions(level) || !level.isEven() || t.skewed() && t.Method.Regions) {
		source = t.newProbes(k, level)
	}
	for _, i := range pick(tiles, budget/parts) {
		tile := tiles[i]
		if level.Sigma == 0 || !slices.ContainsFunc(tile.Pix, engine.Finite) {
			continue
		}
		next := trial{input: tile.Plane, sigma: level.Sigma}
		if t.bricks != nil {
			next.slices, next.inner = t.bricks.cells[i].slices, t.bricks.inners[i]
		} else {
			next.inner = t.inners[i]
		}
		if t.Problem.Blur == nil {
			next.inner = engine.Problem{Plane: next.input, Stack: engine.Stack{Slices: next.slices}}.Box()
		}
		if source != nil && t.countsRegions(level) {
			next.variances = source.variances[i]
		} else if source != nil {
			next.probe = source.draw(tile, next.slices, i, rand.New(rand.NewPCG(uint64(k), uint64(i))))
		}
		t.tiles = append(t.tiles, next)
	}
}

// each does some work on the problem of every tile.
func (t *trials) each(ctx context.Context, work func(i int, f *fitters, problem engine.Problem) error) error {
	if t.workers == nil {
		t.workers = make([]fitters, min(parallel.Threads(t.Threads), len(t.tiles)))
	}
	errs := make([]error, len(t.tiles))
	parallel.For(len(t.workers), len(t.tiles), func(worker, i int) {
		f, problem := &t.workers[worker], t.On(t.tiles[i].input)
		if problem.Stack = (engine.Stack{Slices: t.tiles[i].slices, ZWeight: t.weight}); t.keep {
			f = &t.tiles[i].own
		}
		if errs[i] = ctx.Err(); errs[i] == nil {
			errs[i] = work(i, f, problem)
		}
	})
	return cmp.Or(errs...)
}

// at adds up the tiles at rho, in units of unit².
func (t *trials) at(ctx context.Context, rho, unit float64) (total stein, err error) {
	parts := make([]stein, len(t.tiles))
	err = t.each(ctx, func(i int, f *fitters, problem engine.Problem) (err error) {
		parts[i], err = t.try(ctx, f, &t.tiles[i], problem, rho)
		return err
	})
	for i, part := range parts {
		weight := square(t.tiles[i].sigma / unit)
		total.residual += weight * part.residual
		total.covariance += weight * part.covariance
		total.drift += weight * part.drift
		total.pixels += part.pixels
		total.variation, total.blurredVariation = total.variation+part.variation, total.blurredVariation+part.blurredVariation
	}
	return total, err
}

// try returns one tile's parts in units of its own σ².
func (t *trials) try(ctx context.Context, f *fitters, tile *trial, problem engine.Problem, rho float64) (sum stein, err error) {
	fitted, df, err := t.fit(ctx, &f.fitted, problem, rho)
	var moved []float64
	if err == nil && tile.probe != nil {
		if !t.keep { // the worker needs only one solver's memory
			f.moved.solver = f.fitted.solver
		}
		problem.Plane = tile.probe.input
		moved, _, err = t.fit(ctx, &f.moved, problem, rho)
	}
	if err != nil {
		return stein{}, err
	}
	rows, cols := problem.Height(), tile.input.Cols
	if tile.variances != nil {
		sum.covariance = f.fitted.solver.(engine.Regions).SumOverRegions(func(i int) float64 { return tile.variances[i] })
	} else if tile.probe == nil {
		sum.covariance = df
	}
	var weights, response float64
	across, down, deep := tile.inner[engine.X], tile.inner[engine.Y], tile.inner[engine.Z]
	for row := range deep.Len() * down.Len() {
		y := (deep.From+row/down.Len())*rows + down.From + row%down.Len()
		for i := y*cols + across.From; i < y*cols+across.To; i++ {
			if v := tile.input.Pix[i]; engine.Finite(v) {
				sum.pixels++
				sum.residual += square((fitted[i] - v) / tile.sigma)
				for _, j := range [2]int{i - 1, i - cols} {
					if t.Problem.Blur != nil && j >= 0 && engine.Finite(tile.input.Pix[j]) {
						sum.variation += math.Abs(f.fitted.u[i]-f.fitted.u[j]) / tile.sigma
						sum.blurredVariation += math.Abs(fitted[i]-fitted[j]) / tile.sigma
					}
				}
				if tile.probe != nil {
					change := (moved[i] - fitted[i]) / tile.sigma
					sum.covariance += tile.probe.weights[i] * change
					weights, response = weights+tile.probe.weights[i], response+change
				}
			}
		}
	}
	if tile.probe != nil && sum.pixels > 0 {
		sum.drift = weights*response/float64(sum.pixels) - 1 // the mean is a degree of freedom
	}
	return sum, nil
}

// fitters serve a tile and its probe.
type fitters struct{ fitted, moved fitter }

type fitter struct {
	solver engine.Solver
	u      []float64
	blur   reblur
}

// fit returns Ku, in f's memory, and the engine's DF.
func (t *trials) fit(ctx context.Context, f *fitter, input engine.Problem, rho float64) (ku []float64, df float64, err error) {
	if f.solver == nil || !t.keep {
		options := method.Options{Tol: t.trialTol()}
		options.Threads = 1
		if f.solver, err = t.Method.Open(ctx, input, options, f.solver); err != nil {
			return nil, 0, err
		}
		f.u, f.blur = slices.Grow(f.u[:0], len(input.Pix))[:len(input.Pix)], reblur{}
	}
	fit, err := f.solver.Solve(ctx, rho, f.u)
	if err != nil {
		return nil, 0, err
	}
	ku, err = f.blur.apply(input, f.u, 1)
	return ku, fit.DF, err
}
