package tiled

import (
	"context"
	"maps"

	"example.com/exactpath/internal/engine"
)

// solveTile solves a tile once, in a window that holds all that its seams
// needed. If that would not fit, it solves the tile's parts instead.
func (t *Solver) solveTile(ctx context.Context, tile engine.Box) error {
	defer maps.DeleteFunc(t.seams, func(layer engine.Box, _ *seam) bool { return layer.In(tile) })

	pieces := halves // which the parts can share
	if isVolume(t.Bounds.Size()) {
		pieces = whole // since the margins of a quarter of a face outweigh it
	}
	ring, reach, err := t.surround(ctx, tile, pieces)
	if err != nil {
		return err
	}
	if t.holds(reach.Size()) {
		return t.solveWithin(ctx, tile, reach, ring)
	}
	for _, part := range tile.Split(halves) {
		ring, reach, err := t.surround(ctx, part, whole)
		if err != nil {
			return err
		}
		if err := t.solveWithin(ctx, part, reach, ring); err != nil {
			return err
		}
	}
	return nil
}

// surround returns the seams that part r from the rest of the plane, and the
// window that holds r and their reach. Along each axis they are r's first layer and
// the first beyond it, each cut into the pieces that its neighbours will ask for.
func (t *Solver) surround(ctx context.Context, r engine.Box, pieces func(int, Span) []Span) (ring []*seam, reach engine.Box, err error) {
	var layers []engine.Box
	for axis, side := range r {
		for _, at := range [2]int{side.From, side.To} {
			if t.Bounds[axis].From < at && at < t.Bounds[axis].To {
				layers = append(layers, r.With(axis, Span{From: at, To: at + 1}).Split(pieces)...)
			}
		}
	}

	reach = r
	for _, layer := range layers {
		if t.seams[layer] == nil {
			if t.seams[layer], err = t.bracket(ctx, layer); err != nil {
				return nil, reach, err
			}
		}
		ring = append(ring, t.seams[layer])
		reach = reach.Union(t.seams[layer].reach)
	}
	return ring, reach, nil
}

// solveWithin solves the window reach and emits r. Two solutions for the same
// samples differ most on the ring around r, so the error there bounds that within.
func (t *Solver) solveWithin(ctx context.Context, r, reach engine.Box, ring []*seam) error {
	if err := t.window.load(ctx, t.Plane, reach); err != nil {
		return err
	}
	for _, s := range ring {
		t.proof.Add(Proof{Margin: s.margin})
	}
	for tolerance := t.easing(); ; tolerance = 0 {
		fit, err := t.solveWindow(ctx, tolerance)
		if err != nil {
			return err
		}
		var off float64
		for _, s := range ring {
			off = max(off, s.distance(t.window))
		}
		// Where the seams are proved, easing must not be what spoils the tile's proof.
		if spoilt := off+fit.Bound > t.Tolerance && off-fit.Bound <= t.Tolerance; !spoilt {
			fit.Bound += off
			return t.emitTile(r, fit)
		}
	}
}

// emitTile hands over a part of the solved window, and adds its share of the fit to the proof.
func (t *Solver) emitTile(r engine.Box, fit engine.Fit) error {
	win, counted := t.window, r
	if t.Counted.Len() > 0 {
		counted = r.Intersect(r.With(engine.Y, t.Counted))
	}
	if counted.Len() == 0 {
		fit.Objective, fit.DF = 0, 0
	} else if counted != win.Box {
		fit.Objective, fit.DF = win.solver.Measure(t.Rho, win.u, counted.Within(win.Box))
	}
	row := func(of []float64, at engine.Point) []float64 { return of[win.Index(at):][:r[engine.X].Len()] }
	for at := range r.Rows() {
		if err := t.emit(at, row(win.u, at)); err != nil {
			return err
		}
	}
	var samples, solved [][]float64
	for at := range counted.Rows() {
		samples, solved = append(samples, row(win.w, at)), append(solved, row(win.u, at))
	}
	if t.Poisson {
		fit = fit.InCounts(t.Gain, engine.Sum(samples...), engine.Sum(solved...))
	}
	t.proof.Add(Proof{Fit: fit, Tiles: 1})
	return nil
}

func (t *Solver) solveWindow(ctx context.Context, tolerance float64) (engine.Fit, error) {
	fit, err := t.window.solve(ctx, t.Plane, tolerance)
	t.proof.Status = engine.Worse(t.proof.Status, fit.Status)
	return fit, err
}
