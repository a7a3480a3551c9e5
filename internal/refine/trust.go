package refine

import (
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/refine/group"
)

// correlation returns how much stronger than white noise of its variance the filter
// takes the noise to be. Nearby patches share it, so their mean removes less of it.
// Patches of other slices do not, unless the slices share their noise too.
func (l *layer) correlation() float64 {
	slices := float64(l.window.search[engine.Z])
	if l.ZCorrelation > 0 {
		slices = 1
	}
	return math.Pow(max(1, l.Plateau), (1+1/slices)/3)
}

// distrust shrinks the change from the guide where it is no larger than the filter's own
// noise. A group spans a few dozen pixels, and the guide's regions may span thousands.
// That counts under correlated noise, above all at coarse scales, and in a nearly flat picture.
func (l *layer) distrust(change, coarse, energy []float32) {
	coarseRadius, energyRadius := engine.Point{2, 2, 0}, engine.Point{6, 6, 0}
	w, shared, flat := l.window, 1-1/max(1, l.Spectrum.Coarse()), math.Pow(min(l.Flatness, 100), 6)
	if shared == 0 && flat < 0.25 { // it would change next to nothing
		return
	}
	// Half of a change is believed where its energy is so much of the variance there, plus so much of the mean variance.
	shrink := func(band []float32, local, mean float64) {
		w.eachSample(func(_, at int) { energy[at] = band[at] * band[at] })
		w.smooth(energy, energyRadius)
		scale, floor := float32(local/l.correlation()/group.Samples), float32(mean*min(l.Strength, mostStrength))
		w.eachRow(func(p engine.Point, first int) {
			patch := func(axis, i int) int { return max(0, min(i-w.patch[axis]/2, w.size[axis]-w.patch[axis])) }
			variance := l.variance[w.at(engine.Point{0, patch(engine.Y, p[engine.Y]), patch(engine.Z, p[engine.Z])}):]
			for x := range w.size[engine.X] {
				if at := first + x; energy[at] > 0 {
					doubt := (scale*variance[patch(engine.X, x)] + floor) / energy[at]
					band[at] /= 1 + doubt*doubt
				}
			}
		})
	}
	copy(coarse, change)
	w.smooth(coarse, coarseRadius)
	w.eachSample(func(_, at int) { change[at] -= coarse[at] })
	shrink(change, 0.015*shared, 0.002*flat)
	shrink(coarse, 0.02*shared*max(1, l.Plateau), 0.0007*flat)
	w.eachSample(func(_, at int) { change[at] += coarse[at] })
}
