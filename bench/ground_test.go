package bench_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/num/synth"
)

// groundFrame writes a 16-bit frame of objects on an even ground, or the noisy photograph.
func groundFrame(b *testing.B, kind string, side int) string {
	if kind == "photograph" {
		return tvInput(b, "in.tif", side, side, imgio.Uint16, imgio.Gray)
	}
	rng, pix := rand.New(rand.NewPCG(1, 1)), make([]float64, side*side)
	count := func(mean float64) float64 { return distuv.Poisson{Lambda: mean, Src: rng}.Rand() }
	for i := range pix {
		switch x, y := float64(i%side)/float64(side), float64(i/side)/float64(side); {
		case kind == "dark":
			pix[i] = count(0.5)
		case kind == "sky":
			pix[i] = 1000 + 10*x + 30*rng.NormFloat64()
		case math.Hypot(x-0.5, y-0.5) < 0.1:
			pix[i] = 100 + count(32) + 2*rng.NormFloat64()
		default:
			pix[i] = 100 + count(2) + 2*rng.NormFloat64()
		}
		pix[i] /= math.MaxUint16
	}
	return writePages(b, "in.tif", imgio.Page{Rows: side, Cols: side, Channels: []imgio.Channel{imgio.Gray}, Sample: imgio.Uint16}, [][]float64{pix})
}

// fastest returns the least time of the whole command, and its report.
func fastest(b *testing.B, denoise string, runs int, in string, flags ...string) (seconds float64, report volumeReport) {
	seconds = math.Inf(1)
	for range runs {
		args := append([]string{"-in", in, "-out", in + ".tif", "-json", "-quiet"}, flags...)
		if seconds = min(seconds, benchtest.RunJSON(b, &report, denoise, args...).Elapsed.Seconds()); report.Status != "optimal" {
			b.Errorf("%v: %+v", flags, report)
		}
	}
	return seconds, report
}

// BenchmarkEvenGround times the automatic run against the photograph's, and against a smaller frame's for each pixel.
func BenchmarkEvenGround(b *testing.B) {
	const small, large = 1024, 3200
	denoise := benchtest.Build(b, "denoise")
	var photograph float64
	for _, kind := range []string{"photograph", "cell", "dark", "sky"} {
		b.Run(kind, func(b *testing.B) {
			for b.Loop() {
				seconds, _ := fastest(b, denoise, 2, groundFrame(b, kind, large))
				smaller, _ := fastest(b, denoise, 3, groundFrame(b, kind, small))
				if kind == "photograph" {
					photograph = seconds
				}
				b.ReportMetric(seconds, "s")
				b.ReportMetric(seconds/photograph, "over-photograph")
				b.ReportMetric(seconds/smaller*small*small/(large*large), "over-small-per-pixel")
			}
		})
	}
}

// beads writes a cube of them on an even ground, with σ = 0.1 of a range of so many levels.
func beads(b *testing.B, side int, sample imgio.Sample, levels float64) string {
	const pitch, radius = 32, 4
	volume := synth.Phantom(side, side, side, 1, 1).Plane
	for i := range volume.Pix {
		x, y, z := i%side%pitch-pitch/2, i/side%side%pitch-pitch/2, i/side/side%pitch-pitch/2
		if volume.Pix[i] = 0.3; x*x+y*y+z*z < radius*radius {
			volume.Pix[i] = 0.8
		}
	}
	page := imgio.Page{Rows: side, Cols: side, Channels: []imgio.Channel{imgio.Gray}, Sample: sample}
	pix := synth.Gaussian(volume, 0.1, 1).Pix
	for i := range pix {
		pix[i] *= levels / page.Scale()
	}
	return writePages(b, "beads.tif", page, [][]float64{pix})
}

// BenchmarkEvenVolume times beads against the phantom, and then in bricks against a whole solve.
func BenchmarkEvenVolume(b *testing.B) {
	const side, large = 128, 256
	denoise := benchtest.Build(b, "denoise")
	flags := func(rho float64, more ...string) []string {
		return append([]string{"-volume", "-z-weight", "1", "-rho", fmt.Sprint(rho)}, more...)
	}
	b.Run("whole", func(b *testing.B) {
		for b.Loop() {
			phantom, _ := fastest(b, denoise, 2, volumeInput(b, "phantom.tif", side, side, imgio.Uint16), flags(0.04)...)
			for sample, levels := range map[imgio.Sample]float64{imgio.Uint8: math.MaxUint8, imgio.Uint16: math.MaxUint16} {
				seconds, _ := fastest(b, denoise, 2, beads(b, side, sample, levels), flags(0.06)...)
				b.ReportMetric(seconds/phantom, fmt.Sprintf("over-phantom-%.0f-levels", levels))
			}
		}
	})
	b.Run("bricks", func(b *testing.B) {
		in := beads(b, large, imgio.Uint8, math.MaxUint8)
		for b.Loop() {
			whole, _ := fastest(b, denoise, 1, in, flags(0.06)...)
			seconds, report := fastest(b, denoise, 1, in, flags(0.06, "-max-memory", "256M")...)
			b.ReportMetric(whole, "whole-s")
			b.ReportMetric(seconds/whole, "over-whole")
			b.ReportMetric(report.Bound*math.MaxUint8, "bound-levels")
		}
	})
}
