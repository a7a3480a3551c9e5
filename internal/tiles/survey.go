package tiles

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"runtime/debug"
	"slices"

	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/tvpath"
)

// floatTolerance is the error allowed in a float output, as a share of the input's range.
const floatTolerance = 1e-6

// chooseRhos gives each group of pages the ρ that a whole solve would.
func (r *run) chooseRhos(ctx context.Context) error {
	for _, pages := range r.grouped() {
		suggestion, err := r.suggest(ctx, pages)
		switch {
		case errors.Is(err, tvpath.ErrNoValidPixel): // the survey judges the whole file
			suggestion = noSuggestion(pages[0])
		case errors.Is(err, tvpath.ErrNegativeCount):
			return r.named(err)
		case err != nil:
			return err
		}
		g := group{Rho: suggestion.Rho, Noise: suggestion.NoiseLevel}
		if r.Rho != nil {
			g.Rho = *r.Rho
		}
		for _, ratio := range suggestion.Ratios {
			g.PlaneRhos = append(g.PlaneRhos, min(g.Rho*ratio, math.MaxFloat64))
		}
		r.Groups = append(r.Groups, g)
		debug.FreeOSMemory()
	}
	return nil
}

// needsSearch reports whether the result depends on a suggestion.
func (r *run) needsSearch(p *page) bool { return r.Rho == nil || p.color == tvpath.Opponent }

func (r *run) suggest(ctx context.Context, pages layout) (*tvpath.Suggestion, error) {
	first := pages[0]
	s := first.Settings(r.Settings)
	sources := cutout.Sources(ctx, cutout.All(r.Input, r.Flags.Choice), first.Stored.StackChannel)
	if r.needsSearch(first) || r.Budget >= r.heldBytes()+r.searchBytes(pages) {
		return tvpath.Suggest(ctx, s, sources...)
	}

	// The noise is only reported, so a small budget may measure it on the middle alone.
	middle := pages[len(pages)/2]
	size := clip(image.Pt(leastSide/2, leastSide/2), middle.size())
	patch, _, err := middle.Read(ctx, image.Rectangle{Max: size}.Add(middle.size().Sub(size).Div(2)), nil)
	if err != nil {
		return nil, err
	}
	suggestion, err := tvpath.Suggest(ctx, s, patch)
	if errors.Is(err, tvpath.ErrNegativeCount) { // the survey tells where
		return noSuggestion(first), nil
	}
	return suggestion, err
}

func noSuggestion(p *page) *tvpath.Suggestion {
	return &tvpath.Suggestion{Ratios: slices.Repeat([]float64{1}, p.basis.Planes())}
}

// survey reads the whole input once. It finds the range of each group, and with
// it the tolerance, and meets any damage before the long work starts.
func (r *run) survey(ctx context.Context) error {
	buffer := make([]float64, r.bandSamples())
	done, total := 0, r.samples(r.all())
	valid := false
	r.Width = 4
	for i, pages := range r.grouped() {
		c := newCensus(pages[0].basis.Planes())
		for _, p := range pages {
			for _, band := range bands(image.Rectangle{Max: p.size()}, len(buffer)/(p.channels()+1)) {
				n := area(band.Size())
				img, _, err := p.Read(ctx, band, buffer[n:])
				if err != nil {
					return err
				}
				if err := c.count(p, band, img.Planes, buffer[:n], r.Flags.poisson()); err != nil {
					return r.named(err)
				}
				done += n * p.basis.Planes()
				r.progress(Reading, done, total)
			}
		}
		valid = valid || slices.ContainsFunc(c.planes, extent.any)
		c.describe(&r.Groups[i], pages)
		// float32 serves where its rounding is lost in the output's.
		if pages[0].out.Sample.IsFloat() || c.samples.magnitude()*0x1p-18 > r.Groups[i].Tolerance {
			r.Width = 8
		}
	}
	if !valid {
		return r.named(tvpath.ErrNoValidPixel)
	}
	return nil
}

// extent is the range of some finite samples.
type extent struct{ lowest, highest float64 }

func (e extent) any() bool { return e.lowest <= e.highest }

func (e extent) magnitude() float64 { return max(-e.lowest, e.highest) }

// include widens e to hold the finite samples, and returns how many are not.
func (e *extent) include(samples []float64) (missing int) {
	for _, v := range samples {
		if v >= e.lowest && v <= e.highest {
			continue
		}
		if engine.Finite(v) {
			e.lowest, e.highest = min(e.lowest, v), max(e.highest, v)
		} else {
			missing++
		}
	}
	return missing
}

// census describes the samples of a group.
type census struct {
	samples          extent
	planes           []extent
	missing, clamped int
}

func newCensus(planes int) *census {
	empty := extent{math.Inf(1), math.Inf(-1)}
	return &census{samples: empty, planes: slices.Repeat([]extent{empty}, planes)}
}

func (c *census) count(p *page, band image.Rectangle, colors [][]float64, scratch []float64, poisson bool) error {
	for k := range c.planes {
		p.toPlane(scratch, k, colors)
		c.planes[k].include(scratch)
	}
	for _, channel := range colors {
		c.missing += c.samples.include(channel)
		if !poisson {
			continue
		}
		for i, v := range channel {
			if !engine.Finite(v) || v >= p.offset {
				continue
			}
			if v < 0 {
				return fmt.Errorf("%w: the sample at row %d, column %d is %g",
					tvpath.ErrNegativeCount, band.Min.Y+i/band.Dx(), band.Min.X+i%band.Dx(), v)
			}
			c.clamped++
		}
	}
	return nil
}

func (c *census) describe(g *group, pages layout) {
	g.Missing, g.Clamped = c.missing, c.clamped
	for _, e := range c.planes {
		if !e.any() {
			e = extent{}
		}
		g.Lowest, g.Highest = append(g.Lowest, e.lowest), append(g.Highest, e.highest)
	}
	if !c.samples.any() {
		c.samples = extent{}
	}
	g.Tolerance = math.MaxFloat64
	for _, p := range pages {
		tolerance := p.out.Step() / 2
		if tolerance == 0 {
			tolerance = floatTolerance*c.samples.highest - floatTolerance*c.samples.lowest
		}
		g.Tolerance = min(g.Tolerance, tolerance)
	}
	// No proof can be finer than the solver's rounding.
	g.Tolerance = max(g.Tolerance, 0x1p-48*c.samples.magnitude())
}
