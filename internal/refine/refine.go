// Package refine filters a noisy image in groups of similar patches, steered by a
// guide: the same image, denoised by other means.
//
// It works on a fixed grid of tiles, each within a margin, so the result is the same
// whether or not the image fits in memory, and on any number of threads.
package refine

import (
	"context"
	"image"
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
}

// Image is what is refined.
type Image struct {
	Rows, Cols int
	Planes     []Plane
	// Colour says that the planes are luminance and chroma, which share their groups.
	Colour  bool
	Threads int
	// Read fills each plane of the noisy image and of the guide with a rectangle.
	Read func(r image.Rectangle, noisy, guide [][]float64) error
}

// Fits reports whether an image of this size has a group of patches. Otherwise its result is its guide.
func Fits(rows, cols int) bool {
	places := func(side int) int { return max(0, min(side-group.Side+1, 2*group.Reach)) }
	return places(rows)*places(cols) >= group.Size
}

// Bytes returns the most that Run holds.
func Bytes(rows, cols, planes int) int64 {
	window := int64(min(rows, tileRows+2*margin)+2*border) * int64(min(cols, tileCols+2*margin)+2*border)
	return int64(planes) * (window*layerBytes + 8*int64(min(rows, tileRows+margin))*int64(cols))
}

// Run hands the result to emit in bands of whole rows, from the top. It reads no
// row again once it has emitted it, so the result may replace the guide.
func (m Image) Run(ctx context.Context, emit func(top int, band [][]float64) error) error {
	bounds, w := image.Rect(0, 0, m.Cols, m.Rows), newWindow(m)
	band, first := make([][]float64, len(m.Planes)), 0 // and its first row
	for k := range band {
		band[k] = make([]float64, min(m.Rows, tileRows+margin)*m.Cols)
	}
	for top := 0; top < m.Rows; top += tileRows {
		for left := 0; left < m.Cols; left += tileCols {
			tile := image.Rect(left, top, left+tileCols, top+tileRows).Intersect(bounds)
			if err := w.refine(ctx, tile.Inset(-margin).Intersect(bounds)); err != nil {
				return err
			}
			for k, l := range w.layers {
				for y := top; y < tile.Max.Y; y++ {
					copy(band[k][(y-first)*m.Cols+left:][:tile.Dx()], l.guide[(y-w.Min.Y)*w.Dx()+left-w.Min.X:])
				}
			}
		}
		end := top + tileRows - margin
		if top+tileRows >= m.Rows {
			end = m.Rows
		}
		done := make([][]float64, len(band))
		for k := range band {
			done[k] = band[k][:(end-first)*m.Cols]
		}
		if err := emit(first, done); err != nil {
			return err
		}
		for k := range band {
			copy(band[k], band[k][len(done[k]):])
		}
		first = end
	}
	return nil
}

// PlaneOf returns the one with that noise, whose guide was solved at rho.
func PlaneOf(level suggest.Level, rho, suggested float64) Plane {
	if suggested == 0 || level.Sigma == 0 {
		return Plane{}
	}
	p, unit := Plane{Model: level.Model(), Counts: level.Gain > 0, Strength: engine.Bounded(rho / suggested)}, level.Sigma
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
