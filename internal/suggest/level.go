package suggest

import (
	"cmp"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest/noise"
)

const (
	// cleanShare is the noise, as a share of the image's contrast, up to which it is called clean: two levels of a
	// full-range 8-bit image. It rises to twice that as less is removed, since such noise is mostly fine texture.
	cleanShare = 0.008
	// mostRemoved is the share of that noise's variance from which the result is not nearly the input.
	mostRemoved = 0.3
	// leastPadded is the share of the samples from which one value without noise is worth telling of.
	leastPadded = 0.05
	// leastCorrelation between slices is the least that stands clear of the estimate's error.
	leastCorrelation = 0.2
	// clearlyCorrelated is the power at the scale of a few pixels, over white noise's, that is worth telling of.
	clearlyCorrelated = 1.25
	// pile is the share of the samples at their least value from which they are taken for few photons.
	pile = 0.05
	// tiedShare of neighbours are equal where σ is about two stored levels.
	tiedShare = 0.15
)

// Noise describes that of an image. tvpath.NoiseLevel defines the fields.
type Noise struct {
	Sigma, Gain           float64
	Clean, Correlated     bool
	Contrast, Zero, Shift float64
	NotCounts             bool
	HotPixels             int
	Padded, Padding       float64
	Harmed                float64
	Law                   string
	Looks, Floor, Coarse  float64
	Doubt, Resembles      string
}

// Level describes the noise of one plane. tvpath.PlaneNoise defines the fields.
type Level struct {
	Sigma, Gain  float64
	Spectrum     []float64
	Profile      [][2]float64
	Plateau      float64
	Uneven       bool
	Photon       float64
	Step         float64
	ZCorrelation float64
	Errors       []float64
}

// Model returns the noise as its estimator describes it.
func (l Level) Model() noise.Model {
	m := noise.Model{Sigma: l.Sigma, Plateau: l.Plateau, Uneven: l.Uneven}
	if len(l.Spectrum) > 0 {
		m.Spectrum = l.Spectrum
	}
	if len(l.Profile) > 0 {
		m.Profile = l.Profile
	}
	return m
}

// Measure returns the noise of the image and of each solved plane. Where it moves
// the zero of counts, ratio is the multiple of ρ that smooths as ρ did before.
// It is called once, before any search.
func (s *Sample) Measure() (all Noise, levels []Level, ratio float64) {
	if s.FindLaw {
		s.enterLaw(&all)
	}
	readings := noise.Estimate(s.planes, s.Opponent(), s.Threads)
	pictures := s.planes
	if all.Padding, all.Padded = s.padding(readings); all.Padded > 0 {
		pictures = [][]noise.Patch{noise.Without(s.planes[0], func(v float64) bool { return v == all.Padding })}
		readings = noise.Estimate(pictures, false, s.Threads)
	}
	for k := 0; s.Law.Logarithmic() && k < len(readings); k++ {
		all.Coarse = max(all.Coarse, ThreeDigits(reread(pictures[k], &readings[k])))
	}
	zeros := zeros{given: s.Offset, counts: s.Offset, solved: s.Offset}
	if s.findsZero() {
		zeros, all.NotCounts = s.findZeros(readings)
		s.moveZero(zeros.solved, readings)
	}

	var noisy float64 // the share of the samples that σ is over
	for k, r := range readings {
		noisy = max(noisy, cmp.Or(r.Noisy, 1))
		l, root := s.level(r, pictures[k], zeros.counts-zeros.solved), math.Sqrt(float64(len(readings)))
		levels = append(levels, l)
		all.Sigma, all.Gain = math.Hypot(all.Sigma, l.Sigma/root), all.Gain+l.Gain/root/root
		all.Contrast = math.Hypot(all.Contrast, noise.Contrast(pictures[k])/root)
		all.Correlated = all.Correlated || l.Model().Spectrum.Coarse() > clearlyCorrelated
	}
	removed := removedShare(levels, all.Sigma) / mostRemoved
	all.Clean = removed < 1 && all.Sigma*math.Sqrt(noisy) <= (2-removed)*cleanShare*all.Contrast
	all.Correlated = all.Correlated && !all.Clean
	if s.bricks != nil && s.Opponent() { // the colours took the place of the next slice
		readings = slices.Repeat(noise.Estimate(s.planes[:1], false, s.Threads), len(readings))
	}
	for k := range levels {
		tied, step := noise.Ties(pictures[k])
		if sigma := levels[k].Sigma; tied > tiedShare && !all.Clean && sigma < 2*step && step < 5*sigma {
			levels[k].Step = step
		}
		if c := readings[k].Correlation; s.bricks != nil && s.planes[k][0].Next != nil && c > leastCorrelation && !all.Clean {
			levels[k].ZCorrelation = ThreeDigits(min(c, 1))
		}
		for i := range s.planes[k] {
			s.planes[k][i].Next = nil
		}
	}
	if !s.Law.Logarithmic() { // whose bright points are targets
		all.HotPixels = s.countHot(all)
	}
	// What was given is reported as it was given.
	all.Sigma, all.Gain = cmp.Or(s.Sigma, all.Sigma), cmp.Or(s.Gain, all.Gain)
	if all.Shift, ratio = zeros.solved-zeros.given, 1; all.Shift != 0 && all.Sigma > 0 {
		mean := noise.Mean(s.planes[0])
		ratio = ThreeDigits(max(mean+all.Shift, all.Sigma/100) / max(mean, all.Sigma/100))
	}
	if all.Zero = zeros.counts; all.Law != "" {
		s.readLaw(&all, pictures, readings)
		s.Map = all.Complete(s.Map)
	} else if len(readings) == 1 && !s.Counts && !s.Mixes() {
		all.Resembles = resembles(pictures[0], readings[0])
	}
	return all, levels, ratio
}

