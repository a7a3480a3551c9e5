package viewer

import (
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

func TestPageInBrowser(t *testing.T) {
	d := newDesk(t, chromedp.Flag("allow-file-access-from-files", true)) // so that the tests can read what is drawn
	t.Run("choosing a frame", d.testChoosing)
	t.Run("split, zoom and pan", d.testLooking)
	t.Run("drawn frames", d.testDrawn)
	t.Run("copied command", d.testCommand)
	t.Run("dim 16 bits", d.testDim)
	t.Run("many tiles of floats", d.testTiles)
	t.Run("tiny and constant", d.testTiny)
	t.Run("dyes", d.testDyes)
	t.Run("dyes of one page", d.testDyesOfOnePage)
	t.Run("plain words", d.testWords)
	t.Run("an empty channel", d.testEmptyChannel)
	t.Run("another page", d.testAnotherPage)
	t.Run("a short path", d.testShortPath)
	t.Run("running again", d.testRunningAgain)
	t.Run("both: readout", d.testReadout)
	t.Run("both: reload and Back", d.testReloading)
	t.Run("both: units", d.testUnits)
	t.Run("both: widths", d.testWidths)
	t.Run("live: held back", d.testHeldBack)
	t.Run("live: a folder is a job", d.testFolderIsAJob)
	t.Run("live: extensions", d.testExtensionsKeepTheirRho)
	t.Run("live: keyboard alone", d.testKeyboardAlone)
	t.Run("live: slider and pan", d.testLive)
	t.Run("live: stack", d.testLiveStack)
	t.Run("live: models", d.testLiveModels)
	t.Run("live: volume", d.testLiveVolume)
	t.Run("live: saving", d.testLiveSaving)
	t.Run("live: cancelling", d.testLiveCancelling)
	t.Run("live: folder", d.testLiveFolder)
}

func scene(rows, cols, channels int, sigma float64) tvpath.Image {
	m := tvpath.Image{Rows: rows, Cols: cols}
	for c := range uint64(channels) {
		m.Planes = append(m.Planes, synth.Gaussian(synth.Scene(rows, cols, c), sigma, c).Pix)
	}
	return m
}

func click(selector string) chromedp.Action[chromedp.Void] {
	return chromedp.Click(chromedp.CSS(selector))
}

func (p *tab) wantFrame(index int) {
	p.Helper()
	if got, want := p.text("position"), p.Frames[index].File[:len("frame-000")]; !strings.HasPrefix(got, want) {
		p.Errorf("the page is at %q, want %q", got, want)
	}
	if got := eval[int](p, `slider.valueAsNumber`); got != index {
		p.Errorf("the slider is at %d, want %d", got, index)
	}
}

// wantShown checks that a place on the stage has the colour of an 8-bit image.
func (p *tab) wantShown(m tvpath.Image, across, down float64) (col, row int) {
	p.Helper()
	col, row, got := p.look(across, down)
	want := [4]int{3: 255}
	for k := range 3 {
		want[k] = int(math.Round(255 * m.Planes[k%len(m.Planes)][row*m.Cols+col]))
	}
	if got != want {
		p.Errorf("pixel %d, %d is drawn as %v, want %v", col, row, got, want)
	}
	return col, row
}

func (d *desk) testChoosing(t *testing.T) {
	clean := save(t, "clean.png", imgio.Uint8, scene(24, 32, 1, 0))
	p := d.snapshots(t, save(t, "grey.png", imgio.Uint8, scene(24, 32, 1, 0.1)), "-reference", clean)
	at := func(index int) {
		t.Helper()
		p.wantFrame(index)
		p.wantShown(p.frame(index), 0.7, 0.4)
	}
	at(p.Suggested)
	eval[int](p, `window.blanks = 0; requestAnimationFrame(function watch() {
		blanks += picture.getContext("2d").getImageData(0.7 * picture.width, picture.height / 2, 1, 1).data[3] === 0;
		requestAnimationFrame(watch);
	})`)

	p.do(chromedp.KeyEvent(kb.ArrowLeft + kb.ArrowLeft + kb.ArrowLeft + kb.ArrowRight))
	at(p.Suggested - 2)
	slider := p.box("#slider")
	x, y := slider.at(0.5, 0.5)
	p.do(chromedp.DragAndDropXY(x, y, slider.X+slider.Width, y))
	at(len(p.Frames) - 1)
	p.do(chromedp.KeyEvent(kb.ArrowLeft)) // the slider has the focus, and moves once
	at(len(p.Frames) - 2)
	p.do(chromedp.MouseClickXY(p.box("#plot circle:nth-of-type(3)").at(0.5, 0.5)))
	at(2)
	p.do(click("#views label:nth-child(2)"))
	p.do(chromedp.KeyEvent(kb.ArrowRight))
	at(3)
	p.do(chromedp.KeyEvent("s"))
	at(p.Suggested)

	if blanks := eval[int](p, `blanks`); blanks > 0 {
		t.Errorf("the picture was blank %d times", blanks)
	}
	if want := fmt.Sprintf("%.4g dB", *p.Frames[p.Suggested].PSNR); !strings.Contains(p.text("plot"), want) {
		t.Errorf("the plot says %q, without %q", p.text("plot"), want)
	}
}

func (d *desk) testLooking(t *testing.T) {
	name := save(t, "colour.png", imgio.Uint8, scene(30, 44, 3, 0.1))
	p := d.snapshots(t, name, "-rhos", "0.3,0.05")
	input := load(t, name)
	p.do(chromedp.KeyEvent(kb.ArrowRight))
	p.wantShown(input, 0.4, 0.4)
	p.wantShown(p.frame(1), 0.6, 0.4)

	stage := p.box("#stage")
	x, y := stage.at(0.5, 0.5)
	p.do(chromedp.DragAndDropXY(x, y, x-0.3*stage.Width, y))
	p.wantShown(p.frame(1), 0.4, 0.4)
	p.do(chromedp.Focus(chromedp.CSS("#split")), chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, 10)))
	p.wantShown(input, 0.6, 0.4)

	p.do(click("#zoom-in"), chromedp.KeyEvent("2+"))
	col, row := p.wantShown(p.frame(1), 0.3, 0.3)
	p.do(chromedp.DragAndDropXY(x, y, x-128, y+64))
	p.do(chromedp.KeyEvent(kb.ArrowLeft))
	if c, r := p.wantShown(p.frame(0), 0.3, 0.3); p.text("zoom-actual") != "64×" || c != col+2 || r != row-1 {
		t.Errorf("at %s, the drag led from %d, %d to %d, %d", p.text("zoom-actual"), col, row, c, r)
	}

	p.do(chromedp.KeyEvent("4"))
	col, row, colour := p.look(0.3, 0.3)
	for k, plane := range p.frame(0).Planes {
		removed := input.Planes[k][row*input.Cols+col] - plane[row*input.Cols+col]
		if want := 127.5 * (1 + removed/(3*p.Sigma)); math.Abs(float64(colour[k])-min(max(want, 0), 255)) > 1 {
			t.Errorf("channel %d of what was removed is drawn as %d, want %g", k, colour[k], want)
		}
	}

	p.do(chromedp.EmulateViewport(320, 600))
	if width := eval[int](p, `document.documentElement.scrollWidth`); width > 320 {
		t.Errorf("a narrow page is %d wide", width)
	}
}

