package main

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"example.com/exactpath/denoise"
	"example.com/exactpath/imgio"
)

// refusedFiles are the corpus's animations, arithmetic and 12-bit JPEG, and old-style LZW.
var refusedFiles = []string{"anim.gif", "anim.png", "anim.webp", "monkey12.jpg", "testimgari.jpg", "quad-lzw-compat.tiff"}

// TestRhoZeroReturnsEveryCorpusImage writes each file as TIFF, and in its own format if that is lossless.
func TestRhoZeroReturnsEveryCorpusImage(t *testing.T) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	scratch, files := t.TempDir(), 0
	err := filepath.WalkDir(filepath.Join(corpus, "images"), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !imgio.HasImageExtension(path) || filepath.Base(filepath.Dir(path)) == "truth" {
			return err
		}
		files++
		want, err := load(path)
		if err != nil {
			if !errors.Is(err, imgio.ErrUnsupported) || !slices.Contains(refusedFiles, entry.Name()) {
				t.Error(err)
			}
			return nil
		}
		checkRoundTrip(t, path, filepath.Join(scratch, "out.tif"), want)
		if own, err := imgio.FormatOf(path); err == nil && own != imgio.JPEG && own != imgio.TIFF {
			checkRoundTrip(t, path, filepath.Join(scratch, "out"+filepath.Ext(path)), want)
		}
		return nil
	})
	if err != nil || files == 0 {
		t.Fatalf("%d images in %s: %v", files, corpus, err)
	}
}

func checkRoundTrip(t *testing.T, in, out string, want loaded) {
	t.Helper()
	o := denoise.Options{Rho: []float64{0}, Color: "channels"} // which spares each colour file a search
	if _, err := denoise.File(t.Context(), in, out, o); err != nil {
		t.Errorf("%s: %v", in, err)
		return
	}
	got, err := load(out)
	if err != nil {
		t.Errorf("%s: %v", in, err)
		return
	}
	unstretch(got, want)
	if d := distance(got.planes, want.planes); d != 0 || got.pages[0].Sample != want.pages[0].Sample {
		t.Errorf("%s as %s: %v samples became %v, and moved by %g", in, filepath.Ext(out), want.pages[0].Sample, got.pages[0].Sample, d)
	}
}

// unstretch returns pages that the output's format stretched, as from 12 bits to 16, to the input's levels.
func unstretch(got, want loaded) {
	for i := range min(len(got.pages), len(want.pages)) {
		levels := want.pages[i].Scale()
		if got.pages[i].Scale() <= levels {
			continue
		}
		for _, plane := range got.planes[i] {
			for k, v := range plane {
				plane[k] = math.Round(v*levels) / levels
			}
		}
	}
}

func TestASeriesIsNotReportedAsAnHDU(t *testing.T) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	in := filepath.Join(corpus, "native", "lif", "LeicaLASX_wavelength-sweep_example.lif")
	report, err := denoise.File(t.Context(), in, "", denoise.Options{Series: "1", Page: new(0), Rho: []float64{0}})
	if err != nil || report.HDUs != nil {
		t.Errorf("got %+v, %v", report, err)
	}
}
