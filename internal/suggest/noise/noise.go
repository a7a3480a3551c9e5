// Package noise estimates the noise of an image from patches of it, and the error that
// total variation leaves at each ρ.
//
// It sums up the cosine transforms of 8×8 blocks, at three scales, for each tile of about 64²
// pixels. A small network that learned from simulations tells from that the tile's noise and error.
// The tiles' answers are pooled into a variance that is a product of three parts: one by
// frequency, one by brightness, and one by place.
package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/internal/sys/parallel"
)

// Model describes the noise of one plane.
type Model struct {
	// Sigma is a sample's standard deviation: its root mean square over those that have noise.
	Sigma float64
	// Spectrum is nil for white noise.
	Spectrum Spectrum
	// Plateau is the power at scales above a block, as a multiple of Sigma².
	// It is 0 for white noise, and where Spectrum must stand in for it.
	Plateau float64
	// Profile is nil for noise that is the same at every brightness.
	Profile Profile
	// Uneven says that it changes from place to place.
	Uneven bool
}

// Reading is a model, with what else was learned on the way to it.
type Reading struct {
	Model
	Errors Curve
	// Knots are the ranges of brightness, rising, whose noise texture did not hide.
	Knots []Knot
	// Noisy is the share of the samples that have noise, and Correlation that of the noise with the next page's.
	Noisy, Correlation float64

	places []place
}

const (
	// leastNoisy is the share of what varies that must seem noisy for a tile or a plane to be no drawing.
	leastNoisy = 0.3
	// Smaller differences than these are within the network's own error. They are
	// root mean squares of the logarithm of a variance: by band, by brightness and by place.
	leastColour, leastSlope, leastUnevenness = 0.1, 0.12, 0.3
	// byChance, over the root of the number of pixels, is added to each.
	byChance = 3.5
	// leastEvidence is the fewest plain pixels that make a knot.
	leastEvidence = 120
	// offBetweenPages is how far the network may err in the correlation between them.
	offBetweenPages = 0.25
	// offByTexture is how far that logarithm may err where texture hides the noise.
	offByTexture = 0.3
)

// Estimate measures the noise of each plane. Colour says that they are luminance and chroma.
func Estimate(planes [][]Patch, colour bool, threads int) (readings []Reading) {
	planes = slices.Clone(planes)
	var limit float64
	for k, patches := range planes {
		if k == 0 || !colour { // the steps of chroma may be mere rounding
			limit = fillLimit(patches)
		}
		planes[k] = Without(patches, func(v float64) bool { return math.Abs(v) > limit })
	}
	for k, s := range describe(planes, colour, threads) {
		r := s.read(threads)
		if s.valid == 0 { // it is too small, too thin or too holed for blocks
			r = Reading{Model: Model{Sigma: fromDifferences(planes[k])}, Noisy: 1}
		}
		readings = append(readings, r)
	}
	return readings
}

func (s *survey) read(threads int) (r Reading) {
	var pixels, varying, noisy float64
	for i := range s.tiles {
		if t := &s.tiles[i]; t.valid > 0 {
			valid := float64(t.Dx()*t.Dy()) * t.valid / t.cut
			if pixels, varying = pixels+valid, varying+valid*t.varying/t.valid; t.Features != nil {
				r.places = append(r.places, place{Tile: t, survey: s, pixels: valid})
			}
		}
	}
	parallel.For(threads, (len(r.places)+dense.Lanes-1)/dense.Lanes, func(_, batch int) {
		s.ask(r.places[batch*dense.Lanes : min((batch+1)*dense.Lanes, len(r.places))])
	})
	for _, p := range r.places {
		noisy += p.noisy
	}
	if noisy <= leastNoisy*varying {
		return Reading{}
	}
	r.Noisy = noisy / pixels
	r.poolSpectrum(noisy)
	for i := range r.places {
		if r.Correlation += r.places[i].noisy / noisy * r.places[i].answer[PageCorrelation]; r.Spectrum == nil {
			r.places[i].measure()
		}
	}
	r.poolLevels(s, noisy)
	if s.change != nil && r.Correlation > offBetweenPages { // the difference lacks what the pages share
		group := Bands + 2 - int(count(r.Spectrum != nil))
		left := s.change.varying / s.varying * math.Exp(2*(s.change.whole[quietHalf].levels[group]-s.whole[quietHalf].levels[group]))
		r.Correlation = max(r.Correlation-offBetweenPages, min(1-left, r.Correlation+offBetweenPages))
	}
	r.Errors = curveOf(r.places, math.Log(r.Sigma), pixels)
	return r
}