func (d *desk) testCommand(t *testing.T) {
	const name = `<img src=x onerror=throw(1)> "it's" $(touch run) {{data}} <!--<script>.png`
	for _, flags := range [][]string{{"-color", "opponent"}, {"-color", "gray", "-depth", "16"}, {"-method", "lasso"}} {
		p := d.snapshots(t, save(t, name, imgio.Uint8, scene(10, 12, 3, 0.1)), flags...)
		if got := eval[string](p, `document.querySelector("h1").textContent`); got != name {
			t.Errorf("the heading is %q", got)
		}
		eval[bool](p, `navigator.clipboard.writeText = async (text) => { window.copied = text }; true`)
		p.do(chromedp.KeyEvent(kb.ArrowLeft), click("#copy"))
		dir := t.TempDir()
		d.sh(t, dir, eval[string](p, `copied`))
		made, err := os.ReadDir(dir)
		if err != nil || len(made) != 1 {
			t.Fatalf("%s made %v, %v", p.text("command"), made, err)
		}
		if !reflect.DeepEqual(load(t, filepath.Join(dir, made[0].Name())), p.frame(p.Suggested-1)) {
			t.Errorf("%s gives another image than the frame", p.text("command"))
		}
	}
}

func (d *desk) testDim(t *testing.T) {
	m := scene(24, 32, 1, 0.05)
	for i := range m.Planes[0] {
		m.Planes[0][i] = (100 + 60*m.Planes[0][i]) / 65535
	}
	p := d.snapshots(t, save(t, "dim.png", imgio.Uint16, m), "-frames", "3")
	col, row, colour := p.look(0.7, 0.4)
	stored := math.Round(65535 * p.frame(p.Suggested).Planes[0][row*m.Cols+col])
	if stored < 100 || stored > 160 || !strings.HasSuffix(p.text("probe"), fmt.Sprint("result ", stored)) {
		t.Errorf("the frame holds %g, and the page says %q", stored, p.text("probe"))
	}
	black, white := eval[float64](p, `Number(black.value)`), eval[float64](p, `Number(white.value)`)
	if want := 255 * (stored - black) / (white - black); white-black > 80 || math.Abs(float64(colour[0])-want) > 1 {
		t.Errorf("%g is drawn as %d between %g and %g", stored, colour[0], black, white)
	}
	p.do(chromedp.Focus(chromedp.CSS("#white")), chromedp.KeyEvent(kb.End+"000"))
	if _, _, colour := p.look(0.7, 0.4); colour[0] > 1 {
		t.Errorf("under a far higher white, it is drawn as %d", colour[0])
	}
}

