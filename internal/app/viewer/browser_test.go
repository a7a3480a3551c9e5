package viewer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/tvpath"
)

// desk is a built denoise command and a running browser.
type desk struct {
	bin     string
	browser context.Context
	// patience is how long a tab may stay open.
	patience time.Duration
}

func newDesk(t testing.TB, more ...chromedp.ExecAllocatorOption) *desk {
	if testing.Short() {
		t.Skip("builds the command and starts a browser")
	}
	var browserPath string
	for _, name := range []string{os.Getenv("EXACTPATH_BROWSER"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && browserPath == "" {
			browserPath = path
		}
	}
	if _, err := exec.LookPath("sh"); err != nil || browserPath == "" {
		t.Skip("needs sh, and Chromium on the path or in EXACTPATH_BROWSER")
	}
	d := &desk{bin: t.TempDir(), patience: 3 * time.Minute}
	if out, err := exec.Command("go", "build", "-o", d.bin, "example.com/exactpath/cmd/denoise").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}

	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browserPath), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(2*time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium does not start as root otherwise
	}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), append(options, more...)...)
	t.Cleanup(stop)
	d.browser, stop = chromedp.NewContext(allocator)
	t.Cleanup(stop)
	check(t, chromedp.Do(d.browser))
	return d
}

// sh runs a line in dir, with denoise on the path. The arguments are its $1 and on.
func (d *desk) sh(t testing.TB, dir, line string, args ...string) {
	t.Helper()
	cmd := exec.Command("sh", append([]string{"-c", line, "sh"}, args...)...)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "PATH="+d.bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v: %s", line, err, out)
	}
}

// tab is a page, open in the browser.
type tab struct {
	testing.TB
	ctx    context.Context
	folder string
	listed
}

// listed is a path of path.json.
type listed struct {
	Sigma     float64
	Suggested int
	Frames    []Frame
	Channels  []listed
}

// snapshots runs denoise on an input, moves the folder elsewhere, and opens its page.
func (d *desk) snapshots(t testing.TB, input string, flags ...string) *tab {
	t.Helper()
	dir := filepath.Dir(input)
	d.sh(t, dir, `denoise -snapshots frames -cache-dir cache -in "$@"`, append([]string{filepath.Base(input)}, flags...)...)
	p := &tab{TB: t, folder: filepath.Join(t.TempDir(), "moved #1 100%")}
	check(t, os.Rename(filepath.Join(dir, "frames"), p.folder))
	index, err := os.ReadFile(filepath.Join(p.folder, "path.json"))
	check(t, err)
	check(t, json.Unmarshal(index, &p.listed))
	d.open(p)
	address := url.URL{Scheme: "file", Path: filepath.Join(p.folder, "index.html")}
	p.do(chromedp.Navigate(address.String()))
	return p
}

// open gives p an empty tab.
func (d *desk) open(p *tab) {
	ctx, closeTab := chromedp.NewContext(d.browser)
	p.Cleanup(closeTab)
	check(p, chromedp.Do(ctx, chromedp.EmulateViewport(1100, 700)))
	var cancel context.CancelFunc
	p.ctx, cancel = context.WithTimeout(ctx, d.patience)
	p.failOnExceptions(cancel)
}

// failOnExceptions watches the page's console until the test ends, and then calls stop.
func (p *tab) failOnExceptions(stop context.CancelFunc) {
	messages := chromedp.Console(p.ctx)
	var watcher sync.WaitGroup
	watcher.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.Type == chromedp.ConsoleException {
				p.Error("the page threw:", message.Text)
			}
		}
	})
	p.Cleanup(func() {
		stop()
		watcher.Wait()
	})
}

// do acts, and waits until the picture is up to date.
func (p *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	check(p.TB, chromedp.Do(p.ctx, actions...))
	eval[bool](p, `new Promise((done) => {
		const look = () => stage.ariaBusy === "false" ? done(true) : requestAnimationFrame(look);
		requestAnimationFrame(() => requestAnimationFrame(look));
	})`)
}

// eval returns the value of an expression. Elements go by their ids in it.
func eval[T any](p *tab, format string, args ...any) T {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	check(p.TB, err)
	return value
}

func (p *tab) text(id string) string {
	p.Helper()
	return eval[string](p, `document.getElementById(%q).textContent`, id)
}

type box struct {
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
	Width  float64 `json:"width"`
	Height float64 `json:"height"`
}

// at returns the point at these shares of the box's width and height.
func (b box) at(across, down float64) (x, y float64) {
	return b.X + across*b.Width, b.Y + down*b.Height
}

func (p *tab) box(selector string) box {
	p.Helper()
	return eval[box](p, `document.querySelector(%q).getBoundingClientRect().toJSON()`, selector)
}

// look points at a place on the stage, and returns the image's pixel that the
// page says is there and the colour that it drew.
func (p *tab) look(across, down float64) (col, row int, colour [4]int) {
	p.Helper()
	stage := p.box("#stage")
	x, y := stage.at(across, down)
	// On the border of two pixels, rounding could pick either: step inside one.
	nudge := eval[float64](p, `[0, 5, 10].find((nudge) => new Set([-2, 2].map((d) => {
		picture.dispatchEvent(new PointerEvent("pointermove", {clientX: %f + nudge + d, clientY: %f + nudge + d}));
		return probe.textContent;
	})).size === 1)`, x, y)
	x, y = x+nudge, y+nudge
	p.do(chromedp.MouseEvent(chromedp.MouseMoved, x, y))
	if _, err := fmt.Sscanf(p.text("probe"), "x %d, y %d", &col, &row); err != nil {
		p.Fatalf("no pixel at %g, %g: %v", across, down, err)
	}
	return col, row, eval[[4]int](p, `[...picture.getContext("2d").getImageData(%f, %f, 1, 1).data]`, x-stage.X, y-stage.Y)
}

func (p *tab) frame(index int) tvpath.Image {
	p.Helper()
	return load(p.TB, filepath.Join(p.folder, p.Frames[index].File))
}

func load(t testing.TB, name string) tvpath.Image {
	t.Helper()
	return loadPage(t, name, 0)
}

func loadPage(t testing.TB, name string, page int) tvpath.Image {
	t.Helper()
	reader, err := imgio.Open(t.Context(), name, imgio.ReadOptions{})
	check(t, err)
	defer reader.Close()
	planes, err := reader.Read(t.Context(), page)
	check(t, err)
	return tvpath.Image{Rows: reader.Pages()[page].Rows, Cols: reader.Pages()[page].Cols, Planes: planes}
}

// save writes grey or colour pages of one shape into a new folder, and returns the file's path.
func save(t testing.TB, name string, sample imgio.Sample, pages ...tvpath.Image) string {
	t.Helper()
	m := pages[0]
	page := imgio.Page{Rows: m.Rows, Cols: m.Cols, Sample: sample, Channels: []imgio.Channel{imgio.Gray}}
	if len(m.Planes) == 3 {
		page.Channels = []imgio.Channel{imgio.Red, imgio.Green, imgio.Blue}
	}
	format, err := imgio.FormatOf(name)
	check(t, err)
	path := filepath.Join(t.TempDir(), name)
	check(t, atomicfile.Write(path, func(w io.Writer) error {
		writer, err := imgio.NewWriter(w, format, slices.Repeat([]imgio.Page{page}, len(pages)), imgio.WriteOptions{})
		if err != nil {
			return err
		}
		for _, m := range pages {
			err = errors.Join(err, writer.Write(t.Context(), m.Planes))
		}
		return errors.Join(err, writer.Close())
	}))
	return path
}
