package bench_test

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/num/synth"
)

// volumeInput writes the phantom with σ = 0.1, in the format that its name implies.
func volumeInput(b *testing.B, name string, depth, side int, sample imgio.Sample) string {
	noisy := synth.Gaussian(synth.Phantom(depth, side, side, 1, 1).Plane, 0.1, 1)
	page := imgio.Page{Rows: side, Cols: side, Channels: []imgio.Channel{imgio.Gray}, Sample: sample}
	return writePages(b, name, page, [][]float64{noisy.Pix})
}

func volumeSamples(b *testing.B, name string) (samples []float64) {
	file, err := imgio.Open(b.Context(), name, imgio.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	for page := range file.Pages() {
		planes, err := file.Read(b.Context(), page)
		if err != nil {
			b.Fatal(err)
		}
		samples = append(samples, planes[0]...)
	}
	return samples
}

type volumeReport struct {
	Status                        string
	Seconds, Tiles, Margin, Bound float64
	Rho                           float64
	ZWeight                       float64 `json:"z_weight"`
}

// BenchmarkVolume times the solve at two sizes, and the peers at the smaller. EXACTPATH_VOLUME_PEER
// names an exact one: a program that takes IN.npy, OUT.npy and ρ, and prints {"seconds": …}.
func BenchmarkVolume(b *testing.B) {
	const rho, smallVoxels, largeVoxels = "0.04", 64 * 128 * 128, 256 * 256 * 256
	python, denoise, peer := benchtest.Python(b, "skimage"), benchtest.Build(b, "denoise"), os.Getenv("EXACTPATH_VOLUME_PEER")
	small, large := volumeInput(b, "small.npy", 64, 128, imgio.Float64), volumeInput(b, "large.npy", 256, 256, imgio.Float64)
	best := map[string]float64{}
	var peak int64
	run := func(name, program string, args ...string) {
		var report volumeReport
		if result := benchtest.RunJSON(b, &report, program, args...); name == "large" {
			peak = max(peak, result.PeakBytes)
		}
		best[name] = min(cmp.Or(best[name], math.Inf(1)), report.Seconds)
	}
	for b.Loop() {
		for name, in := range map[string]string{"small": small, "large": large} {
			run(name, denoise, "-in", in, "-volume", "-z-weight", "1", "-rho", rho, "-out", in+".ours.npy", "-json", "-quiet")
		}
		run("chambolle", python, "testdata/volume_chambolle.py", small, rho)
		if peer != "" {
			run("peer", peer, small, small+".peer.npy", rho)
		}
	}
	b.ReportMetric(0, "ns/op")
	for name, seconds := range best {
		b.ReportMetric(seconds, name+"-s")
	}
	b.ReportMetric(best["large"]/largeVoxels/(best["small"]/smallVoxels), "large/small-per-voxel")
	b.ReportMetric(float64(peak)/largeVoxels, "large-B/voxel")
	if peer != "" {
		b.ReportMetric(best["peer"]/best["small"], "peer/ours")
		b.ReportMetric(floats.Distance(volumeSamples(b, small+".ours.npy"), volumeSamples(b, small+".peer.npy"), math.Inf(1)), "peer-error")
	}
}

// BenchmarkLargeVolume streams a 16-bit TIFF through bricks, as a whole process.
func BenchmarkLargeVolume(b *testing.B) {
	const side, budget = 512, 1 << 30
	denoise, in := benchtest.Build(b, "denoise"), volumeInput(b, "noisy.tif", side, side, imgio.Uint16)
	for _, c := range []struct {
		name  string
		flags []string
	}{{"given", []string{"-rho", "0.04", "-z-weight", "1"}}, {"suggested", nil}} {
		b.Run(c.name, func(b *testing.B) {
			var report volumeReport
			var peak int64
			for b.Loop() {
				args := append([]string{"-in", in, "-volume", "-out", in + ".tif", "-max-memory", fmt.Sprint(budget), "-json", "-quiet"}, c.flags...)
				peak = max(peak, benchtest.RunJSON(b, &report, denoise, args...).PeakBytes)
			}
			for name, figure := range map[string]float64{
				"peak/budget": float64(peak) / budget, "bricks": report.Tiles, "margin": report.Margin, "bound-levels": report.Bound * 65535,
				"rho": report.Rho, "weight": report.ZWeight,
			} {
				b.ReportMetric(figure, name)
			}
			if report.Status != "optimal" || peak > budget+budget/10 {
				b.Errorf("the status is %s, with a peak of %d bytes", report.Status, peak)
			}
		})
	}
}
