package denoise_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/denoise"
	"example.com/exactpath/imgio"
)

// samples returns those of a file's first channel, in its own numbers.
func samples(t *testing.T, name string) (all []float64) {
	t.Helper()
	file, err := imgio.Open(t.Context(), name, imgio.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for i, page := range file.Pages() {
		planes, err := file.Read(t.Context(), i)
		if err != nil {
			t.Fatal(err)
		}
		for _, v := range planes[0] {
			all = append(all, v*page.Scale())
		}
	}
	return all
}

func TestSuggestionOnScansAndMovies(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	for _, c := range []struct {
		name      string
		o         denoise.Options
		low, high float64 // of the truth, where the error counts
		scale     float64 // of the result
		most      float64
	}{
		{"ct.nii.gz", denoise.Options{}, -100, 200, 1, 14},
		{"ct.nii.gz", denoise.Options{NoData: "-3024"}, -100, 200, 1, 14},
		{"zero_filled.nii.gz", denoise.Options{Volume: true}, 150, math.Inf(1), 1, 53},
		{"calcium.tif", denoise.Options{Volume: true}, 0, math.Inf(1), 1, 4.8},
		{"movie.tif", denoise.Options{Volume: true, Depth: imgio.Float32}, 0, math.Inf(1), 255, 0.015},
	} {
		out := filepath.Join(t.TempDir(), c.name)
		report, err := denoise.File(t.Context(), "../testdata/faults/"+c.name, out, c.o)
		if err != nil {
			t.Fatal(err)
		}
		got, truth := samples(t, out), samples(t, "../testdata/faults/truth/"+c.name)
		var sum, n float64
		for i, want := range slices.Repeat(truth, len(got)/len(truth)) {
			if off := c.scale*got[i] - want; want >= c.low && want <= c.high {
				sum, n = sum+off*off, n+1
			}
		}
		if rms := math.Sqrt(sum / n); !(rms <= c.most) || len(report.Warnings) > 0 {
			t.Errorf("%s: the error is %.3g, want at most %g; warnings: %q", c.name, rms, c.most, report.Warnings)
		}
	}
}

func TestJoiningAlongTimeKeepsHalfOfAnActivation(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	const times = 20
	out := filepath.Join(t.TempDir(), "bold.nii")
	report, err := denoise.File(t.Context(), "../testdata/faults/bold.nii.gz", out, denoise.Options{Volume: true, Along: "T"})
	if err != nil {
		t.Fatal(err)
	}
	got, truth := samples(t, out), samples(t, "../testdata/faults/truth/bold.nii.gz")
	var kept, whole float64 // of the change from each voxel's mean
	for voxel, count := 0, len(truth)/times; voxel < count; voxel++ {
		var mean float64
		for i := voxel; i < len(truth); i += count {
			mean += truth[i] / times
		}
		for i := voxel; i < len(truth); i += count {
			kept, whole = kept+got[i]*(truth[i]-mean), whole+truth[i]*(truth[i]-mean)
		}
	}
	rms := floats.Distance(got, truth, 2) / math.Sqrt(float64(len(truth)))
	if !(rms <= 15 && kept >= whole/2) || !strings.Contains(strings.Join(report.Notes, " "), "spread to earlier frames") {
		t.Errorf("the error is %.3g, and %.2f of the activation is kept; notes: %q", rms, kept/whole, report.Notes)
	}
}
