package core

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/basis"
	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/ode"
)

// The tolerances of a path with Norms, as shares of ρ or of a group's scale.
const (
	// normError is the error of a step. It lies below closedGap, so that drift is no event.
	normError = 1e-10
	// closedGap is the size below which a gap is closed, and by which such a gap may dip.
	closedGap = 2e-9
	// closingSpeed is the speed below which a closed gap stands still, as a copy's does.
	closingSpeed = 1e-7
	// leastBend, times the objective's curvature, stands in for ρ in the factors of equations
	// that are singular at ρ = 0. It is far above rounding, and small enough for refinement to undo.
	leastBend = 1e-6
	// weakPivot is the pivot below which a solve's rounding may come near normError.
	weakPivot = 1e-5
	// flatPivot is the one below which refinement no longer mends that.
	flatPivot = 1e-10
	// slowSteps is far more than a segment takes whose rates are sound.
	slowSteps = 1000
)

// norms follows a path with Euclidean penalties downward, in coordinates θ of which
// each term is a group. A group off zero is kept as θ = t·v with ‖v‖ = 1. Its conditions,
//
//	∇f + ρv = 0,  ‖v‖² = 1,
//
// are smooth through t = 0, where those in θ are not, and that is where it exits and hits.
type norms struct {
	position
	evaluator
	basis  *basis.Basis
	groups []group
	free   []int     // the unpenalised θ that the objective depends on
	theta  []float64 // has those
	unit   []float64 // a change in each θ that matters
	slope  []float64 // the gradient's size in each θ, for measuring errors
	solver ode.Solver
	// squared is set if the Hessian is a sum of squares, and so needs no test of convexity.
	squared bool
	// jumped is set from an exchange until its segment, of no length, is reported.
	jumped bool
	// damped is set once a segment's steps have become too many or too short. A loss can go flat along the path,
	// as where classes are parted widely. The rate in that direction is all rounding, and damping leaves it out.
	damped bool

	// Space for Newton's steps.
	block, jacobian, work mat.Dense
	lu                    equilibratedLU
}

// group is a term: the θ from first on. It has no direction while it is zero.
type group struct {
	first, size int
	t           float64
	v           []float64
}

// errNorms is for the programs whose Norms cannot be made coordinates.
var errNorms = errors.New("core: the rows of Norms and Equalities must be independent of one another")

func newNorms(j *job) (*norms, error) {
	s := &norms{position: newPosition(j.n, j.m), evaluator: newEvaluator(j), theta: make([]float64, j.n)}
	if s.basis = basis.New(j.A, j.B, j.n); s.basis == nil {
		return nil, errNorms
	}
	s.squared = (j.squares != nil || !slices.ContainsFunc(j.H, func(r pivot.Row) bool { return len(r.Value) > 0 })) &&
		(j.smooth == nil || j.smooth.Root != nil)
	first := 0
	for _, size := range j.groups {
		s.groups, first = append(s.groups, group{first: first, size: size}), first+size
	}
	return s, nil
}

// start minimises with every group at zero, and finds the least ρ that holds them there.
func (s *norms) start(ctx context.Context) error {
	if x := s.basis.Point(s.theta); !s.defined(x) {
		return halt(NonFinite)
	} else if !s.squared && !s.convexAt(ctx, x, nil) {
		return halt(NonConvex)
	}
	s.measure()
	if err := s.correct(); err != nil {
		return err
	}
	s.Rho = s.MinRho
	g := s.slopeAt(s.theta)
	for _, gr := range s.groups {
		if pull := floats.Norm(gr.of(g), 2); !(pull <= pivot.Rounding*floats.Norm(gr.of(s.slope), 2)) {
			s.Rho = max(s.Rho, pull)
		}
	}
	s.update()
	for s.MaxRho != nil && s.Rho > *s.MaxRho {
		if _, err := s.descend(ctx, *s.MaxRho); err != nil {
			return err
		}
	}
	return nil
}

func (g group) of(v []float64) []float64 { return v[g.first:][:g.size] }

func (s *norms) finished(ctx context.Context) (bool, error) {
	if s.Rho > s.MinRho {
		return false, nil
	}
	err := s.exchange()
	if err == nil && s.jumped {
		err = s.conclude(ctx)
	}
	return !s.jumped, err
}

func (s *norms) advance(ctx context.Context) (segment, error) { return s.descend(ctx, s.MinRho) }

