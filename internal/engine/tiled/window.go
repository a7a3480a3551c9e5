package tiled

import (
	"context"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
)

// Window is the one part of a plane that is in memory. Every tile and seam
// reuses its buffers and its solver's.
type Window struct {
	engine.Box
	w, u              []float64
	capacity, threads int
	solver            *exact.Solver
}

// NewWindow returns one of at most capacity pixels.
func NewWindow(capacity, threads int) *Window {
	return &Window{capacity: capacity, threads: threads}
}

// Capacity returns the most pixels that it holds.
func (win *Window) Capacity() int { return win.capacity }

// Release lets go of its memory until it is next used.
func (win *Window) Release() { win.w, win.u, win.solver = nil, nil, nil }

// load moves the window to r and fills w.
func (win *Window) load(ctx context.Context, p *Plane, r engine.Box) error {
	if win.Box = r; win.w == nil {
		win.w, win.u = make([]float64, win.capacity), make([]float64, win.capacity)
	}
	win.w, win.u = win.w[:r.Len()], win.u[:r.Len()]
	return p.Read(ctx, r, win.w, win.u[:cap(win.u)])
}

// solve sets u to the minimiser for w, as if the window were the whole image.
func (win *Window) solve(ctx context.Context, p *Plane, tolerance float64) (engine.Fit, error) {
	size := win.Size()
	problem := engine.Problem{
		Plane:   engine.Plane{Rows: size[engine.Y] * size[engine.Z], Cols: size[engine.X], Pix: win.w},
		Stack:   engine.Stack{Slices: size[engine.Z], ZWeight: p.ZWeight},
		Poisson: p.Poisson,
	}
	if win.solver == nil {
		solver, err := exact.New(problem, win.threads)
		if err != nil {
			return engine.Fit{}, err
		}
		// A solver that grew would hold its old and its new buffers at once.
		solver.Reserve(win.capacity, isVolume(p.Bounds.Size()))
		win.solver = solver
	} else if err := win.solver.Reset(problem); err != nil {
		return engine.Fit{}, err
	}
	win.solver.SetTolerance(tolerance)
	return win.solver.Solve(ctx, p.Rho, win.u)
}

// alongCuts replaces each sample of w that is within some depth of a side where the plane
// goes on. Both functions get the capacity of the edges that leave by that side.
// A corner is changed once for each of its sides.
func (win *Window) alongCuts(p *Plane, depth func(capacity float64) float64, change func(w, capacity float64) float64) {
	for axis, side := range win.Box {
		capacity := p.capacityAlong(axis)
		n := int(min(depth(capacity), float64(side.Len())))
		for _, cut := range []struct {
			goesOn bool
			band   Span
		}{
			{side.From > p.Bounds[axis].From, Span{From: side.From, To: side.From + n}},
			{side.To < p.Bounds[axis].To, Span{From: side.To - n, To: side.To}},
		} {
			if !cut.goesOn || capacity == 0 {
				continue
			}
			band := win.With(axis, cut.band)
			for at := range band.Rows() {
				row := win.w[win.Index(at):][:band[engine.X].Len()]
				for x, w := range row {
					row[x] = change(w, capacity)
				}
			}
		}
	}
}

func onePixel(float64) float64 { return 1 }

// raise changes w so that its minimiser lies above the whole plane's, whatever
// is outside the window. It reports false if that takes more than a float64 holds.
func (win *Window) raise(p *Plane) bool {
	mostFlow := 4*p.Rho + 2*p.capacityAlong(engine.Z) // through all of a pixel's edges
	if p.Poisson {
		// A pixel is at least w/(1 + mostFlow), so the border ends above the whole solution.
		above := p.Highest * (1 + mostFlow)
		win.alongCuts(p, onePixel, func(_, _ float64) float64 { return engine.Bounded(above) })
		return engine.Finite(above)
	}
	// An edge that leaves the window brings in at most its capacity.
	win.alongCuts(p, onePixel, func(w, capacity float64) float64 { return w + capacity })
	return engine.Finite(max(p.Highest, -p.Lowest) + mostFlow)
}

// lower changes a raised w so that its minimiser lies below the whole plane's.
func (win *Window) lower(p *Plane) {
	if p.Poisson {
		// A pixel without counts absorbs a flow of 1 and stays at 0, so a band
		// deeper than the capacity holds the border at 0.
		win.alongCuts(p, func(capacity float64) float64 { return math.Floor(capacity) + 1 }, func(_, _ float64) float64 { return 0 })
		return
	}
	win.alongCuts(p, onePixel, func(w, capacity float64) float64 { return w - 2*capacity })
}
