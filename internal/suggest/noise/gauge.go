package noise

import (
	"math"
)

// bound is what some blocks say of their noise's level. Texture only adds power,
// so the level is at most this. Trust says, from 0 to 1, how far it is the level.
type bound struct{ most, trust, weight, count, level float64 }

// settle returns the level, given the one that other blocks lead one to expect.
func (b bound) settle(expected float64) float64 {
	return b.trust*b.most + (1-b.trust)*min(b.most, expected)
}

// gauge reads levels against a spectrum, in the highest bands that hold a good part
// of its power, and in those below them.
type gauge struct {
	upper, lower weights
	spectrum     [2][Bands]float64
	overlap      int
	low          float64 // the spectrum's power at the scale of a few pixels
	// sparse is the fullness of most blocks if those look white, and else infinite. Few
	// photons are white, and neither even nor full. So is a hot pixel, but beside fuller noise.
	sparse float64
}

func newGauge(power [Bands]float64, groups [][]*block, overlap int) *gauge {
	g := &gauge{spectrum: [2][Bands]float64{power, power}, overlap: overlap}
	all := over(0, Bands-1)
	from := func(share float64, last int) int {
		for first := last; first > 1; first-- {
			var sum float64
			for band := first; band < Bands; band++ {
				sum += (all[0][band] + all[1][band]) * power[band]
			}
			if sum >= share*all.mean(&g.spectrum) {
				return first
			}
		}
		return min(1, last)
	}
	var white, total, fullness float64
	for _, blocks := range groups {
		if len(blocks) == 0 {
			continue
		}
		n := float64(len(blocks))
		if r := readFlat(blocks); r.isWhite() {
			white, fullness = white+n, fullness+n*r.fullness
		}
		total += n
	}
	if g.sparse = fullness / white; 2*white <= total {
		g.sparse = math.Inf(1)
	}
	g.low = (power[1] + power[2]) / 2
	const upperShare, bothShare = 0.45, 0.65 // of the power
	top := max(2, from(upperShare, Bands-1))
	g.upper, g.lower = over(top, Bands-1), over(max(1, from(bothShare, top-1)), top-1)
	return g
}

// bound trusts a level as far as the blocks have the noise's spectrum, and are as even as noise.
func (g *gauge) bound(blocks []*block) bound {
	r := readFlat(blocks)
	upper, lower := g.upper.mean(&r.power)/g.upper.mean(&g.spectrum), g.lower.mean(&r.power)/g.lower.mean(&g.spectrum)
	trust := falling(lower/upper, 1.25, 1.8) * falling(math.Log(r.over(1, 2)/upper/g.low), 2, 4) *
		falling(unevenness(blocks, g.upper), 0.08, 0.3) * fullLikeNoise(r.fullness) * spreadLikeNoise(r.spread)
	if r.fullness > min(0.75*g.sparse, g.sparse-0.1) && r.isWhite() && spreadLikeNoise(r.spread) > 0 {
		trust = 1
	}
	n := independent(r.count, g.overlap)
	return bound{most: min(upper, 1.15*lower), trust: trust, weight: trust * min(n, 100), count: n, level: r.level}
}
