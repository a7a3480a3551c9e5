package noise

import (
	"cmp"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// Profile gives the noise's variance, as a multiple of its mean, at some rising
// levels of brightness. Nil is the same at all.
type Profile [][2]float64

// leastLevel keeps a level above 0, since it has a logarithm.
const leastLevel = 1e-6

// At interpolates the variance. Past the ends it follows the profile's overall
// slope, up to 8 times the end's variance.
func (p Profile) At(brightness float64) float64 {
	if len(p) == 0 {
		return 1
	}
	first, last := p[0], p[len(p)-1]
	beyond := func(end [2]float64) float64 {
		if v := end[1] + (last[1]-first[1])*((brightness-end[0])/(last[0]-first[0])); engine.Finite(v) {
			return max(end[1]/3, min(v, 8*end[1]))
		}
		return end[1]
	}
	i, _ := slices.BinarySearchFunc(p, brightness, func(knot [2]float64, b float64) int { return cmp.Compare(knot[0], b) })
	switch i {
	case 0:
		return beyond(first)
	case len(p):
		return beyond(last)
	}
	t := (brightness/2 - p[i-1][0]/2) / (p[i][0]/2 - p[i-1][0]/2)
	return (1-t)*p[i-1][1] + t*p[i][1]
}

// Knot is the noise's variance at a brightness, as a multiple of σ², and the weight of its evidence.
type Knot struct{ Brightness, Variance, Weight float64 }

// merged returns about ten ranges of brightness. Half of the steps are even in number and
// half in brightness, since a few bright parts can hold most of the noise.
func merged(quarters []quarter) (ranges []quarter) {
	const steps, rounding = 10, 1e-9
	slices.SortStableFunc(quarters, func(a, b quarter) int { return cmp.Compare(a.brightness, b.brightness) })
	low, high := quarters[0].brightness, quarters[len(quarters)-1].brightness
	from, last := math.Inf(-1), math.Inf(-1)
	for i, q := range quarters {
		at := float64(i)/float64(len(quarters)) + (q.brightness-low)/(high-low+rounding)
		if at-from >= 2.0/steps-rounding && q.brightness > last+rounding {
			ranges, from = append(ranges, quarter{}), at
		}
		sum := &ranges[len(ranges)-1]
		evidence := sum.share*sum.trust + q.share*q.trust
		pull := q.share * q.trust / evidence
		sum.brightness, sum.variance = sum.brightness+pull*(q.brightness-sum.brightness), sum.variance+pull*(q.variance-sum.variance)
		sum.share += q.share
		sum.trust, last = evidence/sum.share, q.brightness
	}
	return ranges
}
