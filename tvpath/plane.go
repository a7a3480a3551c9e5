package tvpath

import (
	"context"
	"math"
	"runtime"
	"slices"
	"time"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/iterative"
	"example.com/exactpath/internal/sys/hugepage"
)

// planeRun is one solved plane.
type planeRun struct {
	problem engine.Problem
	solver  engine.Solver
	trials  []trial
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
	u := hugepage.Make[float64](len(p.problem.Pix))
	fit, err := p.solver.Solve(ctx, asked, u)
	if err != nil {
		return nil, err
	}
	sum.Elapsed += time.Since(started)
	if r.iterates() { // it starts afresh at every ρ, and its memory is wanted for Ku
		p.solver = nil
		r.collect()
	}

	risk, df, err := r.assess(ctx, k, u, fit)
	if err != nil {
		return nil, err
	}
	if fit.Rho > asked {
		sum.Rho = max(sum.Rho, fit.Rho/ratio)
	}
	fit.DF = df
	r.inCounts(&fit, p.problem.Pix)
	r.add(sum, fit, risk)
	return u, nil
}

// add takes one plane's fit into the image's.
func (m model) add(sum *Fit, fit engine.Fit, risk float64) {
	sum.PlaneRhos = append(sum.PlaneRhos, fit.Rho)
	sum.DF += fit.DF
	sum.Risk = bounded(sum.Risk + risk)
	sum.Objective = bounded(sum.Objective + bounded(fit.Objective))
	if m.iterates() {
		sum.Gap = max(sum.Gap, bounded(fit.RelativeGap))
	} else {
		sum.Gap = bounded(sum.Gap + fit.Gap)
	}
	sum.Status = worse(sum.Status, Status(fit.Status))
	sum.Iterations += fit.Iterations
	sum.Kinks += fit.Kinks
}

// inCounts restates a Poisson objective for the given gain. The solver needs
// none, because scaling the input scales the minimiser alike.
func (m model) inCounts(fit *engine.Fit, w []float64) {
	if m.Gain == 0 {
		return
	}
	fit.Objective = fit.Objective/m.Gain + sumValid(w, m.Gain)*math.Log(m.Gain)
	if !m.iterates() {
		fit.Gap /= m.Gain
	}
}

// open readies plane k. Its solver stays nil if all its samples are missing.
func (r *run) open(ctx context.Context, k int) (*planeRun, error) {
	p := &r.planes[k]
	if p.problem.Pix == nil {
		p.problem = r.problem(r.input, k)
	}
	var err error
	switch {
	case p.solver != nil, !slices.ContainsFunc(p.problem.Pix, engine.Finite):
	case r.Method == Lasso:
		p.solver, err = r.lassoSolver(ctx, p.problem, k)
	default:
		if r.keep {
			r.spare = nil
		}
		p.solver, err = r.tvSolver(p.problem, &r.spare, iterative.Options{Threads: r.Threads, Tol: r.Tol, Progress: r.progress.converging})
	}
	return p, err
}

// release frees plane k's memory for the next plane, unless solvers are kept.
func (r *run) release(k int) {
	if r.keep || len(r.planes) == 1 {
		return
	}
	p := &r.planes[k]
	p.problem, p.solver = engine.Problem{}, nil
	r.collect()
}

// collect frees a large image's garbage now. Left to itself, the collector would
// first let the heap double.
func (r *run) collect() {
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
