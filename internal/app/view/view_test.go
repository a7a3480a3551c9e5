package view

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/denoise"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

const ample = 1 << 30

var (
	gray = []imgio.Channel{imgio.Gray}
	rgb  = []imgio.Channel{imgio.Red, imgio.Green, imgio.Blue}
	rgba = append(rgb, imgio.Alpha)
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if err == nil || slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(err.Error(), phrase) }) {
		t.Errorf("got the error %v, want one with %q", err, phrases)
	}
}

func commandFor(t *testing.T, in string) option.Command {
	return option.Command{In: in, Out: filepath.Join(t.TempDir(), "clean"+filepath.Ext(in)), Options: option.Options{MaxMemory: ample}}
}

func viewOf(t *testing.T, j option.Command) (*View, *Outline) {
	t.Helper()
	v, err := Open(t.Context(), j)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(v.Close)
	outline, err := v.Outline(t.Context(), -1)
	if err != nil {
		t.Fatal(err)
	}
	return v, outline
}

// scaled returns the list of ρ with each in view at a multiple of its suggested one.
func scaled(o *Outline, factors ...float64) []float64 {
	rhos := slices.Repeat([]float64{math.NaN()}, len(o.Rhos))
	for _, layer := range o.Scene.Layers {
		for _, s := range layer.Strengths {
			rhos[s.Entry] = float64(s.Suggested) * factors[s.Entry%len(factors)]
		}
	}
	return rhos
}

// seen is what became of one solve of a view.
type seen struct {
	first, last Picture
	// These are in the page's levels: how far the first and the last picture lie from the job's file.
	firstOff, lastOff float64
}

