package tiles

import (
	"context"
	"image"
	"maps"

	"example.com/exactpath/internal/engine"
)

// plane is the problem of one solved plane, whose samples stay in a file.
type plane struct {
	bounds  image.Rectangle
	read    func(ctx context.Context, r image.Rectangle, dst []float64) error
	rho     float64
	poisson bool
	// lowest and highest bound the samples, and so the solution.
	lowest, highest float64
	tolerance       float64
}

// tiler solves the tiles of one plane, in reading order.
type tiler struct {
	*plane
	plan
	window *window
	// seams holds those that a tile to come will share, by their line.
	seams map[image.Rectangle]*seam
	// emit receives each finished rectangle, whose pixels are in the window's u.
	emit func(r image.Rectangle) error
	tally
}

func newTiler(p *plane, plan plan, win *window) *tiler {
	return &tiler{plane: p, plan: plan, window: win, seams: map[image.Rectangle]*seam{}}
}

// solveTile solves a tile once, in a window that holds all that its seams
// needed. If that would not fit, it solves the tile's quarters instead.
func (t *tiler) solveTile(ctx context.Context, tile image.Rectangle) error {
	defer maps.DeleteFunc(t.seams, func(line image.Rectangle, _ *seam) bool { return line.In(tile) })

	ring, reach, err := t.surround(ctx, tile, halves)
	if err != nil {
		return err
	}
	if area(reach.Size()) <= t.capacity {
		return t.solveWithin(ctx, tile, reach, ring)
	}
	for _, quarter := range quarters(tile) {
		ring, reach, err := t.surround(ctx, quarter, func(from, to int) []span { return []span{{from, to}} })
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
func (t *tiler) surround(ctx context.Context, r image.Rectangle, pieces func(from, to int) []span) (ring []*seam, reach image.Rectangle, err error) {
	var lines []image.Rectangle
	for _, x := range []int{r.Min.X, r.Max.X} {
		for _, rows := range pieces(r.Min.Y, r.Max.Y) {
			if t.bounds.Min.X < x && x < t.bounds.Max.X {
				lines = append(lines, rect(span{x, x + 1}, rows))
			}
		}
	}
	for _, y := range []int{r.Min.Y, r.Max.Y} {
		for _, cols := range pieces(r.Min.X, r.Max.X) {
			if t.bounds.Min.Y < y && y < t.bounds.Max.Y {
				lines = append(lines, rect(cols, span{y, y + 1}))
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
func (t *tiler) solveWithin(ctx context.Context, r, reach image.Rectangle, ring []*seam) error {
	if err := t.window.load(ctx, t.plane, reach); err != nil {
		return err
	}
	fit, err := t.solveWindow(ctx)
	if err != nil {
		return err
	}
	for _, s := range ring {
		t.Bound = max(t.Bound, s.distance(t.window))
		t.Margin = max(t.Margin, int64(s.margin))
	}
	t.Tiles++
	t.Gap += fit.Gap
	t.measure(t.window, t.plane, r)
	return t.emit(r)
}

func (t *tiler) solveWindow(ctx context.Context) (engine.Fit, error) {
	fit, err := t.window.solve(ctx, t.plane)
	if err == nil && fit.Status != engine.Optimal {
		t.Stalled = true
	}
	return fit, err
}
