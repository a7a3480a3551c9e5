package view

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/budget"
	"example.com/exactpath/internal/app/scene"
	"example.com/exactpath/internal/app/tuning"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

// Picture is an area of a scene, solved. It is valid until the view is next used.
type Picture struct {
	Parts []Part
	// Settled says that every sample is within half a level of that of a whole solve.
	// Doubt tells why it will not come to that, once all has been tried.
	Settled bool
	Doubt   string
	// Fresh says that the samples are not those of the picture before it.
	Fresh bool
}

// Part is one page of a picture.
type Part struct {
	Layer *viewer.Layer
	// Input and Result have the channels that are shown, and hold the picture in Area.
	Input, Result tvpath.Image
	Area          image.Rectangle
	// Clipped says that writing the result would hold it between 0 and 1.
	Clipped bool
	// Errors has each strength's estimate for all of Result.
	Errors []viewer.Number
	Status tvpath.Status
}

// window is a box of one page or its volume, and its last solution.
type window struct {
	page  *picture.Page
	layer *viewer.Layer
	box   engine.Box // empty until it is read
	// input is what is solved, and shown what the page shows as the input.
	input, shown tvpath.Image

	plan   *tvpath.Plan // nil where each solve starts afresh
	shares []float64    // the plan's
	result *tvpath.Result
	errors []viewer.Number
	rhos   []float64 // that the result is for; nil if there is none
	// settled is the part in which the result is known to be the whole page's.
	settled engine.Box

	spare    []float64 // a plane of the window, for the proof
	overview overview
}

// boxOf returns an area of the window's own page.
func (w *window) boxOf(area image.Rectangle) engine.Box {
	return engine.BoxOf(area, engine.Span{From: w.page.Slice, To: w.page.Slice + 1})
}

func (w *window) isSettled(box engine.Box) bool { return box.In(w.settled) }

// Solve shows an area of a scene at a list of ρ like that of [Outline]. It first shows
// the area as solved with a margin, and again once that is settled or cannot be.
func (v *View) Solve(
	ctx context.Context, index int, area image.Rectangle, rhos []float64, show func(Picture) error,
) error {
	s, err := v.focus(ctx, index)
	if err != nil {
		return err
	}
	if err := v.checkRhos(rhos); err != nil {
		return err
	}
	tooLarge := func() bool {
		return area.Dx()*area.Dy() > v.mostPixels(s) || !v.fits(s, around(s[0], area).Size())
	}
	if area.Empty() || !area.In(s[0].Bounds()) || tooLarge() {
		return fmt.Errorf("%s: the area %v is not within the image, or is more than is solved at once", v.file.Name, area)
	}
	if err := v.file.DealRho(rhos); err != nil {
		return err
	}
	for _, w := range v.windows {
		if err := v.draft(ctx, s, w, around(w.page, area)); err != nil {
			return w.page.About(err)
		}
	}
	shown := v.picture(area, true)
	if err := show(shown); err != nil || shown.Settled {
		return err
	}
	fresh := false
	for _, w := range v.windows {
		box := w.box
		if err := v.settle(ctx, s, w, w.boxOf(area)); err != nil {
			return w.page.About(err)
		}
		fresh = fresh || w.box != box
	}
	if shown = v.picture(area, fresh); !shown.Settled {
		enough := budget.Least(v.file, v.budgetFor(s, s[0].Volume().Box().Size()))
		shown.Doubt = "-max-memory is too small to confirm this picture; " + memlimit.Format(enough) + " would do"
	}
	return show(shown)
}

// focus opens a window on each page of a scene.
func (v *View) focus(ctx context.Context, index int) (scene.Scene, error) {
	s, layers, err := v.scene(ctx, index)
	if err != nil {
		return nil, err
	}
	if v.windows == nil || v.windows[0].page.Volume()[0] != s[0].Volume()[0] {
		v.windows = nil
		for i := range s {
			v.windows = append(v.windows, &window{layer: &layers[i]})
		}
	}
	for i, w := range v.windows {
		if w.page != s[i] {
			w.page, w.overview = s[i], overview{}
		}
	}
	return s, nil
}

func (v *View) picture(area image.Rectangle, fresh bool) Picture {
	shown := Picture{Settled: true, Fresh: fresh}
	for _, w := range v.windows {
		shown.Settled = shown.Settled && w.isSettled(w.boxOf(area))
		z, depth := w.page.Slice-w.box[engine.Z].From, w.box[engine.Z].Len()
		shown.Parts = append(shown.Parts, Part{
			Layer: w.layer, Input: w.shown.Slice(z, depth), Result: w.result.Image.Slice(z, depth),
			Area:    area.Sub(w.box.Rect().Min),
			Clipped: clips(w.page), Errors: w.errors, Status: w.result.Status,
		})
	}
	return shown
}

