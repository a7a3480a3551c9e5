package bench_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/bench/internal/child"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

// corpusClean returns the photographs of a folder of the corpus's clean/.
func corpusClean(b *testing.B, set string) (photos []qualityPhoto) {
	names, _ := filepath.Glob(filepath.Join(os.Getenv("EXACTPATH_CORPUS"), "clean", set, "*"))
	if len(names) == 0 {
		b.Skip("EXACTPATH_CORPUS has no clean/", set)
	}
	for _, name := range names {
		photo, r := qualityPhoto{name: filepath.Base(name)}, must(imgio.Open(b.Context(), name, imgio.ReadOptions{}))
		for _, pix := range must(r.Read(b.Context(), 0)) {
			photo.planes = append(photo.planes, engine.Plane{Rows: r.Pages()[0].Rows, Cols: r.Pages()[0].Cols, Pix: pix})
		}
		photos = append(photos, photo)
		r.Close()
	}
	return photos
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// refinePSNRs returns the mean PSNR at the suggested ρ without and with refinement, and each image's gain.
func refinePSNRs(tb testing.TB, noisy, clean []qualityPhoto) (plain, refined float64, gains []float64) {
	count := float64(len(clean))
	for n, photo := range clean {
		guide := must(tvpath.Denoise(tb.Context(), qualityImage(noisy[n].planes), tvpath.Settings{}))
		result, err := tvpath.Denoise(tb.Context(), qualityImage(noisy[n].planes), tvpath.Settings{Refine: true, Suggestion: guide.Suggestion})
		before, after := qualityPSNR(tb, photo.planes, guide, nil), qualityPSNR(tb, photo.planes, result, err)
		plain, refined, gains = plain+before/count, refined+after/count, append(gains, after-before)
	}
	return plain, refined, gains
}

func refineReport(b *testing.B, noisy, clean []qualityPhoto) {
	var plain, refined float64
	var gains []float64
	for b.Loop() {
		plain, refined, gains = refinePSNRs(b, noisy, clean)
	}
	qualityReport(b, clean, gains, "dB-gained")
	b.ReportMetric(plain, "tv-dB")
	b.ReportMetric(refined, "refined-dB")
}

// BenchmarkRefineQuality adds unclipped noise to the clean sets, as the published figures do, and takes the real pairs.
func BenchmarkRefineQuality(b *testing.B) {
	for _, c := range []struct {
		set    string
		levels float64
	}{{"set12", 15}, {"set12", 25}, {"set12", 50}, {"mcmaster", 25}} {
		b.Run(fmt.Sprint(c.set, "-", c.levels), func(b *testing.B) {
			clean := corpusClean(b, c.set)
			noisy := make([]qualityPhoto, len(clean))
			for n, photo := range clean {
				for k, plane := range photo.planes {
					noisy[n].planes = append(noisy[n].planes, synth.Gaussian(plane, c.levels/255, uint64(1000+3*n+k)))
				}
			}
			refineReport(b, noisy, clean)
		})
	}
	for set, channels := range map[string]int{"fluorescence": 1, "phones": 3} {
		b.Run(set, func(b *testing.B) {
			noisy, clean := realPairs(b, set, channels)
			refineReport(b, noisy, clean)
		})
	}
}

// BenchmarkRefineProcess runs the command with and without -refine, at the suggested ρ.
func BenchmarkRefineProcess(b *testing.B) {
	denoise := benchtest.Build(b, "denoise")
	run := func(b *testing.B, in string, pixels int) {
		for _, flag := range []string{"-refine=false", "-refine"} {
			b.Run(flag, func(b *testing.B) {
				var runs []child.Result
				for b.Loop() {
					runs = append(runs, benchtest.Run(b, denoise, "-in", in, flag, "-out", filepath.Join(b.TempDir(), filepath.Base(in))))
				}
				tvReport(b, pixels, runs)
			})
		}
	}
	b.Run("512", func(b *testing.B) { run(b, "../testdata/noisy.png", 512*512) })
	b.Run("12-megapixels", func(b *testing.B) {
		run(b, tvInput(b, "in.jpg", 3000, 4000, imgio.Uint8, imgio.Red, imgio.Green, imgio.Blue), 3000*4000)
	})
}
