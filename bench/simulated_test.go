package bench_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	_ "golang.org/x/image/tiff"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/simulate"
	"example.com/exactpath/tvpath"
)

// unseenPhotos returns those of the corpus, which the network has not learned from.
func unseenPhotos(b *testing.B) (photos []simulate.Photo) {
	names, _ := filepath.Glob(filepath.Join(os.Getenv("EXACTPATH_CORPUS"), "clean", "*", "*"))
	if len(names) == 0 {
		b.Skip("EXACTPATH_CORPUS has no clean photographs")
	}
	for _, name := range names {
		photos = append(photos, simulate.NewPhoto(qualityDecode(b, must(os.ReadFile(name)), 3, math.MaxInt)))
	}
	return photos
}

// BenchmarkSimulated reports the PSNR that the suggested ρ loses on each kind of the simulator, with
// fresh seeds and photographs. An error counts from a thousandth of the noise's variance, as near ties do.
func BenchmarkSimulated(b *testing.B) {
	const fresh, images, side, tie = 1 << 40, 48, 192, 1e-3
	photos := unseenPhotos(b)
	for _, kind := range simulate.Kinds {
		if strings.HasPrefix(kind.Name, "clean") { // which have no best ρ but 0
			continue
		}
		b.Run(kind.Name, func(b *testing.B) {
			shots, losses := make([]qualityPhoto, images), make([]float64, images)
			for b.Loop() {
				for n := range shots {
					shot := kind.Shoot(fresh+uint64(n), side, side, photos)
					img := qualityImage(shot.Noisy)
					errorOf := func(result *tvpath.Result) float64 {
						return sumOfSquares(result.Image, shot.Clean) + tie*sumOfSquares(img, shot.Clean)
					}
					automatic := must(tvpath.Denoise(b.Context(), img, tvpath.Settings{}))
					errors, settings := []float64{errorOf(automatic)}, tvpath.Settings{Suggestion: automatic.Suggestion, NoRisk: true}
					for _, step := range []float64{math.Exp2(0.25), math.Exp2(-0.25)} {
						for rho, last := step*automatic.Rho, errors[0]; ; rho *= step {
							next := errorOf(must(tvpath.Solve(b.Context(), img, rho, settings)))
							if next > 0.999*last {
								break
							}
							errors, last = append(errors, next), next
						}
					}
					if rho := math.Sqrt(errors[0]/float64(len(img.Planes))) / side / 2; rho > automatic.Rho { // no walk leads away from a tiny ρ
						errors = append(errors, errorOf(must(tvpath.Solve(b.Context(), img, rho, tvpath.Settings{}))))
					}
					shots[n].name, losses[n] = fmt.Sprint(n), 10*math.Log10((errors[0]+1e-300)/(slices.Min(errors)+1e-300))
				}
			}
			qualityReport(b, shots, losses, "dB-lost")
		})
	}
}

func sumOfSquares(img tvpath.Image, clean []engine.Plane) (sum float64) {
	for k, p := range clean {
		for i, v := range p.Pix {
			if off := img.Planes[k][i] - v; engine.Finite(off) {
				sum += off * off
			}
		}
	}
	return sum
}
