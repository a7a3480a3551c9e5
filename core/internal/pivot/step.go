package pivot

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
)

// drive is how fast ρ, c and the active or dependent b change along a segment.
type drive struct {
	rho float64
	c   []float64 // nil if still
	b   []float64 // by constraint; nil if still
}

// Outcome says how a step ended.
type Outcome int

// The outcomes of a step.
const (
	// Stayed means that a tie was worked on, and the point did not move.
	Stayed Outcome = iota
	// Moved means that the point went to the next event.
	Moved
	// Jumped means that x crossed a flat set of minimisers at one ρ.
	Jumped
	// Arrived means that the limit came before any event.
	Arrived
	// Endless means that no event lies ahead, nor any limit. The point did not move.
	Endless
	// unblocked means that the exit in closed would free t.ray, which nothing stops.
	unblocked
)

// Aim sets the direction of ρ, 1 or −1, and how c changes meanwhile, if it does.
func (t *Tracker) Aim(direction float64, dc []float64) {
	if dc != nil {
		dc = floats.MulTo(make([]float64, t.n), dc, t.unit)
	}
	t.aim(drive{rho: direction, c: dc})
}

func (t *Tracker) aim(d drive) {
	t.drive, t.pending = d, false
	t.pivots++
}

// Step moves to the next event, or by limit if that is nearer. Every so often
// it corrects the rounding that the steps have gathered instead.
func (t *Tracker) Step(ctx context.Context, limit float64) (Outcome, error) {
	if !t.tied && t.stale() {
		before := slices.Clone(t.x)
		if err := t.Correct(ctx); err != nil || floats.Distance(before, t.x, math.Inf(1)) < Visible*t.xSize() {
			return Stayed, err
		}
		return Jumped, nil
	}
	outcome, _, err := t.step(ctx, limit, true)
	if outcome == unblocked {
		return Stayed, t.dismissRay()
	}
	return outcome, err
}

// Settle takes the events that lie within reach of the present ρ, and stops at
// the last. The sides are then those of the segment that starts there.
func (t *Tracker) Settle(ctx context.Context, reach float64) error {
	for {
		outcome, length, err := t.step(ctx, reach, false)
		if err == nil && outcome == unblocked {
			err = t.dismissRay()
		}
		if err != nil || outcome == Arrived {
			return err
		}
		reach -= length
	}
}

// dismissRay deals with a ray that nothing stops. The violation cannot fall
// for ever, so as ρ rises only rounding can have called for the exit.
func (t *Tracker) dismissRay() error {
	if t.drive.rho < 0 && t.descends() {
		return ErrRay
	}
	t.exclude(t.closed.id)
	return nil
}

// descends reports whether the objective clearly falls along the ray.
func (t *Tracker) descends() bool {
	var terms float64
	for j, c := range t.c {
		terms += math.Abs(c * t.ray[j])
	}
	gradient := max(t.cSize, t.hSize*max(t.xFloor, t.plain)*leastTerm)
	return dense.Dot(t.c, t.ray) < -Accuracy*terms-levelRay*gradient*largest(t.ray)
}

// stale reports whether rounding may have grown to matter.
func (t *Tracker) stale() bool {
	return t.sinceCorrect >= correctEvery || t.xPeak > cancellation*t.xSize()
}

// step acts on the event last reached, and goes to the next. It returns the
// length covered. If the limit comes first, it goes there only if told to arrive.
func (t *Tracker) step(ctx context.Context, limit float64, arrive bool) (Outcome, float64, error) {
	if err := t.countStep(ctx); err != nil {
		return Stayed, 0, err
	}
	if t.pending {
		t.pending = false
		if outcome, err := t.pivot(ctx); outcome != Stayed || err != nil {
			return outcome, 0, err
		}
	}
	if err := t.direct(ctx); err != nil {
		return Stayed, 0, err
	}
	t.gaps = t.gaps[:0]
	t.watchValues(t.rate, t.Tolerance*max(largest(t.dx), largest(t.drive.b)))
	t.watchMultipliers(t.dy, t.drive.rho, t.Tolerance*max(largest(t.dy), t.force))
	t.applyExclusions()
	first, length, found := t.ratioTest(limit)
	switch {
	case !found && math.IsInf(limit, 1):
		return Endless, 0, nil
	case !found && arrive:
		t.move(limit)
		return Arrived, limit, nil
	case !found:
		return Arrived, 0, nil
	}
	t.closed, t.pending = first, true
	if length > 0 {
		t.move(length)
	}
	if first.place < 0 {
		t.value[first.row] = 0
	}
	if length == 0 {
		return Stayed, 0, nil
	}
	return Moved, length, nil
}

// countStep accounts for a step. Rounding can make steps circle at one ρ: a long
// run of them gets a new factorisation, and a very long one ends the path.
func (t *Tracker) countStep(ctx context.Context) error {
	if *t.Steps <= 0 {
		return ErrStepLimit
	}
	*t.Steps--
	t.sinceCorrect++
	t.idle++
	switch period := 2*(t.n+t.m) + 50; {
	case t.idle > 8*period:
		return ErrStalled
	case t.idle%period == 0:
		return t.refactor(ctx)
	}
	return ctx.Err()
}

// direct finds the segment's direction: H dx + Uᵀdy = −(v dρ + dc), U dx = db,
// where v sums the inactive rows by their slopes.
func (t *Tracker) direct(ctx context.Context) error {
	rx := t.work
	clear(rx)
	t.force = 0
	if t.drive.c != nil {
		floats.ScaleTo(rx, -1, t.drive.c)
		t.force = largest(rx)
	}
	for i, side := range t.side[:t.m] {
		if pull := t.drive.rho * t.slope(i, side); pull != 0 {
			t.rows[i].AddTo(rx, -pull)
			t.force = max(t.force, math.Abs(pull))
		}
	}
	var rb []float64
	if t.drive.b != nil {
		rb = t.ray[:len(t.active)]
		for place, i := range t.active {
			if rb[place] = 0; i < t.m {
				rb[place] = t.drive.b[i]
			}
		}
	}
	t.dy = t.dy[:len(t.active)]
	t.system.solve(t.dx, t.dy, rx, rb)
	speed := largest(t.dx)
	t.force = max(t.force, t.curvatureBound(t.dx)*curvatureShare)
	if sum := floats.Sum(t.dx) + floats.Sum(t.dy); math.IsNaN(sum - sum) {
		return ErrStalled
	}
	multiply(t.rate, t.rows[:t.m], t.dx)
	if t.drive.b != nil {
		floats.Sub(t.rate, t.drive.b)
	}

	// The active constraints should stand still. If not, the updates have drifted.
	var drift float64
	for _, i := range t.active {
		if i < t.m {
			drift, t.rate[i] = max(drift, math.Abs(t.rate[i])), 0
		}
	}
	if drift > maxDrift*max(speed, largest(rb)) && !t.fresh {
		if err := t.refactor(ctx); err != nil {
			return err
		}
		return t.direct(ctx)
	}
	return nil
}

func (t *Tracker) move(length float64) {
	t.xPeak = max(t.xPeak, largest(t.x))
	if length*math.Abs(t.drive.rho) > t.Tolerance*t.rho {
		t.idle = 0
	}
	t.rho += length * t.drive.rho
	dense.Axpy(length, t.dx, t.x)
	dense.Axpy(length, t.dy, t.y)
	dense.Axpy(length, t.rate, t.value)
}
