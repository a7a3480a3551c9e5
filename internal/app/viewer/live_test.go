package viewer

import (
	"bufio"
	"bytes"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// serve starts denoise view, and returns its process and its address.
func (d *desk) serve(t testing.TB, input string, flags ...string) (*exec.Cmd, string) {
	t.Helper()
	args := append([]string{"view", "-no-browser", "-in", input}, flags...)
	cmd := exec.Command(filepath.Join(d.bin, "denoise"), args...)
	lines, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() { stop(cmd) })
	address, err := bufio.NewReader(lines).ReadString('\n')
	check(t, err)
	return cmd, strings.TrimSpace(address)
}

func stop(cmd *exec.Cmd) {
	_ = cmd.Process.Kill() // it may have been stopped already
	_ = cmd.Wait()
}

// live opens the page of denoise view.
func (d *desk) live(t testing.TB, input string, flags ...string) *tab {
	t.Helper()
	p := &tab{TB: t, folder: filepath.Dir(input)}
	_, address := d.serve(t, input, flags...) // first, so that it outlives the page and its requests
	d.open(p)
	p.do(chromedp.Navigate(address))
	return p
}

// choose gives a control a value, as a user would.
func (p *tab) choose(selector, value string) {
	p.Helper()
	eval[bool](p, `{
		const control = document.querySelector(%q);
		control.value = %q;
		["input", "change"].every((type) => control.dispatchEvent(new Event(type, {bubbles: true})));
	}`, selector, value)
	p.do()
}

// until waits for the text of an element to start with one of the prefixes, and returns it.
func (p *tab) until(id string, prefixes ...string) string {
	p.Helper()
	return eval[string](p, `new Promise((done) => (function look() {
		const text = document.getElementById(%q).textContent;
		%q.split("|").some((prefix) => text.startsWith(prefix)) ? done(text) : requestAnimationFrame(look);
	})())`, id, strings.Join(prefixes, "|"))
}

// saveAs saves under a name that is new, and returns the file.
func (p *tab) saveAs(name string) string {
	p.Helper()
	p.choose("#output", name)
	p.do(click("#save"))
	if said := p.until("dialog-text", "Saved", "Not saved", "/"); !strings.HasPrefix(said, "Saved") {
		p.Fatal(said)
	}
	p.do(click("#dismiss"))
	return filepath.Join(p.folder, name)
}

// wantSamples checks that the page has a settled result, every sample of which is near
// that of the images. It returns the corner of what it has.
func (p *tab) wantSamples(within float64, images ...tvpath.Image) (left, top int) {
	p.Helper()
	got := eval[struct {
		Area     struct{ Left, Top, Right, Bottom int } `json:"area"`
		Steps    [][]float64                            `json:"steps"`
		Channels []channel                              `json:"channels"`
	}](p, `{
		const {showing, display: {channels}} = viewer.stage, {area, result} = showing.pieces.at(-1);
		({
			area: {Left: area.left, Top: area.top, Right: area.right, Bottom: area.bottom},
			steps: result.samples.map((steps) => Array.from(steps)), channels,
		})
	}`)
	var planes [][]float64
	for _, m := range images {
		planes = append(planes, m.Planes...)
	}
	area, width, worst := got.Area, got.Area.Right-got.Area.Left, 0.0
	if len(got.Steps) != len(planes) || len(got.Steps[0]) != width*(area.Bottom-area.Top) {
		p.Fatalf("the page has %d channels of %d samples for %+v", len(got.Steps), len(got.Steps[0]), area)
	}
	for c, steps := range got.Steps {
		for i, n := range steps {
			v := got.Channels[c].Origin + n*got.Channels[c].Step
			worst = max(worst, math.Abs(v-planes[c][(area.Top+i/width)*images[0].Cols+area.Left+i%width]))
		}
	}
	if tag := p.text("result-tag"); !(worst <= within) || strings.Contains(tag, "provisional") {
		p.Errorf("at %q, %+v is off by %g, and %g is allowed", tag, area, worst, within)
	}
	return area.Left, area.Top
}

const level8, level16 = 1.001 / 255, 1.001 / 65535

