package bench_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/simulate"
	"example.com/exactpath/tvpath"
)

const lawSeed = 1 << 41 // far from those that any number was fitted to

// eachLaw runs a benchmark for both kinds, at signals of 1 to 10 σ or as many looks, in white noise and in noise blurred by a width.
func eachLaw(b *testing.B, run func(b *testing.B, noise tvpath.Noise, level int, width float64)) {
	for _, noise := range []tvpath.Noise{tvpath.Rician, tvpath.Speckle} {
		for _, width := range []float64{0, 0.7} {
			for _, level := range []int{1, 2, 4, 10} {
				b.Run(fmt.Sprintf("%s/blur=%g/%d", noise, width, level), func(b *testing.B) { run(b, noise, level, width) })
			}
		}
	}
}

// lawShot exposes a scene whose white is 1.
func lawShot(scene engine.Plane, noise tvpath.Noise, level int, width float64, seed uint64) simulate.Shot {
	scene.Pix = slices.Clone(scene.Pix)
	if noise == tvpath.Rician {
		floats.Scale(float64(level), scene.Pix)
		return simulate.Magnitudes(scene, width, seed)
	}
	for i, v := range scene.Pix {
		scene.Pix[i] = math.Exp(3 * (v - 1))
	}
	return simulate.Intensities(scene, level, width, seed)
}

// BenchmarkLawMean reports how far the mean of an even area lies from the truth. A third of the image is a photograph, and a third is black.
func BenchmarkLawMean(b *testing.B) {
	const images, side, margin = 8, 256, 8
	scene := synth.Camera(side, side)
	clear(scene.Pix[:side/3*side])
	copy(scene.Pix[2*side/3*side:], slices.Repeat([]float64{1}, side*side))
	eachLaw(b, func(b *testing.B, noise tvpath.Noise, level int, width float64) {
		offs := make([]float64, images)
		for b.Loop() {
			for n := range offs {
				shot := lawShot(scene, noise, level, width, lawSeed+uint64(n))
				result := must(tvpath.Denoise(b.Context(), qualityImage(shot.Noisy), tvpath.Settings{Noise: noise}))
				offs[n] = 100 * (stat.Mean(result.Image.Planes[0][(2*side/3+margin)*side:], nil)/shot.Clean[0].Pix[side*side-1] - 1)
			}
		}
		qualityReport(b, make([]qualityPhoto, images), offs, "%-off")
	})
}

// BenchmarkLawRho reports the PSNR that the suggested ρ loses on simulated scenes: that of the signal, and under speckle
// that of its logarithm. An error counts from a thousandth of the noise's variance, as near ties do.
func BenchmarkLawRho(b *testing.B) {
	const images, side, tie = 12, 192, 1e-3
	eachLaw(b, func(b *testing.B, noise tvpath.Noise, level int, width float64) {
		kind, unit := simulate.Rician(float64(level), width), func(v float64) float64 { return v }
		if noise == tvpath.Speckle {
			kind, unit = simulate.Speckle(level, width), math.Log
		}
		losses := make([]float64, images)
		for b.Loop() {
			for n := range losses {
				shot := kind.Shoot(lawSeed+uint64(100*level+n), side, side, nil)
				plan := must(tvpath.NewPlan(b.Context(), qualityImage(shot.Noisy), tvpath.Settings{Noise: noise}))
				found := must(plan.Suggestion(b.Context()))
				errorAt := func(rho float64) (sum float64) {
					for i, v := range must(plan.Solve(b.Context(), rho, nil)).Image.Planes[0] {
						off := unit(v) - unit(shot.Clean[0].Pix[i])
						sum += off*off + tie*found.Sigma*found.Sigma
					}
					return sum
				}
				errors := []float64{errorAt(found.Rho)}
				for _, step := range []float64{math.Exp2(0.25), math.Exp2(-0.25)} {
					for rho, last := step*found.Rho, errors[0]; ; rho *= step {
						next := errorAt(rho)
						if next > 0.999*last {
							break
						}
						errors, last = append(errors, next), next
					}
				}
				losses[n] = 10 * math.Log10(errors[0]/slices.Min(errors))
			}
		}
		qualityReport(b, make([]qualityPhoto, images), losses, "dB-lost")
	})
}

// BenchmarkLawTime reports the time of a megapixel as a multiple of the plain run's on the same image, each at its best of three.
func BenchmarkLawTime(b *testing.B) {
	scene := synth.Camera(1024, 1024)
	eachLaw(b, func(b *testing.B, noise tvpath.Noise, level int, width float64) {
		img := qualityImage(lawShot(scene, noise, level, width, lawSeed).Noisy)
		best := map[tvpath.Noise]time.Duration{noise: time.Hour, tvpath.Gaussian: time.Hour}
		for b.Loop() {
			for _, kind := range slices.Repeat([]tvpath.Noise{tvpath.Gaussian, noise}, 3) {
				start := time.Now()
				must(tvpath.Denoise(b.Context(), img, tvpath.Settings{Noise: kind, NoRisk: true}))
				best[kind] = min(best[kind], time.Since(start))
			}
		}
		b.ReportMetric(float64(best[noise]), "ns/op")
		b.ReportMetric(float64(best[noise])/float64(best[tvpath.Gaussian]), "times-plain")
	})
}
