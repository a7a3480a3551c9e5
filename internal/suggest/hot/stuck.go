package hot

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// Salt and pepper are too dense to stand alone, and fall on edges too. They are told by their
// value instead: an end of the range that turns up at random, whatever is around it.

// Under leastDensity they stand alone. Under sparseDensity a peak at that value is more likely a saturated star.
const leastDensity, sparseDensity = 0.0003, 0.01

// extent returns the lowest and the highest sample of a plane.
func extent(tiles []scene, c int) [2]float64 {
	ends := [2]float64{math.Inf(1), math.Inf(-1)}
	for _, t := range tiles {
		for _, v := range t.Planes[c] {
			if (v < ends[0] || v > ends[1]) && engine.Finite(v) {
				ends = [2]float64{min(ends[0], v), max(ends[1], v)}
			}
		}
	}
	return ends
}

func findStuck(tiles []scene, c int, step float64) {
	n, ends := &tiles[0].noise[c], extent(tiles, c)
	n.stuck = [2]float64{math.NaN(), math.NaN()}
	found := n.stuck
	for side, end := range ends {
		if density := scattered(tiles, c, ends, side, step); density >= leastDensity {
			found[side], n.density = end, n.density+density
		}
	}
	n.stuck = found
	n.twoValued = !slices.ContainsFunc(tiles, func(t scene) bool {
		return slices.ContainsFunc(t.Planes[c], func(v float64) bool { return v > ends[0] && v < ends[1] })
	})
}

// scattered returns the share of the samples that have one end's value far from their ground. It is 0 if those
// keep together as strokes do, have a halo as stars do, or are no commoner than peaks of other values, as in noise.
func scattered(tiles []scene, c int, ends [2]float64, side int, step float64) float64 {
	const (
		mostLooks, leastFar = 512, 16
		farDeviations       = 7    // median ones, which are 4.7σ
		mostCompany         = 0.06 // the chance of that value next to it, above the chance further off
		outnumber           = 3
	)
	end, count := ends[side], 0
	for _, t := range tiles {
		for _, v := range t.Planes[c] {
			if v == end {
				count++
			}
		}
	}
	if float64(count) < leastDensity*float64(pixels(tiles)) {
		return 0
	}
	var heights, halos []float64
	var next, further average
	stride, seen := count/mostLooks+1, 0
	for _, t := range tiles {
		for i, v := range t.Planes[c] {
			if v != end {
				continue
			}
			if seen++; seen%stride != 0 {
				continue
			}
			x, y := i%t.Cols, i/t.Cols
			level, deviation := t.ground(c, x, y, 0.5)
			if !(math.Abs(end-level) > max(farDeviations*deviation, leastLevels*step)) {
				continue
			}
			var halo average
			for _, d := range neighbours[:4] {
				near := t.sample(c, x+d.X, y+d.Y)
				next.add(float64(1 - differs(near, end)))
				further.add(float64(1 - differs(t.sample(c, x+3*d.X-2*d.Y, y+3*d.Y+2*d.X), end)))
				if near != ends[0] && near != ends[1] {
					halo.add((near - level) / (end - level))
				}
			}
			heights, halos = append(heights, math.Abs(end-level)), append(halos, halo.mean)
		}
	}
	slices.Sort(heights)
	slices.Sort(halos)
	if len(heights) < leastFar || next.mean > further.mean+mostCompany || quantile(halos, 0.5) > leakShare {
		return 0
	}
	peaks, high := 0, quantile(heights, 0.5)/margin
	for _, t := range tiles {
		t.eachInner(c, func(v, left, right, up, down float64) {
			if math.Abs(v-left) > high && v != ends[0] && v != ends[1] && (v-max(left, right, up, down) > high || min(left, right, up, down)-v > high) {
				peaks++
			}
		})
	}
	if far := len(heights) * stride; far >= outnumber*peaks {
		return float64(far) / float64(pixels(tiles))
	}
	return 0
}

// unstick returns what belongs in the place of a sample at a stuck value, unless the picture has that value there.
func (s scene) unstick(c, x, y int) (fill float64, found bool) {
	n, v := &s.noise[c], s.Planes[c][y*s.Cols+x]
	if fill, found = s.fromNeighbours(c, x, y); !found {
		fill = s.fromCrowd(c, x, y)
	}
	return fill, math.Abs(fill-v) > 2*n.floor && engine.Finite(fill) && (n.density >= sparseDensity || !s.isPeak(c, x, y))
}

// fromNeighbours returns the weighted mean of those that are not stuck, if most are not.
func (s scene) fromNeighbours(c, x, y int) (fill float64, found bool) {
	if min(x, y, s.Cols-1-x, s.Rows-1-y) < 1 {
		return 0, false
	}
	var sum float64
	pix, low, high, count := s.Planes[c], s.noise[c].stuck[0], s.noise[c].stuck[1], 0
	for _, d := range &neighbours {
		u := pix[(y+d.Y)*s.Cols+x+d.X]
		sound := differs(u, low) & differs(u, high)
		weight := nearness[2+d.Y][2+d.X] * float64(sound)
		fill, sum, count = fill+weight*u, sum+weight, count+sound
	}
	return fill / sum, 2*count > len(neighbours) && engine.Finite(fill)
}

func differs(a, b float64) (count int) {
	if a != b {
		count = 1
	}
	return count
}

// fromCrowd returns the weighted mean of the sound samples in the 5×5, or NaN if its middle is one of them.
func (s scene) fromCrowd(c, x, y int) (fill float64) {
	// An end is the picture's own where it has this share, which chance seldom gives it.
	const reach, ownShare = 2, 0.45
	n := &s.noise[c]
	var near [2*reach + 1][2*reach + 1]float64
	var known float64
	var counts [2]float64
	for dy := range near {
		for dx := range near[dy] {
			u := s.sample(c, x+dx-reach, y+dy-reach)
			if near[dy][dx] = u; u == u {
				known++
			}
			counts[0], counts[1] = counts[0]+float64(1-differs(u, n.stuck[0])), counts[1]+float64(1-differs(u, n.stuck[1]))
		}
	}
	sound := func(u float64) bool {
		return u == u && (u != n.stuck[0] || counts[0] > ownShare*known) && (u != n.stuck[1] || counts[1] > ownShare*known)
	}
	if sound(near[reach][reach]) {
		return math.NaN()
	}
	var sum float64
	for dy := range near {
		for dx, u := range near[dy] {
			if sound(u) {
				fill, sum = fill+nearness[dy][dx]*u, sum+nearness[dy][dx]
			}
		}
	}
	return fill / sum
}

// nearness weighs the 5×5, so that further samples count only where the nearer ones are stuck too.
var nearness = func() (weights [5][5]float64) {
	for y := range weights {
		for x := range weights[y] {
			weights[y][x] = math.Pow(0.2, float64((x-2)*(x-2)+(y-2)*(y-2)))
		}
	}
	return weights
}()

// isPeak reports whether the neighbours rise towards a sample along both its row and its column.
func (s scene) isPeak(c, x, y int) bool {
	level, _ := s.ground(c, x, y, 1)
	excess := s.sample(c, x, y) - level
	all, optical := s.shares(c, x, y, level, excess), opticalShare
	if s.Sites != nil {
		all, optical = s.trueShares(c, x, y, excess), dimmerColour*opticalShare
	}
	return !all.line(0).under(optical, 0) && !all.line(1).under(optical, 0)
}