// descend takes the events at hand, and integrates to the next or to floor.
func (s *norms) descend(ctx context.Context, floor float64) (segment, error) {
	var err error
	if !s.jumped {
		err = s.exchange() // first, while the gaps are those of a corrected point
	}
	if err == nil && !s.jumped {
		err = s.settle(ctx)
	}
	if err != nil {
		return segment{}, err
	}
	seg := segment{signs: make([]pivot.Side, s.m)}
	for i, g := range s.groups {
		if g.v != nil {
			seg.signs[i] = pivot.Above
		}
	}
	if s.jumped {
		s.jumped = false
		s.update()
		return seg, nil
	}
	state, margin := s.pack(), make([]float64, s.m)
	s.gaps(s.Rho, margin)
	for i, gap := range margin {
		if margin[i] = 0; gap <= closedGap {
			margin[i] = closedGap - min(gap, 0)
		}
	}
	system := ode.System{Derivative: s.derivative, Events: s.m, Event: func(rho float64, state, gaps []float64) {
		s.unpack(state)
		s.gaps(rho, gaps)
		floats.Add(gaps, margin)
	}}
	res, err := s.solver.Solve(ctx, system, s.Rho, floor, state, ode.Settings{
		RelTol: normError, AbsTol: normError, FirstStep: (s.Rho - floor) / 100, MaxSteps: min(s.steps, slowSteps), Probes: 3,
		Accept: func(step *ode.Step) bool {
			if !s.EndOnly {
				seg.via = append(seg.via, curveKnot(step, len(state), s.knotOf))
			}
			return true
		},
	})
	s.steps -= res.Steps
	s.Rho = res.T
	s.unpack(state)
	if errors.Is(err, ode.ErrStepLimit) && s.steps > 0 || errors.Is(err, ode.ErrStepSize) && !s.damped {
		s.damped, err = true, nil
	} else if errors.Is(err, ode.ErrStepLimit) {
		err = halt(StepLimit)
	}
	if err == nil {
		err = s.land(ctx, res.Event, floor)
	}
	if last := len(seg.via) - 1; last >= 0 && seg.via[last].rho == s.Rho {
		seg.via, seg.lastBends = seg.via[:last], seg.via[last].bends
	}
	s.update()
	return seg, err
}

// land returns to the path after an integration. If Newton's method would go far, as it
// does between near copies, a group that has hit zero goes first, so as not to be thrown past it.
func (s *norms) land(ctx context.Context, event int, floor float64) error {
	if event >= 0 && s.groups[event].v != nil && !s.within(flatStep) {
		for g := range s.open() {
			if g.t <= closedGap*s.unit[g.first] {
				s.shut(g)
			}
		}
	}
	if err := s.correct(); err != nil || s.Rho > floor {
		return err
	}
	return s.conclude(ctx)
}

// conclude takes the events that a correction or a jump has carried the path's end across,
// since no segment follows to take them. At ρ = 0 signs do not matter.
func (s *norms) conclude(ctx context.Context) error {
	if s.Rho == 0 {
		return nil
	}
	return s.changeWhile(ctx, true, func(gap, speed float64) bool {
		return gap < -normError && math.Abs(speed) > closingSpeed
	})
}

func (s *norms) shut(g *group) {
	clear(g.of(s.theta))
	g.t, g.v = 0, nil
}

// gaps writes what must stay positive: the length t of a group off zero, and the
// room that another's multiplier has.
func (s *norms) gaps(rho float64, gaps []float64) {
	slope := s.slopeAt(s.theta)
	for i, g := range s.groups {
		if gaps[i] = g.t / s.unit[g.first]; g.v == nil {
			gaps[i] = (rho - floats.Norm(g.of(slope), 2)) / s.gapScale(g)
		}
	}
}

// gapScale is ρ where the segment began, unless that is lost in the gradient's rounding.
func (s *norms) gapScale(g group) float64 {
	return max(s.Rho, pivot.Rounding/closedGap*floats.Norm(g.of(s.slope), 2))
}

// settle takes the events at hand: the gaps that are closed and closing.
func (s *norms) settle(ctx context.Context) error {
	return s.changeWhile(ctx, false, func(gap, speed float64) bool { return gap <= closedGap && speed > closingSpeed })
}

