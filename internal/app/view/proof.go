package view

import (
	"cmp"
	"context"
	"image"
	"slices"

	"example.com/exactpath/internal/app/scene"
	"example.com/exactpath/internal/app/tiling"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/tvpath"
)

// provable reports whether the error of a window on p is to be bounded. In a volume
// the seams are faces as large as the view, and would cost a hundred times as much as it.
func (v *View) provable(p *picture.Page) bool {
	return v.file.Engine().Tiles && !v.file.Refine && !v.file.Volume && p.Channel.Suggestion != nil
}

// settle makes the window agree with the whole page's solution in area, if the budget
// allows: by the tiles' bounds where they serve, and else by solving all of it.
func (v *View) settle(ctx context.Context, s scene.Scene, w *window, area engine.Box) error {
	if !w.isSettled(area) && v.provable(w.page) {
		if err := v.prove(ctx, s, w, area); err != nil {
			return err
		}
	}
	if whole := w.page.Volume().Box(); !w.isSettled(area) && v.fits(s, whole.Size()) {
		return v.solveWindow(ctx, s, w, whole)
	}
	return nil
}

// prove fences area in. Where the window's solution strays from the fence, it widens the window.
func (v *View) prove(ctx context.Context, s scene.Scene, w *window, area engine.Box) error {
	p, g := w.page, tiling.NewGroup(w.page)
	p.Channel.Found = suggest.Noise(g.Noise)
	extents, err := v.extents(ctx, p)
	if err != nil {
		return err
	}
	for _, e := range extents {
		g.Lowest, g.Highest = append(g.Lowest, e.Lowest), append(g.Highest, e.Highest)
	}
	precision := w.layer.Precision()
	g.Tolerance = min(precision, cmp.Or(p.Output().Step(), precision)) / 2

	var fences []*tiled.Fence
	reach := w.box
	for _, solver := range tiling.PlaneSolvers(p.Volume(), g, v.file.Gain, v.fenceWindow(p)) {
		fence, err := solver.Fence(ctx, area)
		if err != nil {
			return err
		}
		fences, reach = append(fences, fence), reach.Union(fence.Reach)
	}
	holds := w.holds(fences)
	if !holds && reach != w.box && v.fits(s, reach.Size()) {
		if err := v.solveWindow(ctx, s, w, reach); err != nil {
			return err
		}
		holds = w.holds(fences)
	}
	if holds && !w.isSettled(area) {
		w.settled = area
	}
	return nil
}

// holds reports whether each solved plane of the result is close enough to its fence.
func (w *window) holds(fences []*tiled.Fence) bool {
	m := w.page.Map()
	if m.Law.Name == "" && !m.Opponent() { // a grey result is mixed already
		offset := m
		m = planes.New(string(tvpath.Channels), m.Planes())
		m.Counts, m.Offset, m.Clamps = offset.Counts, offset.Offset, offset.Clamps
	}
	if w.spare == nil && m.Copies() {
		w.spare = make([]float64, w.box.Len())
	}
	for k, fence := range fences {
		solved := w.spare
		if m.Law.Name == "" {
			solved = m.Plane(w.spare, k, w.result.Image.Planes)
		} else if copy(solved, w.result.Image.Planes[k]); w.result.PlaneRhos != nil {
			fence.Raise(m.Law.Undo(solved, w.result.PlaneRhos[k], 0))
		}
		if !fence.Holds(w.box, solved) {
			return false
		}
	}
	return w.result.Status == tvpath.Optimal
}

// extents bounds the samples of each solved plane. Only the proofs for counts and
// for logarithms need true ones, for which the page is read once.
func (v *View) extents(ctx context.Context, p *picture.Page) ([]tiling.Extent, error) {
	const huge = 1e300
	m := p.Map()
	if !m.Counts && !m.Law.Logarithmic() {
		return slices.Repeat([]tiling.Extent{{Lowest: -huge, Highest: huge}}, m.Planes()), nil
	}
	if found := v.ranges[p]; found != nil {
		return found, nil
	}
	extents := slices.Repeat([]tiling.Extent{{}}, m.Planes())
	for k := 0; !m.Counts && k < len(extents); k++ {
		extents[k] = tiling.Extent{Lowest: huge, Highest: -huge}
	}
	buffer, plane := make([]float64, v.file.BandSamples()), make([]float64, v.file.BandSamples())
	err := p.EachBand(ctx, p.Bounds(), buffer, func(_ image.Point, band planes.Image) error {
		for k := range extents {
			extents[k].Include(m.Plane(plane[:band.Rows*band.Cols], k, band.Planes))
		}
		return ctx.Err()
	})
	if err == nil {
		v.ranges[p] = extents
	}
	return extents, err
}
