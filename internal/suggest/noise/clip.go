package noise

import (
	"math"
)

// MarkClipped adds share to marks wherever a channel's sample is clipped: it is
// the least or the greatest, and clearly more common than the value next to it.
// Zero counts are not clipped, so for them only the greatest is looked at.
func MarkClipped(marks [][]float32, channel []Patch, share float32, counts bool) {
	low, high := valueRange(channel)
	if counts || !pilesUp(channel, low) {
		low = math.NaN()
	}
	if !pilesUp(channel, high) {
		high = math.NaN()
	}
	for i, p := range channel {
		for j, v := range p.Pix {
			if v == low || v == high {
				marks[i][j] += share
			}
		}
	}
}

func pilesUp(patches []Patch, end float64) bool {
	atEnd, atNext, gap := 0, 0, math.Inf(1)
	for _, p := range patches {
		for _, v := range p.Pix {
			switch d := math.Abs(v - end); {
			case d == 0:
				atEnd++
			case d < gap:
				gap, atNext = d, 1
			case d == gap:
				atNext++
			}
		}
	}
	return 4*atEnd > 5*atNext
}

// keptVariance returns the share of Gaussian noise's variance that is left when
// that share of its samples is clipped, up to a half.
func keptVariance(clipped float64) float64 {
	if clipped == 0 {
		return 1
	}
	clipped = min(clipped, 0.5)
	z := math.Sqrt2 * math.Erfinv(2*clipped-1)
	density := math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
	return z*z*clipped + z*density + 1 - clipped - square(density+z*clipped)
}
