package tvpath

import (
	"context"
	"image"
	"math"
	"runtime"
	"slices"
	"time"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/tv"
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
	spare *tv.Solver
	// riskPixels is the size of the sample that estimates a frame's covariance.
	riskPixels int

	done, steps int // solves of one plane
}

// planeRun is one solved plane.
type planeRun struct {
	problem engine.Problem
	solver  engine.Solver
	trials  []*trial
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
	r.keep = m.Method == Lasso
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

// keepSolvers lets each frame start from the one before, where the memory is small.
func (r *run) keepSolvers() {
	const mostSamples = 8 << 20
	r.keep = r.keep || len(r.planes) == 1 || len(r.planes)*r.input.Rows*r.input.Cols <= mostSamples
}

// solveOnce is solve for a lone result, whose risk is not worth a large sample.
func (r *run) solveOnce(ctx context.Context, rho float64) (*Result, error) {
	r.steps = len(r.planes)
	r.riskPixels /= 4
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
	for k := range r.planes {
		r.report(Solving, r.done, r.steps)
		u, err := r.solvePlane(ctx, k, rho, &result.Fit)
		if err != nil {
			return nil, err
		}
		result.Image.Planes = append(result.Image.Planes, u)
		r.done++
		r.release(k)
	}
	r.restore(result.Image.Planes, r.input)
	if result.Rho == 0 && r.Color == Opponent && r.Blur == nil {
		for c, plane := range r.input.Planes { // without the rounding of the change of basis
			copy(result.Image.Planes[c], plane)
		}
	}
	r.report(Solving, r.done, r.steps)
	return result, nil
}

// solvePlane returns plane k of the image at rho, and adds its part to sum.
func (r *run) solvePlane(ctx context.Context, k int, rho float64, sum *Fit) ([]float64, error) {
	ratio := r.suggestion.Ratios[k]
	asked := bounded(rho * ratio)
	started := time.Now()
	p, err := r.open(ctx, k)
	if err != nil {
		return nil, err
	}
	if p.solver == nil {
		sum.PlaneRhos = append(sum.PlaneRhos, asked)
		return slices.Clone(p.problem.Pix), nil
	}
	u := make([]float64, len(p.problem.Pix))
	fit, err := p.solver.Solve(ctx, asked, u)
	if err != nil {
		return nil, err
	}
	sum.Elapsed += time.Since(started)

	risk, df, err := r.assess(ctx, k, u, fit)
	if err != nil {
		return nil, err
	}
	if fit.Rho > asked {
		sum.Rho = max(sum.Rho, fit.Rho/ratio)
	}
	r.inCounts(&fit, p.problem.Pix)
	sum.PlaneRhos = append(sum.PlaneRhos, fit.Rho)
	sum.DF += df
	sum.Risk = bounded(sum.Risk + risk)
	sum.Objective = bounded(sum.Objective + bounded(fit.Objective))
	sum.Gap = bounded(sum.Gap + fit.Gap)
	sum.Status = worse(sum.Status, Status(fit.Status))
	sum.Iterations += fit.Iterations
	sum.Kinks += fit.Kinks
	return u, nil
}

// inCounts restates a Poisson objective for the given gain. The solver needs
// none, because scaling the input scales the minimiser alike.
func (m model) inCounts(fit *engine.Fit, w []float64) {
	if m.Gain == 0 {
		return
	}
	fit.Objective = fit.Objective/m.Gain + sumValid(w, m.Gain)*math.Log(m.Gain)
	fit.Gap /= m.Gain
}

// open readies plane k. Its solver stays nil if all its samples are missing.
func (r *run) open(ctx context.Context, k int) (*planeRun, error) {
	p := &r.planes[k]
	if p.problem.Pix != nil {
		return p, nil
	}
	p.problem = r.problem(r.input, k)
	var err error
	switch {
	case !slices.ContainsFunc(p.problem.Pix, finite):
	case r.Method == Lasso:
		p.solver, err = r.lassoSolver(ctx, p.problem, k)
	case r.spare != nil:
		p.solver, err = r.spare, r.spare.Reset(p.problem)
	default:
		p.solver, err = r.tvSolver(p.problem, r.Threads, r.Tol)
	}
	return p, err
}

// release frees plane k's memory for the next plane, unless solvers are kept.
func (r *run) release(k int) {
	if r.keep || len(r.planes) == 1 {
		return
	}
	p := &r.planes[k]
	if exact, ok := p.solver.(*tv.Solver); ok {
		r.spare = exact
	}
	p.problem, p.solver = engine.Problem{}, nil
	// Left to itself, the collector would first let the heap double.
	if r.input.Rows*r.input.Cols >= 1<<20 {
		runtime.GC()
	}
}

// flatRho returns a ρ at which every plane is flat.
func (r *run) flatRho(ctx context.Context) (flat float64, err error) {
	for k := range r.planes {
		p, err := r.open(ctx, k)
		if err != nil {
			return 0, err
		}
		if p.solver != nil {
			flat = max(flat, p.solver.FlatRho()/r.suggestion.Ratios[k])
		}
		r.release(k)
	}
	return bounded(flat), nil
}

// worse returns the first status that is not Optimal.
func worse(a, b Status) Status {
	if a != Optimal {
		return a
	}
	return b
}