// clips reports whether the page is written in unsigned integers that span 0 to 1.
func clips(p *picture.Page) bool {
	out := p.Output()
	low, high := out.Range()
	return (out.Sample == imgio.Uint8 || out.Sample == imgio.Uint16) && low == 0 && high == 1
}

// firstMargin returns the margin of a first picture, which near the suggested ρ is nearly always enough.
func firstMargin(p *picture.Page) int {
	const margin = 32
	if blur := p.File.Kernel; blur != nil {
		return margin + max(blur.Rows/max(blur.Slices, 1), blur.Cols)
	}
	return margin
}

// firstSlices returns those of its volume that a first picture of p takes in.
// They are as many at the volume's ends, so that a kernel always fits.
func firstSlices(p *picture.Page) engine.Span {
	const margin, patchMargin = 2, 4
	reach, all := margin, len(p.Volume())
	if blur := p.File.Kernel; blur != nil {
		reach += blur.Slices / 2
	} else if p.File.Refine {
		reach += patchMargin
	}
	depth := min(2*reach+1, all)
	from := min(max(p.Slice-reach, 0), all-depth)
	return engine.Span{From: from, To: from + depth}
}

// around returns the window in which an area is first solved.
func around(p *picture.Page, area image.Rectangle) engine.Box {
	if p.File.Engine().Kinks { // a path that ends early does so for the whole page
		return p.Volume().Box()
	}
	return engine.BoxOf(area.Inset(-firstMargin(p)).Intersect(p.Bounds()), firstSlices(p))
}

// draft gives the window a solution that covers a box, at the page's ρ.
func (v *View) draft(ctx context.Context, s scene.Scene, w *window, box engine.Box) error {
	switch covered := box.In(w.box); {
	case covered && slices.Equal(w.rhos, tuning.StrengthOf(w.page).Each()):
		return nil
	case covered && 2*w.box.Len() <= 3*box.Len(): // its plan is worth more than the pixels to spare
		box = w.box
	}
	return v.solveWindow(ctx, s, w, box)
}

// solveWindow solves a box as if it were the whole page, but with the whole page's noise.
func (v *View) solveWindow(ctx context.Context, s scene.Scene, w *window, box engine.Box) (err error) {
	p, own := w.page, tuning.StrengthOf(w.page)
	w.rhos, w.settled = nil, engine.Box{}
	if box != w.box {
		if err := w.load(ctx, box); err != nil {
			return err
		}
	}
	settings := v.tuner.Settings(p)
	if box != p.Volume().Box() { // a part has the error of its margins already
		settings.MaxError = 0
	}
	settings.Slices = min(settings.Slices, box[engine.Z].Len())
	if _, beside := windowBytes(p, box.Size()); !v.file.Engine().Kinks {
		settings.MaxMemory = max(1, v.share(s)-beside)
	}
	if !slices.Equal(w.shares, settings.Shares) {
		w.plan, w.shares = nil, settings.Shares
	}
	if w.plan == nil && v.provable(p) {
		w.plan, err = tvpath.NewPlan(ctx, w.input, settings)
	}
	switch {
	case err != nil:
	case w.plan != nil:
		w.result, err = w.plan.Solve(ctx, own.Rho, w.result)
	default: // an iteration that resumed would stop elsewhere than the job's
		w.result = nil
		w.result, err = tvpath.Solve(ctx, w.input, own.Rho, settings)
	}
	if errors.Is(err, tvpath.ErrNoValidPixel) {
		w.result, err = &tvpath.Result{Image: w.shown, Fit: tvpath.Fit{Status: tvpath.Optimal}}, nil
		w.settled = box
	}
	if err != nil {
		return err
	}
	if w.rhos, w.errors = own.Each(), w.layer.Errors(w.result); box == p.Volume().Box() {
		w.settled = box
	}
	return nil
}

// load moves the window to a box.
func (w *window) load(ctx context.Context, box engine.Box) (err error) {
	p := w.page
	*w = window{page: p, layer: w.layer, overview: w.overview}
	if w.input, err = p.Volume().Read(ctx, box); err != nil {
		return err
	}
	if w.shown = w.input; p.IsMended() {
		var plain picture.Volume
		for _, slice := range p.Volume() {
			plain = append(plain, slice.Unmended())
		}
		if w.shown, err = plain.Read(ctx, box); err != nil {
			return err
		}
	}
	w.shown, w.box = w.layer.Look.Shown(w.shown), box
	return nil
}
