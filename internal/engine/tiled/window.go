package tiled

import (
	"context"
	"image"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
)

// Window is the one rectangle of a plane that is in memory. Every tile and seam
// reuses its buffers and its solver's.
type Window struct {
	image.Rectangle
	w, u    []float64
	threads int
	solver  *exact.Solver
}

// NewWindow returns one of at most capacity pixels.
func NewWindow(capacity, threads int) *Window {
	return &Window{
		w:       make([]float64, capacity),
		u:       make([]float64, capacity),
		threads: threads,
	}
}

// load moves the window to r and fills w.
func (win *Window) load(ctx context.Context, p *Plane, r image.Rectangle) error {
	win.Rectangle = r
	win.w, win.u = win.w[:area(r.Size())], win.u[:area(r.Size())]
	return p.Read(ctx, r, win.w, win.u[:cap(win.u)])
}

// solve sets u to the minimiser for w, as if the window were the whole image.
func (win *Window) solve(ctx context.Context, p *Plane) (engine.Fit, error) {
	problem := engine.Problem{
		Plane:   engine.Plane{Rows: win.Dy(), Cols: win.Dx(), Pix: win.w},
		Poisson: p.Poisson,
	}
	if win.solver == nil {
		solver, err := exact.New(problem, win.threads)
		if err != nil {
			return engine.Fit{}, err
		}
		// A solver that grew would hold its old and its new buffers at once.
		solver.Reserve(cap(win.w))
		win.solver = solver
	} else if err := win.solver.Reset(problem); err != nil {
		return engine.Fit{}, err
	}
	return win.solver.Solve(ctx, p.Rho, win.u)
}

// index returns the place of a pixel of the plane in w and u.
func (win *Window) index(at image.Point) int {
	return (at.Y-win.Min.Y)*win.Dx() + at.X - win.Min.X
}

// alongCuts replaces each sample of w that is within depth of a side where the
// plane goes on. A corner is changed once for each of its sides.
func (win *Window) alongCuts(page image.Rectangle, depth int, change func(w float64) float64) {
	r := win.Rectangle
	for _, side := range []struct {
		cut  bool
		band image.Rectangle
	}{
		{r.Min.X > page.Min.X, image.Rect(r.Min.X, r.Min.Y, r.Min.X+depth, r.Max.Y)},
		{r.Max.X < page.Max.X, image.Rect(r.Max.X-depth, r.Min.Y, r.Max.X, r.Max.Y)},
		{r.Min.Y > page.Min.Y, image.Rect(r.Min.X, r.Min.Y, r.Max.X, r.Min.Y+depth)},
		{r.Max.Y < page.Max.Y, image.Rect(r.Min.X, r.Max.Y-depth, r.Max.X, r.Max.Y)},
	} {
		if !side.cut {
			continue
		}
		band := side.band.Intersect(r)
		for y := band.Min.Y; y < band.Max.Y; y++ {
			row := win.w[win.index(image.Pt(band.Min.X, y)):][:band.Dx()]
			for x, w := range row {
				row[x] = change(w)
			}
		}
	}
}

// raise changes w so that its minimiser lies above the whole plane's, whatever
// is outside the window. It reports false if that takes more than a float64 holds.
func (win *Window) raise(p *Plane) bool {
	if p.Poisson {
		// A pixel is at least w/(1 + 4ρ), so the border ends above the whole solution.
		above := p.Highest * (1 + 4*p.Rho)
		win.alongCuts(p.Bounds, 1, func(float64) float64 { return engine.Bounded(above) })
		return engine.Finite(above)
	}
	// An edge that leaves the window brings in at most ρ.
	win.alongCuts(p.Bounds, 1, func(w float64) float64 { return w + p.Rho })
	return engine.Finite(max(p.Highest, -p.Lowest) + 2*p.Rho)
}

// lower changes a raised w so that its minimiser lies below the whole plane's.
func (win *Window) lower(p *Plane) {
	if p.Poisson {
		// A pixel without counts absorbs a flow of 1 and stays at 0, so a band
		// deeper than ρ holds the border at 0.
		depth := min(math.Floor(p.Rho)+1, float64(max(win.Dx(), win.Dy())))
		win.alongCuts(p.Bounds, int(depth), func(float64) float64 { return 0 })
		return
	}
	win.alongCuts(p.Bounds, 1, func(w float64) float64 { return w - 2*p.Rho })
}
