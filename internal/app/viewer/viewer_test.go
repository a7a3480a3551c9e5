package viewer

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/tvpath"
)

// ramp returns a grey image that rises evenly from low to high.
func ramp(rows, cols int, low, high float64) tvpath.Image {
	pix := make([]float64, rows*cols)
	for i := range pix {
		pix[i] = low + (high-low)*float64(i)/float64(max(1, len(pix)-1))
	}
	return tvpath.Image{Rows: rows, Cols: cols, Planes: [][]float64{pix}}
}

// collect returns a viewer and a page of the frames, the last of them suggested.
func collect(t *testing.T, input tvpath.Image, frames ...tvpath.Image) (*Viewer, Page) {
	t.Helper()
	dir := t.TempDir()
	check(t, os.Mkdir(filepath.Join(dir, PreviewDir), 0o777))
	v, err := New(t.Context(), dir, input, Storage{}, 0.1)
	check(t, err)
	page := Page{Suggested: len(frames) - 1, SuggestedRho: 1}
	for i, frame := range frames {
		check(t, v.Add(t.Context(), frame))
		page.Frames = append(page.Frames, Frame{Rho: float64(len(frames) - i)})
	}
	return v, page
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestFirstStretch(t *testing.T) {
	bytes, words := Storage{255, 1.0 / 255}, Storage{65535, 1.0 / 65535}
	for name, c := range map[string]struct {
		storage   Storage
		low, high float64
		want      string
	}{
		"photograph":         {bytes, 0.1, 0.9, "full"},
		"pale photograph":    {bytes, 0.6, 0.9, "full"},
		"dark 8 bits":        {bytes, 0, 0.1, "auto"},
		"12 bits in 16":      {words, 0, 4095.0 / 65535, "auto"},
		"unsigned astronomy": {words, 0.5, 0.51, "auto"},
		"floats with noise":  {Storage{}, -0.3, 1.3, "full"},
		"counts as floats":   {Storage{}, 0, 300, "auto"},
	} {
		if got := measureTones(ramp(50, 50, c.low, c.high), c.storage, 0.01).Stretch; got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestHotPixelLeavesTheStretchAndThePrecision(t *testing.T) {
	m := ramp(100, 100, 1000, 1010)
	m.Planes[0][77], m.Planes[0][78] = 1e12, math.NaN()
	c := measureChannel(m.Planes[0], 0, 0.1)
	if c.Auto[1] > 1010 || c.Step > 0.01 || c.Limits != (span{1000, 1e12}) {
		t.Errorf("%+v", c)
	}
}

func TestHalveAveragesWhatIsPresent(t *testing.T) {
	nan := math.NaN()
	got := halve(tvpath.Image{Rows: 3, Cols: 3, Planes: [][]float64{{1, 2, 7, nan, 6, 9, 2, 4, nan}}})
	if pix := got.Planes[0]; got.Rows != 2 || got.Cols != 2 || !slices.Equal(pix[:3], []float64{3, 8, 3}) || !math.IsNaN(pix[3]) {
		t.Errorf("%+v", got)
	}
}

func TestSheetShowsEveryImageAndMarksOne(t *testing.T) {
	v, page := collect(t, ramp(4, 4, 0, 1), ramp(4, 4, 0.2, 0.2), ramp(4, 4, 0.6, 0.6))
	var encoded bytes.Buffer
	check(t, v.WriteSheet(&encoded, page))
	sheet, err := png.Decode(&encoded)
	check(t, err)
	for k, want := range []uint8{0, 51, 153} {
		left := gutter + k*(cellSide+gutter)
		if got := sheet.(*image.RGBA).RGBAAt(left, gutter); got.R != want {
			t.Errorf("cell %d starts with %v, want %d", k, got, want)
		}
		if marked := sheet.At(left-1, gutter) == accent.C; marked != (k == 2) {
			t.Errorf("cell %d: marked is %v", k, marked)
		}
	}
	if got := []string{page.label(-1), page.label(0), page.label(1)}; !slices.Equal(got, []string{"input", "ρ = 2", "ρ = 1  suggested"}) {
		t.Errorf("labels %q", got)
	}
	if page.SuggestedRho = 0.5; !strings.Contains(page.label(1), "nearest") {
		t.Errorf("a frame away from the suggested ρ is labelled %q", page.label(1))
	}
}

func TestAnyShapeAndRangeGivesAPageAndASheet(t *testing.T) {
	extreme := tvpath.Image{Rows: 1, Cols: 3, Planes: [][]float64{{-math.MaxFloat64, 0, math.MaxFloat64}}}
	for _, m := range []tvpath.Image{
		ramp(1, 1, 7, 7), ramp(1, 3000, 0, 1), ramp(700, 1, 0, 1e-320), ramp(400, 150, 0, 1), ramp(2, 2, math.NaN(), 0), extreme,
	} {
		v, page := collect(t, m, m)
		var out bytes.Buffer
		check(t, v.WriteSheet(&out, page))
		check(t, v.WritePage(&out, page))
		if size := v.size; min(size.X, size.Y) < 1 || max(size.X, size.Y) > cellSide {
			t.Errorf("%d×%d has a thumbnail of %v", m.Rows, m.Cols, size)
		}
	}
}

func TestEveryScriptIsInThePage(t *testing.T) {
	entries, err := assets.ReadDir("page")
	check(t, err)
	for _, entry := range entries {
		if name := entry.Name(); filepath.Ext(name) == ".js" && !slices.Contains(scripts, name) {
			t.Errorf("%s is left out", name)
		}
	}
}
