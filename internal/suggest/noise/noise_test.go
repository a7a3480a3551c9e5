package noise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
)

func estimate(p engine.Plane) Reading { return Estimate([][]Patch{{{Plane: p}}}, false, 1)[0] }

// painted returns a copy of p with each sample replaced by f's.
func painted(p engine.Plane, f func(row, col int, v float64) float64) engine.Plane {
	p.Pix = slices.Clone(p.Pix)
	for i, v := range p.Pix {
		p.Pix[i] = f(i/p.Cols, i%p.Cols, v)
	}
	return p
}

func flatPlane(rows, cols int, level float64) engine.Plane {
	return engine.Plane{Rows: rows, Cols: cols, Pix: slices.Repeat([]float64{level}, rows*cols)}
}

// gravel is texture everywhere: small overlapping discs with soft edges.
func gravel(side int) engine.Plane {
	p, rng := flatPlane(side, side, 0.5), rand.New(rand.NewPCG(1, 2))
	for range side * side / 10 {
		row, col, radius, level := rng.IntN(side), rng.IntN(side), 2+4*rng.Float64(), 0.3+0.4*rng.Float64()
		for y := max(row-8, 0); y < min(row+9, side); y++ {
			for x := max(col-8, 0); x < min(col+9, side); x++ {
				cover := 1 / (1 + math.Exp(3*(math.Hypot(float64(y-row), float64(x-col))-radius)))
				p.Pix[y*side+x] += cover * (level - p.Pix[y*side+x])
			}
		}
	}
	return p
}

func wantRatio(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %g%%", what, got, want, 100*tolerance)
	}
}

func TestWhiteNoiseSurvivesRealPictures(t *testing.T) {
	const sigma = 0.04
	camera := synth.Camera(256, 256)
	noisy := synth.Gaussian(camera, sigma, 1)
	rng := rand.New(rand.NewPCG(3, 4))
	sprinkled := func(share, with float64) engine.Plane {
		return painted(noisy, func(_, _ int, v float64) float64 {
			if rng.Float64() < share {
				return with
			}
			return v
		})
	}
	eightBit := func(f func(row, col int, v float64) float64) engine.Plane {
		return synth.Quantise(synth.Gaussian(painted(camera, f), sigma, 1), 8)
	}
	for name, c := range map[string]struct {
		plane     engine.Plane
		tolerance float64
	}{
		"photograph": {noisy, 0.04},
		"texture":    {synth.Gaussian(gravel(256), sigma, 1), 0.05},
		"flat border": {painted(noisy, func(row, col int, v float64) float64 {
			if min(row, col) < 61 || max(row, col) > 205 {
				return 0.4
			}
			return v
		}), 0.05},
		"eight bits":     {eightBit(func(_, _ int, v float64) float64 { return 0.6*v + 0.2 }), 0.04},
		"hot pixels":     {sprinkled(0.002, 1e250), 0.05},
		"a fifth missed": {sprinkled(0.2, math.NaN()), 0.06},
		"mostly missing": {sprinkled(0.8, math.NaN()), 0.2},
		"small":          {synth.Gaussian(synth.Scene(32, 32, 1), sigma, 1), 0.15},
		"one row":        {synth.Gaussian(synth.Scene(1, 2000, 1), sigma, 1), 0.15},
		"one column":     {synth.Gaussian(synth.Scene(2000, 1, 1), sigma, 1), 0.15},
	} {
		e := estimate(c.plane)
		wantRatio(t, name, e.Sigma, sigma, c.tolerance)
		if e.Spectrum != nil {
			t.Errorf("%s: white noise has the spectrum %.2f", name, e.Spectrum)
		}
	}
}

func TestWhiteNoiseIsMeasuredWithoutBias(t *testing.T) {
	const seeds = 40
	var mean float64
	odd := 0
	for seed := range uint64(seeds) {
		e := estimate(synth.Gaussian(flatPlane(160, 160, 0), 1, seed))
		mean += e.Sigma / seeds
		if e.Spectrum != nil || e.Profile != nil {
			odd++
		}
	}
	wantRatio(t, "the mean σ", mean, 1, 0.01)
	if odd > 1 {
		t.Errorf("%d of %d were not taken for plain white noise", odd, seeds)
	}
}

func TestCorrelatedNoiseIsFound(t *testing.T) {
	for _, width := range []float64{0.5, 0.7, 1} {
		e := estimate(synth.Quantise(synth.Correlated(synth.Scene(256, 256, 1), 0.04, width, 1), 8))
		wantRatio(t, "σ", e.Sigma, 0.04, 0.1)
		if e.Spectrum == nil || !slices.IsSortedFunc(e.Spectrum[1:], func(a, b float64) int { return int(math.Copysign(1, b-a)) }) {
			t.Errorf("width %g: the spectrum is %.2f", width, e.Spectrum)
		}
	}
}

