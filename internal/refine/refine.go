// Package refine filters a noisy picture or volume in groups of similar patches, steered
// by a guide: the same image, denoised by other means.
//
// It works on a fixed grid of tiles, each within a margin, so the result is the same
// whether or not the image fits in memory, and on any number of threads.
package refine

import (
	"context"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/suggest/noise"
)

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
	// ZWeight is the guide's weight between slices. It tells how alike they are: at 0, each is filtered alone.
	ZWeight float64
	// Colour says that the planes are luminance and chroma, which share their groups.
	Colour  bool
	Threads int
	// Read fills each plane of the noisy image and of the guide with a box.
	Read func(box engine.Box, noisy, guide [][]float64) error
}

// Fits reports whether an image of this size has a group of patches. Otherwise its result is its guide.
func Fits(size engine.Point) bool { return planFor(size, math.SmallestNonzeroFloat64, 0).fits(size) }

// Bytes returns the most that Run holds, whatever the weight between slices.
func Bytes(size engine.Point, planes int) int64 {
	return int64(planes) * max(flat.bytes(size), planFor(size, math.SmallestNonzeroFloat64, 0).bytes(size))
}

// zCorrelation returns the largest of a plane.
func (m Image) zCorrelation() (most float64) {
	for _, p := range m.Planes {
		most = max(most, p.ZCorrelation)
	}
	return most
}

func (m Image) plan() plan { return planFor(m.Bounds.Size(), m.ZWeight, m.zCorrelation()) }

// bands returns the layers of tiles that have some of the rows, from the top.
func (m Image) bands(rows engine.Span) (bands []engine.Box) {
	for _, y := range m.plan().cut(engine.Y, m.Bounds[engine.Y]) {
		if max(y.From, rows.From) < min(y.To, rows.To) {
			bands = append(bands, m.Bounds.With(engine.Y, y))
		}
	}
	return bands
}

// Reach returns the rows that Run reads to refine some.
func (m Image) Reach(rows engine.Span) engine.Span {
	bands := m.bands(rows)
	if len(bands) == 0 {
		return rows
	}
	return m.plan().around(bands[0].Union(bands[len(bands)-1]), m.Bounds)[engine.Y]
}

// Run refines some rows of every slice, and lends the result to emit in boxes.
// Those of the same rows come together, from the top.
func (m Image) Run(ctx context.Context, rows engine.Span, emit func(box engine.Box, planes [][]float64) error) error {
	w := newWindow(m)
	for _, band := range m.bands(rows) {
		for _, tile := range band.Split(w.cut) {
			if err := w.refine(ctx, w.around(tile, m.Bounds)); err != nil {
				return err
			}
			box := tile.Intersect(m.Bounds.With(engine.Y, rows))
			if err := emit(box, w.crop(box)); err != nil {
				return err
			}
		}
	}
	return nil
}

// Light tells how the solved samples of an image stand for counts.
type Light struct {
	// pedestal is the sample that stands for none. It is above 0 in a field of stars, which is solved from below its zero.
	pedestal  float64
	gainGiven bool
}

// LightOf takes the offset and the gain that were given, or 0.
func LightOf(all suggest.Noise, offset, gain float64) Light {
	return Light{max(0, all.Zero-offset-all.Shift), gain > 0}
}

// PlaneOf returns the one with that noise, whose guide was solved at rho.
func PlaneOf(level suggest.Level, light Light, rho, suggested float64) Plane {
	if suggested == 0 || level.Sigma == 0 {
		return Plane{}
	}
	p := Plane{Model: level.Model(), Counts: level.Gain > 0, Strength: engine.Bounded(rho / suggested), ZCorrelation: level.ZCorrelation}
	pull := suggested / level.Sigma
	if p.Counts {
		unit := level.Gain / level.Sigma
		pull = suggested/unit + pull*light.pedestal // their ρ is a share of the brightness
		// Among stars, a level that was measured is the sky's, and not that at the mean brightness.
		if p.Profile == nil && (light.pedestal == 0 || light.gainGiven) {
			const darkest, brightest = 0.05, 1e6 // as multiples of the mean
			mean := level.Sigma / unit
			p.Profile = noise.Profile{{light.pedestal + darkest*mean, darkest}, {engine.Bounded(light.pedestal + brightest*mean), brightest}}
		}
	}
	p.Flatness = engine.Bounded(max(pull/math.Sqrt(p.Spectrum.Coarse()), max(level.Photon, level.Gain)/level.Sigma))
	return p
}
