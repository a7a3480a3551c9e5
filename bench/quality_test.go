package bench_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/metrics"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

// qualityNoise spoils one plane.
type qualityNoise func(clean engine.Plane, seed uint64) engine.Plane

func qualityWhite(sigma float64) qualityNoise {
	return func(p engine.Plane, seed uint64) engine.Plane {
		return synth.Quantise(synth.Gaussian(p, sigma, seed), 8)
	}
}

func qualityCorrelated(p engine.Plane, seed uint64) engine.Plane {
	return synth.Quantise(synth.Correlated(p, 0.05, 0.7, seed), 8)
}

// qualityPhotons keeps the image's scale, so the gain to be found is 1/peak.
func qualityPhotons(peak float64) qualityNoise {
	return func(p engine.Plane, seed uint64) engine.Plane {
		counts := synth.Poisson(p, peak, seed)
		for i := range counts.Pix {
			counts.Pix[i] /= peak
		}
		return counts
	}
}

// qualityCase is a row of the tables in docs/internals/estimation.md.
type qualityCase struct {
	name           string
	channels, side int
	noise          qualityNoise
	jpeg           int // the quality, or 0 for none
	settings       tvpath.Settings
}

func qualityCases(b *testing.B) (cases []qualityCase) {
	for channels, name := range map[int]string{1: "grey", 3: "colour"} {
		for _, c := range []qualityCase{
			{name: "white-0.1", noise: qualityWhite(0.1)},
			{name: "white-0.05", noise: qualityWhite(0.05)},
			{name: "white-0.02", noise: qualityWhite(0.02)},
			{name: "jpeg", noise: qualityWhite(0.05), jpeg: 75},
			{name: "correlated", noise: qualityCorrelated},
			{name: "photons-30", noise: qualityPhotons(30)},
		} {
			c.name, c.channels, c.side = name+"/"+c.name, channels, 512
			cases = append(cases, c)
		}
	}
	kernel, err := tvpath.GaussianKernel(1.5)
	if err != nil {
		b.Fatal(err)
	}
	const poisson, isotropic, tol = tvpath.Poisson, tvpath.Isotropic, 1e-4
	for _, c := range []qualityCase{
		{name: "poisson-3", side: 512, noise: qualityPhotons(3), settings: tvpath.Settings{Noise: poisson}},
		{name: "poisson-30", side: 512, noise: qualityPhotons(30), settings: tvpath.Settings{Noise: poisson}},
		{name: "isotropic", side: 512, noise: qualityWhite(0.1), settings: tvpath.Settings{Penalty: isotropic, Tol: tol}},
		{name: "isotropic-poisson-30", side: 256, noise: qualityPhotons(30), settings: tvpath.Settings{Penalty: isotropic, Noise: poisson, Tol: tol}},
		{name: "blur", side: 256, noise: qualityWhite(0.02), settings: tvpath.Settings{Blur: kernel, Tol: tol}},
		{name: "blur-isotropic", side: 256, noise: qualityWhite(0.02), settings: tvpath.Settings{Blur: kernel, Penalty: isotropic, Tol: tol}},
		{name: "blur-poisson-100", side: 256, noise: qualityPhotons(100), settings: tvpath.Settings{Blur: kernel, Noise: poisson, Tol: tol}},
		{name: "lasso", side: 512, noise: qualityWhite(0.1), settings: tvpath.Settings{Method: tvpath.Lasso, Jump: true}},
	} {
		c.name, c.channels = "model/"+c.name, 1
		c.settings.EstimateOffset = c.settings.Noise == poisson // as the command does
		c.settings.EstimateReadNoise = c.settings.EstimateOffset
		cases = append(cases, c)
	}
	slices.SortFunc(cases, func(a, b qualityCase) int { return strings.Compare(a.name, b.name) })
	return cases
}

// spoil blurs, adds noise to and compresses the nth photograph.
func (c qualityCase) spoil(b *testing.B, clean []engine.Plane, n int) (noisy []engine.Plane) {
	for k, p := range clean {
		if c.settings.Blur != nil {
			p = blurredBy(b, p, engine.KernelOf((*engine.Plane)(c.settings.Blur), 1))
		}
		noisy = append(noisy, c.noise(p, uint64(1000+3*n+k)))
	}
	if c.jpeg > 0 {
		return qualityThroughJPEG(b, noisy, c.jpeg)
	}
	return noisy
}

func qualityImage(planes []engine.Plane) tvpath.Image {
	img := tvpath.Image{Rows: planes[0].Rows, Cols: planes[0].Cols}
	for _, p := range planes {
		img.Planes = append(img.Planes, p.Pix)
	}
	return img
}

func qualityPSNR(tb testing.TB, clean []engine.Plane, result *tvpath.Result, err error) float64 {
	if err != nil {
		tb.Fatal(err)
	}
	planes := slices.Clone(clean)
	for k := range planes {
		planes[k].Pix = result.Image.Planes[k]
	}
	return metrics.PSNR(clean, planes, 1)
}

