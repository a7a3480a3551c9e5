package denoise_test

import (
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/denoise"
	"example.com/exactpath/tvpath"
)

// The input's error is 11.4, and Richardson–Lucy reaches 6.7 at its best step.
func TestABlurredStackIsRestoredAtTheSuggestedRho(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	const folder = "../testdata/faults/"
	out := filepath.Join(t.TempDir(), "out.tif")
	report, err := denoise.File(t.Context(), folder+"stack_blurred.tif", out,
		denoise.Options{Volume: true, Blur: folder + "stack_psf.tif", Noise: tvpath.Poisson, Penalty: tvpath.Isotropic})
	if err != nil {
		t.Fatal(err)
	}
	got, truth := samples(t, out), samples(t, folder+"truth/stack_blurred.tif")
	if rms := floats.Distance(got, truth, 2) / math.Sqrt(float64(len(truth))); !(rms <= 5.5) || len(report.Warnings) > 0 {
		t.Errorf("the error is %.3g, want at most 5.5; warnings: %q", rms, report.Warnings)
	}
}
