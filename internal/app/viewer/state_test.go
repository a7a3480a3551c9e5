package viewer

import (
	"bytes"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// act is do without the wait, for a page whose requests are held back.
func (p *tab) act(actions ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	check(p.TB, chromedp.Do(p.ctx, actions...))
}

// typeIn replaces the text of a box, by the keys.
func typeIn(selector, text string) []chromedp.Action[chromedp.Void] {
	return []chromedp.Action[chromedp.Void]{chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent("a", chromedp.KeyModifiers(chromedp.ModifierCtrl)), chromedp.KeyEvent(text)}
}

// press works controls wherever they are, since what loads meanwhile may move them from under the mouse.
func (p *tab) press(selectors ...string) {
	p.Helper()
	for _, selector := range selectors {
		eval[bool](p, `{ const control = document.querySelector(%q); control.focus(); control.click(); true }`, selector)
	}
}

// hold keeps back the answers to one kind of request, until release is called.
func (p *tab) hold(kind string) (release func()) {
	eval[bool](p, `{
		const send = fetch, gate = new Promise((open) => (window.release = () => open((window.fetch = send))));
		window.fetch = async (what, init) => {
			const response = await send(what, init);
			if (what === %q) await gate;
			return response;
		};
		true
	}`, kind)
	return func() { eval[bool](p, `release(), true`) }
}

// photos returns a folder of a.png and b.png, and of a result for each that holds "old".
func photos(t *testing.T) string {
	folder := filepath.Dir(save(t, "a.png", imgio.Uint8, scene(40, 50, 1, 0.1)))
	check(t, os.Rename(save(t, "b.png", imgio.Uint8, scene(44, 36, 3, 0.05)), filepath.Join(folder, "b.png")))
	for _, name := range []string{"a-denoised.png", "b-denoised.png"} {
		check(t, os.WriteFile(filepath.Join(folder, name), []byte("old"), 0o666))
	}
	return folder
}

func contents(t testing.TB, folder string) map[string]string {
	files := map[string]string{}
	entries, err := os.ReadDir(folder)
	check(t, err)
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		check(t, err)
		files[entry.Name()] = string(data)
	}
	return files
}

// testHeldBack changes everything and presses Save while one kind of answer is late.
func (d *desk) testHeldBack(t *testing.T) {
	for _, kind := range []string{"outline", "command", "picture", "chart", "remember", "save"} {
		folder := photos(t)
		p := d.live(t, filepath.Join(folder, "?.png"))
		want, release := contents(t, folder), p.hold(kind)
		p.press("#next", "#model [name=refine]")
		p.act(typeIn("#typed-rho", "0,04")...)
		p.press("#save")
		p.act(chromedp.KeyEvent("p" + kb.ArrowLeft)) // which the dialog must keep from the page
		if command := p.text("command"); strings.Contains(command, "a.png") {
			t.Errorf("%s: b.png is chosen, and the command is %s", kind, command)
		}
		release()
		if said := p.until("dialog-text", "/", "Saved", "Not"); !strings.HasSuffix(said, "b-denoised.png exists. Replace it?") {
			t.Fatalf("%s: the page says %q", kind, said)
		}
		release = p.hold(kind)
		p.press("#replace")
		p.act(chromedp.KeyEvent("ps"))
		release()
		p.until("dialog-text", "Saved")
		got, command := contents(t, folder), p.text("command")
		d.sh(t, folder, command)
		if want["b-denoised.png"] = contents(t, folder)["b-denoised.png"]; !reflect.DeepEqual(got, want) || !strings.Contains(command, "b.png -refine") || !strings.HasSuffix(command, " 0.04") {
			t.Errorf("%s: the files are not those of %s", kind, command)
		}
		p.do(chromedp.KeyEvent(kb.Enter))
		p.wantSamples(level8, load(t, filepath.Join(folder, "b-denoised.png")))
		if focus := eval[string](p, `document.activeElement.id`); focus != "save" {
			t.Errorf("%s: the focus is on %q", kind, focus)
		}

		// A name that is typed meanwhile stays, and so does an answer for an older state stay out.
		release = p.hold(kind)
		p.press("#previous", "#next", "#previous")
		p.act(typeIn("#output", "mine.png")...)
		release()
		p.do()
		if command := p.text("command"); !strings.Contains(command, "a.png") || !strings.Contains(command, "mine.png") || !strings.HasPrefix(p.text("facts"), "50") {
			t.Errorf("%s: the command is %s, for %s", kind, command, p.text("facts"))
		}
	}

	// The file may also arrive between the click into a box and the first key.
	p := d.live(t, filepath.Join(photos(t), "?.png"))
	release := p.hold("outline")
	p.press("#next")
	p.until("result-tag", "working")
	p.press("#typed-rho")
	release()
	p.do()
	if p.do(chromedp.KeyEvent("0.04" + kb.Enter)); !strings.HasSuffix(p.text("command"), " 0.04") {
		t.Errorf("the command is %s, and the page says %q", p.text("command"), p.text("error"))
	}
}

