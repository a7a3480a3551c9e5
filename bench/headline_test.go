package bench_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

// These tests hold the PSNR of the automatic result. They see only pixels, so they bind any noise estimate alike.

// wantPSNR fails a result that lies more than slack below its recorded figure.
func wantPSNR(t *testing.T, what string, got, recorded, slack float64) {
	t.Helper()
	t.Logf("%s: %.2f dB", what, got)
	if !(got >= recorded-slack) {
		t.Errorf("%s: %.2f dB, want at least %.2f", what, got, recorded-slack)
	}
}

func TestPSNROnRealPairs(t *testing.T) {
	if testing.Short() {
		t.Skip("denoises 27 images twice")
	}
	const slack = 0.05 // rounding can move ρ by a step of the search
	// The figures are the best that each mean has reached. As in docs/refine.md, results are not rounded to 8 bits.
	for _, c := range []struct {
		set            string
		channels       int
		plain, refined float64
	}{{"fluorescence", 1, 33.70, 34.61}, {"phones", 3, 35.13, 35.51}} {
		t.Run(c.set, func(t *testing.T) {
			noisy, clean := realPairs(t, c.set, c.channels)
			plain, refined, _ := refinePSNRs(t, noisy, clean)
			wantPSNR(t, "the mean", plain, c.plain, slack)
			wantPSNR(t, "the refined mean", refined, c.refined, slack)
		})
	}
}

func TestNoiseAndErrorOfEachRealPair(t *testing.T) {
	if testing.Short() {
		t.Skip("denoises 27 images")
	}
	for set, channels := range map[string]int{"fluorescence": 1, "phones": 3} {
		noisy, clean := realPairs(t, set, channels)
		var far []string
		for n, photo := range noisy {
			img := qualityImage(photo.planes)
			got := must(tvpath.Denoise(t.Context(), img, tvpath.Settings{}))
			sigma := got.Sigma / math.Sqrt(sumOfSquares(img, clean[n].planes)/float64(channels*img.Rows*img.Cols))
			estimate := math.Sqrt(got.Risk / sumOfSquares(got.Image, clean[n].planes))
			t.Logf("%s: σ %.2f, error %.2f", photo.name, sigma, estimate)
			if !(math.Abs(sigma-1) <= 0.2 && estimate > 0.4 && estimate < 2) || got.Clean || got.Harmed > 0.05 || got.Padded > 0 {
				t.Errorf("%s: σ is %.2f of the true one, and the error %.2f; %+v", photo.name, sigma, estimate, got.NoiseLevel)
			}
			if math.Abs(estimate-1) > 0.5 {
				far = append(far, photo.name)
			}
		}
		if len(far) > len(noisy)/10 {
			t.Errorf("the estimated error is off by over a half in %v", far)
		}
	}
}

// tintedScene is the photograph under faintly coloured shapes.
func tintedScene(side int) []engine.Plane {
	scene := make([]engine.Plane, 3)
	for k := range scene {
		scene[k] = synth.Scene(side, side, uint64(k))
		for i, grey := range synth.Camera(side, side).Pix {
			scene[k].Pix[i] = grey * (0.85 + 0.15*scene[k].Pix[i])
		}
	}
	return scene
}

// photomultiplier returns a scanned 8-bit frame of the photograph, and its mean.
// The amplifier carries a share of each pixel, the lag, into the next one along the line.
func photomultiplier(side int, lag float64) (noisy, clean []engine.Plane) {
	const photons, black, white, pulseSpread, readNoise = 20, 0.05, 0.7, 0.4, 0.004
	scene, rng := synth.Camera(side, side), rand.New(rand.NewPCG(1, 2))
	for i, v := range scene.Pix {
		scene.Pix[i] = v * v // mostly dark, as a specimen is
	}
	signal, mean := synth.Poisson(scene, photons, 1), blankLike(scene)
	for i, n := range signal.Pix {
		signal.Pix[i] = black + (white-black)*(n+pulseSpread*math.Sqrt(n)*rng.NormFloat64())/photons
		mean.Pix[i] = black + (white-black)*scene.Pix[i]
		if i%scene.Cols > 0 {
			signal.Pix[i] += lag * (signal.Pix[i-1] - signal.Pix[i])
			mean.Pix[i] += lag * (mean.Pix[i-1] - mean.Pix[i])
		}
	}
	return []engine.Plane{synth.Quantise(synth.Gaussian(signal, readNoise, 2), 8)}, []engine.Plane{mean}
}

func TestPSNROnSimulatedCameras(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	const side = 256
	const slack = 0.2 // one small image varies more than a mean
	automatic := func(noisy, clean []engine.Plane) float64 {
		result, err := tvpath.Denoise(t.Context(), qualityImage(noisy), tvpath.Settings{})
		return qualityPSNR(t, clean, result, err)
	}
	phone := camera{
		readNoise: 3, gains: [3]float64{2, 1, 1.6}, saturation: 1.4,
		lumaBlur: 0.5, chromaBlur: 2, sharpening: 0.5, contrast: 0.2, quality: 92,
	}
	for _, c := range []struct {
		name            string
		electrons, psnr float64
	}{{"a JPEG at dusk", 300, 30.97}, {"a JPEG at night", 100, 26.10}} {
		phone.electrons = c.electrons
		wantPSNR(t, c.name, automatic(phone.shoot(t, tintedScene(side), 1)), c.psnr, slack)
	}
	for _, c := range []struct {
		name      string
		lag, psnr float64
	}{{"a photomultiplier", 0, 29.79}, {"a photomultiplier with a slow amplifier", 0.3, 31.53}} {
		wantPSNR(t, c.name, automatic(photomultiplier(side, c.lag)), c.psnr, slack)
	}
}
