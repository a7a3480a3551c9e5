package job

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/engine"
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
	// Error is the estimate for all of Result.
	Error  Number
	Status tvpath.Status
}

// lens is a window on one page or its volume, and its last solution.
type lens struct {
	page   *page
	layer  *viewer.Layer
	window engine.Box // empty until it is read
	// input is what is solved, and shown what the page shows as the input.
	input, shown tvpath.Image

	plan   *tvpath.Plan // nil where each solve starts afresh
	shares []float64    // the plan's
	result *tvpath.Result
	error  Number
	rhos   []float64 // that the result is for; nil if there is none
	// settled is the part in which the result is known to be the whole page's.
	settled engine.Box

	spare []float64 // a plane of the window, for the proof
	chart chart
}

// box returns an area of the lens's own page.
func (l *lens) box(area image.Rectangle) engine.Box {
	return engine.BoxOf(area, engine.Span{From: l.page.slice, To: l.page.slice + 1})
}

func (l *lens) isSettled(box engine.Box) bool { return box.In(l.settled) }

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
		return area.Dx()*area.Dy() > v.mostPixels(s) || !v.fits(s, s[0].around(area).Size())
	}
	if area.Empty() || !area.In(s[0].bounds()) || tooLarge() {
		return fmt.Errorf("%s: the area %v is not within the image, or is more than is solved at once", v.r.name, area)
	}
	v.r.Options = v.r.WithRhos(rhos)
	if err := v.r.dealRhos(); err != nil {
		return about(v.r.name, err)
	}
	for _, l := range v.lenses {
		if err := v.draft(ctx, s, l, l.page.around(area)); err != nil {
			return v.r.aboutPage(l.page, err)
		}
	}
	picture := v.picture(area, true)
	if err := show(picture); err != nil || picture.Settled {
		return err
	}
	fresh := false
	for _, l := range v.lenses {
		window := l.window
		if err := v.settle(ctx, s, l, l.box(area)); err != nil {
			return v.r.aboutPage(l.page, err)
		}
		fresh = fresh || l.window != window
	}
	if picture = v.picture(area, fresh); !picture.Settled {
		picture.Doubt = "-max-memory is too small to confirm this picture"
	}
	return show(picture)
}

// focus puts a lens on each page of a scene.
func (v *View) focus(ctx context.Context, index int) (scene, error) {
	s, layers, err := v.scene(ctx, index)
	if err != nil {
		return nil, err
	}
	if v.lenses == nil || v.lenses[0].page.volume()[0] != s[0].volume()[0] {
		v.lenses = nil
		for i := range s {
			v.lenses = append(v.lenses, &lens{layer: &layers[i]})
		}
	}
	for i, l := range v.lenses {
		if l.page != s[i] {
			l.page, l.chart = s[i], chart{}
		}
	}
	return s, nil
}

func (v *View) picture(area image.Rectangle, fresh bool) Picture {
	picture := Picture{Settled: true, Fresh: fresh}
	for _, l := range v.lenses {
		picture.Settled = picture.Settled && l.isSettled(l.box(area))
		z, depth := l.page.slice-l.window[engine.Z].From, l.window[engine.Z].Len()
		picture.Parts = append(picture.Parts, Part{
			Layer: l.layer, Input: l.shown.Slice(z, depth), Result: l.result.Image.Slice(z, depth),
			Area:    area.Sub(l.window.Rect().Min),
			Clipped: l.page.clips(), Error: l.error, Status: l.result.Status,
		})
	}
	return picture
}

// clips reports whether the page is written in unsigned integers that have no scale of their own.
func (p *page) clips() bool {
	scaled := []imgio.Format{imgio.FITS, imgio.FITSGzip, imgio.NIfTI, imgio.NIfTIGzip}
	sample := p.output().Sample
	return (sample == imgio.Uint8 || sample == imgio.Uint16) && !slices.Contains(scaled, p.file.Format())
}

// sliceMargin is how many slices of a volume a first picture takes in on either side.
const sliceMargin = 2

// viewMargin returns the margin of a first picture, which near the suggested ρ is nearly always enough.
func (p *page) viewMargin() int {
	const margin = 32
	if blur := p.options.Settings.Blur; blur != nil {
		return margin + max(blur.Rows, blur.Cols)
	}
	return margin
}

// around returns the window in which an area is first solved.
func (p *page) around(area image.Rectangle) engine.Box {
	if p.options.method().Kinks { // a path that ends early does so for the whole page
		return p.volume().box()
	}
	near := engine.Span{From: max(p.slice-sliceMargin, 0), To: min(p.slice+sliceMargin+1, len(p.volume()))}
	return engine.BoxOf(area.Inset(-p.viewMargin()).Intersect(p.bounds()), near)
}

// draft gives the lens a solution that covers a window, at the page's ρ.
func (v *View) draft(ctx context.Context, s scene, l *lens, window engine.Box) error {
	switch covered := window.In(l.window); {
	case covered && slices.Equal(l.rhos, v.r.strength(l.page).each()):
		return nil
	case covered && 2*l.window.Len() <= 3*window.Len(): // its plan is worth more than the pixels to spare
		window = l.window
	}
	return v.solveWindow(ctx, s, l, window)
}

// solveWindow solves a window as if it were the whole page, but with the whole page's noise.
func (v *View) solveWindow(ctx context.Context, s scene, l *lens, window engine.Box) (err error) {
	p, own := l.page, v.r.strength(l.page)
	l.rhos, l.settled = nil, engine.Box{}
	if window != l.window {
		if err := l.load(ctx, window); err != nil {
			return err
		}
	}
	settings := v.r.settings(p)
	settings.Slices = min(settings.Slices, window[engine.Z].Len())
	if _, beside := p.windowBytes(window.Size()); !v.r.method().Kinks {
		settings.MaxMemory = max(1, v.share(s)-beside)
	}
	if !slices.Equal(l.shares, settings.Shares) {
		l.plan, l.shares = nil, settings.Shares
	}
	if l.plan == nil && v.provable(p) {
		l.plan, err = tvpath.NewPlan(ctx, l.input, settings)
	}
	switch {
	case err != nil:
	case l.plan != nil:
		l.result, err = l.plan.Solve(ctx, own.rho, l.result)
	default: // an iteration that resumed would stop elsewhere than the job's
		l.result = nil
		l.result, err = tvpath.Solve(ctx, l.input, own.rho, settings)
	}
	if errors.Is(err, tvpath.ErrNoValidPixel) {
		l.result, err = &tvpath.Result{Image: l.shown, Fit: tvpath.Fit{Status: tvpath.Optimal}}, nil
		l.settled = window
	}
	if err != nil {
		return err
	}
	if l.rhos, l.error = own.each(), l.layer.Error(l.result); window == p.volume().box() {
		l.settled = window
	}
	return nil
}

// load moves the lens to a window.
func (l *lens) load(ctx context.Context, window engine.Box) (err error) {
	p := l.page
	*l = lens{page: p, layer: l.layer, chart: l.chart}
	if l.input, err = p.volume().read(ctx, window); err != nil {
		return err
	}
	if l.shown = l.input; p.hot != nil {
		var plain volume
		for _, slice := range p.volume() {
			plain = append(plain, slice.unmended())
		}
		if l.shown, err = plain.read(ctx, window); err != nil {
			return err
		}
	}
	l.shown, l.window = l.layer.Look.Shown(l.shown), window
	return nil
}
