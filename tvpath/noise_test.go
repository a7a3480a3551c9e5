package tvpath_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

// quieter returns a scene whose noise is a fifth as strong where quiet says so.
func quieter(side int, seed uint64, quiet func(row, col int) bool) tvpath.Image {
	clean := synth.Scene(side, side, 1)
	noisy := synth.Gaussian(clean, 0.05, seed)
	for i, v := range clean.Pix {
		if quiet(i/side, i%side) {
			noisy.Pix[i] = v + (noisy.Pix[i]-v)/5
		}
	}
	return imageOf(noisy)
}

func TestAQuieterPartMovesTheSuggestionByItsShare(t *testing.T) {
	skipIfShort(t)
	const side = 256
	check := func(what string, got, even *tvpath.Suggestion, share float64) {
		t.Helper()
		wantClose(t, what+" σ", got.Sigma, 0.05*math.Sqrt(1-share*24/25), 0.004)
		if got.Rho > 1.1*even.Rho || got.Rho < (0.9-share)*even.Rho {
			t.Errorf("%s of %.2f: ρ = %g, and %g without it", what, share, got.Rho, even.Rho)
		}
	}
	for seed := range uint64(3) {
		noisy, calm := quieter(side, seed, func(_, _ int) bool { return false }), quieter(side, seed+9, func(_, _ int) bool { return true })
		even := suggest(t, tvpath.Settings{}, noisy)
		for _, corner := range []int{50, 100, 130} {
			img := quieter(side, seed, func(row, col int) bool { return row < corner && col < corner })
			check("a corner", suggest(t, tvpath.Settings{}, img), even, float64(corner*corner)/side/side)
		}
		check("a page", suggest(t, tvpath.Settings{}, noisy, calm, noisy, noisy), even, 0.25)
		check("a page", suggest(t, tvpath.Settings{}, calm, noisy), even, 0.5)
	}
}

func TestSuggestionForRealisticNoiseScalesWithTheData(t *testing.T) {
	skipIfShort(t)
	scene := synth.Scene(160, 160, 3)
	for name, c := range map[string]struct {
		img      tvpath.Image
		settings tvpath.Settings
	}{
		"by brightness": {imageOf(synth.Poisson(scene, 40, 1)), tvpath.Settings{}},
		"correlated":    {imageOf(synth.Correlated(scene, 0.05, 0.8, 1)), tvpath.Settings{}},
		"by place":      {quieter(160, 1, func(row, _ int) bool { return row < 60 }), tvpath.Settings{}},
		"few photons":   {imageOf(synth.Poisson(scene, 0.2, 1)), tvpath.Settings{}},
		"read noise":    {camera(scene, 500, 3, 6), estimating},
	} {
		want := suggest(t, c.settings, c.img)
		for _, scale := range []float64{0x1p-100, 0x1p-16, 0x1p20, 0x1p100} {
			got := suggest(t, c.settings, mapped(c.img, func(v float64) float64 { return v * scale }))
			wantClose(t, name+" σ", got.Sigma/scale, want.Sigma, 1e-9*want.Sigma)
			if c.settings.Noise != tvpath.Poisson {
				got.Rho /= scale
			}
			wantClose(t, name+" ρ", got.Rho, want.Rho, 0.01*want.Rho)
		}
	}
}

var estimating = tvpath.Settings{Noise: tvpath.Poisson, EstimateOffset: true, EstimateReadNoise: true}

// camera returns up to 100 photons a pixel, as a sensor stores them.
func camera(scene engine.Plane, offset, gain, readNoise float64) tvpath.Image {
	counts := imageOf(synth.Gaussian(synth.Poisson(scene, 100, 1), readNoise/gain, 2))
	return mapped(counts, func(n float64) float64 { return offset + gain*n })
}

func TestZeroOfCountsIsEstimated(t *testing.T) {
	skipIfShort(t)
	scene := synth.Scene(384, 384, 1)
	for _, c := range [][3]float64{{500, 3, 0}, {500, 3, 12}, {0, 2, 14}, {-300, 2, 4}} {
		offset, gain, readNoise := c[0], c[1], c[2]
		got := suggest(t, estimating, camera(scene, offset, gain, readNoise))
		wantClose(t, "the zero", got.Zero, offset-readNoise*readNoise/gain, 12*gain)
		wantClose(t, "the gain", got.Gain, gain, 0.15*gain)
		if got.NotCounts {
			t.Errorf("%v are not taken for counts", c)
		}
	}
	given := tvpath.Settings{Noise: tvpath.Poisson, Offset: 500, Gain: 3, ReadNoise: 12}
	wantClose(t, "the given zero", suggest(t, given, camera(scene, 500, 3, 12)).Zero, 452, 1e-9)
}

func TestPlainCountsKeepThePlainModel(t *testing.T) {
	skipIfShort(t)
	for _, peak := range []float64{0.05, 1, 10, 1000} {
		for _, scene := range []engine.Plane{synth.Scene(200, 200, 2), synth.Camera(256, 256), synth.Scene(30, 30, 1)} {
			img := imageOf(synth.Poisson(scene, peak, 1))
			wantSame(t, solve(t, img, 0.1, estimating).Image, solve(t, img, 0.1, tvpath.Settings{Noise: tvpath.Poisson}).Image, 0)
		}
	}
}