// changeWhile opens or shuts the first group that is due, by its gap and the gap's speed
// in ln ρ, until there is none. That is Murty's rule, which sorts out ties. At the
// path's end, a group that opens has no segment to grow in, and is corrected at once.
func (s *norms) changeWhile(ctx context.Context, atEnd bool, due func(gap, speed float64) bool) error {
	gaps := make([]float64, s.m)
	for {
		if s.steps--; s.steps <= 0 {
			s.steps = 0
			return halt(StepLimit)
		}
		s.gaps(s.Rho, gaps)
		speeds, err := s.gapRates()
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		i := 0
		for i < s.m && !due(gaps[i], speeds[i]*s.Rho) {
			i++
		}
		if i == s.m {
			return nil
		}
		g := &s.groups[i]
		if g.v != nil {
			s.shut(g)
		} else {
			s.aim(g)
		}
		// A shut group's t was zero only to closedGap, and a copy's speed would show the rest.
		if g.v == nil || atEnd {
			if err := s.correct(); err != nil {
				return err
			}
		}
	}
}

// aim opens a group, with no length yet, against its gradient.
func (s *norms) aim(g *group) {
	g.v = slices.Clone(g.of(s.slopeAt(s.theta)))
	length := floats.Norm(g.v, 2)
	for k := range g.v {
		g.v[k] /= -length
	}
}

// thetaOf returns the θ of a state, with zeros for the groups whose gaps are closed.
func (s *norms) thetaOf(state []float64) []float64 {
	s.unpack(state)
	theta := slices.Clone(s.theta)
	for _, g := range s.groups {
		if g.v != nil && math.Abs(g.t) <= closedGap*s.unit[g.first] {
			clear(g.of(theta))
		}
	}
	return theta
}

// knotOf keeps only the θ off zero, if the rest can safely be computed later.
func (s *norms) knotOf(rho float64, state []float64) knot {
	if !s.squared || s.basis.Variable == nil {
		return newKnot(s.pointOf(rho, s.thetaOf(state)))
	}
	kept := pivot.Pack(s.thetaOf(state))
	return knot{rho: rho, rebuild: func() (x, multipliers []float64) {
		theta := make([]float64, s.n)
		kept.AddTo(theta, 1)
		p := s.pointOf(rho, theta)
		return p.X, p.Multipliers
	}}
}

// pointOf returns the point at θ, with a multiplier for each row.
func (s *norms) pointOf(rho float64, theta []float64) Point {
	y := s.slopeAt(theta)[:len(s.A)]
	for _, g := range s.groups {
		scale, length := -1.0, floats.Norm(g.of(y), 2)
		if length > rho {
			scale = -rho / length
		}
		floats.Scale(scale, g.of(y))
	}
	return Point{rho, s.basis.Point(theta), y}
}

func (s *norms) update() {
	s.Point = s.pointOf(s.Rho, s.thetaOf(s.pack()))
	for i, g := range s.groups {
		if s.signs[i] = pivot.On; g.t > closedGap*s.unit[g.first] {
			s.signs[i] = pivot.Above
		}
	}
}

// check measures the distance from −∇f to each term's subdifferential, against the
// gradient's size at the path's top, which does not grow with x.
func (s *norms) check(ctx context.Context) (Point, float64, error) {
	theta := slices.Clone(s.theta)
	slope := s.slopeAt(theta)
	var worst float64
	for k := len(s.A); k < s.n; k++ {
		worst = max(worst, math.Abs(slope[k])/s.slope[k])
	}
	for _, g := range s.groups {
		distance := floats.Norm(g.of(slope), 2) - s.Rho
		if length := floats.Norm(g.of(theta), 2); length > closedGap*s.unit[g.first] {
			floats.AddScaled(g.of(slope), s.Rho/length, g.of(theta))
			distance = floats.Norm(g.of(slope), 2)
		}
		worst = max(worst, distance/floats.Norm(g.of(s.slope), 2))
	}
	if !s.squared && !s.convexAt(ctx, s.X, nil) {
		return s.Point, worst, halt(NonConvex)
	}
	// Towards an infimum that is not attained the gradient vanishes too, but the steps do not. At ρ > 0 only
	// free θ can run off, and damping hides no step of a lone one.
	defer func(damped bool) { s.damped = damped }(s.damped)
	if s.damped = len(s.free) <= 1; !s.within(fullStep) {
		return s.Point, worst, halt(Stalled)
	}
	return s.Point, worst, nil
}
