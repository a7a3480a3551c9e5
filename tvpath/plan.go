package tvpath

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/internal/sys/memlimit"
)

// Plan is an image made ready to be solved at any ρ, in any order. It measures
// the noise once, and keeps its solvers' memory and their last solutions.
// It is not safe for concurrent use.
type Plan struct {
	setup setup
	// input is what is solved for the given image, and fitted its last solution if the two differ.
	given, input, fitted Image
	census               planes.Census
	sample               *suggest.Sample // drawn when first needed

	// suggestion always describes the noise. Its ratios are set once searched
	// is, and its ρ once suggested is.
	suggestion          *Suggestion
	searched, suggested bool

	planes []plane
	// keep says that each plane keeps its solver for the next ρ. Otherwise they
	// take turns with the memory of one, the spare.
	keep  bool
	spare plane
	// lone says that the next solve is the only one, and consumed that the input holds its planes.
	lone, consumed bool

	progress meter
}

// usage tells how a plan will be used, and so what is worth keeping.
type usage int

const (
	once usage = iota
	falling
	anyOrder
)

// NewPlan checks img and measures its noise. The image must not change while the plan is in use.
func NewPlan(ctx context.Context, img Image, s Settings) (*Plan, error) {
	return newPlan(ctx, img, s, anyOrder)
}

func newPlan(ctx context.Context, img Image, s Settings, use usage) (*Plan, error) {
	m, err := newSetup(s.Sized(img.Rows, img.Cols, len(img.Planes)), len(img.Planes))
	if err = cmp.Or(img.checkShape(), err, ctx.Err()); err != nil {
		return nil, err
	}
	given := s.Suggestion != nil
	p := &Plan{
		setup: m, given: img, suggestion: s.Suggestion, searched: given, suggested: given,
		keep: m.keeps(img, use), progress: meter{tell: m.Progress},
	}
	if err := m.checkSize(img.Rows, img.Cols); err != nil {
		return nil, err
	}
	if p.input = m.widened(img); !given {
		if _, err := p.draw(ctx); err != nil {
			return nil, err
		}
		p.suggestion = m.measure(p.sample)
	}
	p.setup = m.completed(p.suggestion)
	if err := p.takeCensus(); err != nil {
		return nil, err
	}
	if !p.census.Valid {
		return nil, ErrNoValidPixel
	}
	p.setup.errorGain = p.setup.solved.ErrorGain(math.Log(max(p.census.Brightest, p.suggestion.Floor))) // only logarithms read it
	for k, level := range p.suggestion.Planes {
		p.planes = append(p.planes, plane{risk: &suggest.Risk{
			Model: p.setup.solved, Plane: k, Level: suggest.Level(level), Sample: p.draw,
			Rough: use != falling, Keep: use == anyOrder && p.keep,
		}})
	}
	return p, nil
}

func (p *Plan) takeCensus() error {
	if p.setup.Slices <= 1 {
		return p.census.Add(p.setup.solved.Map, planes.Image(p.given), image.Point{})
	}
	for z := range p.setup.Slices {
		if err := p.census.Add(p.setup.solved.Map, planes.Image(p.given.Slice(z, p.setup.Slices)), image.Point{}); err != nil {
			return fmt.Errorf("slice %d: %w", z, err)
		}
	}
	return nil
}

// keeps reports whether each plane gets a solver of its own.
func (m setup) keeps(img Image, use usage) bool {
	const mostFallingSamples = 8 << 20 // above which a path's memory counts for more than its time
	can := m.solved.Method
	switch {
	case can.Kinks, can.Resumes && m.solved.Planes() == 1:
		return true
	case m.MaxMemory > 0 && m.memory(img.Rows, img.Cols, true) > m.MaxMemory:
		return false
	}
	return use == anyOrder || use == falling && can.Resumes && m.solved.Planes()*img.Rows*img.Cols <= mostFallingSamples
}

func (p *Plan) draw(ctx context.Context) (*suggest.Sample, error) {
	if p.sample != nil {
		return p.sample, nil
	}
	pages, err := p.setup.pages(p.given)
	if err == nil {
		p.sample, err = p.setup.solved.Draw(ctx, pages...)
	}
	return p.sample, err
}

// Suggestion returns [Settings.Suggestion] if that was given. Otherwise the first call searches
// for ρ.
func (p *Plan) Suggestion(ctx context.Context) (*Suggestion, error) {
	if _, err := p.suggest(ctx); err != nil {
		return nil, err
	}
	return p.suggestion, nil
}

// suggest completes the suggestion. If that took the image's own path, it returns the best image on it.
func (p *Plan) suggest(ctx context.Context) (*Result, error) {
	if err := p.searchSample(ctx); err != nil {
		return nil, err
	}
	if p.suggested || p.suggestion.Sigma == 0 {
		p.suggested = true
		return nil, nil
	}
	w, frames, err := p.walk(ctx, 0, 0)
	if err != nil {
		return nil, err
	}
	best, last := frames[w.Best], frames[len(frames)-1]
	best.Status, best.Elapsed = last.Status, last.Elapsed
	return best, nil
}

