package tvpath_test

import (
	"math"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

var refining = tvpath.Settings{Refine: true}

func TestRefinedIsNearerTheTruthThanItsGuide(t *testing.T) {
	skipIfShort(t)
	clean := synth.Camera(112, 120)
	grey, colour := imageOf(clean), colourScene(72, 80)
	counts := func(peak float64) (noisy, want tvpath.Image) {
		return imageOf(synth.Poisson(clean, peak, 1)), mapped(grey, func(v float64) float64 { return peak * v })
	}
	check := func(name string, noisy, want tvpath.Image, s tvpath.Settings, leastGain float64) {
		guide := denoise(t, noisy, s)
		s.Refine = true
		got := denoise(t, noisy, s)
		known := func(img tvpath.Image) tvpath.Image {
			for i, v := range noisy.Planes[0] {
				if engine.Finite(v) != engine.Finite(img.Planes[0][i]) || s.Noise == tvpath.Poisson && img.Planes[0][i] < 0 {
					t.Fatalf("%s: %g became %g", name, v, img.Planes[0][i])
				} else if !engine.Finite(v) {
					img.Planes[0][i] = want.Planes[0][i]
				}
			}
			return img
		}
		gain := 10 * math.Log10(squaredError(known(guide.Image), want)/squaredError(known(got.Image), want))
		if !(gain >= leastGain) || got.Objective != guide.Objective || got.Status != tvpath.Optimal {
			t.Errorf("%s: gained %.2f dB: %+v", name, gain, got.Fit)
		}
	}
	check("white", withNoise(grey, 0.1), grey, tvpath.Settings{}, 0.7)
	check("lasso", withNoise(grey, 0.1), grey, tvpath.Settings{Method: tvpath.Lasso, Jump: true}, 0.7)
	check("colour", withNoise(colour, 0.1), colour, tvpath.Settings{}, -0.1)
	check("correlated", imageOf(synth.Correlated(clean, 0.05, 0.8, 1)), grey, tvpath.Settings{}, -0.1)
	check("drowned", withNoise(grey, 1), grey, tvpath.Settings{}, -0.1)
	for _, peak := range []float64{0.3, 30} {
		noisy, want := counts(peak)
		check("counts", noisy, want, tvpath.Settings{Noise: tvpath.Poisson}, -0.1)
	}
	holes := withNoise(grey, 0.1)
	for i := range holes.Planes[0] {
		if i%13 == 0 || i%120 < 9 {
			holes.Planes[0][i] = []float64{math.NaN(), math.Inf(1)}[i%2]
		}
	}
	check("holes", holes, grey, tvpath.Settings{}, 0.5)
}

func TestRefinementFollowsShiftAndScale(t *testing.T) {
	img := noisyGrey(30, 36)
	want := solve(t, img, 0.07, tvpath.Settings{Refine: true, Sigma: 0.1}).Image
	for _, c := range [][2]float64{{0x1p-200, 0}, {0x1p200, 0}, {1, 4096}, {-1, 0}} {
		scale, shift := c[0], c[1]
		s := tvpath.Settings{Refine: true, Sigma: 0.1 * math.Abs(scale)}
		got := solve(t, mapped(img, func(v float64) float64 { return scale*v + shift }), 0.07*math.Abs(scale), s).Image
		// The suggested ρ has three decimal digits, which moves the filter's strength a little.
		if off := squaredError(mapped(got, func(v float64) float64 { return (v - shift) / scale }), want); !(off < 1e-6*30*36) {
			t.Errorf("times %g, plus %g: off by %g", scale, shift, math.Sqrt(off/30/36))
		}
	}
}

func TestRefinementLeavesWhatItCannotImprove(t *testing.T) {
	constant := mapped(noisyGrey(20, 20), func(float64) float64 { return 0.3 })
	wantSame(t, solve(t, constant, 0.1, tvpath.Settings{Refine: true, Sigma: 0.1}).Image, constant, 1e-15)
	wantSame(t, denoise(t, constant, refining).Image, constant, 0)
	for _, size := range [][2]int{{1, 1}, {1, 90}, {7, 40}, {40, 5}, {9, 10}} {
		img := noisyGrey(size[0], size[1])
		wantSame(t, solve(t, img, 0.1, refining).Image, solve(t, img, 0.1, tvpath.Settings{}).Image, 0)
	}
	for _, img := range []tvpath.Image{noisyGrey(24, 25), withNoise(colourScene(20, 22), 0.1)} {
		wantSame(t, solve(t, img, 0, refining).Image, img, 0)
	}
	huge := noisyGrey(30, 30)
	huge.Planes[0][400] = 1e30
	if got := solve(t, huge, 0.07, refining).Image.Planes[0]; got[400] != 1e30 || !(slices.Max(got[:400]) < 2 && slices.Min(got) > -1) {
		t.Errorf("beside a huge sample, the range is %g to %g", slices.Min(got), slices.Max(got[:400]))
	}
}

func TestNoPatternAppearsInPureNoise(t *testing.T) {
	skipIfShort(t)
	const side = 128
	black := mapped(noisyGrey(side, side), func(float64) float64 { return 0 })
	for seed := range uint64(3) {
		img := imageOf(synth.Gaussian(planeOf(black, 0), 1, seed))
		got := denoise(t, img, refining).Image.Planes[0]
		if spread := slices.Max(got) - slices.Min(got); spread > 0.25 {
			t.Errorf("seed %d: the result spans %.2f σ", seed, spread)
		}
	}
}

func TestRefinedFramesRunFromSmoothToGrainy(t *testing.T) {
	img := noisyGrey(26, 28)
	_, frames := trace(t, img, tvpath.Ladder{Frames: 6}, refining)
	for i, frame := range frames {
		if i > 0 && squaredError(frame.Image, img) >= squaredError(frames[i-1].Image, img) {
			t.Errorf("ρ = %g removes no less than the one before", frame.Rho)
		}
		again := refining
		again.Threads = 1 + i%3
		wantSame(t, solve(t, img, frame.Rho, again).Image, frame.Image, 1e-9)
	}
}

// A field of stars is solved from far below the zero of its counts, which must not pass for light.
func TestRefinedStarsKeepTheirPeaks(t *testing.T) {
	skipIfShort(t)
	const side, apart, sky = 96, 24, 200
	peaks := []float64{150, 400, 1500, 50000}
	clean := engine.Plane{Rows: side, Cols: side, Pix: make([]float64, side*side)}
	for i := range clean.Pix {
		y, x := float64(i/side%apart-apart/2), float64(i%side%apart-apart/2)
		clean.Pix[i] = sky + peaks[i%side/apart]*math.Exp(-(x*x+y*y)/4.5)
	}
	img := imageOf(synth.Poisson(clean, 1, 1))
	for _, gain := range []float64{0, 1} {
		s := tvpath.Settings{Noise: tvpath.Poisson, Gain: gain, EstimateReadNoise: true}
		guide := denoise(t, img, s)
		s.Refine, s.Suggestion = true, guide.Suggestion
		got := denoise(t, img, s)
		if guide.Suggestion.Shift >= guide.Suggestion.Zero {
			t.Fatalf("gain %g: there is no pedestal: %+v", gain, guide.Suggestion.NoiseLevel)
		}
		for n, peak := range peaks[:3] {
			var more float64
			for y := apart / 2; y < side; y += apart {
				at := y*side + n*apart + apart/2
				more += got.Image.Planes[0][at] - guide.Image.Planes[0][at]
			}
			if !(more >= 0) {
				t.Errorf("gain %g: stars of %g lose %.1f more than in the guide", gain, peak, -more*apart/side)
			}
		}
	}
}

func TestRefinedVolumeBeatsItsGuideAndItsPages(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		slices              int
		step, rho, weight   float64
		shared, overItsBest float64
	}{{12, 1, 0.045, 1.3, 0, 1}, {12, 4, 0.065, 0.1, 0, 0.3}, {2, 1, 0.055, 1, 0, 0.2}, {12, 1, 0.07, 0.2, 0.8, 0.2}} {
		clean := synth.Phantom(c.slices, 70, 36, c.step, 1).Plane
		noisy := synth.Gaussian(clean, 0.1, 2)
		for i := range noisy.Pix[70*36:] {
			j := i + 70*36
			noisy.Pix[j] = clean.Pix[j] + c.shared*(noisy.Pix[i]-clean.Pix[i]) + math.Sqrt(1-c.shared*c.shared)*(noisy.Pix[j]-clean.Pix[j])
		}
		s := tvpath.Settings{Slices: c.slices, ZWeight: &c.weight}
		s.Suggestion = &tvpath.Suggestion{
			Format: 1, Rho: c.rho, Color: tvpath.Channels, Ratios: []float64{1},
			NoiseLevel: tvpath.NoiseLevel{Sigma: 0.1}, Planes: []tvpath.PlaneNoise{{Sigma: 0.1, ZCorrelation: c.shared}},
		}
		score := func() float64 {
			return -10 * math.Log10(squaredError(denoise(t, imageOf(noisy), s).Image, imageOf(clean)))
		}
		guide := score()
		s.Refine = true
		refined := score()
		s.ZWeight, s.Suggestion.Rho = new(0.0), 0.075
		if pages := score(); !(refined > max(guide, pages)+c.overItsBest) {
			t.Errorf("%+v: %.2f dB over the guide, and %.2f over the pages", c, refined-guide, refined-pages)
		}
	}
}