// seen returns all that a user sees of what is chosen.
func (p *tab) seen() string {
	p.Helper()
	return eval[string](p, `new Promise((done) => (function look() {
		if (viewer.address.behind || stage.ariaBusy !== "false") return void requestAnimationFrame(look);
		const controls = [...document.querySelectorAll("input, select")].map((c) => c.checked || c.value);
		const pixels = picture.getContext("2d").getImageData(0, 0, picture.width, picture.height).data.reduce((sum, v) => (sum * 31 + v) | 0);
		done([command.textContent, strengths.textContent, document.getElementById("zoom-actual").textContent, controls, pixels].join(" | "));
	})())`)
}

// pages returns the ways to open each of the two.
func (d *desk) pages() map[string]func(testing.TB, string, ...string) *tab {
	return map[string]func(testing.TB, string, ...string) *tab{"snapshots": d.snapshots, "live": d.live}
}

func (d *desk) testReloading(t *testing.T) {
	for name, open := range d.pages() {
		p := open(t, dyes(t))
		first := p.seen()
		if name == "live" {
			p.do(click("#model [name=volume]"))
			p.choose("#axes [name=Z]", "2")
			p.choose("#output", "a b&c#d.tif")
		}
		p.do(click("#strengths label:nth-child(3)"), chromedp.KeyEvent(kb.ArrowLeft+"]+"))
		p.do(click("#strengths label:nth-child(2)"), chromedp.KeyEvent(kb.ArrowRight), chromedp.KeyEvent(kb.ArrowDown, chromedp.KeyModifiers(chromedp.ModifierShift)))
		p.choose("#white", "7000,5")
		p.choose("#white", "7001")
		p.choose("#colour", "#123456")
		p.choose("#channel", "1")
		chosen, address := p.seen(), eval[string](p, `location.href`)
		if chosen == first {
			t.Fatalf("%s: nothing has changed", name)
		}
		for how, actions := range map[string][]chromedp.Action[chromedp.Void]{
			"a reload":   {chromedp.Reload()},
			"Back":       {chromedp.Navigate("about:blank"), chromedp.NavigateBack()},
			"a bookmark": {chromedp.Navigate("about:blank"), chromedp.Navigate(address)},
		} {
			if p.do(actions...); p.seen() != chosen {
				t.Errorf("%s: after %s\n%s\nbecame\n%s", name, how, chosen, p.seen())
			}
		}
		base, _, _ := strings.Cut(address, "#")
		p.do(chromedp.Navigate("about:blank"), chromedp.Navigate(base+"#rho=-1,x,1e999,2&scene=99&zoom=1e-99&x=z&show=9&channel=0.5&tone1=a,1,2&method=up&split=7"))
		if p.text("error") != "" || !strings.HasPrefix(p.text("command"), "denoise") || strings.Contains(p.seen(), "NaN") {
			t.Errorf("%s: a garbled address gives %q and %s", name, p.text("error"), p.seen())
		}
	}
}

