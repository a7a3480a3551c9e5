package bench_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

// realPairs returns the really noisy images of a set in the corpus, with their truth.
func realPairs(tb testing.TB, set string, channels int) (noisy, clean []qualityPhoto) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" {
		tb.Skip("EXACTPATH_CORPUS is not set")
	}
	names, _ := filepath.Glob(filepath.Join(corpus, "pairs", set, "noisy", "*.png"))
	if len(names) == 0 {
		tb.Fatalf("%s has no pairs of %s", corpus, set)
	}
	read := func(kind, name string) qualityPhoto {
		data, err := os.ReadFile(filepath.Join(corpus, "pairs", set, kind, name))
		if err != nil {
			tb.Fatal(err)
		}
		return qualityPhoto{strings.TrimSuffix(name, ".png"), qualityDecode(tb, data, channels, math.MaxInt)}
	}
	for _, name := range names {
		noisy, clean = append(noisy, read("noisy", filepath.Base(name))), append(clean, read("clean", filepath.Base(name)))
	}
	return noisy, clean
}

// realFrames returns the PSNR of the suggested and of the best default frame, as 8-bit files.
func realFrames(b *testing.B, clean, noisy []engine.Plane, s tvpath.Settings) (suggested, best float64, path *tvpath.Path) {
	var psnrs []float64
	path, err := tvpath.Trace(b.Context(), qualityImage(noisy), tvpath.Ladder{}, s, func(_ int, frame *tvpath.Result) error {
		for k, pix := range frame.Image.Planes {
			frame.Image.Planes[k] = synth.Quantise(engine.Plane{Rows: frame.Image.Rows, Cols: frame.Image.Cols, Pix: pix}, 8).Pix
		}
		psnrs = append(psnrs, qualityPSNR(b, clean, frame, nil))
		return nil
	})
	if err != nil {
		b.Fatal(err)
	}
	return psnrs[path.Suggested], slices.Max(psnrs), path
}

// BenchmarkRealNoise reports the PSNR of the automatic result, and what it loses against the best frame.
func BenchmarkRealNoise(b *testing.B) {
	poisson := tvpath.Settings{Noise: tvpath.Poisson, EstimateOffset: true, EstimateReadNoise: true}
	for _, c := range []struct {
		name, set string
		channels  int
		settings  tvpath.Settings
	}{
		{"fluorescence", "fluorescence", 1, tvpath.Settings{}},
		{"fluorescence-poisson", "fluorescence", 1, poisson},
		{"phones", "phones", 3, tvpath.Settings{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			noisy, clean := realPairs(b, c.set, c.channels)
			losses := make([]float64, len(noisy))
			var mean float64
			for b.Loop() {
				mean = 0
				for n := range noisy {
					suggested, best, _ := realFrames(b, clean[n].planes, noisy[n].planes, c.settings)
					mean, losses[n] = mean+suggested/float64(len(noisy)), best-suggested
				}
			}
			qualityReport(b, noisy, losses, "dB-lost")
			b.ReportMetric(mean, "dB")
		})
	}
}

// BenchmarkCameraJPEG does the same for simulated cameras, each with settings of its own.
func BenchmarkCameraJPEG(b *testing.B) {
	var shots []qualityPhoto
	var losses []float64
	var called float64
	for b.Loop() {
		shots, losses, called = nil, nil, 0
		rng := rand.New(rand.NewPCG(1, 2))
		for _, photo := range qualityPhotos(b, 3, 512) {
			for iso := 1600.0; iso <= 12800; iso *= 2 {
				noisy, clean := drawCamera(iso, rng).shoot(b, photo.planes, rng.Uint64())
				suggested, best, path := realFrames(b, clean, noisy, tvpath.Settings{})
				shots, losses = append(shots, qualityPhoto{name: fmt.Sprint(photo.name, "@", iso)}), append(losses, best-suggested)
				if path.Suggestion.Clean {
					called++
				}
			}
		}
	}
	qualityReport(b, shots, losses, "dB-lost")
	b.ReportMetric(called, "called-clean")
}