func (r *Reading) poolSpectrum(noisy float64) {
	power := make([]float64, 1+Bands)
	for _, p := range r.places {
		for i := range power {
			power[i] += p.noisy * p.variance() * math.Exp(2*p.answer[BandLevels+i])
		}
	}
	floats.Scale(1/Spectrum(power[1:]).variance(power[0]), power)
	var colour float64
	for _, p := range power[1:] {
		colour += square(math.Log(p)) / Bands
	}
	if colour > square(leastColour+byChance/math.Sqrt(noisy)) {
		r.Plateau, r.Spectrum = power[0], power[1:]
	}
}

// poolLevels sets σ, and the parts by brightness and by place.
func (r *Reading) poolLevels(s *survey, noisy float64) {
	var all []quarter
	var byPlace, byBrightness, slope float64
	for _, p := range r.places {
		for i := 0; p.noisy > 0 && i < Quarters; i++ {
			q := p.quarters[i]
			q.share *= p.noisy / noisy
			all, byPlace = append(all, q), byPlace+q.share*q.variance
		}
	}
	ranges := merged(all)
	var evidence, measured, mostTrust float64
	for _, q := range ranges {
		byBrightness, mostTrust = byBrightness+q.share*q.variance, max(mostTrust, q.trust)
		evidence, measured = evidence+q.share*q.trust, measured+q.share*q.trust*q.variance
	}
	for _, q := range ranges {
		k := Knot{s.absolute(q.brightness), max(q.variance/byBrightness, leastLevel), q.share * q.trust}
		off := math.Abs(math.Log(q.variance/(measured/evidence))) - offByTexture*(1-q.trust/mostTrust)
		r.Profile, slope = append(r.Profile, [2]float64{k.Brightness, k.Variance}), slope+q.share*square(max(off, 0))
		if q.trust > mostTrust/4 && k.Weight*noisy > leastEvidence {
			r.Knots = append(r.Knots, k)
		}
	}
	if r.Sigma = engine.Bounded(s.unit * math.Sqrt(byBrightness)); slope <= square(leastSlope+byChance/math.Sqrt(noisy)) {
		r.Sigma, r.Profile = engine.Bounded(s.unit*math.Sqrt(measured/evidence)), nil
	}
	var unevenness, trust float64
	for i, p := range r.places {
		for _, q := range p.quarters {
			weight := p.noisy * q.share * q.trust
			unevenness, trust = unevenness+weight*square(math.Log(r.factor(&r.places[i]))), trust+weight
		}
	}
	// Where the noise is even, the plain parts tell it for the textured ones too.
	if r.Uneven = unevenness > trust*square(leastUnevenness+byChance/math.Sqrt(noisy)); r.Uneven {
		r.Sigma = engine.Bounded(s.unit * math.Sqrt(byPlace))
	}
}

// factor returns a place's variance over the one that the model gives its brightness.
func (m Model) factor(p *place) float64 {
	var expected float64
	for _, q := range p.quarters {
		expected += m.Profile.At(p.survey.absolute(q.brightness)) * q.share
	}
	return max(leastLevel, min(p.variance()*square(p.survey.unit/m.Sigma)/expected, 1/leastLevel))
}

// Variances returns that of each sample of each patch, as a multiple of Sigma². Under
// uneven noise, here is a reading of these patches, which may be quieter or noisier than the rest.
func (m Model) Variances(patches []Patch, here Reading) (variances [][]float64) {
	for _, p := range patches {
		variances = append(variances, p.byCell(func(top, left, bottom, right int) float64 {
			if m.Profile == nil {
				return 1
			}
			return m.Profile.At(p.brightness(top, left, bottom, right))
		}))
	}
	for i := 0; m.Uneven && i < len(here.places); i++ {
		p := &here.places[i]
		for y, factor := p.Min.Y, m.factor(p); p.noisy > 0 && y < p.Max.Y; y++ {
			floats.Scale(factor, variances[p.Patch][y*patches[p.Patch].Cols:][p.Min.X:p.Max.X])
		}
	}
	return variances
}