func (d *desk) testFolderIsAJob(t *testing.T) {
	folder := photos(t)
	p := d.live(t, filepath.Join(folder, "?.png"))
	if line := p.text("folder-command"); strings.Contains(line, "-rho") {
		t.Errorf("at the suggested ρ, all files get %s", line)
	}
	p.choose("#typed-rho", "0.123")
	p.do(chromedp.KeyEvent("n"))
	if strings.Contains(p.text("command"), "0.123") {
		t.Errorf("the next file has %s", p.text("command"))
	}
	p.seen()
	p.do(chromedp.Reload())
	p.do(chromedp.KeyEvent("p"))
	want, err := os.ReadFile(p.saveAs("kept.tif"))
	if check(t, err); !strings.HasSuffix(p.text("command"), "-rho 0.123") {
		t.Errorf("back at the first file, the command is %s", p.text("command"))
	}
	d.sh(t, t.TempDir(), p.text("folder-command")+" -format tif")
	t.Cleanup(func() { os.RemoveAll(folder + "-denoised") })
	if got, err := os.ReadFile(filepath.Join(folder+"-denoised", "a.tif")); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s gives another result than Save: %v", p.text("folder-command"), err)
	}
}

func (d *desk) testExtensionsKeepTheirRho(t *testing.T) {
	p := d.live(t, copyOf(t, "two_chips.fits"))
	rhos := func() (first, second float64) {
		command := p.text("command")
		if _, err := fmt.Sscanf(command[strings.LastIndex(command, " "):], " %g,%g", &first, &second); err != nil {
			t.Fatalf("%s: %v", command, err)
		}
		return first, second
	}
	p.do(chromedp.KeyEvent(strings.Repeat(kb.ArrowLeft, 16)))
	p.choose("#axes input", "1")
	was, _ := rhos()
	p.do(click("#model [name=hot-pixels]"))
	if is, _ := rhos(); is < was/1.3 || is > was*1.3 {
		t.Errorf("under another model, the first extension went from ρ = %g to %g", was, is)
	}
}

func (d *desk) testKeyboardAlone(t *testing.T) {
	folder := photos(t)
	check(t, os.WriteFile(filepath.Join(folder, "a.tif"), []byte("no image"), 0o666))
	p := d.live(t, filepath.Join(folder, "?.*"))
	tabTo := func(selector string) {
		t.Helper()
		for range 60 {
			if p.act(chromedp.KeyEvent(kb.Tab)); eval[bool](p, `document.activeElement.matches(%q)`, selector) {
				return
			}
		}
		t.Fatalf("Tab never reaches %s", selector)
	}
	rho := func() float64 { return eval[float64](p, `Number(document.getElementById("typed-rho").value)`) }
	wantStride := func(after, key string) {
		t.Helper()
		before := rho()
		if p.do(chromedp.KeyEvent(key)); rho() < 1.05*before || rho() > 1.15*before {
			t.Errorf("after %s, an arrow led from ρ = %g to %g", after, before, rho())
		}
	}
	tabTo("#file")
	if p.do(chromedp.KeyEvent(kb.ArrowDown)); !strings.Contains(p.text("error"), "a.tif") || p.text("command") != "" {
		t.Errorf("of a broken file, the page says %q and %q", p.text("error"), p.text("command"))
	}
	if p.do(chromedp.KeyEvent(kb.ArrowDown)); p.text("error") != "" || !strings.Contains(p.text("command"), "b.png") {
		t.Errorf("past a broken file, the page says %q and %q", p.text("error"), p.text("command"))
	}
	wantStride("the menu", kb.ArrowLeft)
	tabTo("#typed-rho")
	wantStride("the box of ρ", kb.ArrowUp)
	tabTo("[name=refine]")
	p.do(chromedp.KeyEvent(" "))
	wantStride("a checkbox", kb.ArrowLeft)
	tabTo("#output")
	release := p.hold("save")
	p.act(chromedp.KeyEvent("new.png" + kb.Enter + kb.Enter))
	release()
	p.until("dialog-text", "Saved")
	p.do(chromedp.KeyEvent(kb.Enter))
	p.wantSamples(level8, load(t, filepath.Join(folder, "new.png")))

	p.do(click("#views label:nth-child(4)"), click("#gain"))
	wantStride("a click on Amplify", kb.ArrowLeft)
	before := rho()
	if p.do(typeIn("#typed-rho", "0.0x"+kb.Enter)...); rho() != before || !strings.Contains(p.text("error"), "0.0x") {
		t.Errorf("after a slip, ρ is %g and the page says %q", rho(), p.text("error"))
	}
}

