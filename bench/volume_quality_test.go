package bench_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/metrics"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

// BenchmarkVolumeSuggestion scores the suggested ρ and weight against the best pair, and against page by page.
func BenchmarkVolumeSuggestion(b *testing.B) {
	const slices, side = 64, 128
	noises := []struct {
		name  string
		kind  tvpath.Noise
		spoil func(engine.Plane) engine.Plane
	}{
		{"sigma=0.1", tvpath.Gaussian, func(p engine.Plane) engine.Plane { return synth.Gaussian(p, 0.1, 2) }},
		{"sigma=0.03", tvpath.Gaussian, func(p engine.Plane) engine.Plane { return synth.Gaussian(p, 0.03, 2) }},
		{"photons=20", tvpath.Poisson, func(p engine.Plane) engine.Plane {
			p = synth.Poisson(p, 20, 2)
			floats.Scale(1.0/20, p.Pix)
			return p
		}},
	}
	for _, noise := range noises {
		for step := 1; step <= 5; step++ {
			b.Run(fmt.Sprintf("%s/step=%d", noise.name, step), func(b *testing.B) {
				clean := synth.Phantom(slices, side, side, float64(step), uint64(10+step)).Plane
				settings := tvpath.Settings{Slices: slices, ZStep: float64(step), Noise: noise.kind}
				for b.Loop() {
					scoreVolume(b, clean, noise.spoil(clean), settings)
				}
			})
		}
	}
}

func scoreVolume(b *testing.B, clean, noisy engine.Plane, s tvpath.Settings) {
	img := tvpath.Image{Rows: noisy.Rows, Cols: noisy.Cols, Planes: [][]float64{noisy.Pix}}
	score := func(result *tvpath.Result, err error) float64 {
		if err != nil {
			b.Fatal(err)
		}
		return metrics.PSNR([]engine.Plane{clean}, []engine.Plane{{Rows: clean.Rows, Cols: clean.Cols, Pix: result.Image.Planes[0]}}, 1)
	}
	suggested, err := tvpath.Denoise(b.Context(), img, s)
	own := score(suggested, err)
	s.ZWeight = new(0.0)
	paged := score(tvpath.Denoise(b.Context(), img, s))

	// A pattern search from the suggestion, down to steps of 4%.
	s.Suggestion = suggested.Suggestion
	best, rho, weight := own, suggested.Rho, max(suggested.ZWeights[0], 0.05)
	for step := 0.32; step > 0.03; {
		before := best
		for _, move := range [][2]float64{{1, 0}, {-1, 0}, {-0.6, 2}, {0.6, -2}} {
			r, w := rho*math.Exp(step*move[0]), weight*math.Exp(step*move[1])
			s.ZWeight = &w
			if psnr := score(tvpath.Solve(b.Context(), img, r, s)); psnr > best {
				best, rho, weight = psnr, r, w
			}
		}
		if best < before+1e-3 {
			step /= 2
		}
	}
	b.ReportMetric(0, "ns/op")
	for name, figure := range map[string]float64{
		"dB": own, "dB-lost": best - own, "dB-over-pages": own - paged,
		"rho": suggested.Rho, "weight": suggested.ZWeights[0], "best-rho": rho, "best-weight": weight,
	} {
		b.ReportMetric(figure, name)
	}
}