func (d *desk) testLive(t *testing.T) {
	p := d.live(t, save(t, "large.png", imgio.Uint8, scene(600, 1000, 1, 0.1)))
	zoom, position, overview := p.text("zoom-actual"), p.text("position"), p.box("#overview")
	if zoom != "100%" || overview.Width == 0 || !strings.HasPrefix(position, "suggested ·") {
		t.Errorf("it opens at %s and %q, with a map of %+v", zoom, position, overview)
	}
	// The map is fetched only once a picture has settled, and shows the part in view until then.
	eval[bool](p, `(viewer.source.pictures.chart = {place: viewer.source.pictures.last.wish.place}, viewer.stage.redraw(), true)`)
	if p.do(); eval[int](p, `overview.getContext("2d").getImageData(overview.width / 2, overview.height / 2, 1, 1).data[3]`) == 0 {
		t.Error("the map is blank until the whole image has come")
	}
	eval[bool](p, `(viewer.source.pictures.chart = undefined, viewer.stage.redraw(), true)`)
	p.do()
	eval[int](p, `window.blanks = window.marked = 0; requestAnimationFrame(function watch() {
		blanks += picture.getContext("2d").getImageData(0.7 * picture.width, picture.height / 2, 1, 1).data[3] === 0;
		marked += document.getElementById("result-tag").textContent.endsWith("provisional");
		requestAnimationFrame(watch);
	})`)
	rho := func() float64 { return eval[float64](p, `Number(document.getElementById("typed-rho").value)`) }
	suggested, slider := rho(), p.box("#slider")
	x, y := slider.at(0.5, 0.5)
	p.do(chromedp.DragAndDropXY(x, y, x-0.07*slider.Width, y))
	if ratio := rho() / suggested; ratio < 1.3 || ratio > 2 {
		t.Errorf("the drag led from %g to %g", suggested, rho())
	}
	saved := load(t, p.saveAs("out.png"))
	left, top := p.wantSamples(level8, saved)

	x, y = p.box("#stage").at(0.7, 0.5)
	p.do(chromedp.DragAndDropXY(x, y, x-90, y+50))
	if l, t := p.wantSamples(level8, saved); l != left+90 || t != top-50 {
		p.Errorf("the pan led from %d, %d to %d, %d", left, top, l, t)
	}
	p.do(chromedp.MouseClickXY(p.box("#overview").at(0.02, 0.02)))
	if l, t := p.wantSamples(level8, saved); l != 0 || t != 0 {
		p.Errorf("the map's corner led to %d, %d", l, t)
	}
	if blanks, marked := eval[int](p, `blanks`), eval[int](p, `marked`); blanks > 0 || marked == 0 {
		t.Errorf("the picture was blank %d times, and provisional %d times", blanks, marked)
	}
	p.do(chromedp.KeyEvent("0"))
	if p.wantSamples(level8, saved); p.box("#overview").Width > 0 {
		t.Error("the whole image has a map")
	}
	p.do(chromedp.KeyEvent("+++++"))
	p.wantShown(saved, 0.7, 0.4)
}

func (d *desk) testLiveStack(t *testing.T) {
	p := d.live(t, dyes(t))
	before := p.text("strengths")
	p.choose("#channel", "2")
	p.do(chromedp.KeyEvent(kb.ArrowLeft + kb.ArrowLeft))
	was, is := strings.Split(before, "Channel"), strings.Split(p.text("strengths"), "Channel")
	if len(is) != 4 || !slices.Equal(was[:3], is[:3]) || was[3] == is[3] {
		t.Errorf("the strengths went from %q to %q", was, is)
	}
	saved := p.saveAs("out.tif")
	slice := func(z int) {
		t.Helper()
		p.wantSamples(level16, loadPage(t, saved, 3*z), loadPage(t, saved, 3*z+1), loadPage(t, saved, 3*z+2))
	}
	slice(1)
	p.do(chromedp.MouseClickXY(p.box("#axes [name=Z]").at(0.98, 0.5)))
	slice(2)
	p.choose("#axes [name=Z]", "0")
	slice(0)
	p.do(click("#model [name=volume]"))
	if saved = p.saveAs("volume.tif"); !strings.Contains(p.text("command"), "-volume") {
		t.Errorf("the command is %s", p.text("command"))
	}
	slice(0)
	p.choose("#axes [name=Z]", "2")
	slice(2)

	p = d.live(t, p.saveAs("again.tif"), "-axes", "TZYX")
	saved = p.saveAs("times.tif")
	p.choose("#axes [name=T]", "2")
	p.choose("#axes [name=Z]", "1")
	p.wantSamples(level16, loadPage(t, saved, 7))
}

func (d *desk) testLiveModels(t *testing.T) {
	p := d.live(t, save(t, "in.png", imgio.Uint8, scene(120, 150, 1, 0.1)), "-hot-pixels")
	p.do(chromedp.KeyEvent("+++"))
	for _, step := range []struct{ field, value, flag string }{
		{"penalty", "isotropic", "-penalty isotropic -hot-pixels"},
		{"method", "lasso", "-penalty isotropic -hot-pixels"}, // which is refused
		{"penalty", "anisotropic", "in.png -hot-pixels"},
		{"refine", "", "-refine"},
		{"hot-pixels", "", "-refine -out"},
		{"method", "lasso", "-method lasso -refine -jump"},
		{"method", "tv", "in.png -refine"},
		{"noise", "poisson", "-noise poisson"},
	} {
		if control := "#model [name=" + step.field + "]"; step.value == "" {
			p.do(click(control))
		} else {
			p.choose(control, step.value)
		}
		refused := step.field == "method" && strings.Contains(step.flag, "isotropic")
		command, notes := p.text("command"), p.text("error")
		if !strings.Contains(command, step.flag) || strings.Contains(notes, "-penalty cannot") != refused {
			t.Errorf("after %v, the command is %s, and the page says %q", step, command, notes)
		}
		saved := p.saveAs("out.png")
		p.wantSamples(level8, load(t, saved))
		check(t, os.Remove(saved))
	}
}

