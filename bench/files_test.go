package bench_test

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/num/synth"
)

// BenchmarkTIFF reads and writes a noisy 16-bit photograph beside tifffile, from
// and to planes of float64. EXACTPATH_FILE_MEGAPIXELS (4,40) sets the sizes.
//
// "/tifffile" is our time over tifffile's for the same work, and "/tifffile-raw"
// over its time when it leaves the samples as integers.
func BenchmarkTIFF(b *testing.B) {
	python := benchtest.Python(b, "tifffile")
	for _, side := range fileSides(b, "4,40") {
		page, planes := filePhotograph(side, 1, imgio.Uint16)
		for _, compression := range []string{"none", "zlib"} {
			b.Run(fmt.Sprintf("%dx%d/%s", side, side, compression), func(b *testing.B) {
				theirs, ours := filepath.Join(b.TempDir(), "theirs.tif"), filepath.Join(b.TempDir(), "ours.tif")
				fileWrite(b, theirs, page, planes, false)
				var peer struct{ Read, RawRead, Write, RawWrite float64 }
				benchtest.RunJSON(b, &peer, python, filepath.Join("testdata", "time_tifffile.py"), theirs, compression)

				b.Run("read", func(b *testing.B) {
					for b.Loop() {
						fileRead(b, theirs)
					}
					fileReport(b, page, peer.Read, peer.RawRead)
				})
				b.Run("write", func(b *testing.B) {
					for b.Loop() {
						fileWrite(b, ours, page, planes, compression == "zlib")
						b.StopTimer()
						if err := os.Remove(ours); err != nil {
							b.Fatal(err)
						}
						b.StartTimer()
					}
					fileReport(b, page, peer.Write, peer.RawWrite)
				})
			})
		}
	}
}

// BenchmarkCompressedFITS reads 4096² in Rice's code, as integers and as quantised floats, beside astropy.
func BenchmarkCompressedFITS(b *testing.B) {
	python := benchtest.Python(b, "astropy")
	for _, sample := range []string{"uint16", "float32"} {
		b.Run(sample, func(b *testing.B) {
			name := filepath.Join(b.TempDir(), "sky.fits.fz")
			var peer struct{ Read float64 }
			benchtest.RunJSON(b, &peer, python, filepath.Join("testdata", "time_astropy.py"), name, sample, fmt.Sprint(modelsSide(4096)))
			for b.Loop() {
				fileRead(b, name)
			}
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/peer.Read, "/astropy")
		})
	}
}

// BenchmarkNoData runs the command on 2048² with a tenth missing, as −9999 and as NaN in turn.
func BenchmarkNoData(b *testing.B) {
	command, side := newModelsCommand(b), modelsSide(2048)
	var inputs []string
	for _, mark := range []float64{-9999, math.NaN()} {
		image := synth.Gaussian(synth.Camera(side, side), 0.1, 1)
		for i := range image.Pix {
			if i%side < side/10 || i%997 == 0 {
				image.Pix[i] = mark
			}
		}
		inputs = append(inputs, modelsSave(b, image))
	}
	var seconds, bytes [2]float64
	for b.Loop() {
		for i, flags := range []string{"-rho 0.07 -nodata -9999", "-rho 0.07"} {
			start := time.Now()
			_, peak := command.solve(inputs[i], flags)
			seconds[i], bytes[i] = seconds[i]+time.Since(start).Seconds(), bytes[i]+peak
		}
	}
	b.ReportMetric(seconds[0]/seconds[1], "time/NaN")
	b.ReportMetric(bytes[0]/bytes[1], "memory/NaN")
}

// BenchmarkEncodePNG encodes one 8-bit frame, grey and in colour.
// EXACTPATH_FILE_MEGAPIXELS (0.262144,12) sets the sizes.
func BenchmarkEncodePNG(b *testing.B) {
	for _, side := range fileSides(b, "0.262144,12") {
		for _, channels := range []int{1, 3} {
			b.Run(fmt.Sprintf("%dx%dx%d", side, side, channels), func(b *testing.B) {
				page, planes := filePhotograph(side, channels, imgio.Uint8)
				for b.Loop() {
					fileEncode(b, io.Discard, imgio.PNG, page, planes, false)
				}
			})
		}
	}
}

func fileSides(b *testing.B, fallback string) (sides []int) {
	for field := range strings.SplitSeq(cmp.Or(os.Getenv("EXACTPATH_FILE_MEGAPIXELS"), fallback), ",") {
		megapixels, err := strconv.ParseFloat(field, 64)
		if err != nil {
			b.Fatal(err)
		}
		sides = append(sides, int(math.Round(1000*math.Sqrt(megapixels))))
	}
	return sides
}

// filePhotograph returns the mirrored photograph with σ = 0.01 in each channel.
func filePhotograph(side, channels int, sample imgio.Sample) (page imgio.Page, planes [][]float64) {
	page = imgio.Page{Rows: side, Cols: side, Sample: sample, Channels: []imgio.Channel{imgio.Gray}}
	if channels == 3 {
		page.Channels = []imgio.Channel{imgio.Red, imgio.Green, imgio.Blue}
	}
	for c := range channels {
		planes = append(planes, synth.Gaussian(synth.Camera(side, side), 0.01, uint64(c)).Pix)
	}
	return page, planes
}

func fileRead(b *testing.B, path string) {
	r, err := imgio.Open(b.Context(), path, imgio.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	_, err = r.Read(b.Context(), 0)
	if err = errors.Join(err, r.Close()); err != nil {
		b.Fatal(err)
	}
}

func fileWrite(b *testing.B, path string, page imgio.Page, planes [][]float64, compress bool) {
	f, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	fileEncode(b, f, imgio.TIFF, page, planes, compress)
	if err := f.Close(); err != nil {
		b.Fatal(err)
	}
}

func fileEncode(b *testing.B, out io.Writer, format imgio.Format, page imgio.Page, planes [][]float64, compress bool) {
	w, err := imgio.NewWriter(out, format, []imgio.Page{page}, imgio.WriteOptions{Compress: compress})
	if err == nil {
		err = errors.Join(w.Write(b.Context(), planes), w.Close())
	}
	if err != nil {
		b.Fatal(err)
	}
}

func fileReport(b *testing.B, page imgio.Page, peerSeconds, rawSeconds float64) {
	seconds := b.Elapsed().Seconds() / float64(b.N)
	b.ReportAllocs()
	b.ReportMetric(seconds*1e9/float64(page.Rows*page.Cols), "ns/pixel")
	b.ReportMetric(seconds/peerSeconds, "/tifffile")
	b.ReportMetric(seconds/rawSeconds, "/tifffile-raw")
}
