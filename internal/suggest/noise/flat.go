package noise

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// weights average a block's bands. They sum to 1 over both halves.
type weights [2][Bands]float64

// over returns the weights of the bands first to last, by their number of coefficients.
func over(first, last int) (w weights) {
	var sum float64
	for band := first; band <= last; band++ {
		sum += bandSizes[0][band] + bandSizes[1][band]
	}
	for half := range w {
		for band := first; band <= last; band++ {
			w[half][band] = bandSizes[half][band] / sum
		}
	}
	return w
}

func (w *weights) of(half int, power *[Bands]float64) (sum float64) {
	for band, p := range power {
		sum += w[half][band] * p
	}
	return sum
}

// mean returns the average of both halves.
func (w *weights) mean(power *[2][Bands]float64) float64 {
	return w.of(0, &power[0]) + w.of(1, &power[1])
}

var coarseBands = over(0, 3)

// rank scores the blocks at their present levels.
func rank(blocks []*block) {
	const ownShare = 0.4 // the neighbours have eight times the samples
	for _, b := range blocks {
		b.score = [2]float64{2 * b.coarse[1], 2 * b.coarse[0]}
		var sum, n float64
		for _, other := range b.around {
			if other != nil {
				sum, n = sum+(other.coarse[0]+other.coarse[1])/other.level, n+1
			}
		}
		if b.calm = sum / n; n == 0 {
			b.calm = (b.score[0] + b.score[1]) / 2 / b.level
		}
		for half, own := range b.score {
			b.score[half] = (1-ownShare)*b.calm + ownShare*own/b.level
		}
	}
}

// flattest returns the blocks whose score is not far above the lowest ones'. In
// plain noise that is nearly all of them, so the quietest do not set the level.
func flattest(blocks []*block, score func(*block) float64) (flat []*block) {
	scores := make([]float64, len(blocks))
	for i, b := range blocks {
		scores[i] = score(b)
	}
	const lowest, above, fewest = 0.06, 1.5, 5
	low, few := int(lowest*float64(len(scores))), min(fewest, len(scores)/2)
	least := sortedLeast(scores, max(low, few)+1)
	limit := max(above*least[low], least[few])
	flat = make([]*block, 0, floats.Count(func(score float64) bool { return score <= limit }, scores))
	for i, b := range blocks {
		if scores[i] <= limit {
			flat = append(flat, b)
		}
	}
	return flat
}

// sortedLeast returns at least the first n of the values as they would be sorted. It sorts
// only those below a limit, which it takes from every 16th and raises until there are enough.
func sortedLeast(values []float64, n int) []float64 {
	const every = 16
	var some []float64
	for i := 0; i < len(values); i += every {
		some = append(some, values[i])
	}
	slices.Sort(some)
	for k := n/every*5/4 + 3; ; k *= 2 {
		least := make([]float64, 0, k*every)
		for _, v := range values {
			if k >= len(some) || !cmp.Less(some[k], v) {
				least = append(least, v)
			}
		}
		if len(least) >= n {
			slices.Sort(least)
			return least
		}
	}
}

// reading is the spectrum of the flattest of some blocks, divided by their level.
type reading struct {
	power [2][Bands]float64
	count float64
	// The rest are the blocks' means.
	fullness, tied, spread, level, brightness float64
}

func readFlat(blocks []*block) (r reading) {
	for half := range r.power {
		flat := flattest(blocks, func(b *block) float64 { return b.score[half] })
		r.count += float64(len(flat)) / 2
		var levels float64
		for _, b := range flat {
			levels += b.level
		}
		n := float64(2 * len(flat))
		r.level += levels / n
		for _, b := range flat {
			r.spread, r.tied = r.spread+b.spread/n, r.tied+b.tied/n
			r.fullness, r.brightness = r.fullness+b.fullness/n, r.brightness+b.brightness/n
			for band, p := range &b.power[half] {
				r.power[half][band] += p / levels
			}
		}
	}
	return r
}

func (r *reading) isWhite() bool { return max(r.over(1, 2), r.over(3, 4)) < 1.3*r.over(5, 6) }

func (r *reading) band(band int) float64 { return r.over(band, band) }

func (r *reading) over(first, last int) float64 {
	w := over(first, last)
	return w.mean(&r.power)
}

// unevenness returns the variance, between the calmest blocks, of the logarithm of
// their power under w beside their neighbours', without what chance adds. Gaussian
// noise has none, since its halves are independent. Texture comes in edges and spots.
func unevenness(blocks []*block, w weights) float64 {
	var n, sumA, sumB, sumAB float64
	for _, b := range flattest(blocks, func(b *block) float64 { return b.calm }) {
		var sum, count float64
		for _, other := range b.around {
			if other != nil {
				sum, count = sum+w.mean(&other.power)/other.level, count+1
			}
		}
		beside := func(half int) float64 {
			return max(-3, min(math.Log(2*w.of(half, &b.power[half])/b.level/(sum/count)), 3))
		}
		if x, y := beside(0), beside(1); sum > 0 {
			n, sumA, sumB, sumAB = n+1, sumA+x, sumB+y, sumAB+x*y
		}
	}
	return (sumAB - sumA*sumB/n) / max(n-1, 1)
}

// falling is 1 up to from, 0 from to on or for NaN, and straight between.
func falling(x, from, to float64) float64 {
	if !(x < to) {
		return 0
	}
	return min(1, (to-x)/(to-from))
}

// rising is 0 up to from or for NaN, 1 from to on, and straight between.
func rising(x, from, to float64) float64 { return falling(-x, -to, -from) }

// fullLikeNoise and spreadLikeNoise say, from 0 to 1, how near blocks come to Gaussian noise.
func fullLikeNoise(fullness float64) float64 { return rising(fullness, 0.45, 0.55) }
func spreadLikeNoise(spread float64) float64 { return rising(spread, 0.54, 0.62) }

// independent returns about how many separate blocks so many overlapping ones are worth.
func independent(blocks float64, overlap int) float64 { return 2 * blocks / float64(1+overlap) }
