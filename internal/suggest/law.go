package suggest

import (
	"cmp"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest/noise"
)

// The doubts about a law. tvpath.NoiseLevel defines them.
const (
	NoBackground = "no-background"
	HighFloor    = "high-floor"
	Amplitudes   = "amplitudes"
	Decibels     = "decibels"
	Unlike       = "unlike-channels"
)

// Complete returns the map with what was found of it: the zero of counts, or the numbers of its law.
func (n Noise) Complete(m planes.Map) planes.Map {
	if m.Counts {
		m.Offset += n.Shift
	}
	if m.Law.Name != "" {
		m.Law = planes.Law{Name: m.Law.Name, Sigma: n.Sigma, Looks: n.Looks, Floor: n.Floor, Coarse: n.Coarse}
	}
	return m
}

// enterLaw takes the sample, as it was stored, to the planes that are solved.
func (s *Sample) enterLaw(all *Noise) {
	if all.Law = s.Law.Name; s.Law.Logarithmic() {
		if stored := slices.Concat(s.planes...); inDecibels(stored) {
			all.Doubt = Decibels
		} else {
			all.Floor = fourDigits(floorOf(stored))
		}
	}
	s.FindLaw, s.Law.Floor = false, all.Floor
	for k, tiles := range s.planes {
		if s.bricks != nil {
			tiles = slices.Concat(tiles, s.bricks.planes[k])
		}
		for _, tile := range tiles {
			s.Law.Forward(tile.Pix)
			s.Law.Forward(tile.Next)
		}
	}
}

// readLaw sets the numbers of the law, which the planes share, from their readings.
func (s *Sample) readLaw(all *Noise, pictures [][]noise.Patch, readings []noise.Reading) {
	// Channels that differ by more than these in σ would have their even areas 10% or so off.
	read, unlike := readRician, 1.1
	if s.Law.Logarithmic() {
		read, unlike = readSpeckle, 1.25
	}
	var sigmas []float64
	for k, r := range readings {
		if sigma, doubt := read(pictures[k], r, s.Sigma); sigma > 0 {
			sigmas, all.Doubt = append(sigmas, sigma), cmp.Or(all.Doubt, doubt)
		}
	}
	if all.Sigma = s.Sigma; s.Sigma == 0 && sigmas != nil {
		all.Sigma = fourDigits(median(sigmas))
		if slices.Max(sigmas) > unlike*slices.Min(sigmas) {
			all.Doubt = cmp.Or(all.Doubt, Unlike)
		}
	}
	if !s.Law.Logarithmic() {
		return
	}
	if all.Looks = s.Law.Looks; all.Looks == 0 && all.Sigma > 0 {
		all.Looks = fourDigits(looksOf(all.Sigma))
	}
	if all.Padded > 0 { // in the samples' own unit
		if all.Padding = math.Exp(all.Padding); all.Floor > 0 {
			all.Padding = 0
		}
	}
}

// underLaw returns the best ρ for the result, given the one that the search finds. The numbers are fitted to simulated scenes.
func (s *Sample) underLaw(rho float64, levels []Level) float64 {
	// The learned curves, which choose for correlated noise, take the dark tail of speckle for detail.
	const forTail = 1.3
	// The way back is steep near a Rician floor, so noise that is left there costs more than the search knows.
	const inAir, inCorrelatedAir = 0.3, 0.5
	// At so many times the noise's coarse part, even ground is flat. The curves may go far beyond, and wipe faint detail.
	const flat = 1.5
	var coarse float64
	for _, l := range levels {
		if len(l.Spectrum) > 0 {
			coarse = max(coarse, l.Sigma*math.Sqrt(max(l.Model().Spectrum.Coarse(), 1)))
		}
	}
	switch {
	case s.Law.Logarithmic() && coarse == 0:
		return rho
	case s.Law.Logarithmic():
		return min(rho*forTail, flat*coarse)
	case coarse == 0:
		return rho * (1 + inAir*s.faintShare())
	}
	return min(rho, flat*coarse) * (1 + inCorrelatedAir*s.faintShare())
}

// resembles names the law whose noise a plane clearly has, if any. It looks at few enough squares to cost next to nothing.
func resembles(tiles []noise.Patch, r noise.Reading) string {
	const side, small, pixels = 8, 4, 1 << 15 // small squares fit between the edges of a radar scene
	switch {
	case r.Sigma == 0:
	case isRician(byBrightness(noise.Squares(tiles, side, pixels/side/side)), side):
		return planes.Rician
	case isSpeckle(byBrightness(noise.Squares(tiles, small, pixels/2/small/small)), r):
		return planes.Speckle
	}
	return ""
}

// byBrightness sorts the squares, and drops those with more zeros than rounding explains: they reach into padding.
func byBrightness(squares []noise.Moments) []noise.Moments {
	const mostDark = 0.05
	squares = slices.DeleteFunc(squares, func(m noise.Moments) bool { return m.Dark > mostDark || m.Mean <= 0 })
	slices.SortFunc(squares, func(a, b noise.Moments) int { return cmp.Compare(a.Mean, b.Mean) })
	return squares
}

// quantile returns that of some figure of the squares, of which there must be one.
func quantile(squares []noise.Moments, share float64, figure func(noise.Moments) float64) float64 {
	values := make([]float64, len(squares))
	for i, m := range squares {
		values[i] = figure(m)
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}

func average(squares []noise.Moments, figure func(noise.Moments) float64) (mean float64) {
	for _, m := range squares {
		mean += figure(m) / float64(len(squares))
	}
	return mean
}

func meanOf(m noise.Moments) float64      { return m.Mean }
func skewOf(m noise.Moments) float64      { return m.Skew }
func deviationOf(m noise.Moments) float64 { return m.Deviation }

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// solveRising returns the x between two positive bounds at which f passes 0.
func solveRising(low, high float64, f func(x float64) float64) float64 {
	for range 30 {
		if middle := math.Sqrt(low) * math.Sqrt(high); f(middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// fourDigits drops those in which processors differ, and keeps enough for a signal of one σ.
func fourDigits(x float64) float64 { return engine.Bounded(engine.Rounded(x, 4)) }