// padding returns the least value of a noisy grey image and its share, if it fills wide areas that have no noise.
func (s *Sample) padding(readings []noise.Reading) (value, share float64) {
	const leastRun = 12 // of the other samples along a row, on average; between photons or clipped noise they are shorter
	value, share = noise.Floor(s.planes[0])
	if r := readings[0]; len(readings) > 1 || s.Counts || r.Sigma == 0 || min(share, 1-r.Noisy) < leastPadded {
		return 0, 0
	}
	var others, runs int
	for _, tile := range s.planes[0] {
		for i, v := range tile.Pix {
			if v > value {
				if others++; i > 0 && tile.Pix[i-1] == value {
					runs++
				}
			}
		}
	}
	if others < leastRun*runs {
		return 0, 0
	}
	return value, share
}

// removedShare returns that of the noise's variance which the best ρ removes. Sigma is the image's.
func removedShare(levels []Level, sigma float64) (share float64) {
	for _, l := range levels {
		if len(l.Errors) > 0 {
			share += (1 - slices.Min(l.Errors)/l.Errors[0]) * square(l.Sigma/sigma) / float64(len(levels))
		}
	}
	return share
}

// level returns a plane's noise, with what was given in place of what was read.
// Counts start at zero.
func (s *Sample) level(r noise.Reading, tiles []noise.Patch, zero float64) Level {
	l := Level{Sigma: r.Sigma, Spectrum: r.Spectrum, Profile: r.Profile, Plateau: r.Plateau, Uneven: r.Uneven, Errors: r.Errors}
	if s.Law.Logarithmic() { // whose long tail would pass for a level that changes
		l.Profile, l.Uneven = nil, false
	}
	mean := noise.Mean(tiles)
	given := s.Sigma * math.Sqrt(s.NoiseShare())
	if given > 0 && s.Law.Name == planes.Rician {
		given *= riceDeviation(noise.Squares(tiles, 8, mostPixels), given)
	}
	if s.Gain > 0 {
		given = math.Sqrt(s.Gain*s.NoiseShare()) * math.Sqrt(max(mean-zero, 0))
	}
	if given > 0 {
		// The rest stays only if about that level was read, for else it describes something else.
		if l.Sigma > 2*given || given > 2*l.Sigma {
			l = Level{}
		}
		l.Sigma = given
	}
	if s.Counts && l.Sigma > 0 {
		l.Gain = l.Sigma / max(mean-zero, l.Sigma/100) * l.Sigma
	}
	if floor, share := noise.Floor(tiles); share > pile && l.Spectrum == nil && !s.Opponent() && mean > floor {
		l.Photon = engine.Bounded(l.Sigma / (mean - floor) * l.Sigma)
	}
	return l
}
