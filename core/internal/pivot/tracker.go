package pivot

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Side says where a constraint's value lies against zero.
type Side int8

// The sides. Off its bound, a constraint's multiplier is at one of its limits.
const (
	Below Side = -1
	On    Side = 0
	Above Side = 1
)

// SideOf returns the side that a value lies on.
func SideOf(value float64) Side { return Side(cmp.Compare(value, 0)) }

// The ways in which following fails.
var (
	// ErrRay reports a ray along which the penalised objective falls for ever.
	ErrRay       = errors.New("pivot: no minimum")
	ErrStepLimit = errors.New("pivot: step limit reached")
	ErrStalled   = errors.New("pivot: rounding prevents progress")
)

// system solves with [H Uᵀ; U 0] while U gains and loses rows.
type system interface {
	// solve sets H dx + Uᵀdy = rx and U dx = rb, where nil stands for zero.
	solve(dx, dy, rx, rb []float64)
	// add appends a to U, unless a is too near the span of its rows.
	add(a Row) bool
	// release drops a row of U, unless that would free a flat direction. Then it
	// writes the direction to ray, signed so as to raise that row's value.
	release(place int, ray []float64) bool
}

// Options say how a Tracker works.
type Options struct {
	// Tolerance is the relative size below which a slack counts as zero.
	Tolerance float64
	// Balanced weighs the scaled constraints alike, and forgoes the sweep. That
	// is the path of another penalty, with the same end and less rounding.
	Balanced bool
	// Lenient takes data that are Rounding of the caller's unit for zero.
	Lenient bool
	// Floor is a size of x, in the caller's units, that counts as small.
	Floor float64
	// Steps is the budget, which every step lowers by one.
	Steps *int
}

// Tracker is a point on the path of a Model, and the means to move it.
type Tracker struct {
	*Prepared
	Options
	c      []float64
	weight []float64 // of each row in the penalty

	rho    float64
	x      []float64
	value  []float64 // of each constraint
	side   []Side    // of each row
	active []int     // the rows that are On, in the system's order
	y      []float64 // their multipliers
	system system
	fresh  bool // the system has not been updated since it was built

	drive        drive
	dx, dy, rate []float64 // how x, y and value move under the drive
	force        float64   // the size of the terms that make dy
	ray, work    []float64

	gaps     []gap
	closed   gap // the gap that the last step closed, if pending
	pending  bool
	pivots   int
	excluded []int // by gap: it is known not to close while pivots has this value
	virtual  []float64
	tied     bool // virtual holds the perturbation of the present tie
	random   *rand.Rand

	xFloor, cSize float64 // sizes for x and the gradient when they are near zero
	xPeak         float64 // the greatest size of x since the last correction
	sinceCorrect  int
	idle          int // steps since ρ last moved
}

// NewTracker returns a tracker for the linear term c, not yet on the path.
func (md *Prepared) NewTracker(c []float64, options Options) *Tracker {
	n, m := md.n, md.m
	vector := func(length int) []float64 { return make([]float64, length) }
	t := &Tracker{
		Prepared: md, Options: options,
		c: vector(n), weight: vector(m + n), x: vector(n), value: vector(m), side: make([]Side, m+n),
		active: make([]int, 0, n), y: vector(n)[:0],
		dx: vector(n), dy: vector(n)[:0], rate: vector(m), ray: vector(n), work: vector(n),
		gaps: make([]gap, 0, m+n), excluded: make([]int, 2*(m+n)), pivots: 1,
	}
	for j := range c {
		t.c[j] = c[j] * md.unit[j]
	}
	for i := range t.side {
		t.side[i] = Below
	}
	for i := range m {
		if t.weight[i] = md.rowUnit[i]; options.Balanced {
			t.weight[i] = 1
		}
		if md.hard[i] {
			t.weight[i] = 0
		}
	}
	t.cSize = largest(t.c)
	t.xFloor = t.smallSize()
	return t
}

// smallSize returns a size that x is taken to have when it is near the origin.
func (t *Tracker) smallSize() float64 {
	size := t.nearest
	if reach := t.cSize / t.hSize; reach > 0 {
		size = min(size, reach)
	}
	if t.forced > 0 {
		size = t.forced
	}
	if math.IsInf(size, 1) {
		size = 1 / slices.Max(t.unit)
	}
	if t.Lenient {
		size = max(size, t.plain)
	}
	return max(size, t.Floor/slices.Max(t.unit))
}

// Rho returns the penalty's weight.
func (t *Tracker) Rho() float64 { return t.rho }

// X writes the point to x, in the caller's units. A variable on its bound is
// exactly on it.
func (t *Tracker) X(x []float64) {
	copy(x, t.x)
	small := min(t.xFloor, t.huge)
	for i, r := range t.rows[:t.m] {
		if len(r.Index) == 1 && math.Abs(r.Value[0]) >= 1 {
			excess := r.Dot(x) - t.b[i]
			if t.side[i] == On || excess >= -lastDigits*small && excess <= t.Tolerance*small {
				x[r.Index[0]] = t.b[i] / r.Value[0]
			}
		}
	}
	for j := range x {
		x[j] = x[j]*t.unit[j] + 0 // adding zero clears the sign of −0
	}
}

