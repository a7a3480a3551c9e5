package noise

import (
	"cmp"
	"math"
	"slices"
)

// sorted returns the blocks in order of rising score.
func sorted(blocks []*block, score func(*block) float64) []*block {
	type scored struct {
		score float64
		*block
	}
	list := make([]scored, len(blocks))
	for i, b := range blocks {
		list[i] = scored{score(b), b}
	}
	slices.SortFunc(list, func(a, b scored) int { return cmp.Compare(a.score, b.score) })
	order := make([]*block, len(list))
	for i := range list {
		order[i] = list[i].block
	}
	return order
}

// flattest returns that share of the blocks whose score is lowest; more, up to
// a quarter of them, where the share would be too few to average.
func flattest(blocks []*block, share float64, score func(*block) float64) []*block {
	return sorted(blocks, score)[:enough(blocks, share)]
}

func enough(blocks []*block, share float64) int {
	return max(int(share*float64(len(blocks))), min(10*blocks[0].overlap, (len(blocks)+3)/4))
}

// flattestAlike starts as flattest does, and doubles the number of blocks for as
// long as the next ones have no more power in the listed coefficients. A smooth
// image so gives a more precise estimate.
func flattestAlike(blocks []*block, share float64, score func(*block) float64, list []int) []*block {
	order, n := sorted(blocks, score), enough(blocks, share)
	for ; 3*n <= len(order); n *= 2 {
		standardError := math.Sqrt(4 / independent(order[:n]) / float64(len(list)))
		if meanAt(meanPower(order[n:2*n]), list) > (1+standardError)*meanAt(meanPower(order[:n]), list) {
			break
		}
	}
	return order[:n]
}

func meanPower(blocks []*block) *[area]float64 {
	var mean [area]float64
	for _, b := range blocks {
		for i, power := range &b.power {
			mean[i] += power
		}
	}
	for i := range mean {
		mean[i] /= float64(len(blocks))
	}
	return &mean
}

// independent returns how many blocks without overlap would hold as much information.
func independent(blocks []*block) float64 {
	return float64(len(blocks)) * 2 / float64(1+blocks[0].overlap)
}
