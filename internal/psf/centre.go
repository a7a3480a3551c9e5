package psf

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// Shares of the peak: below faint a sample says nothing of where the light is, and from top on it is as good as the peak.
const faint, bright, top = 0.05, 0.25, 0.95

// outline returns the greatest sample at each place along an axis, from 0 at the least of them to 1.
// Sums would not show the focus of a widefield kernel, whose slices all hold the same light.
func (g grid) outline(axis int) []float64 {
	line := slices.Repeat([]float64{math.Inf(-1)}, g.size[axis])
	for p, v := range g.within(g.box()) {
		line[p[axis]] = max(line[p[axis]], v)
	}
	low, high := slices.Min(line), slices.Max(line)
	for i := range line {
		line[i] = (line[i] - low) / max(high-low, math.SmallestNonzeroFloat64)
	}
	return line
}

// unwrapped rolls the first sample to the centre, along each axis on which the light lies
// on both sides of that sample, and far closer to it than to the centre.
func (g grid) unwrapped() (_ grid, rolled bool) {
	const closer = 4 // in mean squares
	var roll engine.Point
	for axis, n := range g.size {
		line := g.outline(axis)
		var fromFirst, fromCentre float64
		for i, v := range line {
			fromFirst += v * math.Pow(float64(min(i, n-i)), 2)
			fromCentre += v * math.Pow(float64(i-n/2), 2)
		}
		if n > 3 && line[0] > 0.5 && min(line[1], line[n-1]) > faint*max(line[1], line[n-1]) && closer*fromFirst < fromCentre {
			roll[axis] = n - n/2
		}
	}
	return g.mapped(func(p engine.Point, _ float64) float64 {
		for axis, n := range g.size {
			p[axis] = (p[axis] + roll[axis]) % n
		}
		return g.at(p)
	}), roll != engine.Point{}
}

// offset returns how far the light's centre of mass lies from the centre. It is zero if the kernel
// is centred by any of the customs: on its peak, on its centre of mass, on the middle of
// its extent, or on the point from which a trail starts.
func (g grid) offset() (offset engine.Point) {
	const near = 0.75 // an even side puts the centre half a sample off
	peak, centre := slices.Max(g.pix), g.centre()
	var extent engine.Box
	var moment [3]float64
	var mass float64
	for p, v := range g.within(g.box()) {
		if v /= peak; v < faint {
			continue
		}
		if mass == 0 {
			extent = boxAround(p, engine.Point{})
		}
		extent, mass = extent.Union(boxAround(p, engine.Point{})), mass+v
		for axis := range p {
			moment[axis] += v * float64(p[axis]-centre[axis])
		}
	}
	onMass, onMiddle, onEnd := true, true, false
	for axis, s := range extent {
		offset[axis] = int(math.Round(moment[axis] / mass))
		onMass = onMass && math.Abs(moment[axis]/mass) < near
		onMiddle = onMiddle && math.Abs(float64(s.From+s.To-1)/2-float64(centre[axis])) < near
		onEnd = onEnd || s.Len() > 1 && (centre[axis] == s.From || centre[axis] == s.To-1)
	}
	if share := g.at(centre) / peak; share >= top || onMass || onMiddle || onEnd && share >= bright {
		return engine.Point{}
	}
	return offset
}