func (d *desk) testTiles(t *testing.T) {
	const rows, cols = 3, 2*tileSide + 5
	m := ramp(rows, cols, 1000, 2000)
	m.Planes[0][2*cols-1], m.Planes[0][2*cols-2] = 3e9, math.NaN()
	p := d.snapshots(t, save(t, "wide.npy", imgio.Float64, m), "-rhos", "1", "-frame-format", "npy")
	p.do(chromedp.KeyEvent("3" + strings.Repeat("+", 10)))
	stage := p.box("#stage")
	x, y := stage.at(0.9, 0.5)
	p.do(chromedp.DragAndDropXY(x, y, x-3e4, y, 1), chromedp.DragAndDropXY(x, y, x-6e4, y, 1))
	for back, want := range []struct {
		text  string
		alpha int
	}{{"input 3e9", 255}, {"input –", 0}, {"input 1666", 255}} {
		col, row, colour := p.look(1-(float64(back)+0.5)*64/stage.Width, 0.5)
		if col != cols-1-back || row != 1 || !strings.Contains(p.text("probe"), want.text) || colour[3] != want.alpha {
			t.Errorf("%q is drawn as %v, want %+v", p.text("probe"), colour, want)
		}
	}

	check(t, os.RemoveAll(filepath.Join(p.folder, PreviewDir)))
	p.do(chromedp.Reload())
	if !strings.Contains(p.text("error"), "Cannot read preview/") {
		t.Errorf("without its previews, the page says %q", p.text("error"))
	}
}

func (d *desk) testTiny(t *testing.T) {
	nonsense := regexp.MustCompile(`NaN|undefined|Infinity|null`)
	for _, m := range []tvpath.Image{ramp(1, 1, 7, 7), ramp(5, 7, 0.3, 0.3), ramp(1, 2, 0.2, 0.8)} {
		p := d.snapshots(t, save(t, "tiny.npy", imgio.Float64, m))
		p.do(chromedp.KeyEvent(kb.ArrowRight + kb.ArrowLeft + "41"))
		if _, _, colour := p.look(0.6, 0.5); colour[0] == 0 || colour[3] != 255 {
			t.Errorf("%d×%d is drawn as %v", m.Rows, m.Cols, colour)
		}
		if word := nonsense.FindString(eval[string](p, `document.body.innerText + plot.innerHTML`)); word != "" {
			t.Errorf("the page of %d×%d says %s", m.Rows, m.Cols, word)
		}
	}
}