// qualityLoss returns the dB that the suggested ρ loses against the best. It
// finds that by walking each way in steps of 2^⅛ for as long as the PSNR rises.
func qualityLoss(b *testing.B, clean, noisy []engine.Plane, s tvpath.Settings) float64 {
	img := qualityImage(noisy)
	automatic, err := tvpath.Denoise(b.Context(), img, s)
	achieved := qualityPSNR(b, clean, automatic, err)
	s.Suggestion = automatic.Suggestion
	best := achieved
	for _, step := range []float64{math.Exp2(1.0 / 8), math.Exp2(-1.0 / 8)} {
		for rho, last := step*automatic.Rho, achieved; ; rho *= step {
			result, err := tvpath.Solve(b.Context(), img, rho, s)
			psnr := qualityPSNR(b, clean, result, err)
			if psnr < last+1e-5 {
				break
			}
			last, best = psnr, max(best, psnr)
		}
	}
	return best - achieved
}

// BenchmarkQuality reports the PSNR that the suggested ρ loses against the best.
func BenchmarkQuality(b *testing.B) {
	for _, c := range qualityCases(b) {
		b.Run(c.name, func(b *testing.B) {
			photos := qualityPhotos(b, c.channels, c.side)
			losses := make([]float64, len(photos))
			for b.Loop() {
				for n, photo := range photos {
					losses[n] = qualityLoss(b, photo.planes, c.spoil(b, photo.planes, n), c.settings)
				}
			}
			qualityReport(b, photos, losses, "dB-lost")
		})
	}
}

// qualityReport gives the mean and the range of a figure, and logs it for each photograph.
func qualityReport(b *testing.B, photos []qualityPhoto, figures []float64, unit string) {
	var sum float64
	var each []string
	for n, figure := range figures {
		sum += figure
		each = append(each, fmt.Sprintf("%s %.2f", photos[n].name, figure))
	}
	b.Log(strings.Join(each, ", "))
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(sum/float64(len(figures)), "mean-"+unit)
	b.ReportMetric(slices.Min(figures), "min-"+unit)
	b.ReportMetric(slices.Max(figures), "max-"+unit)
}

// BenchmarkQualityOfClean reports how close a clean photograph comes back.
func BenchmarkQualityOfClean(b *testing.B) {
	photos := qualityPhotos(b, 1, 512)
	psnrs := make([]float64, len(photos))
	var called float64
	for b.Loop() {
		called = 0
		for n, photo := range photos {
			result, err := tvpath.Denoise(b.Context(), qualityImage(photo.planes), tvpath.Settings{})
			psnrs[n] = min(qualityPSNR(b, photo.planes, result, err), 100)
			if result.Clean {
				called++
			}
		}
	}
	qualityReport(b, photos, psnrs, "dB")
	b.ReportMetric(called, "called-clean")
}

// BenchmarkQualityOverChambolle reports how far the automatic result lies above
// scikit-image's denoise_tv_chambolle at its best weight, in colour at σ = 0.1.
func BenchmarkQualityOverChambolle(b *testing.B) {
	python, photos := benchtest.Python(b, "skimage"), qualityPhotos(b, 3, 512)
	leads := make([]float64, len(photos))
	for b.Loop() {
		for n, photo := range photos {
			noisy := qualityCase{noise: qualityWhite(0.1)}.spoil(b, photo.planes, n)
			var peer struct{ PSNR float64 }
			benchtest.RunJSON(b, &peer, python, qualityPeer, "best", qualityPNG(b, photo.planes), qualityPNG(b, noisy))
			result, err := tvpath.Denoise(b.Context(), qualityImage(noisy), tvpath.Settings{})
			leads[n] = qualityPSNR(b, photo.planes, result, err) - peer.PSNR
		}
	}
	qualityReport(b, photos, leads, "dB-above")
}

// BenchmarkAutomatic times the whole command on a noisy 512² PNG. It compares
// the suggested result with the time inside scikit-image's calibrate_denoiser.
func BenchmarkAutomatic(b *testing.B) {
	side := 512
	if testing.Short() {
		side = 48
	}
	denoise := benchtest.Build(b, "denoise")
	input := qualityPNG(b, []engine.Plane{qualityWhite(0.1)(synth.Camera(side, side), 1)})
	b.Run("out", func(b *testing.B) {
		python, output := benchtest.Python(b, "skimage"), filepath.Join(b.TempDir(), "out.png")
		for b.Loop() {
			benchtest.Run(b, denoise, "-quiet", "-in", input, "-out", output)
		}
		var peer struct{ Calibrating float64 }
		benchtest.RunJSON(b, &peer, python, qualityPeer, "calibrate", input)
		b.ReportMetric(peer.Calibrating, "peer-s")
		b.ReportMetric(peer.Calibrating*float64(b.N)/b.Elapsed().Seconds(), "times-faster")
	})
	b.Run("snapshots", func(b *testing.B) {
		folder := b.TempDir()
		for b.Loop() {
			benchtest.Run(b, denoise, "-quiet", "-in", input, "-snapshots", folder)
		}
	})
}
