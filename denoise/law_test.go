package denoise_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"example.com/exactpath/denoise"
	"example.com/exactpath/tvpath"
)

// underLaw returns the result for a file, whose plain run must name the flag.
func underLaw(t *testing.T, in string, o denoise.Options) []float64 {
	t.Helper()
	out := filepath.Join(t.TempDir(), filepath.Base(in))
	plain, err := denoise.File(t.Context(), in, out, denoise.Options{})
	if err != nil || !strings.Contains(strings.Join(plain.Notes, ""), "-noise "+string(o.Noise)) {
		t.Fatalf("the plain run gave %+v and %v", plain, err)
	}
	if report, err := denoise.File(t.Context(), in, out, o); err != nil || len(report.Warnings) > 0 {
		t.Fatalf("got %+v and %v", report, err)
	}
	return samples(t, out)
}

func TestRicianFloorGoes(t *testing.T) {
	got := underLaw(t, "../testdata/faults/rician.nii.gz", denoise.Options{Noise: tvpath.Rician, Volume: true})
	var squares, air []float64
	for i, want := range samples(t, "../testdata/faults/truth/rician.nii.gz") {
		if squares = append(squares, (got[i]-want)*(got[i]-want)); want == 0 {
			air = append(air, got[i])
		}
	}
	if rms, floor := math.Sqrt(stat.Mean(squares, nil)), stat.Mean(air, nil); !(rms <= 40 && floor < 35) {
		t.Errorf("the error is %.1f, and air %.1f", rms, floor)
	}
}

func TestSpeckleGoesAndTargetsStay(t *testing.T) {
	got := underLaw(t, "../testdata/faults/speckle.tif", denoise.Options{Noise: tvpath.Speckle})
	var squares []float64
	for i, want := range samples(t, "../testdata/faults/truth/speckle.tif") {
		if squares = append(squares, math.Pow(10*math.Log10(got[i]/want), 2)); want > 10 && got[i] < 10*got[i-1] {
			t.Errorf("a target of %.1f is %.1f, beside %.1f", want, got[i], got[i-1])
		}
	}
	if rms := math.Sqrt(stat.Mean(squares, nil)); !(rms <= 0.9) {
		t.Errorf("the error is %.2f dB", rms)
	}
}

func TestRealSpeckle(t *testing.T) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	const cols = 268
	got := underLaw(t, filepath.Join(corpus, "instruments", "sentinel1.tif"), denoise.Options{Noise: tvpath.Speckle})
	var field []float64
	for row := 195; row <= 215; row++ {
		field = append(field, got[row*cols:][60:91]...)
	}
	if mean, variance := stat.MeanVariance(field, nil); !(mean*mean/variance > 30) {
		t.Errorf("a field has %.1f looks", mean*mean/variance)
	}
}