func TestCleanTextureIsNotNoise(t *testing.T) {
	if e := estimate(synth.Quantise(gravel(256), 8)); e.Sigma > 1.5/255 {
		t.Errorf("σ = %.2f levels, with spectrum %.2f", 255*e.Sigma, e.Spectrum)
	}
}

func TestNoNoiseIsZero(t *testing.T) {
	drawing := painted(flatPlane(64, 64, 0), func(row, col int, _ float64) float64 {
		return max(0, min(1, 20-math.Hypot(float64(row-30), float64(col-33))))
	})
	for name, p := range map[string]engine.Plane{
		"constant": flatPlane(40, 40, 0.1), "missing": flatPlane(40, 40, math.NaN()), "one pixel": flatPlane(1, 1, 2), "drawing": drawing,
	} {
		if e := estimate(p); e.Sigma != 0 {
			t.Errorf("%s: σ = %g", name, e.Sigma)
		}
	}
}

func TestGainOfCounts(t *testing.T) {
	for _, peak := range []float64{0.05, 0.5, 5, 50, 500} {
		stored := painted(synth.Poisson(synth.Scene(200, 200, 1), peak, 1), func(_, _ int, n float64) float64 { return 3.7 * n })
		wantRatio(t, "gain", square(estimate(stored).Sigma)/Mean([]Patch{{Plane: stored}}), 3.7, 0.08)
	}
}

func TestProfileFollowsBrightness(t *testing.T) {
	const peak = 100
	counts := synth.Poisson(painted(flatPlane(256, 256, 0), func(_, col int, _ float64) float64 { return 0.1 + 0.8*float64(col)/255 }), peak, 1)
	patch := Patch{Plane: counts}
	e := estimate(counts)
	wantRatio(t, "the mean variance", square(e.Sigma), peak/2, 0.08)
	variances := e.Variances([]Patch{patch}, e)[0]
	for _, col := range []int{64, 128, 224} {
		wantRatio(t, "the local variance", square(e.Sigma)*variances[100*256+col], peak*(0.1+0.8*float64(col)/255), 0.2)
	}
}

func TestDrawnNoiseHasItsSpectrum(t *testing.T) {
	want := Spectrum{4, 3, 2, 1, 0.5, 0.25, 0.1}
	p := flatPlane(side, side, 0)
	Model{Spectrum: want}.Draw(p, rand.New(rand.NewPCG(1, 1)))
	pix := (*[area]float64)(p.Pix)
	transform(pix, &cosines)
	for i := 1; i < area; i++ {
		wantRatio(t, "power", square(pix[i]), want[bandOf[i]], 1e-12)
	}
}

func TestTransformIsTheCosineSum(t *testing.T) {
	input := synth.Gaussian(flatPlane(side, side, 0), 1, 1).Pix
	got := [area]float64(input)
	transform(&got, &cosines)
	wave := func(k, x int) float64 {
		return math.Sqrt(float64(min(k+1, 2))/side) * math.Cos(math.Pi*float64(k*(2*x+1))/(2*side))
	}
	for k := range got {
		var want float64
		for i, v := range input {
			want += v * wave(k/side, i/side) * wave(k%side, i%side)
		}
		wantRatio(t, "coefficient", got[k], want, 1e-10)
	}
}

// Clipping leaves less noise than was added, and it is what is left that must be removed.
func TestClippedNoiseIsMeasuredAsItIs(t *testing.T) {
	got := estimate(synth.Quantise(synth.Gaussian(flatPlane(256, 256, 0), 0.04, 1), 8))
	wantRatio(t, "σ", got.Sigma, 0.04*math.Sqrt(0.5-0.5/math.Pi), 0.05)
}

func TestStripesAndPrintAreNotNoise(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	letters := flatPlane(200, 200, 1)
	for range 1500 {
		at, step := rng.IntN(193*200), []int{1, 200}[rng.IntN(2)]
		for k := range 3 + rng.IntN(4) {
			letters.Pix[at+k*step] = 0
		}
	}
	if e := estimate(letters); e.Sigma > 0.005 {
		t.Errorf("print has σ = %g", e.Sigma)
	}
	stripes := painted(synth.Scene(256, 256, 1), func(row, col int, v float64) float64 {
		return v + 0.2*math.Sin(1.3*float64(row)+1.1*float64(col))*float64(min(col/100, 1))
	})
	wantRatio(t, "σ beside stripes", estimate(synth.Gaussian(stripes, 0.02, 1)).Sigma, 0.02, 0.1)
}

func TestWeightsFitTheFeatures(t *testing.T) {
	tile := Tiles([][]Patch{{{Plane: synth.Camera(64, 64)}}}, false, 1)[0][0]
	n := trained()
	if answers := len(n[len(n)-1].Bias); n[0].Inputs != len(tile.Features) || answers != Answers || len(weights) > 400e3 {
		t.Errorf("%d bytes for %d features and %d answers, want %d and %d", len(weights), n[0].Inputs, answers, len(tile.Features), Answers)
	}
}
