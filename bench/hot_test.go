package bench_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/denoise"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/simulate"
)

func writePlane(b *testing.B, p engine.Plane, sample imgio.Sample) string {
	return writePages(b, "in.tif", imgio.Page{Rows: p.Rows, Cols: p.Cols, Channels: []imgio.Channel{imgio.Gray}, Sample: sample}, [][]float64{p.Pix})
}

// BenchmarkHotPixelsHarm counts, on fresh images without defects, the pixels that are filled without a warning, and the notes.
func BenchmarkHotPixelsHarm(b *testing.B) {
	const images, side = 24, 256
	names := func(remarks []string) bool {
		return slices.ContainsFunc(remarks, func(remark string) bool { return strings.Contains(remark, "-hot-pixels") })
	}
	for _, kind := range simulate.Sharp {
		b.Run(kind.Name, func(b *testing.B) {
			var count, silent, filled, warned, advised float64
			for b.Loop() {
				for range images {
					in := writePlane(b, kind.Shoot(rand.Uint64(), side, side, nil).Noisy[0], imgio.Float32)
					run := func(fill bool) *denoise.Report {
						o := denoise.Options{Rho: []float64{0}, HotPixels: fill}
						if kind.Name == "mosaic" {
							o.Bayer = "RGGB"
						}
						made, err := denoise.File(b.Context(), in, "", o)
						if err != nil {
							b.Fatal(err)
						}
						return made
					}
					if names(run(false).Notes) {
						advised++
					}
					made := run(true)
					if count, filled = count+1, filled+float64(*made.HotPixels); names(made.Warnings) {
						warned++
					} else {
						silent += float64(*made.HotPixels)
					}
				}
			}
			b.ReportMetric(1e5*silent/(count*side*side), "unwarned-per-1e5")
			b.ReportMetric(1e5*filled/(count*side*side), "filled-per-1e5")
			b.ReportMetric(warned/count, "warned-share")
			b.ReportMetric(advised/count, "advised-share")
		})
	}
}

// BenchmarkHotPixelsTime times the automatic run with the flag against the one without.
func BenchmarkHotPixelsTime(b *testing.B) {
	const side = 2048
	command := benchtest.Build(b, "denoise")
	photograph := func() engine.Plane { return synth.Quantise(synth.Gaussian(synth.Camera(side, side), 0.02, 1), 8) }
	stars := func(kind int) func() engine.Plane {
		return func() engine.Plane {
			return simulate.HotPixels(simulate.Sharp[kind].Shoot(1, side, side, nil).Noisy[0], side, 20, 1)
		}
	}
	for _, c := range []struct {
		name, flags string
		sample      imgio.Sample
		plane       func() engine.Plane
	}{
		{"photograph", "", imgio.Uint8, photograph},
		{"tiles", "-max-memory 64M", imgio.Uint8, photograph},
		{"salt", "", imgio.Uint8, func() engine.Plane { return simulate.SaltAndPepper(photograph(), 0.2, 1) }},
		{"stars", "", imgio.Float32, stars(0)},
		{"mosaic", "-bayer RGGB", imgio.Float32, stars(1)},
	} {
		b.Run(c.name, func(b *testing.B) {
			in := writePlane(b, c.plane(), c.sample)
			for b.Loop() {
				plain, _ := fastest(b, command, 2, in, strings.Fields(c.flags)...)
				seconds, _ := fastest(b, command, 2, in, strings.Fields(c.flags+" -hot-pixels")...)
				b.ReportMetric(plain, "plain-s")
				b.ReportMetric(seconds/plain, "over-plain")
			}
		})
	}
}
