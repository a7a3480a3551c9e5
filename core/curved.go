package core

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/ode"
)

// followCurved follows the path of a program with Functions.
func followCurved(ctx context.Context, j *job, rec *recorder) error {
	c := newCurved(j)
	err := c.diagnose(ctx, follow(ctx, c, rec))
	if status := statusOf(err); (status == Stalled || status == NonFinite) && !j.Downward && c.ridge.opening == 0 {
		// The Hessian may have turned singular on the way, which a ridge prevents.
		c = newCurved(j)
		c.needsRidge = true
		err = c.diagnose(ctx, follow(ctx, c, rec))
	}
	return err
}

// curved integrates each segment, then returns to the path by Newton's method.
// The quadratic program of the last Newton step decides what happens at the
// event, so ties and dependent constraints fare as they do on straight paths.
type curved struct {
	position
	evaluator
	sides      []pivot.Side
	tracker    *pivot.Tracker // of the last Newton step
	ridge      ridge
	needsRidge bool
	peak       float64 // the greatest size that x has had
	solver     ode.Solver
	nextStep   float64
}

func newCurved(j *job) *curved {
	c := &curved{
		position: newPosition(j.n, j.m), evaluator: newEvaluator(j),
		sides: slices.Repeat([]pivot.Side{pivot.Below}, j.m),
		ridge: ridge{weights: j.weights, centre: slices.Clone(j.origin)},
	}
	copy(c.X, j.origin)
	return c
}

func (c *curved) start(ctx context.Context) error {
	if !c.defined(c.X) {
		return halt(NonFinite)
	}
	if !c.convexAt(ctx, c.X, nil) {
		return halt(NonConvex)
	}
	begin := c.startLow
	if c.Downward {
		begin = c.startHigh
	}
	if err := begin(ctx); err != nil {
		return err
	}
	return c.settle(ctx)
}

// startLow goes to the objective's minimum, under a ridge if it has no single one.
func (c *curved) startLow(ctx context.Context) error {
	if c.needsRidge || !c.minimiseFreely(ctx) {
		// The first ridge keeps x within reach of the start, and in every domain.
		c.ridge.open(max(1, size(c.gradient(c.X))/(10*(1+size(c.X)))))
		for tries := 0; !c.minimiseFreely(ctx); tries++ {
			if tries == 8 {
				return halt(Stalled)
			}
			c.ridge.open(100 * c.ridge.opening)
		}
	}
	for i := range c.sides {
		if c.value(i, c.X) > 0 && !c.IsHard(i) {
			c.sides[i] = pivot.Above
		}
	}
	return c.minimise(ctx, false)
}

// minimiseFreely moves to the minimum at ρ = 0, if there is just one and the
// constraints are finite there.
func (c *curved) minimiseFreely(ctx context.Context) bool {
	prog, j := *c.program, *c.job
	prog.A, prog.B, prog.Hard, prog.convex, prog.Equalities, prog.m = nil, nil, nil, nil, 0, 0
	j.program, j.steps = &prog, math.MaxInt
	free := newCurved(&j)
	free.ridge = c.ridge
	if free.minimise(ctx, false) != nil || len(free.tracker.Held()) > 0 || !c.defined(free.X) {
		return false
	}
	copy(c.X, free.X)
	return true
}

// startHigh finds a ρ large enough to hold every constraint.
func (c *curved) startHigh(ctx context.Context) error {
	clear(c.sides[:c.Equalities])
	for c.Rho = max(size(c.gradient(c.X)), c.MinRho, leastRho); ; c.Rho *= 4 {
		if err := c.minimise(ctx, true); err != nil {
			return err
		}
		if c.tracker.Feasible() {
			return c.minimise(ctx, false)
		}
		if err := c.infeasibility(); err != nil {
			return err
		}
	}
}

// infeasibility reports why a higher ρ will not make x feasible, if that is clear.
func (c *curved) infeasibility() error {
	if c.tracker.Refutes(c.X, c.Multipliers, proofReach) {
		return halt(Infeasible)
	}
	if c.Rho > greatestRho {
		return halt(Stalled)
	}
	return nil
}

func (c *curved) finished(ctx context.Context) (bool, error) {
	switch {
	case c.Downward:
		return c.Rho <= c.MinRho, nil
	case c.Rho >= c.endRho() && c.ridge.opening > 0:
		return true, c.proximalSteps(ctx)
	case c.Rho >= c.endRho():
		return true, nil
	case !c.tracker.Feasible():
		return false, c.infeasibility()
	case c.ridge.opening == 0:
		return true, nil
	}
	_, residual, err := c.check(ctx)
	return residual <= pivot.Accuracy, err
}

