package bench_test

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/internal/sys/memlimit"
)

// BenchmarkLargeImage streams a 16-bit TIFF through tiles at the suggested ρ, as
// a whole process. EXACTPATH_LARGE_MEGAPIXELS (400) and EXACTPATH_LARGE_MEMORY
// (1G) set its size and budget. It needs 8 bytes a pixel in the temporary folder.
func BenchmarkLargeImage(b *testing.B) {
	megapixels, err := strconv.ParseFloat(cmp.Or(os.Getenv("EXACTPATH_LARGE_MEGAPIXELS"), "400"), 64)
	if err != nil {
		b.Fatal(err)
	}
	memory := cmp.Or(os.Getenv("EXACTPATH_LARGE_MEMORY"), "1G")
	budget, err := memlimit.Parse(memory)
	if err != nil {
		b.Fatal(err)
	}
	denoise, side := benchtest.Build(b, "denoise"), int(1000*math.Sqrt(megapixels))

	for _, compression := range []string{"plain", "deflate"} {
		b.Run(fmt.Sprintf("%dx%d/%s/%s", side, side, memory, compression), func(b *testing.B) {
			folder := b.TempDir()
			in, out := filepath.Join(folder, "noisy.tif"), filepath.Join(folder, "clean.tif")
			if err := writeLargeTIFF(b, in, side, compression == "deflate"); err != nil {
				b.Fatal(err)
			}
			var report struct {
				Status        string
				Tiles, Margin float64
				Bound         float64
			}
			var peak int64
			for b.Loop() {
				result := benchtest.RunJSON(b, &report, denoise, "-in", in, "-out", out, "-max-memory", memory, "-json", "-quiet")
				peak = max(peak, result.PeakBytes)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(side*side), "ns/pixel")
			b.ReportMetric(float64(peak)/(1<<20), "peak-MiB")
			b.ReportMetric(float64(peak)/float64(budget), "peak/budget")
			b.ReportMetric(report.Tiles, "tiles")
			b.ReportMetric(report.Margin, "margin")
			b.ReportMetric(report.Bound*65535, "bound-levels")
			if report.Status != "optimal" || peak > budget+budget/10 {
				b.Errorf("status %s, with a peak of %s", report.Status, memlimit.Format(peak))
			}
		})
	}
}

// writeLargeTIFF writes the mirrored photograph with σ = 0.1, a row at a time.
func writeLargeTIFF(b *testing.B, name string, side int, compress bool) error {
	const period = 1024 // of the mirrored photograph
	photograph := synth.Camera(period, period)
	row := engine.Plane{Rows: 1, Cols: side, Pix: make([]float64, side)}
	page := imgio.Page{Rows: side, Cols: side, Channels: []imgio.Channel{imgio.Gray}, Sample: imgio.Uint16}
	return atomicfile.Write(name, func(to io.Writer) error {
		w, err := imgio.NewWriter(to, imgio.TIFF, []imgio.Page{page}, imgio.WriteOptions{Compress: compress})
		if err != nil {
			return err
		}
		defer w.Close()
		for y := range side {
			for x := 0; x < side; x += period {
				copy(row.Pix[x:], photograph.Pix[y%period*period:][:period])
			}
			if err := w.Write(b.Context(), [][]float64{synth.Gaussian(row, 0.1, uint64(y)).Pix}); err != nil {
				return err
			}
		}
		return w.Close()
	})
}
