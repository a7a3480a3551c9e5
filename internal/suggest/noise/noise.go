// Package noise estimates the noise of an image plane from patches of it.
//
// Its model is a variance that is a product of three parts: one by frequency, one
// by brightness, and one that changes slowly from place to place. Each is read in
// turn, with the others divided out, from the cosine transform of the flattest 8×8
// blocks. A coefficient never helps to choose the blocks that it is measured in.
package noise

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
)

// Model describes the noise of one plane.
type Model struct {
	// Sigma is a sample's standard deviation: its root mean square over the plane.
	Sigma float64
	// Spectrum is nil for white noise.
	Spectrum Spectrum
	// Plateau is the power at scales above a block, as a multiple of Sigma².
	// It is 0 for white noise, and where Spectrum must stand in for it.
	Plateau float64
	// Profile is nil for noise that is the same at every brightness.
	Profile Profile
	// Uneven says that it changes from place to place.
	Uneven bool
}

// Reading is a model, with what else was seen on the way to it.
type Reading struct {
	Model
	// Contrast is the plane's range, without its extreme twentieths.
	Contrast float64
	// Most is the most that the noise can be, as σ at the scale of a few pixels.
	Most float64
	// Brightness is where noise that seemed even was read, and else 0.
	Brightness float64
	// Knots are the ranges of brightness, rising, whose noise texture did not hide.
	Knots []Knot
}

// Knot is the noise's variance at a brightness, as a multiple of Unit², and the weight of its evidence.
type Knot struct{ Brightness, Variance, Unit, Weight float64 }

// minBlocks is the fewest blocks that a spectrum is read from.
const minBlocks = 24

// Estimate measures the noise. Cameras and codecs blur and quantise chroma until its
// noise is far from Gaussian, and it has little texture, so more of it is believed.
func Estimate(patches []Patch, chroma bool) Reading {
	unit := contrastOf(patches)
	if unit == 0 {
		return Reading{}
	}
	roughly := func() Reading { return Reading{Model: Model{Sigma: fromDifferences(patches)}, Contrast: unit} }
	where, count := placesOf(patches)
	all, overlap := cut(patches, where, 0, unit)
	blocks := varying(all)
	if len(blocks) < minBlocks {
		return roughly()
	}
	scales, halves := []scale{{blocks: blocks, overlap: overlap}}, patches
	for halvings := 1; halvings <= 2; halvings++ {
		halves = halve(halves)
		coarser, overlap := cut(halves, where, halvings, unit)
		coarser = varying(coarser)
		scales = append(scales, scale{blocks: coarser, overlap: overlap})
	}
	slices.SortStableFunc(blocks, func(a, b *block) int { return cmp.Compare(a.brightness, b.brightness) })
	ranges, groups := byBrightness(blocks, overlap), byPlace(blocks, count)

	m := Reading{Contrast: unit}
	factors := slices.Repeat([]float64{1}, count)
	level := func(scales ...scale) {
		for _, s := range scales {
			for _, b := range s.blocks {
				b.level = m.Profile.At(b.brightness) * factors[b.place]
			}
			rank(s.blocks)
		}
	}
	var s shape
	var g *gauge
	if !chroma { // whose highest bands hold little but rounding and clipping
		level(scales[0])
		m.Profile = firstProfile(ranges, groups)
	}
	for round := range 2 {
		m.Profile.normalise(all)
		level(scales...)
		s = readShape(scales, chroma)
		g = newGauge(s.power, ranges, overlap)
		if round == 0 {
			refinePlaces(factors, where, groups, g)
			level(scales[0])
		}
		m.Profile, m.Knots = readProfile(ranges, g, s.full)
		if !slices.ContainsFunc(m.Profile, func(knot [2]float64) bool { return knot[1] > leastLevel }) {
			if len(blocks) < 2*minBlocks*overlap { // a small plane may have an edge in every block
				return roughly()
			}
			return Reading{Contrast: unit} // a drawing
		}
		factors = slices.Repeat([]float64{1}, count)
		level(scales[0])
		refinePlaces(factors, where, groups, g)
	}
	mean := m.simplify(all, overlap, factors)
	if m.Profile == nil && !m.Uneven {
		// Even noise is best read where the picture is flattest, since texture has crept into the rest.
		factors = slices.Repeat([]float64{1}, count)
		level(scales[0])
		mean, m.Brightness = min(mean, g.bound(blocks).most), readFlat(blocks).brightness
	}
	m.finish(s, mean, unit)
	return m
}