func (c *curved) advance(ctx context.Context) (segment, error) {
	if !c.convexAt(ctx, c.X, c.Multipliers) {
		return segment{}, halt(NonConvex)
	}
	if c.ridge.opening > 0 && c.tracker.Feasible() {
		if settled, err := c.ridge.review(c.Rho, c.X, c.objective(c.X), c.size()); err != nil {
			return segment{}, err
		} else if settled {
			return segment{signs: slices.Clone(c.signs)}, c.proximalSteps(ctx)
		}
	}
	arc := c.newArc()
	err := arc.integrate(ctx)
	if err == nil {
		err = c.minimise(ctx, false)
	}
	if err == nil {
		err = c.settle(ctx)
	}
	return arc.segment(), err
}

// settle takes the events at hand on the local quadratic program. Where one
// still lies a hair ahead, that is a Newton step for its ρ.
func (c *curved) settle(ctx context.Context) error {
	direction, reach := 1.0, min(10*dip*c.Rho, max(c.endRho()-c.Rho, 0))
	if c.Downward {
		direction, reach = -1, min(10*dip*c.Rho, c.Rho-c.MinRho)
	}
	for range 2 { // the events may change the ridge's course, and that the events
		feasible := c.tracker.Feasible()
		c.ridge.steer(c.Rho, feasible)
		c.tracker.Aim(direction, c.ridge.pull(c.X, -c.ridge.decay*c.ridge.at(c.Rho)))
		if err := c.tracker.Settle(ctx, reach); err != nil {
			return err
		}
		c.read(c.tracker)
		copy(c.sides, c.tracker.Sides())
		if c.ridge.opening == 0 || c.tracker.Feasible() == feasible {
			break
		}
		reach = 0
	}
	return nil
}

// horizon returns the ρ at which a segment ends if it meets no event.
func (c *curved) horizon() float64 {
	switch {
	case c.Downward:
		return c.MinRho
	case c.ridge.decay > 0:
		return min(c.ridge.until, c.endRho())
	case c.Rho == 0:
		return min(1, c.endRho())
	}
	return min(10*c.Rho, c.endRho())
}

func (c *curved) check(ctx context.Context) (Point, float64, error) {
	p, residual, err := c.checkWith(ctx, c.Multipliers)
	if err != nil || residual <= pivot.Accuracy || c.Downward {
		return p, residual, err
	}
	y, err := c.refit(ctx)
	if err != nil {
		return p, residual, err
	}
	return c.checkWith(ctx, y)
}

func (c *curved) checkWith(ctx context.Context, y []float64) (Point, float64, error) {
	p := Point{Rho: c.Rho, X: c.X, Multipliers: y}
	h := mat.NewDense(c.n, c.n, nil)
	c.addHessian(h, p.X, p.Multipliers)
	model, linear, err := c.linearise(ctx, p.X, c.gradient(p.X), h, c.floor())
	if err != nil {
		return p, math.NaN(), err
	}
	residual := model.NewTracker(linear, c.options()).Check(c.endRho(), p.X, p.Multipliers)
	if residual <= pivot.Accuracy && !c.convexAt(ctx, p.X, nil) {
		err = halt(NonConvex)
	}
	return p, residual, err
}

// diagnose looks for the cause of a stall.
func (c *curved) diagnose(ctx context.Context, err error) error {
	switch status := statusOf(err); {
	case status != Stalled && status != StepLimit || !finite(c.X...):
	case c.repeated(c.X, c.sides):
		return halt(RepeatedEigenvalue)
	case !c.convexAt(ctx, c.X, nil):
		return halt(NonConvex)
	case status == Stalled && c.tracker != nil && c.tracker.Refutes(c.X, c.Multipliers, stalledProofReach):
		return halt(Infeasible) // ρ grew too large to follow before the proof was complete
	}
	return err
}

func (c *curved) options() pivot.Options {
	return pivot.Options{Tolerance: tolerance, Floor: c.floor(), Steps: &c.steps}
}

// floor is a size that x counts as having when it is near the origin.
func (c *curved) floor() float64 { return leastScale * min(1, c.peak) }

func (c *curved) size() float64 { return max(size(c.X), c.floor()) }

func size(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }
