package noise

import (
	"math"
	"slices"
)

// perCount rescales each block to the power that it would have at the mean
// count, and drops those that caught nothing.
func perCount(blocks []*block, mean float64) []*block {
	blocks = slices.DeleteFunc(blocks, func(b *block) bool { return !finite(mean / b.mean) })
	for _, b := range blocks {
		b.scale(mean / b.mean)
		b.weight = b.mean
	}
	return blocks
}

// equalise rescales the blocks so that noise which changes with brightness is
// alike in all; else the flattest blocks would be those of least noise. It
// returns the factor that takes their power back to the plane's mean.
func equalise(blocks []*block) float64 {
	const leastContrast = 1.5 // of the strata's levels; texture and chance give less
	count := min(8, int(independent(blocks))/100)
	if count < 2 {
		return 1
	}
	byBrightness := sorted(blocks, func(b *block) float64 { return b.mean })
	strata := make([][]*block, count)
	for i := range strata {
		strata[i] = byBrightness[i*len(blocks)/count : (i+1)*len(blocks)/count]
	}
	levels := stratumLevels(strata)
	if levels == nil || slices.Max(levels) < leastContrast*slices.Min(levels) {
		return 1
	}
	var sum, weight float64
	for i, stratum := range strata {
		for _, b := range stratum {
			b.scale(1 / levels[i])
			sum += b.weight * levels[i]
			weight += b.weight
		}
	}
	return sum / weight
}

// stratumLevels returns the fine power of each stratum's flattest blocks, or nil
// if a stratum has no noise. A stratum whose spectrum is steeper than the
// others' shows texture, and takes the level of the nearest one that does not.
func stratumLevels(strata [][]*block) []float64 {
	const mostTilt = 1.35
	measured, tilts := make([]float64, len(strata)), make([]float64, len(strata))
	for i, stratum := range strata {
		power := meanPower(flattest(stratum, 0.2, busyness))
		measured[i] = meanAt(power, fine)
		tilts[i] = meanAt(power, coarse) / measured[i]
		if !finite(tilts[i]) {
			return nil
		}
	}
	limit := mostTilt * slices.Min(tilts)
	levels := make([]float64, len(strata))
	for i := range levels {
		nearest := math.MaxInt
		for j, tilt := range tilts {
			if distance := max(i-j, j-i); tilt <= limit && distance < nearest {
				nearest, levels[i] = distance, min(measured[j], measured[i])
			}
		}
	}
	return levels
}
