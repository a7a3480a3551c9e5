package denoise_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/denoise"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

// numbersIn writes the same whole numbers as a page of each type.
func numbersIn(t *testing.T, name string, samples ...imgio.Sample) string {
	t.Helper()
	var pages []imgio.Page
	for _, sample := range samples {
		pages = append(pages, imgio.Page{Rows: 24, Cols: 32, Channels: []imgio.Channel{imgio.Gray}, Sample: sample})
	}
	var file bytes.Buffer
	format, _ := imgio.FormatOf(name)
	w, err := imgio.NewWriter(&file, format, pages, imgio.WriteOptions{})
	for i := 0; err == nil && i < len(pages); i++ {
		plane := synth.Gaussian(synth.Scene(24, 32, 0), 0.05, 1).Pix
		for k, v := range plane {
			plane[k] = math.Round(30+60*v) / pages[i].Scale()
		}
		err = w.Write(t.Context(), [][]float64{plane})
	}
	name = filepath.Join(t.TempDir(), name)
	if err != nil || w.Close() != nil || os.WriteFile(name, file.Bytes(), 0o666) != nil {
		t.Fatal("cannot write", name, err)
	}
	return name
}

// solved returns the numbers of each page of the result.
func solved(t *testing.T, in string, o denoise.Options) (pages [][]float64, report *denoise.Report) {
	t.Helper()
	out := filepath.Join(t.TempDir(), filepath.Base(in))
	report, err := denoise.File(t.Context(), in, out, o)
	if err != nil {
		t.Fatal(err)
	}
	r, err := imgio.Open(t.Context(), out, imgio.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for i, page := range r.Pages() {
		planes, err := r.Read(t.Context(), i)
		if err != nil {
			t.Fatal(err)
		}
		for k, v := range planes[0] {
			planes[0][k] = page.Number(v)
		}
		pages = append(pages, planes[0])
	}
	return pages, report
}

func TestFileUnitsSmoothEveryTypeAlike(t *testing.T) {
	want, _ := solved(t, numbersIn(t, "in.npy", imgio.Float64), denoise.Options{Rho: []float64{3}})
	inputs := []string{numbersIn(t, "mixed.tif", imgio.Uint8, imgio.Float32, imgio.Uint16)}
	for _, sample := range []imgio.Sample{imgio.Uint8, imgio.Int16, imgio.Uint16, imgio.Int32, imgio.Uint32, imgio.Int64, imgio.Float16, imgio.Float32} {
		inputs = append(inputs, numbersIn(t, sample.String()+".npy", sample))
	}
	o := denoise.Options{Units: "file", Rho: []float64{3}} // shared, as in a batch
	for _, in := range inputs {
		pages, report := solved(t, in, o)
		for i, page := range pages {
			if *report.FileRho != 3 || !slices.EqualFunc(page, want[0], func(a, b float64) bool { return math.Abs(a-b) <= 0.5+1e-9 }) {
				t.Errorf("page %d of %s is not the minimiser at 3, but at %g", i, filepath.Base(in), *report.FileRho)
			}
		}
	}
	o.Sigma = 2
	if _, err := denoise.File(t.Context(), inputs[0], "", o); err == nil || !strings.Contains(err.Error(), "cannot share -sigma") {
		t.Errorf("one σ for three scales: %v", err)
	}
}

func TestFileRhoGivesTheSameResultAgain(t *testing.T) {
	for _, in := range []string{numbersIn(t, "in.npy", imgio.Uint16), "../testdata/faults/scale_u16.tif"} {
		for _, noise := range []tvpath.Noise{tvpath.Gaussian, tvpath.Poisson} {
			want, first := solved(t, in, denoise.Options{Noise: noise})
			got, again := solved(t, in, denoise.Options{Noise: noise, Units: "file", Rho: []float64{float64(*first.FileRho)}})
			if again.Rho != first.Rho || !slices.Equal(got[0], want[0]) || (first.RhoScale == 1) != (noise == tvpath.Poisson) {
				t.Errorf("%s, %s: ρ %g came back as %g, by a scale of %g", in, noise, first.Rho, again.Rho, first.RhoScale)
			}
		}
	}
}
