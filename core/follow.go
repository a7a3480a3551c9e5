package core

import (
	"cmp"
	"context"
	"errors"

	"example.com/exactpath/core/internal/pivot"
)

// A way is one manner of moving along segments.
type way interface {
	// start goes to the beginning of the path.
	start(ctx context.Context) error
	// finished reports whether the path has reached its end.
	finished(ctx context.Context) (bool, error)
	// advance follows one segment, which holds until the next call.
	advance(ctx context.Context) (segment, error)
	// where returns the present position, which the other methods update.
	where() *position
	// check returns the error in the optimality conditions of the path's end,
	// and the point with the multipliers that it used.
	check(ctx context.Context) (Point, float64, error)
	objective(x []float64) float64
}

// position is a point with the sign of each constraint there.
type position struct {
	Point
	signs []pivot.Side
	// rebuild, if set, stands in for X and Multipliers, as in a knot.
	rebuild func() (x, multipliers []float64)
}

func newPosition(n, m int) position {
	return position{Point: Point{X: make([]float64, n), Multipliers: make([]float64, m)}, signs: make([]pivot.Side, m)}
}

func (p *position) where() *position { return p }

func (p *position) read(t *pivot.Tracker) {
	p.Rho = t.Rho()
	t.X(p.X)
	t.Multipliers(p.Multipliers)
	t.Signs(p.signs)
}

// segment is a piece of the path on which no sign changes. A straight one is
// known by its ends.
type segment struct {
	signs     []pivot.Side
	via       []knot // between the ends
	lastBends []knot // on the curve from the last of those to the end
}

// straightSegment returns the segment between points with these signs, and overwrites
// the first. A constraint is zero along it only if it is zero at both ends.
func straightSegment(from, to []pivot.Side) segment {
	for i, sign := range to {
		if from[i] == pivot.On {
			from[i] = sign
		}
	}
	return segment{signs: from}
}

// follow records the path that w takes, and returns what ended it: nil for an
// end that has passed the optimality conditions.
func follow(ctx context.Context, w way, rec *recorder) error {
	if err := w.start(ctx); err != nil {
		return err
	}
	rec.begin(w.where())
	err := walk(ctx, w, rec)
	at := w.where()
	if at.rebuild != nil {
		at.X, at.Multipliers = at.rebuild()
	}
	rec.Point = at.Point
	if err == nil {
		rec.Point, rec.Residual, err = w.check(ctx)
	}
	if at.rebuild != nil {
		at.Point = rec.Point // the check refines it
	}
	rec.end(at)
	rec.Objective = w.objective(rec.X)
	return cmp.Or(err, earned(rec.Residual))
}

// earned returns nil if an error in the optimality conditions is small enough.
func earned(residual float64) error {
	if residual <= pivot.Accuracy {
		return nil
	}
	return halt(Stalled)
}

func walk(ctx context.Context, w way, rec *recorder) error {
	for {
		if done, err := w.finished(ctx); done || err != nil {
			return err
		}
		seg, err := w.advance(ctx)
		if seg.signs != nil {
			rec.extend(seg, w.where())
		}
		if err != nil {
			return err
		}
	}
}

// halt carries a Status up from where it is found.
type halt Status

func (h halt) Error() string { return "core: " + string(h) }

func statusOf(err error) Status {
	var h halt
	switch {
	case err == nil:
		return Optimal
	case errors.As(err, &h):
		return Status(h)
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return Canceled
	case errors.Is(err, pivot.ErrStepLimit):
		return StepLimit
	case errors.Is(err, pivot.ErrRay):
		return Unbounded
	}
	return Stalled
}
