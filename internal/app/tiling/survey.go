package tiling

import (
	"context"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/app/tuning"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/model"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/refine"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/sys/digest"
	"example.com/exactpath/tvpath"
)

// The error allowed in a float output is floatTolerance of the input's range. That
// counts for at most widestRange times its detail, so that no huge sample loosens it.
const floatTolerance, widestRange = 1e-6, 1 << 10

// guideTolerance takes the place of floatTolerance for the guide of -refine, at any depth. The least
// change in a guide can tip a choice between patches, so it must be the whole solve's but for rounding.
const guideTolerance = 1e-12

// survey reads the whole input once, for all that tiles must know of the rest.
// It so meets any damage before the long work starts.
func (s Solver) survey(ctx context.Context) (recipe shard.Recipe, err error) {
	f := s.File
	recipe = shard.Recipe{Shard: f.Shard.Index, Shards: max(f.Shard.Count, 1), Width: 4, Refined: f.Refine, ShiftedMosaic: f.ShiftsMosaic()}
	buffer, plane := make([]float64, f.BandSamples()), make([]float64, f.BandSamples())
	advance, blank := s.Count("reading", 0, s.layout().Samples(s.layout().Share(0, 1))), 0
	for _, c := range f.Selected() {
		g, m, step := NewGroup(c.Pages[0]), c.Pages[0].Map(), math.Inf(1)
		var grain engine.Grain
		samples, extents := NoExtent, slices.Repeat([]Extent{NoExtent}, m.Planes())
		for _, p := range c.Pages {
			var census planes.Census
			c.Found, p.Filled = suggest.Noise(g.Noise), 0
			m, step = p.Map(), min(step, p.Output().Step())
			err := p.EachBand(ctx, p.Bounds(), buffer, func(corner image.Point, img planes.Image) error {
				for k, channel := range img.Planes {
					samples.Include(channel)
					if k < len(extents) {
						solved := m.Plane(plane[:len(channel)], k, img.Planes)
						if extents[k].Include(solved); step == 0 || f.Refine {
							grain.Add(solved)
						}
						advance(len(solved))
					}
				}
				return census.Add(m, img, corner)
			})
			if err != nil {
				return recipe, p.About(err)
			}
			g.Missing, g.Clamped = g.Missing+census.Missing-p.Padding(), g.Clamped+census.Clamped
			g.Mended += p.Filled
			if !census.Valid {
				g.Blank, blank = g.Blank+1, blank+1
			}
		}
		for _, e := range extents {
			g.Lowest, g.Highest = append(g.Lowest, e.orZero().Lowest), append(g.Highest, e.orZero().Highest)
		}
		samples, g.Tolerance = samples.orZero(), step/2
		if step == 0 || f.Refine {
			share := floatTolerance
			if f.Refine {
				share = guideTolerance
			}
			detail := grain.Detail(g.Rho, m.Counts) * m.Law.Slope(slices.Max(g.Highest))
			g.Tolerance = share * engine.Bounded(min(samples.Highest-samples.Lowest, widestRange*detail))
		}
		// float32 serves where its rounding is lost in the output's.
		if step == 0 || m.Law.Name != "" || max(-samples.Lowest, samples.Highest)*0x1p-18 > step/2 {
			recipe.Width = 8
		}
		recipe.Groups = append(recipe.Groups, g)
	}
	if blank == len(f.Pages) {
		return recipe, picture.About(f.Name, tvpath.ErrNoValidPixel)
	}
	if f.Mask != "" && !option.IsStream(f.Mask) {
		recipe.Flags.Mask = &shard.Source{Path: []byte(option.Absolute(f.Mask))}
		if recipe.Flags.Mask.SHA256, err = digest.File(ctx, f.Mask); err != nil {
			return recipe, err
		}
	}
	if recipe.Keep(f.Command); f.In != option.Pipe && !option.IsStream(f.In) {
		recipe.Source.Path = []byte(option.Absolute(f.In))
		recipe.Source.SHA256, err = inputs.Digest(ctx, f.In)
	}
	return recipe, err
}

// NewGroup gives the pages of p's stack channel the ρ that a whole solve would.
func NewGroup(p *picture.Page) shard.Group {
	suggestion := p.Channel.Suggestion
	if suggestion == nil {
		suggestion = &tvpath.Suggestion{Ratios: tuning.EvenShares(p)}
	}
	s := tuning.StrengthOf(p)
	g := shard.Group{Rho: s.Rho, Shares: s.Shares, ZWeights: tuning.ZWeights(p), Noise: shard.Noise(suggestion.NoiseLevel)}
	var given []float64
	if p.Channel.GivesRho() {
		given = s.Shares
	}
	for k := range suggestion.Ratios {
		g.PlaneRhos = append(g.PlaneRhos, engine.Bounded(g.Rho*model.Ratio(suggestion.Ratios, given, k)))
	}
	for k, level := range suggestion.Planes {
		g.PlaneSigmas = append(g.PlaneSigmas, level.Sigma)
		if p.File.Refine {
			light := refine.LightOf(suggest.Noise(suggestion.NoiseLevel), p.Settings().Offset, p.Settings().Gain)
			g.Filters = append(g.Filters, refine.PlaneOf(suggest.Level(level), light, g.PlaneRhos[k], suggestion.Rho*suggestion.Ratios[k]))
		}
	}
	return g
}

// Extent is the range of some finite samples.
type Extent struct{ Lowest, Highest float64 }

// NoExtent is that of no samples.
var NoExtent = Extent{math.Inf(1), math.Inf(-1)}

func (e Extent) orZero() Extent {
	if e == NoExtent {
		return Extent{}
	}
	return e
}

// Include widens it.
func (e *Extent) Include(samples []float64) {
	for _, v := range samples {
		if (v < e.Lowest || v > e.Highest) && engine.Finite(v) {
			e.Lowest, e.Highest = min(e.Lowest, v), max(e.Highest, v)
		}
	}
}
