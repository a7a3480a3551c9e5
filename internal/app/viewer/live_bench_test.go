package viewer

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/internal/sys/memlimit"
)

// setting returns a number from the environment. EXACTPATH_VIEW_MEGAPIXELS (12) and
// EXACTPATH_LARGE_MEGAPIXELS (400) size the inputs, of which the larger takes 2 bytes a pixel on the disk.
func setting(b *testing.B, name, usual string) float64 {
	value, err := strconv.ParseFloat(cmp.Or(os.Getenv(name), usual), 64)
	check(b, err)
	return value
}

// photograph writes the mirrored photograph with σ = 0.1, a row at a time. Each colour has it at another place.
func photograph(b *testing.B, name string, megapixels float64, sample imgio.Sample, channels ...imgio.Channel) string {
	const period = 1024
	clean, rows := synth.Camera(period, period), int(1000*math.Sqrt(megapixels*3/4))
	page := imgio.Page{Rows: rows, Cols: rows * 4 / 3, Channels: channels, Sample: sample}
	format, err := imgio.FormatOf(name)
	check(b, err)
	name = filepath.Join(b.TempDir(), name)
	check(b, atomicfile.Write(name, func(to io.Writer) error {
		w, err := imgio.NewWriter(to, format, []imgio.Page{page}, imgio.WriteOptions{})
		if err != nil {
			return err
		}
		noise := rand.New(rand.NewPCG(1, 1))
		row := slices.Collect(slices.Chunk(make([]float64, len(channels)*page.Cols), page.Cols))
		for y := 0; err == nil && y < rows; y++ {
			for c := range row {
				for x := range row[c] {
					own := clean.Pix[(y+200*c)%period*period+(x+300*c)%period]
					row[c][x] = 0.75*clean.Pix[y%period*period+x%period] + 0.25*own + 0.1*noise.NormFloat64()
				}
			}
			err = w.Write(b.Context(), row)
		}
		return cmp.Or(err, w.Close())
	}))
	return name
}

var colour = []imgio.Channel{imgio.Red, imgio.Green, imgio.Blue}

// screen returns a tab of a running browser.
func screen(b *testing.B) (*desk, *tab) {
	d, p := newDesk(b), &tab{TB: b}
	d.patience = 24 * time.Hour
	d.open(p)
	check(b, chromedp.Do(p.ctx, chromedp.EmulateViewport(1352, 930)))
	return d, p
}

// fill resizes the window until 1000×700 pixels of the image are in view.
func (p *tab) fill() {
	for range 2 { // the command may wrap otherwise
		size, stage := eval[[2]int64](p, `[innerWidth, innerHeight]`), p.box("#stage")
		p.do(chromedp.EmulateViewport(size[0]+1000-int64(stage.Width), size[1]+700-int64(stage.Height)))
	}
}

// drawn is a promise that the stage has drawn a picture of which a condition holds.
const drawn = `new Promise((done) => (function look() {
	const {showing} = viewer.stage;
	if (showing.rhos.length && %s) done(true); else requestAnimationFrame(look);
})())`

// BenchmarkLiveFirstView runs from the command's start to the first denoised picture, in a browser that is open.
func BenchmarkLiveFirstView(b *testing.B) {
	for name, input := range map[string]func(*testing.B) string{
		"jpeg": func(b *testing.B) string {
			return photograph(b, "in.jpg", setting(b, "EXACTPATH_VIEW_MEGAPIXELS", "12"), imgio.Uint8, colour...)
		},
		"tiff": func(b *testing.B) string {
			return photograph(b, "in.tif", setting(b, "EXACTPATH_LARGE_MEGAPIXELS", "400"), imgio.Uint16, imgio.Gray)
		},
	} {
		b.Run(name, func(b *testing.B) {
			d, p := screen(b)
			in := input(b)
			for b.Loop() {
				cmd, address := d.serve(b, in)
				check(b, chromedp.Do(p.ctx, chromedp.Navigate(address)))
				eval[bool](p, drawn, "true")
				b.StopTimer()
				check(b, chromedp.Do(p.ctx, chromedp.Navigate("about:blank")))
				stop(cmd)
				b.StartTimer()
			}
		})
	}
}

