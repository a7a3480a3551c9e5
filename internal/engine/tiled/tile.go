package tiled

import (
	"context"
	"image"
	"maps"

	"example.com/exactpath/internal/engine"
)

// solveTile solves a tile once, in a window that holds all that its seams
// needed. If that would not fit, it solves the tile's quarters instead.
func (t *Solver) solveTile(ctx context.Context, tile image.Rectangle) error {
	defer maps.DeleteFunc(t.seams, func(line image.Rectangle, _ *seam) bool { return line.In(tile) })

	ring, reach, err := t.surround(ctx, tile, halves)
	if err != nil {
		return err
	}
	if area(reach.Size()) <= t.capacity {
		return t.solveWithin(ctx, tile, reach, ring)
	}
	for _, quarter := range quarters(tile) {
		ring, reach, err := t.surround(ctx, quarter, func(from, to int) []Span { return []Span{{from, to}} })
		if err != nil {
			return err
		}
		if err := t.solveWithin(ctx, quarter, reach, ring); err != nil {
			return err
		}
	}
	return nil
}

// surround returns the seams that part r from the rest of the plane, and the
// window that holds r and their reach. They are r's first row and column, and
// the first beyond it, each cut into the pieces that its neighbours will ask for.
func (t *Solver) surround(ctx context.Context, r image.Rectangle, pieces func(from, to int) []Span) (ring []*seam, reach image.Rectangle, err error) {
	var lines []image.Rectangle
	for _, x := range []int{r.Min.X, r.Max.X} {
		for _, rows := range pieces(r.Min.Y, r.Max.Y) {
			if t.Bounds.Min.X < x && x < t.Bounds.Max.X {
				lines = append(lines, rect(Span{x, x + 1}, rows))
			}
		}
	}
	for _, y := range []int{r.Min.Y, r.Max.Y} {
		for _, cols := range pieces(r.Min.X, r.Max.X) {
			if t.Bounds.Min.Y < y && y < t.Bounds.Max.Y {
				lines = append(lines, rect(cols, Span{y, y + 1}))
			}
		}
	}

	reach = r
	for _, line := range lines {
		if t.seams[line] == nil {
			if t.seams[line], err = t.bracket(ctx, line); err != nil {
				return nil, reach, err
			}
		}
		ring = append(ring, t.seams[line])
		reach = reach.Union(t.seams[line].reach)
	}
	return ring, reach, nil
}

// solveWithin solves the window reach and emits r. Two solutions for the same
// samples differ most on the ring around r, so the error there bounds that within.
func (t *Solver) solveWithin(ctx context.Context, r, reach image.Rectangle, ring []*seam) error {
	if err := t.window.load(ctx, t.Plane, reach); err != nil {
		return err
	}
	win := t.window
	fit, err := t.solveWindow(ctx)
	if err != nil {
		return err
	}
	if r != reach {
		u := engine.Plane{Rows: win.Dy(), Cols: win.Dx(), Pix: win.u}
		fit.Objective, fit.DF = win.solver.Measure(t.Rho, u, r.Sub(reach.Min))
	}
	var samples, solved [][]float64
	for at := r.Min; at.Y < r.Max.Y; at.Y++ {
		samples, solved = append(samples, win.w[win.index(at):][:r.Dx()]), append(solved, win.u[win.index(at):][:r.Dx()])
		if err := t.emit(at, solved[len(solved)-1]); err != nil {
			return err
		}
	}
	if t.Poisson {
		fit = fit.InCounts(t.Gain, engine.Sum(samples...), engine.Sum(solved...))
	}
	t.proof.Add(Proof{Fit: fit, Tiles: 1})
	for _, s := range ring {
		t.proof.Add(Proof{Bound: s.distance(win), Margin: s.margin})
	}
	return nil
}

func (t *Solver) solveWindow(ctx context.Context) (engine.Fit, error) {
	fit, err := t.window.solve(ctx, t.Plane)
	t.proof.Status = engine.Worse(t.proof.Status, fit.Status)
	return fit, err
}
