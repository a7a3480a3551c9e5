package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/gram"
	"example.com/exactpath/core/internal/homotopy"
	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/dense"
)

// LeastSquares returns the problem of minimising ½‖y − Xβ‖². The caller may add
// constraints. A nil x means the identity. Both x and y are copied.
//
// The problem's Quadratic is XᵀX, but is stored as X. The solver works from X's active
// columns if Linear is unchanged and the constraints are affine, independent and not
// Hard. X may then be wide or ill-conditioned. If X is the identity and the
// constraints are banded, an event costs O(n).
func LeastSquares(x mat.Matrix, y []float64) (Problem, error) {
	if len(y) == 0 {
		return Problem{}, errors.New("core: there is no y")
	}
	if m, n := dims(x); x != nil && (m != len(y) || n == 0) {
		return Problem{}, fmt.Errorf("core: X is %d×%d, and y has %d entries", m, n, len(y))
	}
	return problemOf(gram.New(x, y)), nil
}

// WeightedSquares returns the problem of minimising ½ Σ wᵢ(yᵢ − βᵢ)². It is solved
// like [LeastSquares] with X = I. The weights must be positive. Nil weights are all 1.
func WeightedSquares(y, weights []float64) (Problem, error) {
	switch {
	case weights == nil || len(y) == 0:
		return LeastSquares(nil, y)
	case len(weights) != len(y):
		return Problem{}, fmt.Errorf("core: there are %d weights, and y has %d entries", len(weights), len(y))
	case !finite(weights...) || slices.Min(weights) <= 0:
		return Problem{}, errors.New("core: the weights must be positive and finite")
	}
	return problemOf(gram.Weighted(y, weights)), nil
}

func problemOf(g *gram.Matrix) Problem {
	return Problem{Quadratic: g, Linear: slices.Clone(g.Linear), Constant: dense.Dot(g.Y, g.Y) / 2}
}

// isFit reports whether the objective's quadratic and linear parts are those of LeastSquares.
func (j *job) isFit() bool { return j.squares != nil && slices.Equal(j.linear, j.squares.Linear) }

// fitObjective returns those parts and the constant, from the residual.
func (j *job) fitObjective(x []float64) float64 {
	r, y := j.squares.Residual(x), j.squares.Y
	return dense.Dot(r, r)/2 + (j.constant - dense.Dot(y, y)/2)
}

// squares follows least squares downward from its data.
type squares struct {
	position
	job     *job
	tracker *homotopy.Tracker
	during  []pivot.Side
	resting bool // on the constrained optimum, at the end of an upward path
}

// newSquares returns nil if the job must be solved from XᵀX.
func newSquares(j *job) *squares {
	if !j.isFit() || j.Hard != nil {
		return nil
	}
	t := homotopy.New(homotopy.Program{Matrix: j.squares, A: j.A, B: j.B, Equalities: j.Equalities}, &j.steps)
	if t == nil {
		return nil
	}
	signs := func() []pivot.Side { return make([]pivot.Side, j.m) }
	return &squares{position: position{signs: signs()}, job: j, tracker: t, during: signs()}
}

func (s *squares) start(ctx context.Context) error {
	err := s.tracker.Start(ctx, s.job.MinRho)
	if err == nil && s.job.MaxRho != nil {
		err = s.tracker.Descend(ctx, *s.job.MaxRho)
	}
	s.resting = !s.job.Downward && s.job.MaxRho == nil
	s.update()
	return err
}

func (s *squares) update() {
	s.Rho, s.rebuild = s.tracker.Rho(), s.tracker.Snapshot()
	s.tracker.Signs(s.signs)
}

func (s *squares) finished(context.Context) (bool, error) { return s.Rho <= s.job.MinRho, nil }

func (s *squares) advance(ctx context.Context) (segment, error) {
	if err := s.tracker.Advance(ctx, s.job.MinRho); err != nil {
		return segment{}, err
	}
	copy(s.during, s.signs)
	s.resting = false
	s.update()
	return straightSegment(s.during, s.signs), nil
}

func (s *squares) check(context.Context) (Point, float64, error) {
	if !s.resting {
		end := s.tracker.Solution(s.Rho)
		return Point{s.Rho, end.Beta, end.Multipliers}, end.Error, nil
	}
	end := s.tracker.Solution(math.Inf(1))
	return Point{max(s.Rho, size(end.Multipliers)), end.Beta, end.Multipliers}, end.Error, nil
}

func (s *squares) objective(x []float64) float64 { return s.job.fitObjective(x) }

// followFromTop records the path of a way that can only go down. An upward path
// is followed down to zero, checked at both ends, and turned round. If it is cut
// short, it therefore lacks its beginning and not its end.
func followFromTop(ctx context.Context, j *job, w way, rec *recorder) error {
	if j.Downward {
		return follow(ctx, w, rec)
	}
	if err := w.start(ctx); err != nil {
		return err
	}
	end, residual, err := w.check(ctx)
	end.X, end.Multipliers = slices.Clone(end.X), slices.Clone(end.Multipliers)
	rec.begin(w.where())
	rec.Events = rec.Events[:0]
	if err == nil {
		err = walk(ctx, w, rec)
	}
	if err == nil {
		var atZero float64
		_, atZero, err = w.check(ctx)
		residual = max(residual, atZero)
	}
	rec.turn(w.where().signs)
	rec.reverse(end)
	rec.Point, rec.Residual, rec.Objective = end, residual, w.objective(end.X)
	return cmp.Or(err, earned(residual))
}
