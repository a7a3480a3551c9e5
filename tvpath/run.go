package tvpath

import (
	"context"
	"image"

	"example.com/exactpath/internal/engine/exact"
)

// run is the work on one image: its noise, and a solver for each plane.
type run struct {
	model
	input  Image
	census census
	sample *sample // drawn when first needed

	// suggestion always describes the noise. Its ρ is set once suggested is.
	suggestion *Suggestion
	suggested  bool

	planes []planeRun
	// keep says that each plane keeps its solver for the next ρ. Otherwise they
	// take turns with one solver's memory, the spare.
	keep  bool
	spare *exact.Solver
	// riskPixels is the size of the sample that estimates a frame's covariance.
	riskPixels int

	progress meter
}

func newRun(ctx context.Context, img Image, s Settings) (*run, error) {
	m, err := newModel(s, len(img.Planes))
	if err = firstError(img.checkShape(), err, ctx.Err()); err != nil {
		return nil, err
	}
	r := &run{model: m, input: img, planes: make([]planeRun, m.basis.Planes())}
	if err := firstError(m.checkSize(img.Rows, img.Cols), r.census.count(m, img, image.Point{})); err != nil {
		return nil, err
	}
	if !m.hasValidPixel(img) {
		return nil, ErrNoValidPixel
	}
	r.keep, r.progress.tell = m.Method == Lasso, m.Progress
	r.riskPixels = m.searchBudget(img.Rows * img.Cols)
	if s.Suggestion != nil {
		r.suggestion, r.suggested = s.Suggestion, true
		return r, nil
	}
	if r.sample, err = m.drawSample(ctx, img); err != nil {
		return nil, err
	}
	r.suggestion = m.measureNoise(r.sample)
	return r, nil
}

// suggest completes the suggestion. Under Lasso, whose own ρ takes its whole
// path to find, it sets only the ratios, to those of the plain TV model.
func (r *run) suggest(ctx context.Context) error {
	switch {
	case r.suggested:
		return nil
	case r.Method != Lasso:
		r.suggested = true
		return r.search(ctx, r.sample, r.suggestion)
	case r.Color != Opponent:
		return nil
	}
	plain, tiles := r.model, *r.sample
	plain.Method, plain.Blur, tiles.margin = TV, nil, 0
	err := plain.search(ctx, &tiles, r.suggestion)
	r.suggestion.Rho = 0
	return err
}

// keepSolvers lets each frame start from the one before, where that takes
// little memory and there is no bound on it. A lone plane keeps its solver anyway.
func (r *run) keepSolvers() {
	const mostSamples = 8 << 20
	r.keep = r.keep || r.MaxMemory == 0 && len(r.planes)*r.input.Rows*r.input.Cols <= mostSamples
}

// solveOnce is solve for a lone result, whose risk is not worth a large sample.
func (r *run) solveOnce(ctx context.Context, rho float64) (*Result, error) {
	r.progress.solves = len(r.planes)
	r.riskPixels /= 8
	return r.solve(ctx, rho)
}

// solve returns the image at rho.
func (r *run) solve(ctx context.Context, rho float64) (*Result, error) {
	result := &Result{
		Image: Image{Rows: r.input.Rows, Cols: r.input.Cols},
		Fit: Fit{
			Rho: rho, NoiseLevel: r.suggestion.NoiseLevel, Status: Optimal,
			Missing: r.census.missing, Clamped: r.census.clamped,
		},
	}
	if r.suggested {
		result.Suggestion = r.suggestion
	}
	r.progress.report()
	for k := range r.planes {
		u, err := r.solvePlane(ctx, k, rho, &result.Fit)
		if err != nil {
			return nil, err
		}
		result.Image.Planes = append(result.Image.Planes, u)
		r.progress.solved()
		r.release(k)
	}
	r.restore(result.Image.Planes, r.input)
	if result.Rho == 0 && r.Color == Opponent && r.Blur == nil {
		for c, plane := range r.input.Planes { // without the rounding of the change of basis
			copy(result.Image.Planes[c], plane)
		}
	}
	return result, nil
}

// worse returns the first status that is not Optimal.
func worse(a, b Status) Status {
	if a != Optimal {
		return a
	}
	return b
}
