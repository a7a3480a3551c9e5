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

	"github.com/disintegration/imaging"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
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

// collect returns a page of the frames, the last of them at ρ = 1 and marked.
func collect(t testing.TB, suggested float64, input tvpath.Image, frames ...tvpath.Image) Snapshots {
	t.Helper()
	dir := t.TempDir()
	check(t, os.Mkdir(filepath.Join(dir, PreviewDir), 0o777))
	v, err := New(t.Context(), dir, "", input, NewLayer(input, Look{}, tvpath.NoiseLevel{Sigma: 0.1}, nil), "")
	check(t, err)
	t.Cleanup(v.Close)
	var described []Frame
	for i, frame := range frames {
		check(t, v.Add(t.Context(), len(described), frame, ""))
		described = append(described, Frame{Rho: float64(len(frames) - i), Error: Number(i) / 4})
	}
	path := &tvpath.Path{Suggested: len(frames) - 1, Suggestion: &tvpath.Suggestion{Rho: suggested}}
	return Snapshots{Scene: Scene{Layers: []Layer{v.Layer(path, described)}}}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func measured(m tvpath.Image, look Look, sigma float64) tones {
	return measureTones(m, look, tvpath.NoiseLevel{Sigma: sigma}, nil)
}

func TestFirstStretch(t *testing.T) {
	bytes, words := Storage{Levels: 255, Step: 1.0 / 255}, Storage{Levels: 65535, Step: 1.0 / 65535}
	for name, c := range map[string]struct {
		storage   Storage
		low, high float64
		full      bool
	}{
		"photograph":         {bytes, 0.1, 0.9, true},
		"pale photograph":    {bytes, 0.6, 0.9, true},
		"dark 8 bits":        {bytes, 0, 0.1, false},
		"12 bits in 16":      {words, 0, 4095.0 / 65535, false},
		"unsigned astronomy": {words, 0.5, 0.51, false},
		"floats with noise":  {Storage{}, -0.3, 1.3, true},
		"counts as floats":   {Storage{}, 0, 300, false},
	} {
		got, want := measured(ramp(50, 50, c.low, c.high), Look{Storage: c.storage}, 0.01).span(0), span{c.low, c.high}
		if c.full {
			want = span{0, 1}
		}
		if math.Abs(got[0]-want[0])+math.Abs(got[1]-want[1]) > 0.01*want.width() {
			t.Errorf("%s: %v, want %v", name, got, want)
		}
	}
}

// head returns a slice of CT in HU: padding, air, a skull and tissue, with σ = 10.
func head(side int) tvpath.Image {
	pix := synth.Gaussian(engine.Plane{Rows: side, Cols: side, Pix: make([]float64, side*side)}, 10, 1).Pix
	for i := range pix {
		switch out := 2 * math.Hypot(float64(i/side-side/2), float64(i%side-side/2)) / float64(side); {
		case out > 1:
			pix[i] = -3024
		case out > 0.7:
			pix[i] -= 1000
		case out > 0.63:
			pix[i] += 1200
		default:
			pix[i] += 35 + 10*math.Sin(30*out)
		}
	}
	return tvpath.Image{Rows: side, Cols: side, Planes: [][]float64{pix}}
}

func TestTissueGetsTheTonesAndTheInset(t *testing.T) {
	m := head(512)
	tones := measureTones(m, Look{}, tvpath.NoiseLevel{Sigma: 10, Padding: -3024, Padded: 0.2}, nil)
	if s := tones.span(0); s[0] < -200 || s[0] > 0 || s[1] < 70 || s[1] > 300 {
		t.Errorf("the stretch is %v", s)
	}
	if inset := tones.chooseInset(m); !inset.In(image.Rect(100, 100, 412, 412)) {
		t.Errorf("the inset is %v", inset)
	}
}

func TestHotPixelsAndEmptyDyesLeaveTheCompositeAlone(t *testing.T) {
	m := ramp(100, 100, 0.01, 0.1)
	for i := 0; i < len(m.Planes[0]); i += 101 {
		m.Planes[0][i] = 1
	}
	m.Planes = append(m.Planes, make([]float64, 100*100))
	look := Look{Storage: Storage{Levels: 65535, Step: 1.0 / 65535}, Colours: []string{"#00ff00", "#ff0000"}}
	if middle := measured(m, look, 0.001).render(m, image.Rect(0, 0, 100, 100)).NRGBAAt(10, 50); middle.R != 0 || middle.G < 50 {
		t.Errorf("the middle is drawn as %v", middle)
	}
}

func TestHotPixelLeavesTheStretchAndThePrecision(t *testing.T) {
	m := ramp(100, 100, 1000, 1010)
	m.Planes[0][77], m.Planes[0][78] = 1e12, math.NaN()
	c := measureChannel(m.Planes[0], 0, tvpath.NoiseLevel{Sigma: 0.1})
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
	page := collect(t, 1, ramp(4, 4, 0, 1), ramp(4, 4, 0.2, 0.2), ramp(4, 4, 0.6, 0.6))
	var encoded bytes.Buffer
	check(t, WriteSheet(&encoded, page))
	sheet, err := png.Decode(&encoded)
	check(t, err)
	for k, want := range []uint8{0, 51, 153} {
		left, top := gutter+k*(cellSide+gutter), titleHeight+gutter/2
		if got := sheet.(*image.RGBA).RGBAAt(left, top); got.R != want {
			t.Errorf("cell %d starts with %v, want %d", k, got, want)
		}
		if marked := sheet.At(left-1, top) == accent.C; marked != (k == 2) {
			t.Errorf("cell %d: marked is %v", k, marked)
		}
	}
	l := page.Scene.Layers[0]
	l.Path.Frames[0].Error = l.Error(&tvpath.Result{Fit: tvpath.Fit{Risk: -1}})
	want := "input|noise 0.1|frame-000 · ρ = 2|est. error unknown|frame-001 · ρ = 1|est. error 0.25 · suggested"
	if got := strings.Join(slices.Concat(l.label(-1), l.label(0), l.label(1)), "|"); got != want {
		t.Errorf("labels %q", got)
	}
	l = collect(t, 0.5, ramp(4, 4, 0, 1), ramp(4, 4, 0, 1)).Scene.Layers[0]
	if !strings.Contains(l.label(0)[1], "nearest") {
		t.Errorf("a frame away from the suggested ρ is labelled %q", l.label(0))
	}
}

// stars returns a sky of 1000 ± 15 with a bright star near each of the points.
func stars(rows, cols int, at ...image.Point) tvpath.Image {
	sky := engine.Plane{Rows: rows, Cols: cols, Pix: slices.Repeat([]float64{1000}, rows*cols)}
	pix := synth.Gaussian(sky, 15, 1).Pix
	for i := range pix {
		for _, star := range at {
			pix[i] += 30000 * math.Exp(-math.Hypot(float64(i%cols-star.X), float64(i/cols-star.Y))/2)
		}
	}
	return tvpath.Image{Rows: rows, Cols: cols, Planes: [][]float64{pix}}
}

func TestStarFieldIsStretchedFromItsSky(t *testing.T) {
	m := stars(100, 100, image.Pt(20, 30))
	tones := measured(m, Look{}, 15)
	picture := tones.render(m, image.Rect(0, 0, 100, 100))
	sky := imaging.Resize(imaging.Crop(picture, image.Rect(60, 60, 100, 100)), 1, 1, imaging.Box).Pix[0]
	if sky < 35 || sky > 70 || picture.NRGBAAt(20, 30).R != 255 {
		t.Errorf("under the stretch %v, the sky is drawn as %d", tones.span(0), sky)
	}
}

func TestInsetAvoidsEmptyBackground(t *testing.T) {
	star := image.Pt(430, 70)
	m := stars(400, 500, star)
	if inset := measured(m, Look{}, 15).chooseInset(m); !star.In(inset) {
		t.Errorf("the inset is %v", inset)
	}
}

// numbers are written alike by Go and by the page.
var numbers = map[float64]string{
	0: "0", 0.0617: "0.0617", 0.00006961: "0.0000696", 177.7: "178", 999.7: "1000", 20834.4: "20834", -2.5: "-2.5",
	3e9: "3e9", 1.234e-12: "1.23e-12", 2.5e-8: "2.5e-8",
}

func TestShort(t *testing.T) {
	for x, want := range numbers {
		if got := short(x); got != want {
			t.Errorf("%g is written as %s, want %s", x, got, want)
		}
	}
}

func TestReducedPictureHasTheMeansOfWhatIsPresent(t *testing.T) {
	nan := math.NaN()
	m := tvpath.Image{Rows: 3, Cols: 4, Planes: [][]float64{{9, 1, 2, 7, 9, nan, 6, 9, 9, 2, 4, nan}}}
	c := channel{Step: 0.25}
	l := Layer{tones: tones{Channels: []channel{c}}}
	whole := func(cols int, samples ...float64) []byte {
		m := tvpath.Image{Rows: len(samples) / cols, Cols: cols, Planes: [][]float64{samples}}
		return l.AppendPicture(nil, m, image.Rect(0, 0, m.Cols, m.Rows), 1, false)
	}
	want := whole(2, 3, 8, 3, nan)
	if got := l.AppendPicture(nil, m, image.Rect(1, 0, 4, 3), 2, false); !bytes.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	want = whole(2, 1, nan)
	if got := l.AppendPicture(nil, m, image.Rect(0, 1, 2, 2), 1, true); !bytes.Equal(got, want) {
		t.Errorf("clipped, it is %v", got)
	}
}

func TestTokensGuessFromNeighboursAndTheChannelBefore(t *testing.T) {
	l := Layer{tones: tones{Channels: []channel{{Step: 1}, {Step: 1}}, RGB: true}}
	m := tvpath.Image{Rows: 2, Cols: 3, Planes: [][]float64{{2, 5, 5, 2, 5, math.NaN()}, {1, 4, 4, 1, 4, 4}}}
	want := []byte{5, 5, 7, 1, 2, 1, 1, 1, 1, 0, 1, 1, 1}
	if got := l.AppendPicture(nil, m, image.Rect(0, 0, 3, 2), 1, false); !bytes.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnyShapeAndRangeGivesAPageAndASheet(t *testing.T) {
	extreme := tvpath.Image{Rows: 1, Cols: 3, Planes: [][]float64{{-math.MaxFloat64, 0, math.MaxFloat64}}}
	for _, m := range []tvpath.Image{
		ramp(1, 1, 7, 7), ramp(1, 3000, 0, 1), ramp(700, 1, 0, 1e-320), ramp(400, 150, 0, 1), ramp(2, 2, math.NaN(), 0), extreme,
	} {
		page := collect(t, 1, m, m)
		var out bytes.Buffer
		check(t, WriteSheet(&out, page))
		check(t, WritePage(&out, page))
		size := page.Scene.Layers[0].Path.viewer.size
		if min(size.X, size.Y) < 1 || max(size.X, size.Y) > cellSide {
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
