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
	"example.com/exactpath/internal/num/metrics"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

func volumePSNR(clean engine.Plane, got []float64, peak float64) float64 {
	result := engine.Plane{Rows: clean.Rows, Cols: clean.Cols, Pix: make([]float64, len(got))}
	for i, v := range got {
		result.Pix[i] = v / peak
	}
	return metrics.PSNR([]engine.Plane{clean}, []engine.Plane{result}, 1)
}

// scoreRefinedVolume sets the result against its guide and against refining page by page, with no noise level given.
func scoreRefinedVolume(b *testing.B, clean, noisy engine.Plane, peak float64, s tvpath.Settings) {
	img := tvpath.Image{Rows: noisy.Rows, Cols: noisy.Cols, Planes: [][]float64{noisy.Pix}}
	score := func(r *tvpath.Result) float64 { return volumePSNR(clean, r.Image.Planes[0], peak) }
	for b.Loop() {
		joined, paged := s, s
		guide := must(tvpath.Denoise(b.Context(), img, s))
		joined.Refine, joined.Suggestion = true, guide.Suggestion
		paged.Refine, paged.ZWeight = true, new(0.0)
		refined, pages := score(must(tvpath.Denoise(b.Context(), img, joined))), score(must(tvpath.Denoise(b.Context(), img, paged)))
		for name, figure := range map[string]float64{
			"ns/op": 0, "dB": refined, "guide-dB": score(guide), "pages-dB": pages, "weight": guide.ZWeights[0],
			"dB-over-both": refined - max(score(guide), pages),
		} {
			b.ReportMetric(figure, name)
		}
	}
}

// BenchmarkRefineVolumeQuality adds unclipped noise of σ = 0.1 to the corpus's volumes.
func BenchmarkRefineVolumeQuality(b *testing.B) {
	names, _ := filepath.Glob(filepath.Join(os.Getenv("EXACTPATH_CORPUS"), "volumes", "*.tif"))
	if len(names) == 0 {
		b.Skip("EXACTPATH_CORPUS has no volumes/")
	}
	for _, name := range names {
		b.Run(filepath.Base(name), func(b *testing.B) {
			file := must(imgio.Open(b.Context(), name, imgio.ReadOptions{}))
			defer file.Close()
			pages := file.Pages()
			clean := engine.Plane{Rows: len(pages) * pages[0].Rows, Cols: pages[0].Cols, Pix: volumeSamples(b, name)}
			scoreRefinedVolume(b, clean, synth.Gaussian(clean, 0.1, 1), 1, tvpath.Settings{Slices: len(pages)})
		})
	}
}

// BenchmarkRefineVolumePhantoms takes slices 1 to 5 pixels apart.
func BenchmarkRefineVolumePhantoms(b *testing.B) {
	const slices, side, photons = 32, 96, 20
	for step := 1; step <= 5; step++ {
		clean, s := synth.Phantom(slices, side, side, float64(step), uint64(20+step)).Plane, tvpath.Settings{Slices: slices, ZStep: float64(step)}
		b.Run(fmt.Sprint("sigma=0.1/step=", step), func(b *testing.B) { scoreRefinedVolume(b, clean, synth.Gaussian(clean, 0.1, 2), 1, s) })
		s.Noise = tvpath.Poisson
		b.Run(fmt.Sprint("photons=", photons, "/step=", step), func(b *testing.B) {
			scoreRefinedVolume(b, clean, synth.Poisson(clean, photons, 2), photons, s)
		})
	}
}

// BenchmarkRefineVolumeProcess times the command at the suggested ρ, without and with -refine, and dipy's call alone on the smaller volume.
func BenchmarkRefineVolumeProcess(b *testing.B) {
	const slices = 64
	denoise := benchtest.Build(b, "denoise")
	for _, side := range []int{128, 384} {
		b.Run(fmt.Sprint(slices, "x", side, "x", side), func(b *testing.B) {
			in, voxels := volumeInput(b, "in.npy", slices, side, imgio.Float32), slices*side*side
			clean, out := synth.Phantom(slices, side, side, 1, 1).Plane, in+".out.npy"
			var guides, runs []child.Result
			for b.Loop() {
				guides = append(guides, benchtest.Run(b, denoise, "-in", in, "-volume", "-out", out))
				runs = append(runs, benchtest.Run(b, denoise, "-in", in, "-volume", "-refine", "-out", out))
			}
			guide, seconds := tvReport(b, voxels, guides), tvReport(b, voxels, runs)
			b.ReportMetric(guide/float64(voxels)*1e6, "guide-s/megavoxel")
			b.ReportMetric(seconds/float64(voxels)*1e6, "s/megavoxel")
			b.ReportMetric(float64(runs[0].PeakBytes-guides[0].PeakBytes)/float64(voxels), "more-B/voxel")
			b.ReportMetric(volumePSNR(clean, volumeSamples(b, out), 1), "dB")
			if side == 128 {
				var peer struct{ Seconds float64 }
				benchtest.RunJSON(b, &peer, benchtest.Python(b, "dipy"), "testdata/volume_nlmeans.py", in, out, "0.1")
				b.ReportMetric(peer.Seconds, "dipy-s")
				b.ReportMetric(peer.Seconds/seconds, "dipy/ours")
				b.ReportMetric(volumePSNR(clean, volumeSamples(b, out), 1), "dipy-dB")
			}
		})
	}
}
