// Package refine filters a noisy image in groups of similar patches, steered by a
// guide: the same image, denoised by other means.
//
// It works on a fixed grid of tiles, each within a margin, so the result is the same
// whether or not the image fits in memory, and on any number of threads.
package refine

import (
	"context"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/refine/group"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/suggest/noise"
)

// The size of a tile, and the margin beyond which its surroundings hardly matter.
const tileRows, tileCols, margin = 512, 512, 24

// Plane describes the noise of one plane, and how hard to filter it.
type Plane struct {
	noise.Model
	// Counts says that no sample is negative.
	Counts bool
	// Flatness is large where the picture has next to no detail above the noise.
	// It is the suggested ρ, or the size of a photon if that is more, over the noise's level.
	Flatness float64
	// Strength is the guide's ρ over the suggested one. The filter takes the noise's variance for so much larger.
	Strength float64
	// ZCorrelation is that of the noise with the next slice's.
	ZCorrelation float64
}

// Image is what is refined: a picture, or a volume of several slices.
type Image struct {
	Bounds engine.Box
	Planes []Plane
	// ZWeight is the guide's weight between slices. It tells how alike they are.
	ZWeight float64
	// Colour says that the planes are luminance and chroma, which share their groups.
	Colour  bool
	Threads int
	// Read fills each plane of the noisy image and of the guide with a box.
	Read func(box engine.Box, noisy, guide [][]float64) error
}

// Fits reports whether an image of this size has a group of patches. Otherwise its result is its guide.
func Fits(size engine.Point) bool {
	places := func(side int) int { return max(0, min(side-group.Side+1, 2*group.Reach)) }
	return places(size[engine.Y])*places(size[engine.X]) >= group.Size
}

// Bytes returns the most that Run holds.
func Bytes(size engine.Point, planes int) int64 {
	window := int64(min(size[engine.Y], tileRows+2*margin)+2*border) * int64(min(size[engine.X], tileCols+2*margin)+2*border)
	return int64(planes) * window * layerBytes
}

// tiles returns those that have some of the rows, from the top.
func (m Image) tiles(rows engine.Span) (tiles []engine.Box) {
	cut := func(axis int, s engine.Span) (parts []engine.Span) {
		side := engine.Point{tileCols, tileRows, 1}[axis]
		for from := s.From; from < s.To; from += side {
			parts = append(parts, engine.Span{From: from, To: min(from+side, s.To)})
		}
		return parts
	}
	for _, y := range cut(engine.Y, m.Bounds[engine.Y]) {
		if max(y.From, rows.From) < min(y.To, rows.To) {
			tiles = append(tiles, m.Bounds.With(engine.Y, y).Split(cut)...)
		}
	}
	return tiles
}

// around returns a tile with its margin.
func (m Image) around(tile engine.Box) engine.Box {
	return tile.Widen(margin, m.Bounds.With(engine.Z, tile[engine.Z]))
}

// Reach returns the rows that Run reads to refine some.
func (m Image) Reach(rows engine.Span) engine.Span {
	tiles := m.tiles(rows)
	if len(tiles) == 0 {
		return rows
	}
	return m.around(tiles[0]).Union(m.around(tiles[len(tiles)-1]))[engine.Y]
}

// Run refines some rows of every slice, and lends the result to emit in boxes.
// Those of the same rows come together, from the top.
func (m Image) Run(ctx context.Context, rows engine.Span, emit func(box engine.Box, planes [][]float64) error) error {
	w, planes := newWindow(m), make([][]float64, len(m.Planes))
	for _, tile := range m.tiles(rows) {
		around, box := m.around(tile), tile.Intersect(m.Bounds.With(engine.Y, rows))
		if err := w.refine(ctx, around); err != nil {
			return err
		}
		for k, l := range w.layers {
			planes[k] = l.guide[:0]
			for at := range box.Rows() {
				planes[k] = append(planes[k], l.guide[around.Index(at):][:box[engine.X].Len()]...)
			}
		}
		if err := emit(box, planes); err != nil {
			return err
		}
	}
	return nil
}

// PlaneOf returns the one with that noise, whose guide was solved at rho.
func PlaneOf(level suggest.Level, rho, suggested float64) Plane {
	if suggested == 0 || level.Sigma == 0 {
		return Plane{}
	}
	p, unit := Plane{Model: level.Model(), Counts: level.Gain > 0, Strength: engine.Bounded(rho / suggested)}, level.Sigma
	p.ZCorrelation = level.ZCorrelation
	if p.Counts { // whose ρ is a share of the brightness
		unit = level.Gain / level.Sigma
	}
	p.Flatness = engine.Bounded(max(suggested/unit/math.Sqrt(p.Spectrum.Coarse()), max(level.Photon, level.Gain)/level.Sigma))
	if p.Counts && p.Profile == nil { // the image showed none, or its gain was given
		const darkest, brightest = 0.05, 1e6 // as multiples of the mean
		mean := level.Sigma / unit
		p.Profile = noise.Profile{{darkest * mean, darkest}, {engine.Bounded(brightest * mean), brightest}}
	}
	return p
}
