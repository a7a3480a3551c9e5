package tiled

import (
	"context"
	"image"
	"math"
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
// stretches where the bounds have not met, as far as the grid allows.
func (t *Solver) bracket(ctx context.Context, line image.Rectangle) (*seam, error) {
	s := &seam{
		line:  line,
		low:   slices.Repeat([]float64{t.Lowest}, area(line.Size())),
		high:  slices.Repeat([]float64{t.Highest}, area(line.Size())),
		reach: line.Inset(-1).Intersect(t.Bounds),
	}
	for s.margin < t.maxMargin {
		margin := min(max(2*s.margin, firstMargin), t.maxMargin)
		open := s.open(t.Tolerance, 2*margin)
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
func (s *seam) open(tolerance float64, join int) []Span {
	var stretches []Span
	for i := range s.low {
		if apart(s.low[i], s.high[i]) <= tolerance {
			continue
		}
		if last := len(stretches) - 1; last >= 0 && i-stretches[last].To < join {
			stretches[last].To = i + 1
		} else {
			stretches = append(stretches, Span{i, i + 1})
		}
	}
	return stretches
}

// tighten solves the surroundings of a stretch twice, with the outside pulling
// up and then down as hard as it can.
func (t *Solver) tighten(ctx context.Context, s *seam, stretch Span) error {
	pixels := image.Rectangle{s.at(stretch.From), s.at(stretch.To - 1).Add(image.Pt(1, 1))}
	win := t.window
	if err := win.load(ctx, t.Plane, pixels.Inset(-s.margin).Intersect(t.Bounds)); err != nil {
		return err
	}
	s.reach = s.reach.Union(win.Rectangle)

	var valid []int
	for i := stretch.From; i < stretch.To; i++ {
		if engine.Finite(win.w[win.index(s.at(i))]) {
			valid = append(valid, i)
		} else {
			s.low[i], s.high[i] = 0, 0
		}
	}

	if !win.raise(t.Plane) {
		t.proof.Status = engine.Stalled
	}
	if _, err := t.solveWindow(ctx); err != nil {
		return err
	}
	for _, i := range valid {
		s.high[i] = min(s.high[i], win.u[win.index(s.at(i))])
	}
	if win.Rectangle != t.Bounds {
		win.lower(t.Plane)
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
func (s *seam) distance(win *Window) float64 {
	var most float64
	for i := range s.low {
		if at := win.index(s.at(i)); engine.Finite(win.w[at]) {
			most = max(most, apart(win.u[at], s.high[i]), apart(s.low[i], win.u[at]))
		}
	}
	return most
}

// apart returns how far high is above low, beyond the rounding of their own size.
func apart(low, high float64) float64 {
	return high - low - 0x1p-48*min(math.Abs(low), math.Abs(high))
}

// at returns the seam's pixel i.
func (s *seam) at(i int) image.Point {
	if s.line.Dy() == 1 {
		return s.line.Min.Add(image.Pt(i, 0))
	}
	return s.line.Min.Add(image.Pt(0, i))
}