// simplify scales each part to a mean of 1, and drops those that vary no more than
// chance and faint texture would make them. It returns the mean level.
func (m *Reading) simplify(blocks []*block, overlap int, factors []float64) (mean float64) {
	var byBrightness, offBrightness, byPlace, offPlace, unlit float64
	n := float64(len(blocks))
	for _, b := range blocks {
		level := m.Profile.At(b.brightness) / n
		byBrightness, byPlace, mean = byBrightness+level, byPlace+factors[b.place]/n, mean+level*factors[b.place]
		if b.ties == allTies && b.brightness < m.Profile[0][0] {
			unlit += level
		}
	}
	for _, b := range blocks {
		offBrightness += square(m.Profile.At(b.brightness)/byBrightness-1) / n
		offPlace += square(factors[b.place]/byPlace-1) / n
	}
	m.Uneven = offPlace > square(0.2)
	if offBrightness < square(0.15)+4/(n/float64(overlap)) {
		m.Profile = nil
	} else { // blocks that no photon reached add nothing to the mean
		mean, byBrightness = mean*(1-unlit/byBrightness), byBrightness-unlit
	}
	for i := range m.Profile {
		m.Profile[i][1] /= byBrightness
	}
	for i := range m.Knots {
		m.Knots[i].Variance /= byBrightness
	}
	return mean
}

// finish sets σ and the spectrum, for a mean level in the shape's units.
func (m *Reading) finish(s shape, mean, unit float64) {
	power, plateau := s.power, s.plateau
	variance := Spectrum(power[:]).variance(plateau)
	m.Sigma = engine.Bounded(unit * math.Sqrt(mean*variance))
	m.Most = engine.Bounded(unit * math.Sqrt(min(mean, 1)*s.most))
	for i := range m.Knots {
		m.Knots[i].Unit = m.Sigma
	}
	if plateau > power[Bands-1] {
		for _, p := range power {
			m.Spectrum = append(m.Spectrum, p/variance)
		}
		m.Plateau = plateau / variance
	}
}

// Variances returns that of each sample of each patch, as a multiple of Sigma².
// The patches stand for the whole plane.
func (m Model) Variances(patches []Patch) [][]float64 {
	variances, mean := m.variances(patches)
	for i := 0; m.Uneven && i < len(variances); i++ {
		floats.Scale(1/mean, variances[i])
	}
	return variances
}

// Local is Variances for one part of the plane, which may be quieter or noisier than the rest.
func (m Model) Local(part Patch) []float64 {
	variances, _ := m.variances([]Patch{part})
	return variances[0]
}

func (m Model) variances(patches []Patch) (_ [][]float64, mean float64) {
	where, count := placesOf(patches)
	factors := slices.Repeat([]float64{1}, count)
	if m.Uneven {
		all, overlap := cut(patches, where, 0, m.Sigma)
		blocks := varying(all)
		var power [Bands]float64
		for band := range power {
			power[band] = m.Spectrum.power(band)
		}
		for _, b := range blocks {
			b.level = m.Profile.At(b.brightness)
		}
		rank(blocks)
		groups := byPlace(blocks, count)
		refinePlaces(factors, where, groups, newGauge(power, groups, overlap))
	}
	variances := make([][]float64, len(patches))
	var sum, n float64
	for i, p := range patches {
		variances[i] = p.byCell(func(top, left, bottom, right int) float64 {
			variance := factors[where[i].at(top, left)]
			if m.Profile != nil {
				variance *= m.Profile.At(p.brightness(top, left, bottom, right))
			}
			sum, n = sum+variance, n+1
			return variance
		})
	}
	return variances, sum / n
}
