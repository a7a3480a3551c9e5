package hot

import (
	"math"
	"slices"

	"example.com/exactpath/internal/sys/parallel"
)

const (
	// The spread around a pixel holds spreadShare of the samples, which is spreadSigmas of normal noise.
	// So a track or a clump leaves it alone, and an edge or a texture widens it.
	spreadShare, spreadSigmas = 0.75, 1.15
	// The tail of the noise is followed to where it has one sample in a million, but stays within these many spreads.
	rarity, leastReach, mostReach = 1e-6, 5.5, 30
	// A defect is at least so many stored levels, or photons, from the ground.
	leastLevels = 8
	// Pulses on an even ground are its noise if they are this common.
	commonPulses = 0.005
	// probes is the number of places at which the spread is measured.
	probes = 2048
)

// noise is how far a plane's samples stray without a defect. It needs no model, so it serves where σ is 0.
type noise struct {
	// stuck has the lowest and the highest value if salt or pepper take them, and else NaN.
	stuck [2]float64
	// density is the share of the samples that they take.
	density float64
	// floor is the least spread that counts, and least the least excess.
	floor, least float64
	// reach is the excess in spreads from which a sample stands out, downwards and upwards.
	reach [2]float64
	// bare counts the pulses on an even ground that has no noise to compare them with.
	bare int
	// noiseless says that it has such a ground, and twoValued that it has nothing but the ends of its range.
	noiseless, twoValued bool
	// drowned says that pulses are so common and so high that none can stand out.
	drowned bool
	// speckled says that bright and dark parts are rough in proportion, with a long tail upwards.
	speckled bool
}

func (n *noise) isStuck(v float64) bool { return v == n.stuck[0] || v == n.stuck[1] }

// quantile returns that of values in rising order, or 0 of none.
func quantile(sorted []float64, q float64) float64 {
	if len(sorted) == 0 {
		return 0
	}
	return sorted[int(q*float64(len(sorted)-1)+0.5)]
}

// tail returns the value that a share of rarity exceeds, if the tail falls exponentially as it does between
// the shares near and far. Those of normal noise, of counts and of speckle all fall at least so fast.
func tail(sorted []float64, near, far float64) float64 {
	from, to := quantile(sorted, 1-near), quantile(sorted, 1-far)
	return to + (to-from)*math.Log(far/rarity)/math.Log(near/far)
}

// measure finds the noise of plane c, whose stored levels are step apart.
func measure(tiles []scene, c int, step float64, threads int) {
	n := &tiles[0].noise[c]
	findStuck(tiles, c, step)
	measureSpread(tiles, c, step, threads)
	n.least = max(leastLevels*step, min(n.reach[0], n.reach[1])*n.floor)
	measurePulses(tiles, c)
}

func measureSpread(tiles []scene, c int, step float64, threads int) {
	const quietShare = 0.1
	const skewed = 1.2 // the tail of speckle is this much longer upwards
	n, stride, probed := &tiles[0].noise[c], pixels(tiles)/probes|1, make([][][3]float64, len(tiles))
	parallel.For(threads, len(tiles), func(_, k int) {
		t := tiles[k]
		for i := min(stride, t.Rows*t.Cols) / 2; i < t.Rows*t.Cols; i += stride {
			x, y := i%t.Cols, i/t.Cols
			if level, spread := t.ground(c, x, y, spreadShare); !math.IsNaN(t.at(c, x, y) - level) {
				probed[k] = append(probed[k], [3]float64{t.at(c, x, y) - level, level, spread})
			}
		}
	})
	var excesses, levels, spreads []float64
	for _, p := range slices.Concat(probed...) {
		excesses, levels, spreads = append(excesses, p[0]), append(levels, p[1]), append(spreads, p[2])
	}
	n.floor = quantile(slices.Sorted(slices.Values(spreads)), quietShare)
	var ratios []float64
	for i, spread := range spreads {
		if spread > 0 {
			ratios = append(ratios, excesses[i]/max(spread, n.floor))
		}
	}
	for side := range n.reach {
		for i := range ratios {
			ratios[i] = -ratios[i]
		}
		slices.Sort(ratios)
		n.reach[side] = mostReach
		if reach := tail(ratios, 0.15, 0.05); reach < mostReach { // so that a few in a hundred may be defects
			n.reach[side] = max(reach, leastReach)
		}
	}
	n.speckled = n.reach[1] > skewed*n.reach[0] && isRough(levels, spreads, step)
}

// isRough reports whether the spread is the same large part of the level in the darker and the brighter places. That of counts falls.
func isRough(levels, spreads []float64, step float64) bool {
	const rough, alike = 0.15, 1.5 // speckle of up to 50 looks; and what texture adds to it
	sorted := slices.DeleteFunc(merged(levels), func(level float64) bool { return level <= 0 })
	roughness := func(from, to float64) float64 {
		var ratios []float64
		for i, level := range levels {
			if level > 0 && level >= quantile(sorted, from) && level <= quantile(sorted, to) {
				ratios = append(ratios, spreads[i]/level)
			}
		}
		return quantile(merged(ratios), 0.5)
	}
	dark, bright := roughness(0, 0.5), roughness(0.75, 1)
	return quantile(sorted, 0.75) > leastLevels*step && bright > rough && dark < alike*bright && bright < alike*dark
}

// measurePulses looks at the samples whose four neighbours are equal. Single photons, or
// noise under one level, show only there.
func measurePulses(tiles []scene, c int) {
	const leastEven = 0.02 // of the samples; fewer are equal by chance
	var pulses []float64
	n, even := &tiles[0].noise[c], 0
	for _, t := range tiles {
		t.eachInner(c, func(v, left, right, up, down float64) {
			if left == right && left == up && left == down && !n.isStuck(v) && v-left == v-left {
				if even++; v != left {
					pulses = append(pulses, math.Abs(v-left))
				}
			}
		})
	}
	slices.Sort(pulses)
	switch usual := quantile(pulses, 0.5); {
	case float64(even) < leastEven*float64(pixels(tiles)):
	case float64(len(pulses)) >= commonPulses*float64(even):
		ends := extent(tiles, c)
		n.drowned = usual > n.least && leastLevels*usual > ends[1]-ends[0]
		n.least = max(n.least, leastLevels*usual, tail(pulses, 0.5, 0.25))
	case len(pulses) >= several && pulses[max(several-1, len(pulses)/4)] < 1.5*pulses[0] && quantile(pulses, 1) > leastLevels*pulses[0]: // rare, but of one level
		n.least = max(n.least, leastLevels*pulses[0])
	case usual > n.least || len(pulses) == 0:
		n.bare, n.noiseless = len(pulses), true
	}
}

// eachInner visits the samples of a plane that are not on the border, with their four neighbours.
func (f Frame) eachInner(c int, visit func(v, left, right, up, down float64)) {
	pix := f.Planes[c]
	for y := 1; y < f.Rows-1; y++ {
		for i := y*f.Cols + 1; i < (y+1)*f.Cols-1; i++ {
			visit(pix[i], pix[i-1], pix[i+1], pix[i-f.Cols], pix[i+f.Cols])
		}
	}
}

func pixels(tiles []scene) (count int) {
	for _, t := range tiles {
		count += t.Rows * t.Cols
	}
	return count
}
