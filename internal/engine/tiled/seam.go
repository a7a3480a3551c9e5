package tiled

import (
	"context"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// seam is a layer of pixels between tiles, with bounds on the whole plane's
// solution there. Both bounds of a missing pixel are 0.
type seam struct {
	layer     engine.Box // one pixel thick
	low, high []float64
	// reach covers the windows that gave the bounds. The solution in any window
	// that holds it lies within them too.
	reach  engine.Box
	margin int // the widest that was tried
}

// bracket bounds the solution in layer. It doubles the margin around the
// stretches where the bounds have not met, as far as the grid allows.
func (t *Solver) bracket(ctx context.Context, layer engine.Box) (*seam, error) {
	s := &seam{
		layer: layer,
		low:   slices.Repeat([]float64{t.Lowest}, layer.Len()),
		high:  slices.Repeat([]float64{t.Highest}, layer.Len()),
		reach: layer.Widen(1, t.Bounds),
	}
	for before := math.Inf(1); s.margin < t.maxMargin; {
		margin := min(max(2*s.margin, firstMargin), t.maxMargin)
		open := s.open(layer, t.Tolerance, 2*margin)
		if len(open) == 0 {
			break
		}
		s.margin = margin
		for _, stretch := range open {
			if err := t.tighten(ctx, s, stretch); err != nil {
				return nil, err
			}
		}
		// Bounds that close only in proportion to the margin lie in a region wider than any window.
		// In a deep volume, trying the rest would take many times longer, and prove nothing.
		const leastGain = 3
		if t.Bounds[engine.Z].Len() > margin {
			now := s.usualGap()
			if now > t.Tolerance && leastGain*now > before {
				break
			}
			before = now
		}
	}
	return s, nil
}

// usualGap returns the median distance between the bounds.
func (s *seam) usualGap() float64 {
	gaps := make([]float64, len(s.low))
	for i := range gaps {
		gaps[i] = apart(s.low[i], s.high[i])
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}

// open returns boxes around the pixels of part whose bounds are more than tolerance
// apart. It parts them where a gap of at least join runs right across.
func (s *seam) open(part engine.Box, tolerance float64, join int) (stretches []engine.Box) {
	var isOpen [3][]bool // along each axis
	for axis, side := range part {
		isOpen[axis] = make([]bool, side.Len())
	}
	for at := range part.Points() {
		if i := s.layer.Index(at); !(apart(s.low[i], s.high[i]) <= tolerance) {
			for axis, side := range part {
				isOpen[axis][at[axis]-side.From] = true
			}
		}
	}
	boxes := part.Split(func(axis int, side Span) (runs []Span) {
		for i := side.From; i < side.To; i++ {
			switch last := len(runs) - 1; {
			case !isOpen[axis][i-side.From]:
			case last >= 0 && i-runs[last].To < join:
				runs[last].To = i + 1
			default:
				runs = append(runs, Span{From: i, To: i + 1})
			}
		}
		return runs
	})
	if len(boxes) == 1 {
		return boxes
	}
	for _, box := range boxes {
		stretches = append(stretches, s.open(box, tolerance, join)...)
	}
	return stretches
}

// tighten solves the surroundings of a stretch twice, with the outside pulling
// up and then down as hard as it can.
func (t *Solver) tighten(ctx context.Context, s *seam, stretch engine.Box) error {
	win, around := t.window, stretch.Widen(s.margin, t.Bounds)
	if parts := stretch.Split(halves); !t.holds(around.Size()) && len(parts) > 1 {
		for _, part := range parts {
			if err := t.tighten(ctx, s, part); err != nil {
				return err
			}
		}
		return nil
	}
	if err := win.load(ctx, t.Plane, around); err != nil {
		return err
	}
	s.reach = s.reach.Union(win.Box)

	var valid [][2]int // places in the seam and in the window
	for at := range stretch.Points() {
		if i := s.layer.Index(at); engine.Finite(win.w[win.Index(at)]) {
			valid = append(valid, [2]int{i, win.Index(at)})
		} else {
			s.low[i], s.high[i] = 0, 0
		}
	}

	if !win.raise(t.Plane) {
		t.proof.Status = engine.Stalled
	}
	fit, err := t.solveWindow(ctx, t.easing())
	if err != nil {
		return err
	}
	for _, at := range valid {
		s.high[at[0]] = min(s.high[at[0]], win.u[at[1]]+fit.Bound)
	}
	if win.Box != t.Bounds {
		win.lower(t.Plane)
		if fit, err = t.solveWindow(ctx, t.easing()); err != nil {
			return err
		}
	}
	for _, at := range valid {
		s.low[at[0]] = max(s.low[at[0]], win.u[at[1]]-fit.Bound)
	}
	return nil
}

// distance returns how far the window's solution can be from the whole plane's
// along the seam.
func (s *seam) distance(win *Window) float64 {
	var most float64
	for at := range s.layer.Points() {
		if i, j := s.layer.Index(at), win.Index(at); engine.Finite(win.w[j]) {
			most = max(most, apart(win.u[j], s.high[i]), apart(s.low[i], win.u[j]))
		}
	}
	return most
}

// apart returns how far high is above low, beyond the rounding of their own size.
func apart(low, high float64) float64 {
	return high - low - 0x1p-48*min(math.Abs(low), math.Abs(high))
}
