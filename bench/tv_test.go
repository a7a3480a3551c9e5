package bench_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"testing"
	"time"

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
		planes = append(planes, synth.Gaussian(tvChannel(rows, cols, c), 0.1, uint64(c+1)).Pix)
	}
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
	writer, err := imgio.NewWriter(file, format, []imgio.Page{{Rows: rows, Cols: cols, Channels: channels, Sample: sample}}, imgio.WriteOptions{})
	check(err)
	check(writer.Write(b.Context(), planes))
	check(writer.Close())
	check(file.Close())
	return path
}

// tvChannel gives each channel a tone curve of its own, so that edges have colour.
func tvChannel(rows, cols, channel int) engine.Plane {
	p := synth.Camera(rows, cols)
	if channel > 0 {
		for i, v := range p.Pix {
			p.Pix[i] = math.Pow(v, [...]float64{1: 1.3, 2: 0.7}[channel])
		}
	}
	return p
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
	denoise := benchtest.Build(b, "denoise")
	for _, c := range []struct {
		name       string
		rows, cols int
		channels   []imgio.Channel
	}{
		{"grey-512.png", 512, 512, []imgio.Channel{imgio.Gray}},
		{"colour-12MP.jpg", 3000, 4000, []imgio.Channel{imgio.Red, imgio.Green, imgio.Blue}},
	} {
		for _, to := range [][2]string{{"-out", c.name}, {"-snapshots", "frames"}} {
			b.Run(fmt.Sprintf("%s/%s", c.name, to[0][1:]), func(b *testing.B) {
				in := tvInput(b, c.name, c.rows, c.cols, imgio.Uint8, c.channels...)
				var runs []child.Result
				for b.Loop() {
					runs = append(runs, benchtest.Run(b, denoise, "-in", in, to[0], filepath.Join(b.TempDir(), to[1])))
				}
				tvReport(b, c.rows*c.cols, runs)
			})
		}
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
