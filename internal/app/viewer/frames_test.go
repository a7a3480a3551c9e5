package viewer

import (
	"bytes"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

func TestOnlyPlainFramesAreDrawn(t *testing.T) {
	eight := Storage{Levels: 255, Step: 1.0 / 255}
	lone := Look{Storage: eight, Entries: []int{0}}
	rgb := Look{Storage: eight, Entries: []int{0}, RGB: true, Names: []string{"R", "G", "B"}}
	apart, joint, dye := rgb, rgb, lone
	apart.Entries, joint.Joint, dye.Names = []int{0, 1, 2}, true, []string{"DAPI"}
	grey, colour, holed := scene(4, 5, 1, 0), scene(4, 5, 3, 0), scene(4, 5, 1, 0)
	holed.Planes[0][3] = math.NaN()
	greyFile, colourFile := save(t, "a.png", imgio.Uint8, grey), save(t, "a.png", imgio.Uint8, colour)
	for name, c := range map[string]struct {
		input tvpath.Image
		look  Look
		file  string
		want  bool
	}{
		"grey":           {grey, lone, greyFile, true},
		"colour":         {colour, rgb, colourFile, true},
		"solved apart":   {colour, apart, colourFile, false},
		"one of several": {colour, joint, colourFile, false},
		"a dye":          {grey, dye, greyFile, false},
		"missing":        {holed, lone, greyFile, false},
		"with a cut":     {scene(6, 5, 1, 0), lone, greyFile, false},
		"float input":    {grey, Look{Entries: []int{0}}, greyFile, false},
		"16-bit frames":  {grey, lone, save(t, "a.png", imgio.Uint16, grey), false},
		"frames in TIFF": {grey, lone, save(t, "a.tif", imgio.Uint8, grey), false},
	} {
		l := NewLayer(c.input, c.look, tvpath.NoiseLevel{}, nil)
		if got := l.canDraw(c.input, c.file); got != c.want {
			t.Errorf("%s: drawn is %v", name, got)
		}
	}
}

func TestStoredLevels(t *testing.T) {
	got := fmt.Sprint(storedLevels(1024, false), storedLevels(1024, true), storedLevels(4097, false), storedLevels(4000, true))
	if want := "[0] [0] [0 1 2 3] [0 4]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// readout returns the text of the readout, with each drawn numeral as the label that it equals.
func (p *tab) readout() string {
	p.Helper()
	return eval[string](p, `[...probe.childNodes].map((node) => {
		if (!node.getContext) return node.textContent;
		const got = node.getContext("2d").getImageData(0, 0, node.width, node.height).data.join();
		const labels = new Numerals().labels.context;
		return [...Array(256).keys()].find((n) => labels.getImageData(0, n * node.height, node.width, node.height).data.join() === got) + " ";
	}).join("").trim()`)
}

// testDrawn sets the blend modes against the arithmetic that tiles get, at every pixel.
func (d *desk) testDrawn(t *testing.T) {
	p := d.snapshots(t, save(t, "colour.png", imgio.Uint8, scene(60, 80, 3, 0.1)), "-rhos", "0.2")
	for _, fields := range []string{
		"", "gain=2", "gain=-2", "show=2", "tone1=custom,0.31,0.62,0", "tone1=custom,0.8,0.1,0", "tone1=custom,-0.5,1.4,0", "tone1=full,0,1,1",
	} {
		worst := eval[[2]int](p, `{
			const {display, showing: {pieces: [piece]}} = viewer.stage, {input, result: {frame}} = piece;
			display.restore(new URLSearchParams(%q));
			const read = (picture) => Blender.cut(picture, piece.area, piece).context.getImageData(0, 0, piece.width, piece.height).data;
			const stored = read(frame);
			const samples = display.channels.map(({origin, step}, c) => input.samples[c].map((_, i) => (stored[4 * i + c] / 255 - origin) / step));
			const apart = (a, b) => { b = read(b); return Math.max(...read(a).map((v, i) => Math.abs(v - b[i]))) };
			[apart(display.paintFrame(piece, frame), display.paint(piece, samples)),
				apart(display.paintFrame(piece, frame, input.samples), display.paint(piece, input.samples, samples))]
		}`, fields)
		if slices.Max(worst[:]) > 1 {
			t.Errorf("under %q, the result and what was removed are off by %v levels", fields, worst)
		}
	}
	p.do(chromedp.KeyEvent("+++"))
	col, row, _ := p.look(0.6, 0.5)
	want := "result"
	for _, plane := range p.frame(0).Planes {
		want += fmt.Sprintf(" %.0f", 255*plane[row*80+col])
	}
	if got := p.readout(); !strings.HasSuffix(got, want) {
		t.Errorf("the readout is %q, want %q", got, want)
	}

	check(t, os.Remove(filepath.Join(p.folder, p.Frames[0].File)))
	if p.do(chromedp.Reload()); !strings.Contains(p.text("error"), "Cannot read "+p.Frames[0].File) {
		t.Errorf("without its frame, the page says %q", p.text("error"))
	}
}

// TestFramesAreDrawnWithoutBeingRead has the browser that users have, whose pages cannot read a file's pixels.
func TestFramesAreDrawnWithoutBeingRead(t *testing.T) {
	const rows, cols = 40, tileSide + 40
	name := save(t, "wide.png", imgio.Uint8, scene(rows, cols, 3, 0.1))
	p := newDesk(t).snapshots(t, name, "-rhos", "0.2")
	if size := eval[int](p, `viewer.source.tiles.pyramid.files.size`); size != 1 {
		t.Fatalf("%d frames are drawn", size)
	}
	p.do(chromedp.KeyEvent("2" + strings.Repeat("+", 10)))
	x, y := p.box("#stage").at(0.9, 0.52) // inside a pixel
	p.do(chromedp.DragAndDropXY(x, y, x-6e4, y, 1), chromedp.MouseEvent(chromedp.MouseMoved, x, y))
	shown := func() (at int, colour [3]float64) {
		var col, row int
		if _, err := fmt.Sscanf(p.text("probe"), "x %d, y %d", &col, &row); err != nil || col < tileSide {
			t.Fatalf("the readout is %q", p.text("probe"))
		}
		shot, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
		check(t, err)
		screen, err := png.Decode(bytes.NewReader(shot))
		check(t, err)
		r, g, b, _ := screen.At(int(x), int(y)).RGBA()
		return row*cols + col, [3]float64{float64(r >> 8), float64(g >> 8), float64(b >> 8)}
	}
	first, result := shown()
	p.do(chromedp.KeyEvent("4"))
	at, removed := shown()
	input := load(t, name)
	for k, plane := range p.frame(0).Planes {
		want := 128 + 127.5*(input.Planes[k][at]-plane[at])/(3*p.Sigma)
		if result[k] != math.Round(255*plane[first]) || math.Abs(removed[k]-want) > 1 {
			t.Errorf("channel %d is drawn as %g and %g, want %g and %g", k, result[k], removed[k], 255*plane[first], want)
		}
	}
}