// The volume is a folder of slices.
func (d *desk) testLiveVolume(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "slices")
	check(t, os.Mkdir(folder, 0o777))
	for z := range 8 {
		check(t, os.Rename(save(t, "z.tif", imgio.Uint16, scene(24, 28, 1, 0.05+0.001*float64(z))), filepath.Join(folder, "z"+strconv.Itoa(z+7)+".tif")))
	}
	equalsItsCommand := func(p *tab, flags string) {
		t.Helper()
		saved := p.saveAs("out.tif")
		p.wantSamples(level16, loadPage(t, saved, 4))
		command := p.text("command")
		if !strings.Contains(command, flags) {
			t.Errorf("%s lacks %s", command, flags)
		}
		d.sh(t, p.folder, "mv out.tif saved && "+command+" && cmp out.tif saved && rm out.tif")
	}
	p := d.live(t, folder, "-volume", "-z-weight", "1")
	p.do(click("#model [name=refine]"))
	equalsItsCommand(p, "-refine -volume")
	p.choose("#model [name=penalty]", "isotropic")
	equalsItsCommand(p, "-penalty isotropic -refine -volume")
	equalsItsCommand(d.live(t, folder, "-volume", "-z-weight", "1", "-blur", "gaussian:0.5,0.5"), "-blur gaussian:0.5,0.5")
}

func (d *desk) testLiveSaving(t *testing.T) {
	const name = `<img src=x onerror=throw(1)> "it's" $(touch run) {{data}} <!--<script>.png`
	input, folder := save(t, name, imgio.Uint8, scene(30, 40, 3, 0.1)), filepath.Join(t.TempDir(), "new")
	p := d.live(t, input, "-out", folder, "-crop", "2,3,30,20", "-depth", "16")
	if got := p.text("name"); got != name {
		t.Errorf("the heading is %q", got)
	}
	p.folder = folder
	p.choose("#typed-rho", "0.0123456")
	saved := p.saveAs(eval[string](p, `output.value`))
	content := func() []byte {
		data, err := os.ReadFile(saved)
		check(t, err)
		return data
	}
	first := content()
	check(t, os.Remove(saved))
	d.sh(t, t.TempDir(), p.text("command"))
	if !bytes.Equal(content(), first) || !strings.HasSuffix(p.text("command"), "-rho 0.0123456") {
		t.Errorf("%s gives other bytes than Save", p.text("command"))
	}

	p.do(click("#to-suggested"))
	for _, answer := range []string{"#dismiss", "#replace"} {
		p.do(click("#save"))
		p.until("dialog-text", saved+" exists")
		if p.do(click(answer)); answer == "#replace" {
			p.until("dialog-text", "Saved")
		}
		if kept := bytes.Equal(content(), first); kept != (answer == "#dismiss") {
			t.Errorf("after %s, kept is %v", answer, kept)
		}
	}
}

// The save cannot end while the tab is open: each of its pages runs to the iteration limit.
// So all that is awaited here stays true until the test cancels it.
func (d *desk) testLiveCancelling(t *testing.T) {
	input := save(t, "endless.tif", imgio.Uint8, slices.Repeat([]tvpath.Image{scene(256, 256, 1, 0.1)}, 400)...)
	_, address := d.serve(t, input, "-rho", "0.5", "-blur", "gaussian:3", "-tol", "1e-300", "-threads", "1")
	p := &tab{TB: t}
	d.open(p)
	awaitFiles := func(count int) {
		t.Helper()
		for ; ; time.Sleep(10 * time.Millisecond) {
			files, err := os.ReadDir(filepath.Dir(input))
			if check(t, err); len(files) == count {
				return
			}
			if p.ctx.Err() != nil {
				t.Fatalf("the folder holds %v, want %d files", files, count)
			}
		}
	}
	check(t, chromedp.Do(p.ctx, chromedp.Navigate(address)))
	p.until("command", "denoise")
	check(t, chromedp.Do(p.ctx, click("#save")))
	p.until("dialog-text", "Saving: page ")
	awaitFiles(2) // the input and the unfinished result
	check(t, chromedp.Do(p.ctx, click("#dismiss")))
	awaitFiles(1)
}

func (d *desk) testLiveFolder(t *testing.T) {
	folder := filepath.Dir(save(t, "b.png", imgio.Uint8, scene(20, 30, 1, 0.1)))
	check(t, os.Rename(save(t, "c.tif", imgio.Uint16, scene(40, 25, 3, 0.05)), filepath.Join(folder, "c.tif")))
	check(t, os.WriteFile(filepath.Join(folder, "a.png"), []byte("no image"), 0o666))
	p := d.live(t, folder)
	if p.folder = folder; !strings.Contains(p.text("error"), "a.png: ") {
		t.Errorf("of a bad file, the page says %q", p.text("error"))
	}
	for _, name := range []string{"c.tif", "b.png"} {
		p.choose("#file", name)
		p.wantSamples(level8, load(t, p.saveAs(eval[string](p, `output.value`))))
	}
}
