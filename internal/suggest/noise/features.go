package noise

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// What a plane is seen beside.
const (
	alone = iota
	besideChroma
	besideLuminance
	besideNextPage
	companies
)

// Tiles divides the patches of each plane, and describes each tile for the network: by its own blocks,
// by those of the whole sample, and by those of its company. In colour, that is the other planes.
// Otherwise it is the difference from the next page, which has the noise and little of the picture.
//
// A change to these features needs a new training.
func Tiles(planes [][]Patch, colour bool, threads int) (tiles [][]Tile) {
	for _, s := range describe(planes, colour, threads) {
		tiles = append(tiles, s.tiles)
	}
	return tiles
}

func describe(planes [][]Patch, colour bool, threads int) (surveys []*survey) {
	for _, patches := range planes {
		brightness := patches
		if colour {
			brightness = planes[0]
		}
		surveys = append(surveys, surveyOf(patches, brightness, threads))
	}
	for k, s := range surveys {
		switch {
		case colour && k == 0:
			s.describe(besideChroma, surveys[1:]...)
		case colour:
			s.describe(besideLuminance, surveys[0])
		case !slices.ContainsFunc(planes[k], func(p Patch) bool { return p.Next == nil }):
			s.change = surveyOf(changes(planes[k]), planes[k], threads)
			s.describe(besideNextPage, s.change)
		default:
			s.describe(alone)
		}
	}
	return surveys
}

// changes returns the differences from the next page, scaled to keep the variance of independent noise.
func changes(patches []Patch) (differences []Patch) {
	for _, p := range patches {
		pix := make([]float64, len(p.Pix))
		for i, v := range p.Pix {
			if pix[i] = v/math.Sqrt2 - p.Next[i]/math.Sqrt2; engine.Finite(v) && engine.Finite(p.Next[i]) {
				pix[i] = engine.Bounded(pix[i])
			}
		}
		differences = append(differences, Patch{Plane: engine.Plane{Rows: p.Rows, Cols: p.Cols, Pix: pix}})
	}
	return differences
}

// features collects numbers that depend on neither the scale nor the offset of the data.
type features struct {
	list  []float64
	scale float64
}

// addLevel returns the level as it was added: within the range that the network has seen.
func (f *features) addLevel(level float64) float64 {
	const farthest = 7
	f.list = append(f.list, max(-farthest, min(level-f.scale, farthest)))
	return f.list[len(f.list)-1]
}

// addPool adds the mean of some pools, or zeros for none.
func (f *features) addPool(some ...*pool) {
	var mean pool
	for i := range mean.levels {
		if len(some) == 0 {
			mean.levels[i] = f.scale
		}
		for _, p := range some {
			mean.levels[i] += p.levels[i] / float64(len(some))
		}
		f.addLevel(mean.levels[i])
	}
	for i := range mean.shapes {
		for _, p := range some {
			mean.shapes[i] += p.shapes[i] / float64(len(some))
		}
	}
	f.list = append(f.list, mean.shapes[:]...)
}

// addShade adds the levels that quiet blocks have at a brightness, and returns that of the high bands.
func (f *features) addShade(shades []shade, brightness float64) (high float64) {
	above := 1
	for above < len(shades)-1 && shades[above].brightness < brightness {
		above++
	}
	a, b := &shades[above-1], &shades[above]
	const blur = 1e-4 // of the span, so that shades of one brightness do not divide by 0
	t := max(0, min((brightness-a.brightness+blur)/(b.brightness-a.brightness+2*blur), 1))
	for i := Bands; i < Bands+groups; i++ {
		high = f.addLevel((1-t)*a.quiet.levels[i] + t*b.quiet.levels[i])
	}
	return high
}

// describe sets the features of each tile that has a block.
func (s *survey) describe(company int, others ...*survey) {
	const mostBlocks = 1400 // of a sample in training
	for i := range s.tiles {
		t := &s.tiles[i]
		if t.varying == 0 {
			continue
		}
		f := features{list: make([]float64, companies, 640), scale: t.summary.scale()}
		f.list[company] = 1
		f.list = append(f.list, t.valid/t.cut, t.varying/t.valid, s.varying/s.valid, math.Log(min(s.varying, mostBlocks)))
		for _, blocks := range t.blocks {
			f.list = append(f.list, math.Log1p(float64(len(blocks))))
		}
		for k := range pools {
			f.addPool(&t.summary[k])
			f.addPool(&s.whole[k])
		}
		for k := range everyBlock + 1 {
			var here, all []*pool
			for _, other := range others {
				here, all = append(here, &other.tiles[i].summary[k]), append(all, &other.whole[k])
			}
			if f.addPool(here...); k < everyBlock {
				f.addPool(all...)
			}
		}
		s.addQuarters(&f, t)
		t.Features, t.Scale = f.list, f.scale
	}
}

// addQuarters adds how a tile's level changes with its brightness, and what the sample has there.
func (s *survey) addQuarters(f *features, t *Tile) {
	const widest = 12 // the logarithm of a span over the scale
	span := math.Exp(min(math.Log(s.span)-f.scale, widest))
	f.addLevel(math.Log(s.span) - 3)
	floor := f.addLevel(s.whole[quietSixth].levels[Bands+2])
	for i, q := range t.shades {
		f.list = append(f.list, math.Asinh(q.brightness*span), math.Asinh((1-q.brightness)*span), math.Asinh((q.brightness-t.shades[1].brightness/2-t.shades[2].brightness/2)*span))
		f.list = append(f.list, q.quiet.shapes[tied-Bands], q.quiet.shapes[skew-Bands])
		own := q.quiet.levels[Bands:]
		f.addLevel(own[0])
		t.Gauges[i] = [Gauges]float64{0, floor, f.addLevel(own[1]), f.addLevel(own[2]), f.addShade(s.shades[0], q.brightness)}
		if coarse := s.shades[1]; coarse != nil {
			f.addShade(coarse, q.brightness)
		} else {
			f.addShade(s.shades[0], q.brightness)
		}
	}
}
