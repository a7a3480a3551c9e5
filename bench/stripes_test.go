package bench_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/denoise"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/simulate"
)

func stripesFile(b *testing.B, m simulate.Image) string {
	page := imgio.Page{Rows: m[0].Rows, Cols: m[0].Cols, Channels: []imgio.Channel{imgio.Gray}, Sample: imgio.Float32}
	if len(m) == 3 {
		page.Channels = []imgio.Channel{imgio.Red, imgio.Green, imgio.Blue}
	}
	return writePages(b, "in.tif", page, qualityImage(m).Planes)
}

// stripesGain returns the PSNR that -stripes both adds to the automatic run.
func stripesGain(b *testing.B, shot simulate.Shot) float64 {
	in, reference := stripesFile(b, shot.Noisy), stripesFile(b, shot.Clean)
	psnr := func(lines string) float64 {
		made := must(denoise.File(b.Context(), in, filepath.Join(b.TempDir(), "out.tif"), denoise.Options{Stripes: lines, Reference: reference}))
		return min(float64(*made.PSNR), 100) // a clean drawing comes back whole
	}
	return psnr("both") - psnr("")
}

// BenchmarkStripes reports that gain on photographs with white noise and offsets of so many
// times its σ, and on each kind of the simulator. Of those, only some that count photons have faint stripes.
func BenchmarkStripes(b *testing.B) {
	const fresh, side, sigma, images = 1 << 41, 192, 0.04, 8
	photos := unseenPhotos(b)
	run := func(name string, count int, shoot func(n int) simulate.Shot) {
		b.Run(name, func(b *testing.B) {
			shots, gains := make([]qualityPhoto, count), make([]float64, count)
			for b.Loop() {
				for n := range shots {
					shots[n].name, gains[n] = fmt.Sprint(n), stripesGain(b, shoot(n))
				}
			}
			qualityReport(b, shots, gains, "dB-gained")
		})
	}
	names, _ := filepath.Glob(filepath.Join(os.Getenv("EXACTPATH_CORPUS"), "clean", "*", "*"))
	for _, size := range []float64{0, 0.25, 1} {
		run(fmt.Sprint("offsets=", size), len(names), func(n int) simulate.Shot {
			clean, seed := qualityDecode(b, must(os.ReadFile(names[n])), 1, 256), fresh+uint64(n)
			noisy := simulate.Image{synth.Gaussian(clean[0], sigma, seed)}
			return simulate.Shot{Clean: clean, Noisy: simulate.Stripes{Rows: n%2 == 1, Fixed: size * sigma}.Add(noisy, seed, 0)}
		})
	}
	for _, kind := range simulate.Kinds {
		run(kind.Name, images, func(n int) simulate.Shot { return kind.Shoot(fresh+uint64(n), side, side, photos) })
	}
}

// BenchmarkStripesTime reports the time of the whole command with -stripes both, over its time without.
func BenchmarkStripesTime(b *testing.B) {
	command := benchtest.Build(b, "denoise")
	for _, c := range []struct{ side, pages int }{{512, 1}, {2048, 1}, {256, 32}} {
		b.Run(fmt.Sprintf("%dx%d", c.pages, c.side), func(b *testing.B) {
			var pix []float64
			for page := range c.pages {
				m := simulate.Image{synth.Gaussian(photograph(b, c.side, c.side, 0), 0.04, uint64(page))}
				m = simulate.Stripes{Rows: true, Own: 0.02}.Add(simulate.Stripes{Fixed: 0.02}.Add(m, 1, page), 2, page)
				pix = append(pix, m[0].Pix...)
			}
			in := writePages(b, "in.tif", imgio.Page{Rows: c.side, Cols: c.side, Channels: []imgio.Channel{imgio.Gray}, Sample: imgio.Uint16}, [][]float64{pix})
			for b.Loop() {
				plain, _ := fastest(b, command, 3, in)
				with, _ := fastest(b, command, 3, in, "-stripes", "both")
				b.ReportMetric(with/plain, "over-plain")
			}
		})
	}
}