// BenchmarkLiveSlider runs from a move of the slider near the suggested ρ to the new picture, and to its settling.
func BenchmarkLiveSlider(b *testing.B) {
	for name, channels := range map[string][]imgio.Channel{"grey": {imgio.Gray}, "colour": colour} {
		b.Run(name, func(b *testing.B) {
			d, p := screen(b)
			input := photograph(b, "in.png", setting(b, "EXACTPATH_VIEW_MEGAPIXELS", "12"), imgio.Uint8, channels...)
			_, address := d.serve(b, input)
			p.do(chromedp.Navigate(address))
			p.fill()
			var picture, settled float64
			for i := 0; b.Loop(); i++ {
				took := eval[[2]float64](p, `(async () => {
					const start = performance.now(), before = viewer.stage.showing.rhos[0];
					slider.valueAsNumber = %g;
					slider.dispatchEvent(new Event("input"));
					await `+drawn+`;
					const first = performance.now();
					await `+drawn+`;
					return [first - start, performance.now() - start];
				})()`, []float64{-0.3, 0.2, -0.1, 0.4}[i%4], "showing.rhos[0] !== before", "showing.ready")
				picture, settled = picture+took[0], settled+took[1]
			}
			b.ReportMetric(picture/float64(b.N), "picture-ms")
			b.ReportMetric(settled/float64(b.N), "settled-ms")
		})
	}
}

// BenchmarkLiveMemory drags the slider and the large image for EXACTPATH_VIEW_MINUTES (10), under a
// budget of EXACTPATH_VIEW_MEMORY (256M). It compares the peaks of the first and of the last third.
func BenchmarkLiveMemory(b *testing.B) {
	memory := cmp.Or(os.Getenv("EXACTPATH_VIEW_MEMORY"), "256M")
	budget, err := memlimit.Parse(memory)
	check(b, err)
	d, p := screen(b)
	input := photograph(b, "in.tif", setting(b, "EXACTPATH_LARGE_MEGAPIXELS", "400"), imgio.Uint16, imgio.Gray)
	cmd, address := d.serve(b, input, "-max-memory", memory)
	p.do(chromedp.Navigate(address))
	p.fill()
	mebibytes := func(field string) (n float64) {
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
		if err != nil {
			b.Skip("needs Linux: ", err)
		}
		_, rest, _ := strings.Cut(string(status), field)
		_, err = fmt.Sscan(rest, &n)
		check(b, err)
		return n / 1024
	}
	third := time.Duration(setting(b, "EXACTPATH_VIEW_MINUTES", "10") * float64(time.Minute) / 3)
	chance := rand.New(rand.NewPCG(1, 1))
	var server, page [3]float64
	for b.Loop() {
		for part := range server {
			for start := time.Now(); time.Since(start) < third; {
				for _, id := range []string{"#slider", "#stage"} {
					x, y := p.box(id).at(0.55, 0.5)
					dx, dy := 300*(chance.Float64()-0.6), 200*(chance.Float64()-0.5)
					check(b, chromedp.Do(p.ctx, chromedp.DragAndDropXY(x, y, x+dx, y+dy)))
					server[part] = max(server[part], mebibytes("VmRSS:"))
				}
				p.do()
				page[part] = max(page[part], eval[float64](p, `performance.memory.usedJSHeapSize / 2 ** 20`))
			}
		}
	}
	peak := mebibytes("VmHWM:") * (1 << 20) / float64(budget)
	b.ReportMetric(server[0], "early-MiB")
	b.ReportMetric(server[2], "late-MiB")
	b.ReportMetric(page[0], "page-early-MiB")
	b.ReportMetric(page[2], "page-late-MiB")
	b.ReportMetric(peak, "peak/budget")
	if peak > 1 || p.text("error") != "" {
		b.Errorf("the peak is %.2f of the budget, and the page says %q", peak, p.text("error"))
	}
}
