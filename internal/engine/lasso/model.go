package lasso

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/sparsechol"
)

// A loss is a sum over pixels, of the data w and the prediction v = KBx.
type loss interface {
	// residual sets r to minus the gradient in v.
	residual(r, w, v []float64)
	value(w, v float64) float64
	// mismatch is a pixel's part of the duality gap, when the dual point is t
	// times the residual.
	mismatch(w, v, t float64) float64
}

// model is a problem in units near 1, with all that its path never changes.
type model struct {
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
	r         []float64
}

// caches holds a *sparsechol.Cache for each folder, so that the planes and pages
// of an image share one factor.
var caches sync.Map

func newModel(ctx context.Context, problem engine.Problem, options Options) (*model, error) {
	g := grid{problem.Rows, problem.Cols}
	cache, _ := caches.LoadOrStore(options.CacheDir, &sparsechol.Cache{Dir: options.CacheDir})
	factor, _, err := cache.(*sparsechol.Cache).Grid(ctx, g.rows, g.cols)
	if err != nil {
		return nil, err
	}
	m := &model{basis: &basis{grid: g, factor: factor, scratch: make([]float64, g.pixels())}, r: make([]float64, g.pixels())}
	if problem.Blur != nil {
		if m.blur, err = blur.New[float64](problem.Blur, g.rows, g.cols, options.Threads); err != nil {
			return nil, err
		}
	}
	m.normalise(problem)
	m.grain = engine.GrainOf(problem.Pix)

	// K leaves a flat image as it is, so the best one is the mean under either loss.
	m.flatCorrelations = make([]float64, g.variables())
	m.loss.residual(m.r, m.w, slices.Repeat([]float64{m.flatLevel}, g.pixels()))
	m.correlate(m.flatCorrelations, m.r)

	switch {
	case problem.Poisson:
	case problem.Blur == nil && g.rows+g.cols <= greenSides:
		m.gram, err = newGreen(ctx, g)
		m.batchFrom = 512
	default: // a wrong guess now wastes two solves, so R must outweigh the factor
		m.gram, m.batchFrom = newSolvedGram(m.basis, nil), int(math.Sqrt(8*float64(factor.NonZeros())))
	}
	return m, err
}

// normalise centres Gaussian data and scales it to a range near 1, and scales
// counts to a mean of 1. A constant image becomes exactly 0 or 1.
func (m *model) normalise(problem engine.Problem) {
	least, most := floats.Min(problem.Pix), floats.Max(problem.Pix)
	halfMean := 0.0 // above the least; halves cannot overflow
	for _, w := range problem.Pix {
		halfMean += (w/2 - least/2) / float64(len(problem.Pix))
	}
	mean := least + halfMean + halfMean
	if problem.Poisson && mean > 0 {
		m.loss, m.scale, m.rhoScale, m.flatLevel = poisson{}, mean, 1, 1
	} else { // or no counts at all, which either loss leaves black
		_, exponent := math.Frexp(most/2 - least/2)
		m.loss, m.offset, m.scale = gaussian{}, mean, math.Ldexp(1, min(exponent, 1023))
		m.rhoScale = m.scale
	}
	m.w = make([]float64, len(problem.Pix))
	for i, w := range problem.Pix {
		m.w[i] = (w - m.offset) / m.scale
	}
}

func (m *model) flatPoint(tie float64) *point {
	return newPoint(m.grid, m.flatLevel*math.Sqrt(float64(m.pixels())), m.flatCorrelations, tie)
}

// resolves reports whether a violation of the conditions, with what centring has
// rounded away, is small beside the picture's own detail. One huge sample would
// make it small beside ρmax.
func (m *model) resolves(rho, violation float64) bool {
	const share, epsilon = 1e-4, 0x1p-52
	_, counts := m.loss.(poisson)
	detail := m.grain.Detail(rho*m.rhoScale, counts) / m.scale
	if counts {
		return violation <= share*(rho+detail) && epsilon <= share*detail
	}
	return violation+epsilon <= share*detail
}

// evaluate finds the prediction v and the correlations c afresh from x.
func (m *model) evaluate(v, c []float64, active []int, x []float64) {
	m.predict(v, active, x)
	m.loss.residual(m.r, m.w, v)
	m.correlate(c, m.r)
}
