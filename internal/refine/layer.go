package refine

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/refine/group"
	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

const (
	// A layer takes these for each sample, with what reading the noise by place takes, and for each with the border.
	sampleBytes, borderedBytes = 2*8 + 32, 8 * 4
	// widest is the most σ that a sample may lie from the usual level, for single precision to resolve its noise.
	widest = 1e5
	// mostStrength is far past that at which a group becomes its mean.
	mostStrength = 1e6
)

// layer is one plane of a window.
type layer struct {
	Plane
	window       *window
	noisy, guide []float64
	level        float64
	// variances are those of each slice's samples, and summed is the patch that variance was summed over.
	variances [][]float64
	summed    engine.Point

	// These count σ from level. Samples that take no part are NaN.
	measured, data, pilot []float32
	// At a patch's first sample: the sums over it of the noise's variance, and of the squares of measured − data.
	variance, removed []float32
	// What a round adds up: the patches, and at their first samples the weights and the shares of data to keep.
	sum, weight, kept []float32
}

var nan = float32(math.NaN())

// load readies the first round. The noise varies with brightness, and with place as here tells.
func (l *layer) load(brightness []float64, here noise.Reading) {
	w := l.window
	for _, image := range []*[]float32{&l.measured, &l.data, &l.pilot, &l.variance, &l.removed, &l.sum, &l.weight, &l.kept} {
		*image = resized(*image, w.size[engine.Z]*w.stride[engine.Z])
	}
	for i := range l.measured {
		l.measured[i], l.pilot[i] = nan, nan
	}
	l.level = usual(l.guide)
	l.variances, l.summed = l.Variances(l.slices(brightness), here), engine.Point{}
	w.eachRow(func(p engine.Point, at int) {
		for x, i := 0, w.index(p); x < w.size[engine.X]; x++ {
			measured, guide, ok := l.scaled(i + x)
			if !ok {
				guide = l.around(engine.Point{x, p[engine.Y], p[engine.Z]})
				measured = guide
			}
			l.measured[at+x], l.pilot[at+x] = measured, guide
		}
	})
	copy(l.data, l.measured)
}

func (l *layer) sumVariances() {
	w, scale := l.window, min(l.Strength, mostStrength)*l.correlation()
	clear(l.variance)
	w.eachRow(func(p engine.Point, at int) {
		for x, variance := range l.variances[p[engine.Z]][p[engine.Y]*w.size[engine.X]:][:w.size[engine.X]] {
			l.variance[at+x] = float32(scale * variance)
		}
	})
	w.sumPatches(l.variance, 1)
	l.summed = w.patch
}

// slices returns those of the input, as the noise's estimator takes them.
func (l *layer) slices(brightness []float64) []noise.Patch {
	rows, cols := l.window.size[engine.Y], l.window.size[engine.X]
	patches := make([]noise.Patch, l.window.size[engine.Z])
	for z := range patches {
		patches[z].Plane = engine.Plane{Rows: rows, Cols: cols, Pix: l.noisy[z*rows*cols:][:rows*cols]}
		if brightness != nil {
			patches[z].Guide = brightness[z*rows*cols:][:rows*cols]
		}
	}
	return patches
}

// scaled returns a pixel's samples in σ from the level, and whether it takes part.
func (l *layer) scaled(i int) (measured, guide float32, ok bool) {
	m, g := (l.noisy[i]-l.level)/l.Sigma, (l.guide[i]-l.level)/l.Sigma
	return float32(m), float32(g), math.Abs(m) < widest && math.Abs(g) < widest
}

// around returns the guide's mean beside a missing pixel, or NaN within a hole. Without
// that stand-in, scattered missing pixels would rule out every patch.
func (l *layer) around(p engine.Point) float32 {
	var sum, n float32
	for i := range 9 {
		if y, x := p[engine.Y]+i/3-1, p[engine.X]+i%3-1; min(y, x) >= 0 && y < l.window.size[engine.Y] && x < l.window.size[engine.X] {
			if _, guide, ok := l.scaled(l.window.index(engine.Point{x, y, p[engine.Z]})); ok {
				sum, n = sum+guide, n+1
			}
		}
	}
	return sum / n
}

// begin starts a round.
func (l *layer) begin() {
	if l.summed != l.window.patch {
		l.sumVariances()
	}
	parallel.Runs(l.window.Threads, len(l.data), func(from, to int) {
		for i := from; i < to; i++ {
			l.removed[i] = (l.measured[i] - l.data[i]) * (l.measured[i] - l.data[i])
		}
		clear(l.sum[from:to])
		clear(l.weight[from:to])
		clear(l.kept[from:to])
	})
	l.window.sumPatches(l.removed, 1)
}

// usual returns about the median of the samples.
func usual(samples []float64) float64 {
	some := []float64{}
	for i := 0; i < len(samples); i += len(samples)/64 | 1 {
		if engine.Finite(samples[i]) {
			some = append(some, samples[i])
		}
	}
	if slices.Sort(some); len(some) == 0 {
		return 0
	}
	return some[len(some)/2]
}

// add filters a group. The data has kept a share of the noise, which shows in how far it
// has come from what was measured. The next round's data is to have the share keep.
func (l *layer) add(f *group.Filter, g *group.Group, strength, keep float32) {
	const leastShare, leastVariance = 0.05, 1e-6
	var variance, removed float32
	for _, at := range g {
		variance, removed = variance+l.variance[at], removed+l.removed[at]
	}
	if !(variance > leastVariance && removed >= 0) { // or a patch has a NaN in this layer alone
		return
	}
	share := max(1-float32(math.Sqrt(float64(removed/variance))), keep, leastShare)
	f.Apply(l.sum, l.pilot, l.data, g, strength*share*share*variance/(group.Size*group.Samples))
	for k, at := range g {
		l.weight[at] += f.Weights[k]
		l.kept[at] += f.Weights[k] * (keep / share)
	}
}

// average ends a round. The mean of the patches is the next pilot.
func (l *layer) average() {
	l.window.sumPatches(l.weight, -1)
	l.window.sumPatches(l.kept, -1)
	parallel.Runs(l.window.Threads, len(l.data), func(from, to int) {
		for i := from; i < to; i++ {
			if weight := l.weight[i]; weight > 0 {
				l.pilot[i] = l.sum[i] / weight
				l.data[i] = l.pilot[i] + l.kept[i]/weight*(l.data[i]-l.pilot[i])
			}
		}
	})
}

// store puts the result in place of the guide, wherever a patch has reached.
func (l *layer) store() {
	w, change := l.window, l.sum
	w.eachSample(func(i, at int) {
		change[at] = 0
		if _, guide, ok := l.scaled(i); ok && l.weight[at] > 0 {
			change[at] = l.pilot[at] - guide
		}
	})
	l.distrust(change, l.kept, l.removed)
	w.eachSample(func(i, at int) {
		if _, _, ok := l.scaled(i); ok {
			v := &l.guide[i]
			if *v = engine.Bounded(*v + l.Sigma*float64(change[at])); l.Counts {
				*v = max(*v, 0)
			}
		}
	})
}
