package lasso

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/engine/lasso/jump"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/sparsechol"
)

const detailShare, epsilon = 1e-4, 0x1p-52

// A loss is a sum over pixels, of the data w and the prediction v = KBx.
type loss interface {
	// residual sets r to minus the gradient in v.
	residual(r, w, v []float64)
	value(w, v float64) float64
	// mismatch is a pixel's part of the duality gap, when the dual point is t
	// times the residual.
	mismatch(w, v, t float64) float64
}

// scaledProblem is a problem in units near 1, with all that its path never changes.
type scaledProblem struct {
	*basis
	loss loss
	w    []float64 // (input − offset) / scale

	offset, scale float64
	rhoScale      float64 // the caller's ρ for each of ours

	grain            *engine.Grain
	flatLevel        float64
	flatCorrelations []float64

	gram      gram // for the Gaussian loss
	batchFrom int
	operators *jump.Operators // where the cosine transform serves
	iteration *jump.Iteration // for jumps
	r, v, c   []float64       // scratch
}

// caches holds a *sparsechol.Cache for each folder, so that the planes and pages
// of an image share one factor.
var caches sync.Map

// scaleProblem takes over the memory of spare, if that is not nil and has the same size and blur.
func scaleProblem(ctx context.Context, problem engine.Problem, options Options, spare *scaledProblem) (m *scaledProblem, err error) {
	if m = spare; m == nil || m.operators == nil || !m.operators.Serves(problem.Rows, problem.Cols, problem.Blur) {
		if m, err = emptyProblem(ctx, problem, options); err != nil {
			return nil, err
		}
	}
	m.normalise(problem)
	m.grain = engine.GrainOf(problem.Pix)
	if m.iteration != nil {
		m.iteration.Reset(m.w)
	}

	// K leaves a flat image as it is, so the best one is the mean under either loss.
	for i := range m.v {
		m.v[i] = m.flatLevel
	}
	m.loss.residual(m.r, m.w, m.v)
	m.correlate(m.flatCorrelations, m.r)
	return m, nil
}

// emptyProblem returns all of one that does not depend on the samples.
func emptyProblem(ctx context.Context, problem engine.Problem, options Options) (_ *scaledProblem, err error) {
	g := grid{problem.Rows, problem.Cols}
	image := func() []float64 { return hugepage.Make[float64](g.pixels()) }
	m := &scaledProblem{
		basis: &basis{grid: g, scratch: image()}, w: image(), r: image(), v: image(),
		flatCorrelations: hugepage.Make[float64](g.variables()), c: hugepage.Make[float64](g.variables()),
	}
	if problem.Blur != nil {
		if m.blur, err = blur.New[float64](problem.Blur, problem.Box().Size(), options.Threads); err != nil {
			return nil, err
		}
	}
	// A wrong guess of the next edges wastes their products, so R must outweigh those.
	if CheckJump(problem) == nil {
		m.operators = jump.NewOperators(g.rows, g.cols, problem.Blur, options.Threads)
		m.gram, m.batchFrom = filteredGram{m.basis, m.operators}, int(math.Sqrt(16*float64(g.pixels())))
	} else if !problem.Poisson {
		m.gram, m.batchFrom = newSolvedGram(m.basis, nil), int(math.Sqrt(8*factorEntries(float64(g.pixels()))))
	}
	if options.Jump {
		m.factor, m.iteration = m.operators, jump.New(m.operators)
		return m, nil
	}
	cache, _ := caches.LoadOrStore(options.CacheDir, &sparsechol.Cache{Dir: options.CacheDir})
	m.factor, _, err = cache.(*sparsechol.Cache).Grid(ctx, g.rows, g.cols)
	return m, err
}

// normalise centres Gaussian data and scales it to a range near 1, and scales
// counts to a mean of 1. A constant image becomes exactly 0 or 1.
func (m *scaledProblem) normalise(problem engine.Problem) {
	least, most := floats.Min(problem.Pix), floats.Max(problem.Pix)
	halfMean := 0.0 // above the least; halves cannot overflow
	for _, w := range problem.Pix {
		halfMean += (w/2 - least/2) / float64(len(problem.Pix))
	}
	mean := least + halfMean + halfMean
	if problem.Poisson && mean > 0 {
		m.loss, m.offset, m.scale, m.rhoScale, m.flatLevel = poisson{}, 0, mean, 1, 1
	} else { // or no counts at all, which either loss leaves black
		_, exponent := math.Frexp(most/2 - least/2)
		m.loss, m.offset, m.scale = gaussian{}, mean, math.Ldexp(1, min(exponent, 1023))
		m.rhoScale, m.flatLevel = m.scale, 0
	}
	for i, w := range problem.Pix {
		m.w[i] = (w - m.offset) / m.scale
	}
}

func (m *scaledProblem) flatPoint(tie float64) *point {
	return newPoint(m.grid, m.flatLevel*math.Sqrt(float64(m.pixels())), m.flatCorrelations, tie)
}

// resolves reports whether a violation of the conditions, with what centring has
// rounded away, is small beside the picture's own detail. One huge sample would
// make it small beside ρmax.
func (m *scaledProblem) resolves(rho, violation float64) bool {
	if _, counts := m.loss.(poisson); counts {
		return violation <= detailShare*(rho+m.detail(rho)) && epsilon <= detailShare*m.detail(rho)
	}
	return violation+epsilon <= detailShare*m.detail(rho)
}

func (m *scaledProblem) detail(rho float64) float64 {
	_, counts := m.loss.(poisson)
	return m.grain.Detail(rho*m.rhoScale, counts) / m.scale
}

// evaluate finds the prediction v and the correlations c afresh from x.
func (m *scaledProblem) evaluate(v, c []float64, active []int, x []float64) {
	m.predict(v, active, x)
	m.loss.residual(m.r, m.w, v)
	m.correlate(c, m.r)
}
