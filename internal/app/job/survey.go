package job

import (
	"context"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/refine"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/sys/digest"
	"example.com/exactpath/tvpath"
)

// The error allowed in a float output is floatTolerance of the input's range. That
// counts for at most widestRange times its detail, so that no huge sample loosens it.
const floatTolerance, widestRange = 1e-6, 1 << 10

// survey reads the whole input once, for all that tiles must know of the rest.
// It so meets any damage before the long work starts.
func (r *run) survey(ctx context.Context) (recipe shard.Recipe, err error) {
	recipe = shard.Recipe{Shard: r.Shard.Index, Shards: max(r.Shard.Count, 1), Flags: r.shardFlags(), Width: 4, Suggested: !r.HasRho()}
	recipe.Sigma, recipe.Rules = r.Settings.Sigma, 1
	buffer, plane := make([]float64, r.bandSamples()), make([]float64, r.bandSamples())
	advance, blank := r.meter.Count("reading", 0, r.layout().Samples(r.layout().Share(0, 1))), 0
	for _, pages := range r.channels() {
		g, m, step := r.newGroup(pages[0]), pages[0].Map(), math.Inf(1)
		var grain engine.Grain
		samples, extents := NoExtent, slices.Repeat([]Extent{NoExtent}, m.Planes())
		for _, p := range pages {
			var census planes.Census
			p.shift, p.Filled = g.Noise.Shift, 0
			m, step = p.Map(), min(step, p.Output().Step())
			err := p.EachBand(ctx, p.Bounds(), buffer, func(corner image.Point, img planes.Image) error {
				for k, channel := range img.Planes {
					samples.Include(channel)
					if k < len(extents) {
						solved := m.Plane(plane[:len(channel)], k, img.Planes)
						if extents[k].Include(solved); step == 0 {
							grain.Add(solved)
						}
						advance(len(solved))
					}
				}
				return census.Add(m, img, corner)
			})
			if err != nil {
				return recipe, r.aboutPage(p, err)
			}
			g.Missing, g.Clamped = g.Missing+census.Missing-p.Padding(), g.Clamped+census.Clamped
			g.Mended += p.Filled
			if !census.Valid {
				g.Blank, blank = g.Blank+1, blank+1
			}
		}
		for _, e := range extents {
			g.Lowest, g.Highest = append(g.Lowest, e.OrZero().Lowest), append(g.Highest, e.OrZero().Highest)
		}
		samples, g.Tolerance = samples.OrZero(), step/2
		if step == 0 {
			g.Tolerance = floatTolerance * engine.Bounded(min(samples.Highest-samples.Lowest, widestRange*grain.Detail(g.Rho, m.Counts)))
		}
		// float32 serves where its rounding is lost in the output's.
		if step == 0 || max(-samples.Lowest, samples.Highest)*0x1p-18 > g.Tolerance {
			recipe.Width = 8
		}
		recipe.Groups = append(recipe.Groups, g)
	}
	if blank == len(r.pages) {
		return recipe, About(r.name, tvpath.ErrNoValidPixel)
	}
	if r.Mask != "" && !isStream(r.Mask) {
		recipe.Flags.Mask = &shard.Source{Path: []byte(absolute(r.Mask))}
		if recipe.Flags.Mask.SHA256, err = digest.File(ctx, r.Mask); err != nil {
			return recipe, err
		}
	}
	if r.In != Pipe && !isStream(r.In) {
		recipe.Source.Path = []byte(absolute(r.In))
		recipe.Source.SHA256, err = digest.File(ctx, r.In)
	}
	return recipe, err
}

// newGroup gives the pages of p's stack channel the ρ that a whole solve would.
func (r *run) newGroup(p *Page) shard.Group {
	suggestion := r.suggestions[p.Stored.StackChannel]
	if suggestion == nil {
		suggestion = &tvpath.Suggestion{Ratios: p.EvenShares()}
	}
	s := r.strength(p)
	g := shard.Group{Rho: s.Rho, Shares: s.Shares, ZWeights: r.zWeights(p), Noise: shard.Noise(suggestion.NoiseLevel)}
	for k, ratio := range suggestion.Ratios {
		if p.GivesRho() && s.Shares != nil {
			ratio = slices.Max(suggestion.Ratios) * s.Shares[k]
		}
		g.PlaneRhos = append(g.PlaneRhos, engine.Bounded(g.Rho*ratio))
	}
	for k, level := range suggestion.Planes {
		g.PlaneSigmas = append(g.PlaneSigmas, level.Sigma)
		if r.Settings.Refine {
			g.Filters = append(g.Filters, filterOf(refine.PlaneOf(suggest.Level(level), g.PlaneRhos[k], suggestion.Rho*suggestion.Ratios[k])))
		}
	}
	return g
}

// Extent is the range of some finite samples.
type Extent struct{ Lowest, Highest float64 }

var NoExtent = Extent{math.Inf(1), math.Inf(-1)}

func (e Extent) OrZero() Extent {
	if e == NoExtent {
		return Extent{}
	}
	return e
}

func (e *Extent) Include(samples []float64) {
	for _, v := range samples {
		if (v < e.Lowest || v > e.Highest) && engine.Finite(v) {
			e.Lowest, e.Highest = min(e.Lowest, v), max(e.Highest, v)
		}
	}
}