// Multipliers writes every constraint's multiplier to y, in the caller's units.
func (t *Tracker) Multipliers(y []float64) {
	t.multipliers(y)
	for i := range y {
		y[i] = y[i]/t.rowUnit[i] + 0
	}
}

// Sides returns the side that each constraint is held on, as a view. One that
// depends on the active ones may be held off its bound with a value of zero.
func (t *Tracker) Sides() []Side { return t.side[:t.m] }

// Signs writes the sign of each constraint's value.
func (t *Tracker) Signs(signs []Side) {
	tol := t.zero()
	for i, v := range t.value {
		signs[i] = On
		if float64(t.side[i])*v > tol {
			signs[i] = t.side[i]
		}
	}
}

// Feasible reports whether no constraint is violated.
func (t *Tracker) Feasible() bool {
	tol := t.zero()
	for i, v := range t.value {
		if v > tol || i < t.equalities && v < -tol {
			return false
		}
	}
	return true
}

// Held returns the variables that anchors hold.
func (t *Tracker) Held() (variables []int) {
	for _, i := range t.active {
		if i >= t.m {
			variables = append(variables, i-t.m)
		}
	}
	return variables
}

// Sizes returns the scales on which constraint i's value and multiplier are
// measured, in the caller's units.
func (t *Tracker) Sizes(i int) (value, multiplier float64) {
	return t.xSize() * t.rowUnit[i], t.ySize() / t.rowUnit[i]
}

// Objective returns ½xᵀHx + cᵀx for an x in the caller's units.
func (t *Tracker) Objective(x []float64) float64 {
	x = floats.DivTo(t.work, x, t.unit)
	var sum float64
	for j, r := range t.h {
		sum += x[j] * (t.c[j] + r.Dot(x)/2)
	}
	return sum
}

// zero is the size up to which a constraint's value is reported as zero.
func (t *Tracker) zero() float64 { return 4 * t.Tolerance * t.xSize() }

func (t *Tracker) xSize() float64 { return max(largest(t.x), t.xFloor) }

func (t *Tracker) ySize() float64 {
	return max(largest(t.y), t.cSize, t.curvatureBound(t.x)*curvatureShare, t.hSize*t.xFloor*leastGradient, leastSize)
}

// slope returns row i's multiplier on the given side, per unit of ρ.
func (t *Tracker) slope(i int, side Side) float64 {
	if side == Below && i >= t.equalities {
		return 0
	}
	return float64(side) * t.weight[i]
}

// multipliers writes the constraints' multipliers, each within its limits.
func (t *Tracker) multipliers(y []float64) {
	for i := range y {
		y[i] = t.rho * t.slope(i, t.side[i])
	}
	for place, i := range t.active {
		if i < t.m {
			y[i] = t.clamp(i, t.y[place])
		}
	}
}

func (t *Tracker) clamp(i int, y float64) float64 {
	switch {
	case t.fixed(i):
		return y
	case t.hard[i]:
		return max(y, 0)
	}
	return min(max(y, t.rho*t.slope(i, Below)), t.rho*t.slope(i, Above))
}

// activate makes row i active, once the system has it. Its multiplier is y.
func (t *Tracker) activate(i int, y float64) {
	if far := t.gapID(i, -t.side[i]); t.tied {
		t.virtual[far] = max(t.virtual[far], 1)
	}
	t.active, t.y, t.side[i], t.value[i] = append(t.active, i), append(t.y, y), On, 0
}

// deactivate puts the row at place on the given side, once the system has lost it.
func (t *Tracker) deactivate(place int, side Side) {
	i := t.active[place]
	t.active, t.y = slices.Delete(t.active, place, place+1), slices.Delete(t.y, place, place+1)
	t.side[i] = side
}

// refactor builds the null-space form for the active constraints, in O(n³).
// One that proves dependent goes to the nearer side, and leaves a residual.
func (t *Tracker) refactor(ctx context.Context) error {
	var wanted []int
	for i := range t.equalities {
		if t.fixed(i) {
			wanted = append(wanted, i)
		}
	}
	y := make([]float64, len(t.side))
	for place, i := range t.active {
		if y[i], t.side[i] = t.y[place], Below; i < t.m && !t.fixed(i) {
			wanted = append(wanted, i)
			if !t.hard[i] && 2*y[i] > t.rho*(t.slope(i, Below)+t.slope(i, Above)) {
				t.side[i] = Above
			}
		}
	}
	t.system = nil // free the old one first
	t.system, t.active = newNullSpace(ctx, t.Prepared, wanted)
	t.y = t.y[:0]
	for _, i := range t.active {
		t.y, t.side[i] = append(t.y, t.clamp(i, y[i])), On
	}
	t.fresh, t.pending, t.tied = true, false, false
	t.pivots++
	return ctx.Err()
}