// dyes returns a copy of a stack of three dyes in three slices, whose pages go by dye and then by slice.
func dyes(t *testing.T) string { return copyOf(t, "three_dyes.tif") }

func copyOf(t *testing.T, fault string) string {
	data, err := os.ReadFile(filepath.Join("../../../testdata/faults", fault))
	check(t, err)
	name := filepath.Join(t.TempDir(), "dyes"+filepath.Ext(fault))
	check(t, os.WriteFile(name, data, 0o666))
	return name
}

func (d *desk) testDyes(t *testing.T) {
	p := d.snapshots(t, dyes(t), "-frames", "5")
	p.do(click("#strengths label:nth-child(3)"))
	p.do(chromedp.KeyEvent(kb.ArrowLeft))
	var frames []tvpath.Image
	for c, back := range []int{0, 0, 1} {
		own := p.Channels[c]
		frames = append(frames, load(t, filepath.Join(p.folder, own.Frames[own.Suggested-back].File)))
	}
	p.wantSamples(level16, frames...)
	dir := t.TempDir()
	d.sh(t, dir, p.text("command"))
	for c, frame := range frames {
		if !reflect.DeepEqual(loadPage(t, filepath.Join(dir, "dyes-denoised.tif"), 3+c), frame) {
			t.Errorf("%s gives another channel %d than the page", p.text("command"), c)
		}
	}

	p.do(chromedp.KeyEvent("++"))
	_, _, composite := p.look(0.6, 0.5)
	p.choose("#channel", "1")
	_, _, alone := p.look(0.6, 0.5)
	if composite[0] == 0 || alone[0] != 0 || alone[2] != 0 || !strings.HasPrefix(p.text("result-tag"), "Channel 2") {
		t.Errorf("the composite is %v, and %q alone %v", composite, p.text("result-tag"), alone)
	}
}

func (d *desk) testDyesOfOnePage(t *testing.T) {
	p := d.snapshots(t, copyOf(t, "four_dyes.npy"), "-axes", "YXC", "-frames", "5")
	p.do(click("#strengths label:nth-child(2)"))
	p.do(chromedp.KeyEvent(kb.ArrowLeft))
	dir := t.TempDir()
	d.sh(t, dir, strings.Replace(p.text("command"), "dyes-denoised.npy", "out.tif", 1))
	level := eval[float64](p, `1.001 * Math.max(...viewer.stage.display.channels.map((c) => c.step))`)
	p.wantSamples(level, load(t, filepath.Join(dir, "out.tif")))
}

func (d *desk) testWords(t *testing.T) {
	m := stars(90, 120, image.Pt(40, 40))
	p := d.snapshots(t, save(t, "stars.npy", imgio.Float32, m), "-crop", "10,5,100,80", "-frames", "5")
	facts := strings.ReplaceAll(p.text("facts"), "\u00a0", " ")
	if !strings.Contains(facts, "a crop at x 10, y 5 of the 120 × 90") {
		t.Errorf("the facts are %q", facts)
	}
	p.do(chromedp.KeyEvent("++"))
	if _, _, sky := p.look(0.7, 0.8); sky[0] < 30 {
		t.Errorf("the sky is drawn as %v", sky)
	}
	frame := p.Frames[p.Suggested]
	rms := math.Sqrt(max(float64(frame.Risk), 0) / (100 * 80))
	if plot := p.text("plot"); rms == 0 || !strings.Contains(plot, "Estimated error"+short(rms)) {
		t.Errorf("for a risk of %g, the plot says %q", frame.Risk, plot)
	}
	// The sky lies a fifth of the way from black to white, and has the tallest bar.
	tallest := eval[float64](p, `[...histogram.getContext("2d").getImageData(0, 3, histogram.width, 1).data]
		.flatMap((value, i) => i %% 4 === 3 && value ? [i / 4 / histogram.width] : []).filter((x) => x > 0.15)[0]`)
	if math.Abs(tallest-(0.15+0.2)/1.3) > 0.07 {
		t.Errorf("the histogram's top is at %g of its width", tallest)
	}
	for x, want := range numbers {
		if got := eval[string](p, `short(%g)`, x); got != want {
			t.Errorf("%g is written as %s, want %s", x, got, want)
		}
	}
}
