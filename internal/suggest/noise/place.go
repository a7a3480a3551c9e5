package noise

import "math"

// place is the network's answer for a tile.
type place struct {
	*Tile
	survey *survey
	answer []float64
	// pixels counts those that are not missing, and noisy those that have noise.
	pixels, noisy float64
	quarters      [Quarters]quarter
}

// quarter is the noise in a range of brightness, in its survey's units.
type quarter struct {
	brightness, variance float64
	// share is that of the pixels. trust, up to 1, says how far the variance was measured.
	share, trust float64
}

// guessed is the trust in a variance that only the network has given.
const guessed = 0.03

func (p *place) variance() (sum float64) {
	for _, q := range p.quarters {
		sum += q.share * q.variance
	}
	return sum
}

// ask fills in the network's answers.
func (s *survey) ask(places []place) {
	inputs := make([][]float64, len(places))
	for i, p := range places {
		inputs[i] = p.Features
	}
	for i, answer := range trained().Answer(inputs) {
		p := &places[i]
		if share := 1 / (1 + math.Exp(-answer[NoisyShare])); share > leastNoisy*p.varying/p.valid {
			p.noisy = share * p.pixels
		}
		var blocks int
		for _, shade := range p.shades {
			blocks += len(shade.blocks)
		}
		for q, shade := range p.shades {
			level, _ := QuarterLevel(answer, q, &p.Gauges[q])
			level += answer[NoiseLevel] + p.Scale - math.Log(s.unit)
			p.quarters[q] = quarter{shade.brightness, math.Exp(2 * level), float64(len(shade.blocks)) / float64(blocks), guessed}
		}
		p.answer = answer
	}
}

// measure makes the levels of white noise precise. A block whose lower bands have no more than the
// network expects of noise is plain, and the power in its high bands is then the noise's own.
func (p *place) measure() {
	// Chance takes few blocks of noise above these multiples of the variance, by group, or below the least.
	most, least := [groups]float64{1.5, 1.25, 3}, 0.2
	for i, shade := range p.shades {
		q, all := &p.quarters[i], float64(len(shade.blocks))
		expected, n := q.variance/math.Exp(2*p.answer[NoiseLevel]), guessed*all
		power, brightness := n*expected, n*q.brightness
		white := expected
		if own := shade.quiet.levels[Bands:]; max(own[0], own[1]) < own[2] { // what is white is noise, even if other places or pages have less
			white = max(expected, min(math.Exp(2*(own[2]-math.Log(p.survey.unit))), most[2]*expected))
		}
		for _, b := range shade.blocks {
			if b.power[0] < most[0]*white && b.power[1] < most[1]*white && b.power[2] < most[2]*expected && b.power[2] > least*expected {
				n, power, brightness = n+1, power+b.power[2], brightness+b.brightness
			}
		}
		// Blocks that no photon reached have noise, but do not vary.
		lit := min(1, p.varying/p.valid*p.pixels/p.noisy)
		q.variance, q.brightness, q.trust = lit*power/n, brightness/n, square(min(n/all, 1))
	}
}