// compare solves an area, and runs the job at the same ρ.
func compare(t *testing.T, j option.Command, v *View, scene int, area image.Rectangle, rhos []float64) (s seen) {
	t.Helper()
	j.Rho, j.MaxMemory = rhos, ample
	if _, err := denoise.File(t.Context(), j.In, j.Out, denoise.Options(j.Options)); err != nil {
		t.Fatal(err)
	}
	saved := j
	saved.In, saved.Out, saved.Crop, saved.Mask, saved.HotPixels = j.Out, "", image.Rectangle{}, "", false
	saved.Rho = nil
	file := must(picture.Open(t.Context(), saved))
	defer file.Close()
	err := v.Solve(t.Context(), scene, area, rhos, func(shown Picture) error {
		s.last, s.lastOff = shown, 0
		for i, part := range shown.Parts {
			p := file.All[v.scenes[scene][i].Index]
			want, _, err := p.Read(t.Context(), area, nil)
			if err != nil {
				return err
			}
			for c, plane := range must(part.Result.Crop(part.Area)).Planes {
				for k, got := range plane {
					if part.Clipped {
						got = min(max(got, 0), 1)
					}
					if want := want.Planes[c][k]; engine.Finite(got) || engine.Finite(want) {
						level := max(part.Layer.Precision(), p.Stored.Step(), math.Abs(want)*0x1p-23)
						s.lastOff = max(s.lastOff, math.Abs(got-want)/level)
					}
				}
			}
		}
		if s.first.Parts == nil {
			s.first, s.firstOff = s.last, s.lastOff
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func (s seen) wantSettled(t *testing.T) {
	t.Helper()
	if !s.last.Settled || !(s.lastOff <= 1) {
		t.Errorf("settled is %v, %g levels from the file", s.last.Settled, s.lastOff)
	}
}

func TestSettledViewEqualsTheFile(t *testing.T) {
	type model struct {
		channels []imgio.Channel
		pages    int
		// proved says that the bounds settle it, without a solve of the whole.
		proved bool
		set    func(*option.Command)
	}
	models := map[string]model{
		"grey":         {gray, 1, true, func(*option.Command) {}},
		"colour":       {rgb, 1, true, func(*option.Command) {}},
		"alpha":        {rgba, 1, true, func(*option.Command) {}},
		"made grey":    {rgb, 1, true, func(j *option.Command) { j.Color = tvpath.Gray }},
		"split colour": {rgb, 1, true, func(j *option.Command) { j.Rho = []float64{0.1, 0.1, 0.1} }},
		"counts":       {gray, 1, true, func(j *option.Command) { j.Noise = tvpath.Poisson }},
		"split counts": {rgb, 1, true, func(j *option.Command) { j.Noise, j.Rho = tvpath.Poisson, []float64{1, 1, 1} }},
		"hot crop":     {gray, 1, true, func(j *option.Command) { j.HotPixels, j.Crop = true, image.Rect(3, 5, 303, 95) }},
		"no data":      {gray, 1, true, func(j *option.Command) { j.NoData = "0" }},
		"stack":        {gray, 3, true, func(*option.Command) {}},
		"volume":       {gray, 7, false, func(j *option.Command) { j.Volume = true }},
		"isotropic":    {gray, 1, false, func(j *option.Command) { j.Penalty = tvpath.Isotropic }},
		"refined":      {gray, 1, false, func(j *option.Command) { j.Refine = true }},
	}
	for name, m := range models {
		if testing.Short() && name != "colour" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := imgio.Page{Rows: 96, Cols: 320, Channels: m.channels, Sample: imgio.Uint16}
			pages := apptest.Noisy(p, m.pages, 1)
			j := commandFor(t, "x.tif")
			m.set(&j)
			for c := range min(3, len(m.channels)) { // a flat chroma could not be proved
				clean := synth.Scene(p.Rows, p.Cols, uint64(c))
				if pages[0][c] = synth.Gaussian(clean, 0.08, uint64(c)).Pix; j.Noise == tvpath.Poisson {
					for i, count := range synth.Poisson(clean, 50, uint64(c)).Pix {
						pages[0][c][i] = 0.1 + count/100
					}
				}
			}
			pages[0][0][40*p.Cols+60] = 1
			j.In = pages.Save(t, "in.tif", p)
			v, outline := viewOf(t, j)
			for _, factors := range [][]float64{{0.5, 1, 0.7}, {1}} {
				compare(t, j, v, outline.Index, image.Rect(40, 30, 90, 60), scaled(outline, factors...)).wantSettled(t)
				if l := v.windows[0]; (l.box != l.page.Volume().Box()) != m.proved {
					t.Errorf("it was solved in %v", l.box)
				}
			}
			compare(t, j, v, 0, image.Rect(250, 0, 300, 90), scaled(outline, 1)).wantSettled(t)
		})
	}
}

func TestViewClipsAsTheFileDoes(t *testing.T) {
	p := imgio.Page{Rows: 32, Cols: 32, Channels: gray, Sample: imgio.Float32}
	in := apptest.Noisy(p, 1, 1)
	for i := range in[0][0] {
		in[0][0][i] = 3*in[0][0][i] - 1
	}
	// Measurements get a new scale under -depth, and mere levels do not.
	for name, want := range map[string]bool{"in.tif": true, "in.mrc": false, "in.fits": true, "in.nii": false} {
		j := commandFor(t, in.Save(t, name, p))
		j.Depth = imgio.Uint16
		if v, _ := viewOf(t, j); clips(v.file.Pages[0]) != want {
			t.Errorf("%s: clips is %v", name, !want)
		}
	}
}

func TestViewOfSlowModelsEqualsTheFile(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	p := imgio.Page{Rows: 12, Cols: 14, Channels: gray, Sample: imgio.Uint16}
	in := apptest.Noisy(p, 1, 1)
	for _, o := range []option.Options{
		{Method: tvpath.Lasso},
		{Method: tvpath.Lasso, Noise: tvpath.Poisson}, // whose ρ is sought along its kinks
		{Blur: "gaussian:0.6"},
	} {
		j := commandFor(t, in.Save(t, "in.tif", p))
		j.Options, j.Kernel = o, option.Formula(o.Blur)
		j.MaxMemory, j.CacheDir = ample, t.TempDir()
		j = must(j.WithChoices(j.Choices()))
		v, outline := viewOf(t, j)
		for _, factor := range []float64{1, 2} {
			compare(t, j, v, 0, image.Rect(2, 2, 9, 9), scaled(outline, factor)).wantSettled(t)
		}
	}
}

// These files hold mosaics, missing samples, scales, extensions and odd axes.
func TestViewOfAwkwardFilesEqualsTheirResult(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	for _, name := range strings.Fields(`adu16.fits alpha_junk.png bayer.fits cube.fits default4.tif five_planes.stk
		four_dyes.npy int32.fits mostly_fill.npy nodata_f32.tif nodata_nan.tif planar3.tif scale_u16.tif
		scanimage_2ch.tif three_dyes.tif two_chips.fits white_is_zero16.tif`) {
		t.Run(name, func(t *testing.T) {
			j := option.Command{In: filepath.Join("../../../testdata/faults", name)}
			j.MaxMemory = ample
			v, outline := viewOf(t, j)
			j.Out = filepath.Join(t.TempDir(), outline.Output)
			for _, scene := range []int{0, len(outline.Kinds) - 1} {
				outline = must(v.Outline(t.Context(), scene))
				area := image.Rect(1, 2, outline.Scene.Cols/3+2, outline.Scene.Rows/3+3)
				compare(t, j, v, scene, area, scaled(outline, 1.5, 0.5)).wantSettled(t)
			}
		})
	}
}

func TestViewIsNotSettledUntilItIsRight(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	p := imgio.Page{Rows: 100, Cols: 4000, Channels: gray, Sample: imgio.Uint16}
	j := commandFor(t, apptest.Noisy(p, 1, 1).Save(t, "in.tif", p))
	area := image.Rect(2000, 30, 2040, 60)
	v, _ := viewOf(t, j)
	for _, rho := range []float64{0.4, 30} { // the first needs a wider window, and the second the whole page
		s := compare(t, j, v, 0, area, []float64{rho})
		whole := v.windows[0].box.Rect() == p.Bounds()
		if s.wantSettled(t); s.first.Settled || s.firstOff < 2 || !s.last.Fresh || whole != (rho > 1) {
			t.Errorf("at %g, the first is %g levels off, and the last from %v", rho, s.firstOff, v.windows[0].box)
		}
	}

	j.MaxMemory = v.leastBytes(v.scenes[0]) + 1<<20
	v, _ = viewOf(t, j)
	if s := compare(t, j, v, 0, area, []float64{30}); s.last.Settled || !strings.Contains(s.last.Doubt, "-max-memory") {
		t.Errorf("without room for the whole, settled is %v, and the doubt %q", s.last.Settled, s.last.Doubt)
	}
	wantError(t, v.Solve(t.Context(), 0, p.Bounds(), []float64{1}, nil), "in.tif", "more than is solved at once")
}

func TestViewRefusesWhatItCannotShow(t *testing.T) {
	p := imgio.Page{Rows: 90, Cols: 60, Channels: gray, Sample: imgio.Uint16}
	j := commandFor(t, apptest.Noisy(p, 1, 1).Save(t, "noisy.npy", p))
	v, _ := viewOf(t, j)
	fine := image.Rect(0, 0, 9, 9)
	wantError(t, v.Solve(t.Context(), 1, fine, []float64{1}, nil), "no scene 1")
	wantError(t, v.Solve(t.Context(), 0, fine, []float64{1, 2}, nil), "1 strength, not 2")
	wantError(t, v.Solve(t.Context(), 0, fine, []float64{-1}, nil), "not negative")
	huge := image.Rect(0, 0, math.MaxInt32, math.MaxInt32)
	for _, area := range []image.Rectangle{{}, fine.Sub(image.Pt(1, 0)), huge} {
		wantError(t, v.Solve(t.Context(), 0, area, []float64{1}, nil), "not within the image")
	}

	ctx, cancel := context.WithCancel(t.Context())
	err := v.Solve(ctx, 0, fine, []float64{0.1}, func(Picture) error { cancel(); return nil })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled proof gave %v", err)
	}
	compare(t, j, v, 0, fine, []float64{0.1}).wantSettled(t)

	j.MaxMemory = 1 << 20
	v = must(Open(t.Context(), j))
	defer v.Close()
	_, err = v.Outline(t.Context(), 0)
	wantError(t, err, "noisy.npy", "the least that would do")
}

func TestChartIsTheReducedInput(t *testing.T) {
	p := imgio.Page{Rows: 5, Cols: 700, Channels: gray, Sample: imgio.Float64}
	pages := apptest.Noisy(p, 1, 1)
	v, _ := viewOf(t, commandFor(t, pages.Save(t, "in.npy", p)))
	chart, row := must(v.Chart(t.Context(), 0))[0].Input, pages[0][0][4*p.Cols:]
	pix := chart.Planes[0]
	if chart.Rows != 2 || chart.Cols != 234 || pix[234] != (row[0]+row[1]+row[2])/3 || pix[467] != row[699] {
		t.Errorf("the chart is %d×%d, and its second row starts with %g", chart.Cols, chart.Rows, chart.Planes[0][234])
	}
}

func TestChannelsHaveTheirNamesAndColours(t *testing.T) {
	_, outline := viewOf(t, commandFor(t, "../../../testdata/faults/ome_roi.ome.tif"))
	var got []string
	for _, layer := range outline.Scene.Layers {
		c := layer.Channels[0]
		got = append(got, fmt.Sprint(c.Name, " ", c.Colour, " ", layer.Strengths[0].Entry))
	}
	if !slices.Equal(got, []string{"DAPI <&> #2060ff 0", "GFP #00ff00 1"}) {
		t.Errorf("the channels are %q", got)
	}
}
