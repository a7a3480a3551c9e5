package refine

import (
	"math"

	"example.com/exactpath/internal/refine/group"
)

// correlation returns how much stronger than white noise of its variance the filter
// takes the noise to be. Nearby patches share it, so their mean removes less of it.
func (l *layer) correlation() float64 { return math.Pow(max(1, l.Plateau), 2.0/3) }

// distrust shrinks the change from the guide where it is no larger than the filter's own
// noise. A group spans a few dozen pixels, and the guide's regions may span thousands.
// That counts under correlated noise, above all at coarse scales, and in a nearly flat picture.
func (l *layer) distrust(change, coarse, energy []float32) {
	const coarseRadius, energyRadius = 2, 6
	w, shared, flat := l.window, 1-1/max(1, l.Spectrum.Coarse()), math.Pow(min(l.Flatness, 100), 6)
	if shared == 0 && flat < 0.25 { // it would change next to nothing
		return
	}
	// Half of a change is believed where its energy is so much of the variance there, plus so much of the mean variance.
	shrink := func(band []float32, local, mean float64) {
		w.eachPixel(func(_, _, at int) { energy[at] = band[at] * band[at] })
		w.smooth(energy, energyRadius)
		scale, floor := float32(local/l.correlation()/(group.Side*group.Side)), float32(mean*min(l.Strength, mostStrength))
		w.eachPixel(func(y, x, at int) {
			patch := w.at(max(0, min(y-group.Side/2, w.Dy()-group.Side)), max(0, min(x-group.Side/2, w.Dx()-group.Side)))
			if energy[at] > 0 {
				doubt := (scale*l.variance[patch] + floor) / energy[at]
				band[at] /= 1 + doubt*doubt
			}
		})
	}
	copy(coarse, change)
	w.smooth(coarse, coarseRadius)
	w.eachPixel(func(_, _, at int) { change[at] -= coarse[at] })
	shrink(change, 0.015*shared, 0.002*flat)
	shrink(coarse, 0.02*shared*max(1, l.Plateau), 0.0007*flat)
	w.eachPixel(func(_, _, at int) { change[at] += coarse[at] })
}