func (d *desk) testWidths(t *testing.T) {
	long := filepath.Join(t.TempDir(), strings.Repeat("a long name ", 8)+".tif")
	check(t, os.Rename(dyes(t), long))
	for name, open := range d.pages() {
		p := open(t, long, "-hot-pixels", "-nodata", "7")
		for _, width := range []int64{320, 800, 1280} {
			p.do(chromedp.EmulateViewport(width, 900))
			p.do(chromedp.MouseEvent(chromedp.MouseMoved, p.box("#stage").X+0.6*p.box("#stage").Width, p.box("#stage").Y+0.5*p.box("#stage").Height))
			cut := eval[[]string](p, `[...document.querySelectorAll("html, header > *, #probe, .choice, #position, #strengths, #strengths label, #command, button")].filter((e) => {
				const {left, right} = e.getBoundingClientRect();
				return left < 0 || right > innerWidth || e.scrollWidth > e.clientWidth + 1 || (e.localName !== "html" && e.scrollHeight > e.clientHeight + 4);
			}).map((e) => e.id || e.localName)`)
			if len(cut) > 0 || p.box("#probe").Width == 0 {
				t.Errorf("%s at %d: %q are cut off, and the readout is %+v", name, width, cut, p.box("#probe"))
			}
		}
	}
}

func (d *desk) testReadout(t *testing.T) {
	name := save(t, "in.png", imgio.Uint8, scene(40, 50, 1, 0.1))
	p := d.snapshots(t, name, "-crop", "10,5,30,20", "-frames", "5")
	col, row, _ := p.look(0.6, 0.5)
	p.do(chromedp.KeyEvent(strings.Repeat(kb.ArrowLeft, 5)))
	want := fmt.Sprintf("input %.0f   result %.0f", 255*load(t, name).Planes[0][row*50+col], 255*p.frame(0).Planes[0][0])
	if !image.Pt(col, row).In(image.Rect(25, 13, 35, 17)) || !strings.HasSuffix(p.readout(), want) {
		t.Errorf("the readout is %q, want %q", p.readout(), want)
	}

	name = copyOf(t, "white_is_zero16.tif")
	p = d.live(t, name)
	p.do(chromedp.KeyEvent("++"))
	col, row, _ = p.look(0.6, 0.5)
	inverted := load(t, name)
	if want := fmt.Sprintf("input %.0f ", 65535*(1-inverted.Planes[0][row*inverted.Cols+col])); !strings.Contains(p.text("probe"), want) {
		t.Errorf("the readout is %q, want %q", p.text("probe"), want)
	}
	if p = d.live(t, copyOf(t, "bayer.fits")); !strings.HasPrefix(p.text("facts"), "128\u00a0×\u00a0128") {
		t.Errorf("a mosaic is called %q", p.text("facts"))
	}
}

func (p *tab) value(id string) string {
	p.Helper()
	return eval[string](p, `document.getElementById(%q).value`, id)
}