func TestLightLostIsRhoTimesTheVariation(t *testing.T) {
	got := solve(t, imageOf(synth.Poisson(synth.Scene(1, 300, 1), 20, 1)), 0.5, tvpath.Settings{Noise: tvpath.Poisson})
	var variation float64
	for i, v := range got.Image.Planes[0][1:] {
		variation += math.Abs(v - got.Image.Planes[0][i])
	}
	wantClose(t, "the light lost", got.Light-got.LightKept, 0.5*variation, 1e-6)
}

func TestFewPhotonsAreDenoised(t *testing.T) {
	skipIfShort(t)
	scene := synth.Scene(160, 160, 1)
	for _, peak := range []float64{0.04, 0.4} {
		clean, noisy := mapped(imageOf(scene), func(v float64) float64 { return peak * v }), imageOf(synth.Poisson(scene, peak, 1))
		for _, s := range []tvpath.Settings{{}, estimating} {
			got := denoise(t, noisy, s)
			if left := squaredError(got.Image, clean) / squaredError(noisy, clean); left > 0.05 || got.Clean {
				t.Errorf("%g photons under %q: %.3f of the error is left", peak, s.Noise, left)
			}
		}
	}
}

// The frames must serve even where the noise is taken for a thirtieth of what it is.
// No step of the ladder is then above two octaves.
func TestFramesPassTheBestRhoWithoutAJump(t *testing.T) {
	img := noisyGrey(96, 96)
	best := suggest(t, tvpath.Settings{}, img).Rho
	for _, sigma := range []float64{0.1, 0.02, 0.003} {
		path, _ := trace(t, img, tvpath.Ladder{}, tvpath.Settings{Sigma: sigma})
		below := slices.IndexFunc(path.Frames, func(f tvpath.Fit) bool { return f.Rho <= best })
		if below < 2 || path.Frames[1].Rho < 2*best || path.Frames[below-1].Rho > 4*path.Frames[below].Rho {
			t.Errorf("σ = %g: frame %d is at %g, the one before at %g, and the best ρ is %g",
				sigma, below, path.Frames[below].Rho, path.Frames[below-1].Rho, best)
		}
	}
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
}

func TestNoiseOfUnderALevelIsRemoved(t *testing.T) {
	skipIfShort(t)
	clean := mapped(imageOf(synth.Scene(160, 160, 1)), func(v float64) float64 { return (4 + 6*v) / 255 })
	for _, levels := range []float64{0.35, 0.5, 1, 2} {
		noisy := imageOf(synth.Quantise(planeOf(withNoise(clean, levels/255), 0), 8))
		best := math.Inf(1)
		for rho := 0.2; rho < 3; rho *= 1.2 {
			best = min(best, squaredError(solve(t, noisy, rho*levels/255, tvpath.Settings{}).Image, clean))
		}
		if got := squaredError(denoise(t, noisy, tvpath.Settings{}).Image, clean); got > math.Pow(10, 0.1)*best {
			t.Errorf("σ = %g levels: %.2f times the least error", levels, got/best)
		}
	}
}

func TestLonePhotonsAreJoinedOnEverySeed(t *testing.T) {
	skipIfShort(t)
	const peak = 0.05
	clean := synth.Camera(384, 384)
	want := mapped(imageOf(clean), func(v float64) float64 { return peak * v })
	flat := squaredError(mapped(want, func(float64) float64 { return engine.Sum(want.Planes[0]) / float64(len(clean.Pix)) }), want)
	for seed := range uint64(3) {
		for _, noise := range []tvpath.Noise{tvpath.Gaussian, tvpath.Poisson} {
			t.Run(fmt.Sprint(noise, ", seed ", seed), func(t *testing.T) {
				t.Parallel() // a search on one tile keeps only one core busy
				got := denoise(t, imageOf(synth.Poisson(clean, peak, seed)), tvpath.Settings{Noise: noise})
				if share := squaredError(got.Image, want) / flat; share > 0.6 {
					t.Errorf("ρ = %g leaves %.2f of a flat image's error", got.Rho, share)
				}
			})
		}
	}
}

// A stored level is worth thirty photons, so that one photon fewer would change no sample.
func TestCountsInCoarseLevelsAreSmoothed(t *testing.T) {
	clean := mapped(imageOf(synth.Scene(160, 160, 1)), func(v float64) float64 { return 0.2 + 0.4*v })
	noisy := mapped(imageOf(synth.Poisson(planeOf(clean, 0), 300, 1)), func(n float64) float64 { return math.Round(n/30) / 10 })
	s := tvpath.Settings{Noise: tvpath.Poisson}
	found := denoise(t, noisy, s)
	for _, factor := range []float64{0.6, 1.6} {
		if own, other := squaredError(found.Image, clean), squaredError(solve(t, noisy, factor*found.Rho, s).Image, clean); own > 1.1*other {
			t.Errorf("the error is %g at the suggested ρ, and %g at %g times that", own, other, factor)
		}
	}
}
