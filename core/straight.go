package core

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/core/internal/pivot"
)

// followStraight follows the path of a quadratic program.
func followStraight(ctx context.Context, j *job, model *pivot.Prepared, rec *recorder) error {
	err := follow(ctx, newStraight(j, model, j.linear, pivot.Options{Tolerance: tolerance}), rec)
	if statusOf(err) == Stalled && math.IsInf(j.endRho(), 1) {
		err = rebalance(ctx, j, model, j.linear, rec)
	}
	// A ray that no constraint resists makes the program unbounded only if it is
	// feasible, and a stall may come of its not being. Without the linear term,
	// the path goes no farther out than it must to tell.
	ray := errors.Is(err, pivot.ErrRay) && rec.X == nil
	if ray || statusOf(err) == Stalled && math.IsInf(j.endRho(), 1) {
		j.Downward, j.MaxRho = false, nil
		return cmp.Or(rebalance(ctx, j, model, make([]float64, j.n), nil), err)
	}
	return err
}

// rebalance finds the end of an upward path that rounding has stopped, as happens
// when the rows' scales lie very far apart. It follows the paths of better
// balanced penalties, which share that end, and records a last segment to it.
func rebalance(ctx context.Context, j *job, model *pivot.Prepared, linear []float64, rec *recorder) (err error) {
	for _, options := range [...]pivot.Options{
		{Balanced: true, Tolerance: tolerance},
		{Balanced: true, Tolerance: tolerance / 500},
		{Balanced: true, Tolerance: tolerance * 100, Lenient: true},
	} {
		w := newStraight(j, model, linear, options)
		end := &recorder{Result: &Result{}, settings: Settings{EndOnly: true}}
		if err = follow(ctx, w, end); err == nil && rec != nil {
			w.Rho = max(rec.Rho, floats.Norm(w.Multipliers, math.Inf(1)))
			if rec.X == nil {
				rec.begin(&w.position)
			} else {
				rec.extend(segment{signs: rec.signs}, &w.position)
			}
			rec.end(&w.position)
			rec.Point, rec.Objective, rec.Residual = w.Point, end.Objective, end.Residual
		}
		if statusOf(err) != Stalled {
			break
		}
	}
	return err
}

// straight jumps from event to event.
type straight struct {
	position
	job     *job
	tracker *pivot.Tracker
	during  []pivot.Side
	falling bool
	resting bool // nothing lies ahead
}

func newStraight(j *job, model *pivot.Prepared, linear []float64, options pivot.Options) *straight {
	options.Steps = &j.steps
	return &straight{
		position: newPosition(j.n, j.m), job: j,
		tracker: model.NewTracker(linear, options), during: make([]pivot.Side, j.m),
	}
}

func (s *straight) start(ctx context.Context) error {
	t := s.tracker
	begin := t.StartLow
	if s.job.Downward {
		begin = t.StartHigh
	}
	if err := begin(ctx); err != nil {
		return err
	}
	if !s.job.Downward && t.Rho() > s.job.endRho() {
		return halt(Unbounded)
	}
	t.Aim(1, nil)
	if s.job.Downward {
		if err := s.climb(ctx); err != nil {
			return err
		}
		t.Aim(-1, nil)
		s.falling = true
	}
	s.read(t)
	return nil
}

// climb raises ρ until x no longer moves, and at least to MinRho.
func (s *straight) climb(ctx context.Context) (err error) {
	t := s.tracker
	for outcome := pivot.Stayed; err == nil && outcome != pivot.Endless && !t.Feasible(); {
		outcome, err = t.Step(ctx, math.Inf(1))
	}
	for outcome := pivot.Stayed; err == nil && outcome != pivot.Arrived && t.Rho() < s.job.MinRho; {
		outcome, err = t.Step(ctx, s.job.MinRho-t.Rho())
	}
	if err != nil {
		return err
	}
	return t.Correct(ctx)
}

// finished trusts a feasible point only once its rounding has been corrected.
func (s *straight) finished(ctx context.Context) (bool, error) {
	t := s.tracker
	s.resting = s.resting || !s.falling && t.Rho() >= s.job.endRho()
	if s.falling && !s.resting && t.Rho() > s.job.MinRho || !s.falling && !s.resting && !t.Feasible() {
		return false, nil
	}
	if err := t.Correct(ctx); err != nil {
		return false, err
	}
	s.read(t)
	if s.falling {
		s.Rho = s.job.MinRho
	}
	return s.falling || s.resting || t.Feasible(), nil
}

func (s *straight) advance(ctx context.Context) (segment, error) {
	t := s.tracker
	for corrected := false; ; {
		limit := math.Abs(s.job.endRho() - t.Rho())
		outcome, err := t.Step(ctx, limit)
		switch {
		case err != nil:
			return segment{}, err
		case outcome == pivot.Stayed:
		case outcome != pivot.Endless:
			s.resting = outcome == pivot.Arrived
			return s.moved(), nil
		case !corrected:
			if err := t.Correct(ctx); err != nil {
				return segment{}, err
			}
			corrected = true
		default:
			return segment{}, s.rest()
		}
	}
}

// moved reads the new position.
func (s *straight) moved() segment {
	copy(s.during, s.signs)
	s.read(s.tracker)
	if s.resting {
		s.Rho = s.job.endRho()
	}
	return straightSegment(s.during, s.signs)
}

// rest ends a path that no rise of ρ will change. The growth of the multipliers
// then proves it infeasible, unless what is violated is only rounding.
func (s *straight) rest() error {
	s.read(s.tracker)
	s.resting = true
	trend := make([]float64, s.job.m)
	s.tracker.Trend(trend)
	if !s.tracker.Feasible() && s.tracker.Refutes(s.X, trend, proofReach) {
		return halt(Infeasible)
	}
	return nil
}

func (s *straight) check(context.Context) (Point, float64, error) {
	return s.Point, s.tracker.Check(s.job.endRho(), s.X, s.Multipliers), nil
}

func (s *straight) objective(x []float64) float64 {
	if s.job.isFit() {
		return s.job.fitObjective(x)
	}
	return s.tracker.Objective(x) + s.job.constant
}
