package tiles

import (
	"context"
	"image"
	"slices"

	"example.com/exactpath/internal/engine"
)

// seam is a line of pixels between tiles, with bounds on the whole plane's
// solution along it. Both bounds of a missing pixel are 0.
type seam struct {
	line      image.Rectangle // one row or one column
	low, high []float64
	// reach covers the windows that gave the bounds. The solution in any window
	// that holds it lies within them too.
	reach  image.Rectangle
	margin int // the widest that was tried
}

// bracket bounds the solution along line. It doubles the margin around the
// stretches where the bounds have not met, as far as the plan allows.
func (t *tiler) bracket(ctx context.Context, line image.Rectangle) (*seam, error) {
	s := &seam{
		line:  line,
		low:   slices.Repeat([]float64{t.lowest}, area(line.Size())),
		high:  slices.Repeat([]float64{t.highest}, area(line.Size())),
		reach: line.Inset(-1).Intersect(t.bounds),
	}
	for s.margin < t.maxMargin {
		margin := min(max(2*s.margin, firstMargin), t.maxMargin)
		open := s.open(t.tolerance, 2*margin)
		if len(open) == 0 {
			break
		}
		s.margin = margin
		for _, stretch := range open {
			if err := t.tighten(ctx, s, stretch); err != nil {
				return nil, err
			}
		}
	}
	return s, nil
}

// open returns the stretches where the bounds are more than tolerance apart,
// joining those that are nearer to each other than join.
func (s *seam) open(tolerance float64, join int) []span {
	var stretches []span
	for i := range s.low {
		if s.high[i]-s.low[i] <= tolerance {
			continue
		}
		if last := len(stretches) - 1; last >= 0 && i-stretches[last].to < join {
			stretches[last].to = i + 1
		} else {
			stretches = append(stretches, span{i, i + 1})
		}
	}
	return stretches
}

// tighten solves the surroundings of a stretch twice, with the outside pulling
// up and then down as hard as it can.
func (t *tiler) tighten(ctx context.Context, s *seam, stretch span) error {
	pixels := image.Rectangle{s.at(stretch.from), s.at(stretch.to - 1).Add(image.Pt(1, 1))}
	win := t.window
	if err := win.load(ctx, t.plane, pixels.Inset(-s.margin).Intersect(t.bounds)); err != nil {
		return err
	}
	s.reach = s.reach.Union(win.Rectangle)

	var valid []int
	for i := stretch.from; i < stretch.to; i++ {
		if engine.Finite(win.w[win.index(s.at(i))]) {
			valid = append(valid, i)
		} else {
			s.low[i], s.high[i] = 0, 0
		}
	}

	win.raise(t.plane)
	if _, err := t.solveWindow(ctx); err != nil {
		return err
	}
	for _, i := range valid {
		s.high[i] = min(s.high[i], win.u[win.index(s.at(i))])
	}
	if win.Rectangle != t.bounds {
		win.lower(t.plane)
		if _, err := t.solveWindow(ctx); err != nil {
			return err
		}
	}
	for _, i := range valid {
		s.low[i] = max(s.low[i], win.u[win.index(s.at(i))])
	}
	return nil
}

// distance returns how far the window's solution can be from the whole plane's
// along the seam.
func (s *seam) distance(win *window) float64 {
	var most float64
	for i := range s.low {
		if u := win.u[win.index(s.at(i))]; engine.Finite(u) {
			most = max(most, s.high[i]-u, u-s.low[i])
		}
	}
	return most
}

// at returns the seam's pixel i.
func (s *seam) at(i int) image.Point {
	if s.line.Dy() == 1 {
		return s.line.Min.Add(image.Pt(i, 0))
	}
	return s.line.Min.Add(image.Pt(0, i))
}
