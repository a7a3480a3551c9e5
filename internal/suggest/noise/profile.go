package noise

import (
	"cmp"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// Profile gives the noise's variance, as a multiple of its mean, at some rising
// levels of brightness. Nil is the same at all.
type Profile [][2]float64

// leastLevel keeps a level above 0, since powers are divided by it.
const leastLevel = 1e-6

// At interpolates the variance. Past the ends it follows the profile's overall
// slope, up to 8 times the end's variance.
func (p Profile) At(brightness float64) float64 {
	if len(p) == 0 {
		return 1
	}
	first, last := p[0], p[len(p)-1]
	beyond := func(end [2]float64) float64 {
		if v := end[1] + (last[1]-first[1])*((brightness-end[0])/(last[0]-first[0])); engine.Finite(v) {
			return max(end[1]/3, min(v, 8*end[1]))
		}
		return end[1]
	}
	i, _ := slices.BinarySearchFunc(p, brightness, func(knot [2]float64, b float64) int { return cmp.Compare(knot[0], b) })
	switch i {
	case 0:
		return beyond(first)
	case len(p):
		return beyond(last)
	}
	t := (brightness/2 - p[i-1][0]/2) / (p[i][0]/2 - p[i-1][0]/2)
	return (1-t)*p[i-1][1] + t*p[i][1]
}

// byBrightness splits blocks, which are in its order, into ranges. Half of the
// steps are even in number and half in brightness, since a few bright blocks can hold most of the noise.
func byBrightness(blocks []*block, overlap int) (ranges [][]*block) {
	const steps, fewest = 10, 16
	least := fewest * (1 + overlap) / 2
	low, high := blocks[0].brightness, blocks[len(blocks)-1-min(least/2, len(blocks)-1)].brightness
	start, from := 0, 0.0
	for i, b := range blocks {
		at := float64(i)/float64(len(blocks)) + min((b.brightness/2-low/2)/(high/2-low/2+1e-300), 1)
		if at-from >= 2.0/steps && i-start >= least && len(blocks)-i >= least && b.brightness > blocks[i-1].brightness {
			ranges, start, from = append(ranges, blocks[start:i]), i, at
		}
	}
	return append(ranges, blocks[start:])
}

// readProfile returns the one that the blocks show, at their present levels. Where
// texture hides the noise, it follows the straight line that fits the rest.
func readProfile(ranges [][]*block, g *gauge, full float64) (_ Profile, trusted []Knot) {
	next, bounds := make(Profile, len(ranges)), make([]bound, len(ranges))
	var largest float64
	for i, blocks := range ranges {
		bounds[i] = g.bound(blocks)
		largest = max(largest, bounds[i].count)
	}
	for i, blocks := range ranges {
		middle := blocks[len(blocks)/2].brightness
		// A few blocks of texture can pass by chance.
		bounds[i].trust *= max(rising(bounds[i].count, 2, 6), bounds[i].count/largest)
		bounds[i].most = max(bounds[i].most*bounds[i].level, leastLevel)
		next[i] = [2]float64{middle, bounds[i].most}
		if bounds[i].trust > 0.8 && bounds[i].count >= 8 {
			trusted = append(trusted, Knot{Brightness: middle, Variance: bounds[i].most, Weight: bounds[i].weight})
		}
	}
	line := fitLine(next, bounds, full)
	levels := make([]float64, len(next))
	for i := range next {
		levels[i] = max(bounds[i].settle(line(next[i][0])), leastLevel)
	}
	// Noise rises or falls with brightness. A higher hump is fine texture of one tone.
	const hump = 2
	for i := range next {
		next[i][1] = min(levels[i], hump*max(slices.Min(levels[i:]), slices.Min(levels[:i+1]), line(next[i][0]), leastLevel))
	}
	return next, trusted
}

// fitLine fits the trusted knots, each to a share of its own size. With little
// trust in any, it tends to the least of them, or to 0 in a drawing.
func fitLine(knots Profile, bounds []bound, full float64) func(brightness float64) float64 {
	least, span := math.Inf(1), knots[len(knots)-1][0]/2-knots[0][0]/2+1e-300
	x := func(brightness float64) float64 { return (brightness/2 - knots[0][0]/2) / span }
	var trusted float64
	for i, knot := range knots {
		least, trusted = min(least, knot[1]), trusted+bounds[i].weight
	}
	var n, sx, sy, sxx, sxy float64
	for i, knot := range knots {
		w, t := bounds[i].weight*square(least/knot[1]), x(knot[0])
		n, sx, sy, sxx, sxy = n+w, sx+w*t, sy+w*knot[1], sxx+w*t*t, sxy+w*t*knot[1]
	}
	if n == 0 {
		return func(float64) float64 { return full * least }
	}
	// The slope counts as far as it stands above what chance and faint texture would give.
	const enough = 30 // trusted blocks
	spread := sxx - sx*sx/n
	slope, belief := (sxy-sx*sy/n)/spread, min(1, trusted/enough)
	if doubt := 0.5 * least * least / spread / (slope * slope); spread > 1e-9*n && doubt < 1 {
		slope *= 1 - doubt
	} else {
		slope = 0
	}
	return func(brightness float64) float64 {
		// Far from the trusted knots the line is unsure, and leaves room for what the blocks show.
		off := x(brightness) - sx/n
		rise := slope * off * (1 + 0.6*rising(slope*off/math.Abs(slope)/math.Sqrt(spread/n), 3, 10))
		return (1-belief)*full*least + belief*max(least, sy/n+rise)
	}
}

// normalise scales the profile to a mean of 1 over the blocks.
func (p Profile) normalise(blocks []*block) {
	var was float64
	for _, b := range blocks {
		was += p.At(b.brightness) / float64(len(blocks))
	}
	for i := range p {
		p[i][1] = max(p[i][1]/was, 1e-4)
	}
}

// firstProfile returns one to start from. It goes half way, since texture is still in it.
// A quiet corner would pass for a quiet brightness, so it is nil where places
// part quiet from noisy far better, and so have the higher floors.
func firstProfile(ranges, places [][]*block) (p Profile) {
	floors := func(groups [][]*block) (mean float64) {
		var n float64
		for _, blocks := range groups {
			if len(blocks) >= minBlocks/2 {
				r, weight := readFlat(blocks), float64(len(blocks))
				mean, n = mean+weight*math.Log(r.over(4, 6)), n+weight
			}
		}
		return mean / n
	}
	if floors(places) > floors(ranges)+0.3 {
		return nil
	}
	for _, blocks := range ranges {
		r := readFlat(blocks)
		p = append(p, [2]float64{blocks[len(blocks)/2].brightness, math.Sqrt(r.over(3, 6))})
	}
	return p
}
