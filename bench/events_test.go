package bench_test

import (
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// twoPhotonMovie returns the left half of the corpus's movie as a volume, and its number of frames.
func twoPhotonMovie(b *testing.B) (movie tvpath.Image, frames int) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" {
		b.Skip("EXACTPATH_CORPUS is not set")
	}
	file, err := imgio.Open(b.Context(), filepath.Join(corpus, "instruments", "two-photon-movie.tif"), imgio.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	const side = 128
	frames = len(file.Pages())
	movie = tvpath.Image{Rows: frames * side, Cols: side, Planes: [][]float64{make([]float64, frames*side*side)}}
	for t := range frames {
		if err := file.ReadRect(b.Context(), t, image.Rect(0, 0, side, side), movie.Slice(t, frames).Planes); err != nil {
			b.Fatal(err)
		}
	}
	return movie, frames
}

// BenchmarkEvents adds transients to a real movie. It reports the share of their
// peak that the result keeps, and the share that it shows one frame too early.
func BenchmarkEvents(b *testing.B) {
	const pitch, radius, onset, decay = 32, 4, 8, 3.0
	movie, frames := twoPhotonMovie(b)
	size := len(movie.Planes[0]) / frames
	var cells []int
	for i := range size {
		if math.Hypot(float64(i%movie.Cols%pitch-pitch/2), float64(i/movie.Cols%pitch-pitch/2)) <= radius {
			cells = append(cells, i)
		}
	}
	for name, s := range map[string]tvpath.Settings{
		"pages":   {Slices: frames, ZWeight: new(0.0)},
		"volume":  {Slices: frames},
		"along-T": {Slices: frames, KeepEvents: true},
		"refine":  {Slices: frames, Refine: true},
	} {
		b.Run(name, func(b *testing.B) {
			denoised := func(movie tvpath.Image) *tvpath.Result {
				result, err := tvpath.Denoise(b.Context(), movie, s)
				if err != nil {
					b.Fatal(err)
				}
				return result
			}
			for b.Loop() {
				plain := denoised(movie)
				s.Suggestion = plain.Suggestion
				for _, height := range []float64{0.6, 3} {
					pix, peak := slices.Clone(movie.Planes[0]), height*plain.Sigma
					for t := onset; t < frames; t++ {
						for _, i := range cells {
							pix[t*size+i] += peak * math.Exp(float64(onset-t)/decay)
						}
					}
					with := denoised(tvpath.Image{Rows: movie.Rows, Cols: movie.Cols, Planes: [][]float64{pix}})
					for t, unit := range map[int]string{onset: "kept", onset - 1: "early"} {
						var sum float64
						for _, i := range cells {
							sum += with.Image.Planes[0][t*size+i] - plain.Image.Planes[0][t*size+i]
						}
						b.ReportMetric(100*sum/peak/float64(len(cells)), fmt.Sprintf("%%%s-%gσ", unit, height))
					}
				}
			}
		})
	}
}
