package noise

import (
	"cmp"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// perCount rescales each block to the power that it would have at the mean
// count, and drops those that caught nothing.
func perCount(blocks []*block, mean float64) []*block {
	blocks = slices.DeleteFunc(blocks, func(b *block) bool { return !engine.Finite(mean / b.brightness) })
	for _, b := range blocks {
		b.scale(mean / b.brightness)
		b.weight = b.brightness / mean
	}
	return blocks
}

// Profile gives the noise's variance, as a multiple of its mean, at some rising
// levels of brightness. Nil is the same at all.
type Profile [][2]float64

// at interpolates the variance. Past the ends it follows the profile's overall
// slope, for up to a factor of 3.
func (p Profile) at(brightness float64) float64 {
	first, last := p[0], p[len(p)-1]
	slope := (last[1] - first[1]) / (last[0] - first[0])
	beyond := func(end [2]float64) float64 {
		if v := end[1] + slope*(brightness-end[0]); engine.Finite(v) {
			return max(end[1]/3, min(v, 3*end[1]))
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
	t := (brightness - p[i-1][0]) / (p[i][0] - p[i-1][0])
	return (1-t)*p[i-1][1] + t*p[i][1]
}

// Variances returns the profile's value at each sample of a patch. Brightness is
// averaged over small cells, so that the noise does not decide its own variance.
func (p Profile) Variances(patch Patch) []float64 {
	const cell = 4
	variances := slices.Repeat([]float64{1}, len(patch.Pix))
	for top := 0; len(p) > 0 && top < patch.Rows; top += cell {
		for left := 0; left < patch.Cols; left += cell {
			bottom, right := min(top+cell, patch.Rows), min(left+cell, patch.Cols)
			variance := p.at(patch.brightness(top, left, bottom, right))
			for y := top; y < bottom; y++ {
				for x := left; x < right; x++ {
					variances[y*patch.Cols+x] = variance
				}
			}
		}
	}
	return variances
}

// brightness returns the mean of the guide in a rectangle.
func (p Patch) brightness(top, left, bottom, right int) float64 {
	guide := p.Guide
	if guide == nil {
		guide = p.Pix
	}
	var sum, n float64
	for y := top; y < bottom; y++ {
		for _, v := range guide[y*p.Cols+left : y*p.Cols+right] {
			if engine.Finite(v) {
				sum += v / area // a plain sum could overflow
				n++
			}
		}
	}
	return sum * (area / max(n, 1))
}

// findProfile returns how the noise changes with brightness, on an arbitrary
// scale, or nil if it hardly does.
func findProfile(blocks []*block) Profile {
	count := min(8, int(independent(blocks))/250)
	if count < 2 {
		return nil
	}
	byBrightness := sorted(blocks, func(b *block) float64 { return b.brightness })
	profile, powers := make(Profile, count), make([]*[area]float64, count)
	for i := range count {
		flat := flattest(byBrightness[i*len(blocks)/count:(i+1)*len(blocks)/count], 0.25, busyness)
		powers[i] = meanPower(flat)
		for _, b := range flat {
			profile[i][0] += b.brightness / float64(len(flat))
		}
	}
	levels := relativeLevels(powers)
	leastChange := 1.1 + 3.3/math.Sqrt(independent(blocks)/float64(count)) // texture and chance give less
	if levels == nil || slices.Max(levels) < leastChange*slices.Min(levels) {
		return nil
	}
	for i, level := range levels {
		profile[i][1] = level
	}
	return profile
}

// equalise scales the profile to a mean of 1 over the blocks, and then the
// blocks to the same noise. Else the flattest would be those of least noise.
func (p Profile) equalise(blocks []*block) {
	var sum, weight float64
	for _, b := range blocks {
		sum += b.weight * p.at(b.brightness)
		weight += b.weight
	}
	for i := range p {
		p[i][1] *= weight / sum
	}
	for _, b := range blocks {
		b.scale(1 / p.at(b.brightness))
	}
}

// relativeLevels returns the noise in each spectrum relative to the quietest, or
// nil if that has none. More noise raises every frequency alike, so a spectrum
// that rises unevenly shows texture, and takes the level of the nearest that does not.
func relativeLevels(powers []*[area]float64) []float64 {
	const mostUneven = 1.35
	groups := [][]int{middle, coefficients(3, 4), finest}
	quietest := slices.MinFunc(powers, func(a, b *[area]float64) int {
		return cmp.Compare(meanAt(a, groups[1]), meanAt(b, groups[1]))
	})
	rises, even := make([]float64, len(powers)), make([]bool, len(powers))
	for i, power := range powers {
		least, most := math.Inf(1), 0.0
		for _, group := range groups {
			rise := meanAt(power, group) / meanAt(quietest, group)
			least, most = min(least, rise), max(most, rise)
		}
		if least == 0 || !engine.Finite(most) {
			return nil
		}
		rises[i], even[i] = meanAt(power, fine)/meanAt(quietest, fine), most <= mostUneven*least
	}
	levels := make([]float64, len(powers))
	for i := range levels {
		nearest := math.MaxInt
		for j := range rises {
			if distance := max(i-j, j-i); even[j] && distance < nearest {
				nearest, levels[i] = distance, min(rises[j], rises[i])
			}
		}
	}
	return monotone(levels)
}

// monotone lowers the levels, as little as it can, until they only rise or only
// fall. Noise follows brightness in that way; fine texture of one tone does not.
func monotone(levels []float64) []float64 {
	rising, sinking := slices.Clone(levels), slices.Clone(levels)
	var lead float64
	for i := range levels {
		rising[i], sinking[i] = slices.Min(levels[i:]), slices.Min(levels[:i+1])
		lead += rising[i] - sinking[i]
	}
	if lead > 0 {
		return rising
	}
	return sinking
}