func (d *desk) testUnits(t *testing.T) {
	name := save(t, "in.png", imgio.Uint8, scene(24, 32, 1, 0.1))
	made := func(p *tab) tvpath.Image {
		dir := filepath.Dir(name)
		d.sh(t, dir, p.text("command"))
		return load(t, filepath.Join(dir, "in-denoised.png"))
	}
	p := d.snapshots(t, name, "-units", "file", "-rhos", "51,20,3")
	p.do(typeIn("#typed-file-rho", "4"+kb.Enter)...)
	if p.wantFrame(2); p.value("typed-file-rho") != "3" || !reflect.DeepEqual(made(p), p.frame(2)) {
		t.Errorf("4 levels lead to %s, and to %s", p.value("typed-file-rho"), p.text("command"))
	}
	if p.do(typeIn("#typed-rho", "0.2"+kb.Enter)...); p.value("typed-file-rho") != "51" {
		t.Errorf("0.2 is %s levels", p.value("typed-file-rho"))
	}

	for units, want := range map[string]string{"file": " -rho 20", "normalized": fmt.Sprint(" -rho ", 20.0/255)} {
		p = d.live(t, name, "-units", units, "-rho", "0.5")
		p.do(typeIn("#typed-file-rho", "20"+kb.Enter)...)
		if !strings.HasSuffix(p.text("command"), want) || p.value("typed-rho") != "0.0784314" {
			t.Errorf("20 levels are %s, and the command is %s", p.value("typed-rho"), p.text("command"))
		}
		result := made(p)
		if p.wantSamples(level8, result); !reflect.DeepEqual(load(t, p.saveAs(units+".png")), result) {
			t.Errorf("Save differs from %s", p.text("command"))
		}
	}
}

func (d *desk) testRunningAgain(t *testing.T) {
	name := save(t, "in.png", imgio.Uint8, scene(24, 32, 1, 0.1))
	p := d.snapshots(t, name, "-frames", "40") // too many to have been loaded ahead
	d.sh(t, p.folder, `denoise -snapshots . -frames 40 -rho-max 0.2 -rho-min 0.1 -in "$1"`, name)
	if p.choose("#slider", "0"); !strings.Contains(p.text("error"), "Reload") {
		t.Errorf("of new frames, the page says %q", p.text("error"))
	}
}

func (d *desk) testEmptyChannel(t *testing.T) {
	p := d.snapshots(t, copyOf(t, "merge.png"), "-frames", "5")
	frame := p.Frames[p.Suggested]
	if p.value("typed-rho") == "0" || !strings.Contains(p.text("plot"), "Estimated error"+short(float64(frame.Errors[1]))) || p.text("frame-file") != "This frame" {
		t.Errorf("it opens at %s, with %q and the link %q, for %+v", p.value("typed-rho"), p.text("plot"), p.text("frame-file"), frame)
	}
	if p.do(chromedp.KeyEvent(kb.ArrowLeft)); !strings.HasPrefix(p.text("frame-file"), "Every channel") {
		t.Errorf("a frame that differs from the picture is called %q", p.text("frame-file"))
	}
}

func (d *desk) testAnotherPage(t *testing.T) {
	p := d.snapshots(t, dyes(t), "-page", "1", "-frames", "5")
	p.do(chromedp.KeyEvent(kb.ArrowLeft))
	dir := t.TempDir()
	d.sh(t, dir, p.text("command"))
	saved := filepath.Join(dir, "dyes-denoised.tif")
	loadPage(t, saved, 8)
	p.wantSamples(level16, loadPage(t, saved, 0), loadPage(t, saved, 1), loadPage(t, saved, 2))
}

func (d *desk) testShortPath(t *testing.T) {
	p := d.snapshots(t, save(t, "in.png", imgio.Uint8, scene(40, 50, 1, 0.1)), "-method", "lasso", "-max-kinks", "20", "-crop", "0,0,40,32")
	if said := p.text("position") + p.text("command"); strings.Contains(said, "suggested") || strings.Contains(said, "-max-kinks") || !strings.Contains(said, "last reached") {
		t.Errorf("the page says %q", said)
	}
}
