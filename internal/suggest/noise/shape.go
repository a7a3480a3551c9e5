package noise

import (
	"math"
)

// scale is the blocks of the patches after some halvings.
type scale struct {
	blocks  []*block
	overlap int
	flat    reading
}

// samples returns about how many independent blocks its flattest are worth.
func (s scale) samples() float64 { return independent(s.flat.count, s.overlap) }

// shape is the noise's power in each band, and at still lower frequencies.
type shape struct {
	power   [Bands]float64
	plateau float64
	// full says, from 0 to 1, how far the flattest blocks are as full as Gaussian noise.
	full float64
	// most is the power at the scale of a few pixels, if all of it is noise.
	most float64
}

// readShape takes a white floor from the highest bands of the flattest blocks. What
// lower ones have above it is texture, or noise that neighbours share. Noise is born
// white, and whatever smooths it leaves its low frequencies level: at the highest
// plateau that is believed.
func readShape(scales []scale, chroma bool) (s shape) {
	const (
		leastPlateau = 1.25 // times the floor; a lower one is taken for faint texture
		mostPlateau  = 2.5  // times the finest scale's low bands, except in chroma
	)
	t := textureTest{chroma: chroma}
	for i, at := range scales {
		if i > 0 && len(at.blocks) < minBlocks*at.overlap/2 {
			break
		}
		at.flat = readFlat(at.blocks)
		t.scales = append(t.scales, at)
	}
	r := &t.scales[0].flat
	t.floor = floorOf(t.scales[0])
	// Rounding to whole levels empties the steps of faint noise, but not those between its means.
	t.fullness = max(r.fullness, t.coarser(0).fullness)
	s.full, s.most = fullLikeNoise(t.fullness), r.over(1, 2)

	most := s.full
	if !chroma {
		most *= spreadLikeNoise(r.spread)
	}
	s.plateau, _ = t.plateau(0, 3, most, 1)
	limit := 1.0
	for halvings := range t.scales {
		plateau, trust := t.plateau(halvings, 1, most, limit)
		s.plateau = max(s.plateau, plateau)
		if !chroma {
			// Averaging makes any texture look Gaussian, so a scale is believed only as far as the finer one.
			limit = trust
		}
	}
	if !chroma {
		s.plateau = min(s.plateau, max(t.floor, mostPlateau*s.most))
	}
	if s.plateau < leastPlateau*t.floor {
		s.plateau = t.floor
	}

	for band := 1; band < Bands-1; band++ {
		s.power[band] = max(t.floor, min(r.band(band), s.plateau))
	}
	s.power[0], s.power[Bands-1] = s.plateau, t.floor
	if len(t.scales) > 1 {
		s.power[0] = max(s.power[1], min(t.scales[1].flat.band(1), s.plateau))
	}
	return s
}

// floorOf returns the power of the highest band, or of as many as agree with it.
func floorOf(s scale) float64 {
	r := &s.flat
	floor := min(r.band(6), 1.03*r.over(5, 6))
	if chance := 0.5 / math.Sqrt(s.samples()); r.over(4, 6) < r.band(6)*(1+2*chance) {
		floor = r.over(4, 6)
	}
	return max(floor, 1e-12*r.over(1, 6), 1e-100)
}

// textureTest tells noise from texture in the power above the white floor.
type textureTest struct {
	scales          []scale
	floor, fullness float64
	chroma          bool
}

func (t *textureTest) coarser(halvings int) *reading {
	return &t.scales[min(halvings+1, len(t.scales)-1)].flat
}

// plateau returns the one that a band and the next speak for at a scale, and the
// trust in it. That is at most limit, and most if there is no doubt.
func (t *textureTest) plateau(halvings, band int, most, limit float64) (plateau, trust float64) {
	at := t.scales[halvings]
	power := at.flat.over(band, band+1)
	if !(1-t.floor/power > 0.1+1/math.Sqrt(at.samples())) {
		return t.floor, 0
	}
	lift := t.floor / 2
	fall := (at.flat.band(band) - lift) / max(at.flat.band(band+2)-lift, 1e-100)
	slope := max(0, math.Log(fall)) / math.Log(bandFrequency[band+2]/bandFrequency[band])
	if trust = min(limit, most*falling(t.doubt(halvings, band, slope), 0.8, 1.6)); !(trust > 0) {
		return t.floor, 0
	}
	// A spectrum that still climbs levels off a little higher.
	power *= math.Exp(min(slope, 2) / 3)
	if band == 1 && halvings+1 < len(t.scales) {
		power -= min(t.texture(halvings, power), (power-t.floor)/2)
	}
	// Too much noise costs more than too little, so doubt pulls harder than in proportion.
	pull := (1 - trust) / 2
	return math.Pow(t.floor, pull) * math.Pow(t.floor+trust*(power-t.floor), 1-pull), trust
}

// texture returns the part of a scale's plateau that the next scale shows to be
// texture, by having more. Edges there prove nothing, since finer blocks fit between them.
func (t *textureTest) texture(halvings int, plateau float64) float64 {
	next := t.scales[halvings+1]
	allOver := rising(next.flat.fullness, 0.58, 0.62)
	if halvings == 0 {
		allOver *= falling(unevenness(next.blocks, over(1, 2)), 0.15, 0.2)
	}
	return 0.6 * allOver * max(0, next.flat.over(1, 2)-plateau)
}

// doubt adds up the signs of texture. At about 1 it is as likely as noise. The
// weights were chosen on simulated cameras and microscopes, and on clean textures.
func (t *textureTest) doubt(halvings, band int, slope float64) float64 {
	const (
		perSlope      = 0.3 // texture keeps climbing toward low frequencies,
		perUnevenness = 3   // comes in spots,
		perHollowness = 10  // is made of a few large steps,
		overWhite     = 0.6 // and leaves white noise standing beneath it
		perHalving    = 0.35
		perBand       = 0.1
		inChroma      = 0.6
		full          = 0.61 // a little under Gaussian noise's 2/π
	)
	at, finest := t.scales[halvings], &t.scales[0].flat
	power := at.flat.over(band, band+1)
	uneven := max(0, unevenness(at.blocks, over(band, band+1))) + 0.1/math.Sqrt(at.samples())
	// A camera's own processing makes noise uneven too, but texture is seldom level.
	uneven *= 0.4 + 0.6*rising(slope, 0.6, 1.6)
	doubt := perSlope*min(slope, 2) + perUnevenness*uneven/square(1-t.floor/power) +
		perHalving*float64(halvings) + perBand*float64(band-1)
	hollow := max(0, full-t.fullness)
	if t.chroma {
		return inChroma * (doubt + perHollowness*hollow)
	}
	// Ties excuse some of it at the finest scale, and averaging should fill it.
	hollow = max(hollow, full-finest.fullness-0.3*finest.tied, full+0.01-t.coarser(halvings).fullness)
	white := falling(finest.band(4)/finest.band(6), 1.2, 4) * rising(math.Log(power/t.floor), 1, 2)
	return doubt + perHollowness*hollow + overWhite*white
}
