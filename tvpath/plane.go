package tvpath

import (
	"context"
	"math"
	"slices"
	"time"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/model"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/internal/sys/memlimit"
)

// plane is one solved plane.
type plane struct {
	engine.Plane
	solver engine.Solver
	risk   *suggest.Risk
}

// solvePlane writes plane k at the image's rho to u. It adds to all what an engine.Fit does not hold.
func (p *Plan) solvePlane(ctx context.Context, k int, rho float64, u []float64, all *Fit) (engine.Fit, error) {
	ratio, started := model.Ratio(p.suggestion.Ratios, p.setup.Shares, k), time.Now()
	asked := engine.Bounded(rho * ratio)
	w, valid, err := p.open(ctx, k)
	if err != nil || !valid {
		all.PlaneRhos, all.PlaneRisks = append(all.PlaneRhos, asked), append(all.PlaneRisks, 0)
		copy(u, w.Pix)
		return engine.Fit{}, err
	}
	fit, err := w.solver.Solve(ctx, asked, u)
	if err != nil {
		return fit, err
	}
	all.Elapsed += time.Since(started)
	if !p.keep && !p.setup.solved.Method.Resumes { // its memory is wanted for Ku and for the next
		w.solver = nil
		memlimit.Reclaim(len(u))
	}

	var risk float64
	if !p.lone || !p.setup.NoRisk || math.IsNaN(fit.DF) {
		if risk, fit.DF, err = p.planes[k].risk.Of(ctx, w.Plane, u, fit, w.solver); err != nil {
			return fit, err
		}
	}
	for i := 0; p.setup.hasUnseen() && i < len(u); i++ {
		if !engine.Finite(w.Pix[i]) {
			u[i] = w.Pix[i]
		}
	}
	if fit.Rho > asked && ratio > 0 {
		all.Rho = max(all.Rho, fit.Rho/ratio)
	}
	all.PlaneRhos, all.PlaneRisks, all.Risk = append(all.PlaneRhos, fit.Rho), append(all.PlaneRisks, risk), engine.Bounded(all.Risk+risk)
	if p.setup.solved.Counts {
		fit = fit.InCounts(p.setup.Gain, engine.Sum(w.Pix), engine.Sum(u))
	}
	return fit, nil
}

// open readies plane k, and reports whether it has a sample that is not missing.
func (p *Plan) open(ctx context.Context, k int) (w *plane, valid bool, err error) {
	w = &p.spare
	if p.keep {
		w = &p.planes[k]
	}
	if p.keep && w.solver != nil {
		return w, true, nil
	}
	w.Plane = engine.Plane{Rows: p.input.Rows, Cols: p.input.Cols, Pix: p.samples(k, w.Pix)}
	if !slices.ContainsFunc(w.Pix, engine.Finite) {
		return w, false, nil
	}
	options := p.setup.options(k)
	options.Progress = p.progress.converging
	own := &p.planes[k].risk.Model
	if weights := p.setup.zWeights(p.suggestion); weights != nil {
		own.Problem.ZWeight = weights[k]
	}
	if w.solver, err = own.Method.Open(ctx, own.On(w.Plane), options, w.solver); err != nil {
		w.solver = nil
	}
	return w, true, err
}

// samples returns those of plane k: the input's own where it can, and else in buffer if that is not nil.
func (p *Plan) samples(k int, buffer []float64) []float64 {
	m := p.setup.solved.Map
	if p.consumed || !m.Copies() {
		return p.input.Planes[k]
	}
	if buffer == nil {
		buffer = hugepage.Make[float64](len(p.input.Planes[0]))
	}
	planes.InRuns(p.setup.Threads, append([][]float64{buffer}, p.input.Planes...), func(runs [][]float64) { m.Forward(runs[0], k, runs[1:]) })
	return buffer
}

// flatRho returns a ρ at which every plane is flat.
func (p *Plan) flatRho(ctx context.Context) (flat float64, err error) {
	for k := range p.planes {
		w, valid, err := p.open(ctx, k)
		if err != nil {
			return 0, err
		}
		if ratio := model.Ratio(p.suggestion.Ratios, p.setup.Shares, k); valid && ratio > 0 {
			flat = max(flat, w.solver.FlatRho()/ratio)
		}
	}
	return engine.Bounded(flat), nil
}
