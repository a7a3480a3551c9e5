package bench_test

import (
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/bench/internal/child"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/sys/hugepage"
)

// tvInput writes a noisy photograph, in the format that its name implies.
func tvInput(b *testing.B, name string, rows, cols int, sample imgio.Sample, channels ...imgio.Channel) string {
	var planes [][]float64
	for c := range channels {
		planes = append(planes, synth.Gaussian(photograph(b, rows, cols, c+len(channels)/3), 0.1, uint64(c+1)).Pix)
	}
	return writePages(b, name, imgio.Page{Rows: rows, Cols: cols, Channels: channels, Sample: sample}, planes)
}

// writePages writes as many pages as the planes hold.
func writePages(b *testing.B, name string, page imgio.Page, planes [][]float64) string {
	path := filepath.Join(b.TempDir(), name)
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	format, err := imgio.FormatOf(path)
	check(err)
	file, err := os.Create(path)
	check(err)
	writer, err := imgio.NewWriter(file, format, slices.Repeat([]imgio.Page{page}, len(planes[0])/(page.Rows*page.Cols)), imgio.WriteOptions{})
	check(err)
	for first, size := 0, page.Rows*page.Cols; first < len(planes[0]); first += size {
		var own [][]float64
		for _, plane := range planes {
			own = append(own, plane[first:][:size])
		}
		check(writer.Write(b.Context(), own))
	}
	check(writer.Close())
	check(file.Close())
	return path
}

// tvReport gives the fastest run's time and the largest peak.
func tvReport(b *testing.B, pixels int, runs []child.Result) (seconds float64) {
	seconds = math.Inf(1)
	var peak int64
	for _, run := range runs {
		seconds, peak = min(seconds, run.Elapsed.Seconds()), max(peak, run.PeakBytes)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(seconds, "s")
	b.ReportMetric(float64(peak)/float64(pixels), "B/pixel")
	return seconds
}

// BenchmarkTVProcess sets our whole process against scikit-image's call alone.
func BenchmarkTVProcess(b *testing.B) {
	const side = 2048
	python, denoise := benchtest.Python(b, "skimage"), benchtest.Build(b, "denoise")
	in, out := tvInput(b, "in.npy", side, side, imgio.Float64, imgio.Gray), filepath.Join(b.TempDir(), "out.npy")
	var runs []child.Result
	bregman := math.Inf(1)
	for b.Loop() {
		var peer struct{ Seconds float64 }
		benchtest.RunJSON(b, &peer, python, "peers/skimage_bregman.py", in, out+".peer.npy", "0.07")
		bregman = min(bregman, peer.Seconds)
		runs = append(runs, benchtest.Run(b, denoise, "-in", in, "-rho", "0.07", "-out", out))
	}
	b.ReportMetric(tvReport(b, side*side, runs)/bregman, "of-bregman")
	b.ReportMetric(bregman, "bregman-s")
}

// BenchmarkTVDefaults times the command as users run it, with no ρ given.
func BenchmarkTVDefaults(b *testing.B) {
	const rows, cols = 3000, 4000
	denoise, in := benchtest.Build(b, "denoise"), cameraJPEG(b, rows, cols)
	b.Run("out", func(b *testing.B) {
		var runs []child.Result
		for b.Loop() {
			runs = append(runs, benchtest.Run(b, denoise, "-in", in, "-out", filepath.Join(b.TempDir(), "out.jpg")))
		}
		tvReport(b, rows*cols, runs)
	})
	b.Run("snapshots", func(b *testing.B) {
		var runs []child.Result
		for b.Loop() {
			folder, start := b.TempDir(), time.Now()
			runs = append(runs, benchtest.Run(b, denoise, "-in", in, "-snapshots", folder))
			var bytes int64
			first := math.Inf(1)
			err := filepath.Walk(folder, func(_ string, file fs.FileInfo, err error) error {
				if err == nil && strings.HasPrefix(file.Name(), "frame-") {
					first = min(first, file.ModTime().Sub(start).Seconds())
				}
				if err == nil {
					bytes += file.Size()
				}
				return err
			})
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(first, "suggested-s")
			b.ReportMetric(float64(bytes)/1e6, "disk-MB")
		}
		tvReport(b, rows*cols, runs)
	})
}

// BenchmarkExactPeers sets the solve at 512² against the fastest of the adapters that EXACTPATH_EXACT_PEERS
// lists, as $PATH does. Each runs once, as ADAPTER in.npy out.npy ρ, and counts if it is within 1e-4.
func BenchmarkExactPeers(b *testing.B) {
	command, input := newModelsCommand(b), modelsSave(b, noisyPhotograph(b, 512))
	for _, rho := range []string{"0.02", "0.07", "0.3", "1"} {
		b.Run(rho, func(b *testing.B) {
			two, one, peer := math.Inf(1), math.Inf(1), math.Inf(1)
			for b.Loop() {
				seconds, _ := command.solve(input, "-rho "+rho)
				alone, _ := command.solve(input, "-threads 1 -rho "+rho)
				two, one = min(two, seconds), min(one, alone)
			}
			ours := modelsLoad(b, command.output)
			for _, adapter := range filepath.SplitList(os.Getenv("EXACTPATH_EXACT_PEERS")) {
				var report struct{ Seconds float64 }
				benchtest.RunJSON(b, &report, adapter, input, command.output, rho)
				if off := floats.Distance(ours.Pix, modelsLoad(b, command.output).Pix, math.Inf(1)); off <= 1e-4 {
					peer = min(peer, report.Seconds)
				} else {
					b.Logf("%s took %.3g s, and is off by %.2g", filepath.Base(adapter), report.Seconds, off)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1e3*two, "ms")
			b.ReportMetric(one/two, "over-one-thread")
			if engine.Finite(peer) {
				b.ReportMetric(peer, "peer-s")
				b.ReportMetric(peer/two, "over-peer")
			}
		})
	}
}

// BenchmarkGrowth gives the solve's time for each pixel, up to 100 megapixels.
func BenchmarkGrowth(b *testing.B) {
	command := newModelsCommand(b)
	for _, side := range []int{512, 1024, 2048, 4096, 10000} {
		b.Run(strconv.Itoa(side), func(b *testing.B) {
			input, best, peak := modelsSave(b, noisyPhotograph(b, side)), math.Inf(1), 0.0
			for b.Loop() {
				seconds, bytes := command.solve(input, "-rho 0.07 -max-memory 8G")
				best, peak = min(best, seconds), max(peak, bytes)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1e9*best/float64(side*side), "ns/pixel")
			b.ReportMetric(peak/float64(side*side), "B/pixel")
		})
	}
}

// BenchmarkOnePass gives the floor of a solve: the time to write each byte of its memory once, on
// one thread. The memory is fresh, as in a new process, and then warm.
func BenchmarkOnePass(b *testing.B) {
	const bytesPerPixel = 48
	for _, side := range []int{512, 2048, 4096} {
		b.Run(strconv.Itoa(side), func(b *testing.B) {
			least := map[string]float64{"fresh-ms": math.Inf(1), "warm-ms": math.Inf(1)}
			for b.Loop() {
				debug.FreeOSMemory()
				start := time.Now()
				memory := hugepage.Make[byte](side * side * bytesPerPixel)
				for _, unit := range []string{"fresh-ms", "warm-ms"} {
					clear(memory)
					least[unit], start = min(least[unit], 1e3*time.Since(start).Seconds()), time.Now()
				}
			}
			b.ReportMetric(0, "ns/op")
			for unit, ms := range least {
				b.ReportMetric(ms, unit)
			}
		})
	}
}