// searchSample seeks ρ on the sample. For a method that cannot, it sets only the
// ratios, to those of plain total variation.
func (p *Plan) searchSample(ctx context.Context) (err error) {
	switch {
	case p.searched:
	case p.setup.solved.Method.Sampled:
		err = p.setup.search(ctx, p.sample, p.suggestion)
		p.suggested = err == nil
	case p.setup.seeksRatios():
		err = p.setup.search(ctx, p.sample.Plain(), p.suggestion)
		p.suggestion.Rho = 0
	}
	p.searched = err == nil
	return err
}

// Solve returns the minimiser at rho. It matches the function [Solve] up to rounding, or up to a
// jump's tolerance. If reuse is an earlier result of this plan, it is overwritten and returned,
// and under [TV] the call then allocates almost nothing. After an error, the samples of reuse are
// undefined, but the plan can still be used.
func (p *Plan) Solve(ctx context.Context, rho float64, reuse *Result) (*Result, error) {
	if err := checkAmount("Rho", rho); err != nil {
		return nil, err
	}
	if p.setup.seeksRatios() && (rho > 0 || p.setup.solved.FindZWeight) || p.setup.Refine {
		if err := p.searchSample(ctx); err != nil {
			return nil, err
		}
	}
	p.progress.expect(len(p.planes))
	return p.solve(ctx, rho, reuse)
}

func (p *Plan) solve(ctx context.Context, rho float64, result *Result) (*Result, error) {
	if result == nil {
		result = new(Result)
	}
	img := &result.Image
	if img.resize(p.given, len(p.planes)); p.setup.hasUnseen() {
		img = &p.fitted
		img.resize(p.input, len(p.planes))
	}
	fit := Fit{Rho: rho, NoiseLevel: p.suggestion.NoiseLevel, Missing: p.census.Missing, Clamped: p.census.Clamped}
	if fit.Shares = slices.Clone(p.setup.Shares); fit.Shares == nil {
		fit.Shares = p.suggestion.Shares()
	}
	fit.ZWeights = p.setup.zWeights(p.suggestion)
	for _, level := range p.suggestion.Planes {
		fit.PlaneSigmas = append(fit.PlaneSigmas, level.Sigma)
	}
	var sum engine.Fit
	p.progress.report()
	if err := p.consume(ctx, rho); err != nil {
		return nil, err
	}
	for k := range p.planes {
		if p.consumed && k > 0 {
			img.Planes[k] = p.input.Planes[k-1]
		} else if img.Planes[k] == nil {
			img.Planes[k] = hugepage.Make[float64](img.Rows * img.Cols)
		}
		part, err := p.solvePlane(ctx, k, rho, img.Planes[k], &fit)
		if err != nil {
			return nil, err
		}
		sum.Add(part)
		fit.PlaneDFs = append(fit.PlaneDFs, part.DF)
		p.progress.solved()
	}
	if p.setup.Refine {
		if err := p.refine(ctx, img.Planes, &fit); err != nil {
			return nil, err
		}
	}
	if m, unchanged := p.setup.solved.At(fit.PlaneRhos, fit.ZWeights), fit.Rho == 0 && p.setup.Blur == nil; m.Copies() {
		planes.InRuns(p.setup.Threads, slices.Concat(img.Planes, p.input.Planes), func(runs [][]float64) {
			m.Inverse(runs[:len(p.planes)], runs[len(p.planes):], unchanged)
		})
	}
	if p.setup.hasUnseen() {
		p.setup.narrow(result.Image, p.fitted, p.given)
	}
	fit.Objective, fit.Gap, fit.RelativeGap, fit.DF = sum.Objective, sum.Gap+sum.RelativeGap, sum.RelativeGap, sum.DF
	fit.Status, fit.Iterations, fit.Kinks = Status(sum.Status), sum.Iterations, sum.Kinks
	fit.Light, fit.LightKept, fit.Bound = sum.Light, sum.LightKept, sum.Bound*p.setup.errorGain
	result.Fit, result.Suggestion = fit, nil
	if p.suggested {
		result.Suggestion = p.suggestion
	}
	return result, nil
}

// consume turns the input into its opponent planes, if it may and nothing else will read it.
// Each plane's memory then takes the next one's result, which saves three planes in all.
func (p *Plan) consume(ctx context.Context, rho float64) error {
	m := p.setup
	p.consumed = p.lone && m.Overwrite && m.solved.Opponent() && m.solved.Method.Resumes && !m.Refine && !m.hasUnseen() &&
		m.Offset == 0 && rho > 0 && p.census.Missing == 0 && !p.census.Huge && !p.input.overlaps()
	if !p.consumed {
		return nil
	}
	if m.NoRisk {
		p.sample = nil
	} else if _, err := p.draw(ctx); err != nil {
		return err
	}
	memlimit.Release(p.input.Rows * p.input.Cols)
	planes.InRuns(m.Threads, p.input.Planes, planes.ToOpponent)
	return nil
}
