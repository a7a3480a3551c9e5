package suggest

import (
	"cmp"
	"math"
	"sync/atomic"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/suggest/hot"
	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

const (
	// cleanShare is the noise at the scale of a few pixels, as a share of the image's
	// contrast, up to which it is called clean: two levels of a full-range 8-bit image.
	cleanShare = 0.008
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

// Defects returns the hot and dead pixels of a plane with this noise.
func (l Level) Defects(p engine.Plane) []hot.Defect {
	if l.Sigma == 0 { // a drawing, whose dots are meant
		return nil
	}
	return hot.Find(p, l.Model(), l.Photon)
}

// Measure returns the noise of the image and of each solved plane. Where it moves
// the zero of counts, ratio is the multiple of ρ that smooths as ρ did before.
// It is called once, before any search.
func (s *Sample) Measure() (all Noise, levels []Level, ratio float64) {
	readings := make([]noise.Reading, len(s.planes))
	parallel.For(s.Threads, len(readings), func(_, k int) {
		readings[k] = noise.Estimate(s.noiseTiles(k), s.Opponent() && k > 0)
	})
	n := float64(len(readings))
	zeros := zeros{given: s.Offset, counts: s.Offset, solved: s.Offset}
	if s.findsZero() {
		zeros, all.NotCounts = s.findZeros(readings)
		s.moveZero(zeros.solved, readings)
	}

	var coarse float64
	for k, r := range readings {
		l := s.level(r, s.noiseTiles(k), zeros.counts-zeros.solved)
		levels = append(levels, l)
		all.Sigma = math.Hypot(all.Sigma, l.Sigma/math.Sqrt(n))
		all.Gain += l.Gain / n
		all.Correlated = all.Correlated || l.Spectrum != nil
		all.Contrast = math.Hypot(all.Contrast, r.Contrast/math.Sqrt(n))
		coarse = math.Hypot(coarse, max(l.Sigma, r.Most/2)/math.Sqrt(n))
	}
	if all.Correlated && s.Opponent() { // a camera's JPEG hides much of its noise, most of all in colour
		coarse *= 3
	}
	all.Clean = coarse <= cleanShare*all.Contrast
	all.Correlated = all.Correlated && !all.Clean
	for k := range levels {
		tied, step := noise.Ties(s.noiseTiles(k))
		if sigma := levels[k].Sigma; tied > tiedShare && !all.Clean && sigma < 2*step && step < 5*sigma {
			levels[k].Step = step
		}
		if s.bricks != nil && levels[k].Sigma > 0 && !all.Clean {
			levels[k].ZCorrelation = s.zCorrelation(k, levels[k])
		}
	}
	if !all.Clean {
		all.HotPixels = s.countHot(levels[0])
	}
	// What was given is reported as it was given.
	all.Sigma, all.Gain = cmp.Or(s.Sigma, all.Sigma), cmp.Or(s.Gain, all.Gain)
	if all.Shift, ratio = zeros.solved-zeros.given, 1; all.Shift != 0 && all.Sigma > 0 {
		mean := noise.Mean(s.noiseTiles(0))
		ratio = ThreeDigits(max(mean+all.Shift, all.Sigma/100) / max(mean, all.Sigma/100))
	}
	all.Zero = zeros.counts
	return all, levels, ratio
}

func (s *Sample) countHot(level Level) int {
	var count atomic.Int64
	tiles := s.noiseTiles(0)
	parallel.For(s.Threads, len(tiles), func(_, i int) {
		for _, d := range level.Defects(tiles[i].Plane) {
			if d.Alone {
				count.Add(1)
			}
		}
	})
	return int(count.Load())
}

// level returns a plane's noise, with what was given in place of what was read.
// Counts start at zero.
func (s *Sample) level(r noise.Reading, tiles []noise.Patch, zero float64) Level {
	l := Level{Sigma: r.Sigma, Spectrum: r.Spectrum, Profile: r.Profile, Plateau: r.Plateau, Uneven: r.Uneven}
	mean := noise.Mean(tiles)
	if s.Counts && r.Brightness > zero && mean > zero { // a small image shows its noise only in the dark
		l.Sigma *= math.Sqrt(max(1, min((mean-zero)/(r.Brightness-zero), 16)))
	}
	given := s.Sigma * math.Sqrt(s.NoiseShare())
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
