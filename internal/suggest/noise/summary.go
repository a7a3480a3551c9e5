package noise

import (
	"math"
	"slices"
)

// scales is the number of sizes that a plane is seen at: whole, half and quarter.
const scales = 3

// pool holds the means over some blocks. Its levels are logarithms of amplitudes, and its shapes have no unit.
type pool struct {
	levels [Bands + groups]float64
	shapes [blockStatistics - Bands + groups]float64
}

// poolOf returns that of blocks whose samples were divided by e^unit.
func poolOf(blocks []*block, unit float64) (p pool) {
	var means [blockStatistics]float64
	var power, level, product [groups]float64
	n := float64(len(blocks))
	for _, b := range blocks {
		for i, v := range &b.statistics {
			means[i] += v
		}
		for g := range groups {
			power[g], level[g] = power[g]+b.power[g], level[g]+b.level[g]
		}
		product[0], product[1], product[2] = product[0]+b.level[0]*b.level[2], product[1]+square(b.level[1]), product[2]+square(b.level[2])
	}
	for i, sum := range means {
		if i < Bands {
			p.levels[i] = unit + sum/n
		} else {
			p.shapes[i-Bands] = sum / n
		}
	}
	// Noise is even from block to block, and its bands vary apart. Texture comes in spots.
	for g, other := range [groups]int{2, 1, 2} {
		p.levels[Bands+g] = unit + math.Log(power[g]/n)/2
		p.shapes[blockStatistics-Bands+g] = math.Asinh(20 * (product[g]/n - level[g]/n*level[other]/n))
	}
	return p
}

// The pools of a summary. Texture only adds power, so the quiet blocks tell most of the noise.
const (
	quietHalf    = 0          // at each scale
	everyBlock   = scales     // at each scale
	quietSixth   = 2 * scales // at the two finer scales
	whitestThird = 2*scales + 2
	pools        = whitestThird + 1
)

// summary describes the blocks of a tile, or of a whole sample.
type summary [pools]pool

// summarise takes the blocks of each scale. A scale that has none repeats the one before.
func summarise(blocks [scales][]*block, unit float64) (s summary) {
	if len(blocks[0]) == 0 {
		for i := range s {
			for k := range s[i].levels {
				s[i].levels[k] = math.Inf(-1)
			}
		}
		return s
	}
	var quiet []*block
	for scale, some := range blocks {
		if len(some) > 0 {
			quiet = sortedBy(some, busyness)
		}
		s[quietHalf+scale], s[everyBlock+scale] = poolOf(first(quiet, 2), unit), poolOf(quiet, unit)
		if quietSixth+scale < whitestThird {
			s[quietSixth+scale] = poolOf(first(quiet, 6), unit)
		}
	}
	s[whitestThird] = poolOf(first(sortedBy(blocks[0], func(b *block) float64 { return busyness(b) - b.level[2] }), 3), unit)
	return s
}

// scale returns the logarithm of the amplitude that a tile's features and answers are relative to.
func (s *summary) scale() float64 {
	fine, coarse := s[quietHalf].levels, s[quietHalf+1].levels
	return (fine[2] + fine[3] + coarse[1] + coarse[2] + coarse[3]) / 5
}

// busyness leaves out the high bands, so that choosing by it does not bias them.
func busyness(b *block) float64 { return (b.level[0] + b.level[1]) / 2 }

func first(blocks []*block, parts int) []*block { return blocks[:(len(blocks)+parts-1)/parts] }

// sortedBy keeps the order of blocks whose keys differ only by rounding, as whole-number samples
// often make them. So the order is the same at any scale and offset of the data.
func sortedBy(blocks []*block, key func(*block) float64) []*block {
	const indexBits, perUnit, most = 22, 1e6 * math.Pi, 1 << 40
	keys, sorted := make([]int64, len(blocks)), make([]*block, len(blocks))
	for i, b := range blocks {
		keys[i] = int64(max(-most, min(math.Round(key(b)*perUnit), most)))<<indexBits | int64(i)
	}
	slices.Sort(keys)
	for i, key := range keys {
		sorted[i] = blocks[key&(1<<indexBits-1)]
	}
	return sorted
}
