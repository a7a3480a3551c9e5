package synth

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/exactpath/internal/engine"
)

// Gaussian returns clean plus white noise of standard deviation sigma, unclipped.
func Gaussian(clean engine.Plane, sigma float64, seed uint64) engine.Plane {
	random := newRandom(seed, noiseStream)
	return apply(clean, func(v float64) float64 { return v + sigma*random.NormFloat64() })
}

// Correlated returns clean plus white noise that was blurred by a Gaussian of
// width > 0 pixels and scaled back to standard deviation sigma, unclipped.
func Correlated(clean engine.Plane, sigma, width float64, seed uint64) engine.Plane {
	taps := make([]float64, 2*int(math.Ceil(4*width))+1)
	for k := range taps {
		d := float64(k-len(taps)/2) / width
		taps[k] = math.Exp(-d * d / 2)
	}
	floats.Scale(1/floats.Norm(taps, 2), taps)

	// A margin of noise gives the border the same statistics as the middle.
	margin := len(taps) - 1
	white := Gaussian(newPlane(clean.Rows+margin, clean.Cols+margin), sigma, seed)
	noisy := newPlane(clean.Rows, clean.Cols)
	line := make([]float64, white.Cols)
	for i := range clean.Rows {
		clear(line)
		for k, tap := range taps {
			floats.AddScaled(line, tap, white.Pix[(i+k)*white.Cols:][:white.Cols])
		}
		for j := range clean.Cols {
			noisy.Pix[i*clean.Cols+j] = clean.Pix[i*clean.Cols+j] + floats.Dot(taps, line[j:j+len(taps)])
		}
	}
	return noisy
}

// Poisson returns photon counts, whole numbers whose means are peak·clean.
func Poisson(clean engine.Plane, peak float64, seed uint64) engine.Plane {
	random := newRandom(seed, noiseStream)
	return apply(clean, func(v float64) float64 {
		if v <= 0 {
			return 0
		}
		return distuv.Poisson{Lambda: peak * v, Src: random}.Rand()
	})
}

// Quantise returns p as a file of that many bits would hold it: clipped to
// [0, 1] and rounded to the nearest level.
func Quantise(p engine.Plane, bits int) engine.Plane {
	top := math.Ldexp(1, bits) - 1
	return apply(p, func(v float64) float64 { return math.Round(min(max(v, 0), 1)*top) / top })
}

// apply maps the samples that are not missing.
func apply(p engine.Plane, f func(float64) float64) engine.Plane {
	out := newPlane(p.Rows, p.Cols)
	for i, v := range p.Pix {
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			v = f(v)
		}
		out.Pix[i] = v
	}
	return out
}
