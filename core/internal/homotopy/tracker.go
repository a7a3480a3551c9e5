// Package homotopy follows the exact penalty path of least squares,
//
//	½‖y − Xβ‖² + ρ Σ |aᵢᵀβ − bᵢ| + ρ Σ max(0, aⱼᵀβ − bⱼ),
//
// down from the constrained optimum, from X and without XᵀX. The rows a must be
// independent. For the lasso it is the method of Osborne, Presnell and Turlach (2000).
//
// A constraint on its bound has a multiplier that moves, and any other a value
// that does. The Tracker finds which of them reaches its limit next, and a
// system says how fast they move.
package homotopy

import (
	"context"
	"math"

	"example.com/exactpath/core/internal/gram"
	"example.com/exactpath/core/internal/pivot"
)

// noise is the relative size below which a slack is rounding: some hundreds of
// units in the last place, which is what a path's updates gather.
const noise = 1e-13

// Program is least squares under constraints.
type Program struct {
	*gram.Matrix
	A          []pivot.Row
	B          []float64
	Equalities int // the first rows of A; the others are inequalities
}

// system is the linear algebra of a segment.
type system interface {
	// change is told that row i is about to go on or off its bound. It refuses to
	// let it off if β would then not be unique.
	change(i int, to pivot.Side) bool
	// direct writes the tracker's rates, and may refresh its levels.
	direct()
	// move follows the segment while ρ falls by length.
	move(length float64)
	// snapshot returns what rebuilds the present β and multipliers, and takes far
	// less memory than they do.
	snapshot() func() (beta, multipliers []float64)
	// solution returns the present point, as accurately as it can.
	solution(rho float64) Solution
}

// Tracker is a point on the path of a Program, and the means to move it.
type Tracker struct {
	Program
	system system
	steps  *int

	rho       float64
	side      []pivot.Side
	low, high []float64 // each multiplier's limits, over ρ
	level     []float64 // the multiplier of a row on its bound, or the value of another
	rate      []float64 // how the level changes as ρ falls

	valueNoise, multiplierNoise []float64 // by row

	kink   kink
	pivots int
	barred []int // by row: it stays on its side while pivots has this value
	fresh  bool  // the rates are those of the present sides
}

// New returns a tracker with every constraint on its bound, or nil if p's
// structure suits no system. Each pivot lowers steps by one.
func New(p Program, steps *int) *Tracker {
	m := len(p.A)
	vector := func() []float64 { return make([]float64, m) }
	t := &Tracker{
		Program: p, steps: steps, side: make([]pivot.Side, m), barred: make([]int, m), pivots: 1,
		low: vector(), high: vector(), level: vector(), rate: vector(),
		valueNoise: vector(), multiplierNoise: vector(),
		kink: kink{limit: make([]pivot.Side, m), opening: vector(), holds: make([]int, m), released: -1},
	}
	if p.Columns == nil {
		t.system = newBanded(t)
	} else {
		t.system = newColumns(t)
	}
	if t.system == nil {
		return nil
	}
	return t
}

// Start goes to the constrained optimum, at the least ρ that holds it, or at
// least if that is higher.
func (t *Tracker) Start(ctx context.Context, least float64) error {
	// With every row on its bound, some inequalities' multipliers are negative. A
	// path of its own raises their lower limit to zero, and lets them off as it must.
	t.limit(math.Inf(-1), math.Inf(1), -1, 0)
	if err := t.Descend(ctx, 0); err != nil {
		return err
	}
	t.limit(-1, 1, 0, least)
	return nil
}

// limit sets the equalities' lower limit, the upper limit and the inequalities'
// lower limit, and the least ρ from floor up at which the multipliers meet them.
func (t *Tracker) limit(equality, high, inequality, floor float64) {
	t.rho, t.fresh = floor, false
	t.pivots++
	t.kink.clear()
	for i, u := range t.level {
		t.low[i], t.high[i] = inequality, high
		if i < t.Equalities {
			t.low[i] = equality
		}
		if t.side[i] == pivot.On {
			t.rho = max(t.rho, u/high)
			if t.low[i] != 0 {
				t.rho = max(t.rho, u/t.low[i])
			}
		}
	}
}

// Descend goes down to the given ρ, if it is lower.
func (t *Tracker) Descend(ctx context.Context, rho float64) (err error) {
	for t.rho > rho && err == nil {
		err = t.Advance(ctx, rho)
	}
	return err
}

// Advance makes the pivots that are due, and then follows one segment to the next
// event, or to floor if that is nearer.
func (t *Tracker) Advance(ctx context.Context, floor float64) error {
	for idle := 0; ; idle++ {
		if !t.fresh {
			t.system.direct()
			t.fresh = true
		}
		row, to := t.untie()
		if row < 0 { // the ties found so far are settled, but there may be more
			next, limit, length := t.ratioTest()
			if row, to = t.untie(); row < 0 {
				t.move(next, limit, length, floor)
				return nil
			}
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case *t.steps <= 0:
			return pivot.ErrStepLimit
		case idle > cycling*(len(t.side)+1):
			return pivot.ErrStalled
		}
		t.pivot(row, to)
	}
}

// cycling is how many pivots for each row, at one ρ, show that rounding has made a cycle.
const cycling = 50

func (t *Tracker) pivot(i int, to pivot.Side) {
	if t.system.change(i, to) {
		if t.level[i] = 0; to == pivot.On {
			t.level[i] = t.rho * t.slope(i)
		}
		t.side[i], t.fresh = to, false
		t.pivots++
		*t.steps--
		if t.kink.undoes(i, to) {
			t.pivots -= 2 // the sides are as they were, and so are the bars
			t.barred[i] = t.pivots
		}
		return
	}
	t.barred[i] = t.pivots
}

// move lowers ρ by length, which closes the row's gap, but not below floor.
func (t *Tracker) move(row int, limit pivot.Side, length, floor float64) {
	next := t.rho - length
	if next <= floor {
		row, length, next = -1, t.rho-floor, floor
	}
	t.system.move(length)
	for i, rate := range t.rate {
		t.level[i] += length * rate
	}
	t.rho = next
	if t.kink.clear(); row >= 0 {
		t.kink.join(row, limit)
		if t.side[row] != pivot.On {
			t.level[row] = 0
		}
	}
}

// slope returns the multiplier, over ρ, of a row off its bound, and zero for others.
func (t *Tracker) slope(i int) float64 {
	switch t.side[i] {
	case pivot.Below:
		return t.low[i]
	case pivot.Above:
		return t.high[i]
	}
	return 0
}

// multiplier returns row i's multiplier at rho, which is u, kept within its limits,
// if the row is on its bound.
func (p Program) multiplier(i int, side pivot.Side, rho, u float64) float64 {
	low := -rho
	if i >= p.Equalities {
		low = 0
	}
	switch side {
	case pivot.Below:
		u = low
	case pivot.Above:
		u = rho
	}
	return min(max(u, low), rho) + 0 // adding zero clears the sign of −0
}

// Rho returns the penalty's weight.
func (t *Tracker) Rho() float64 { return t.rho }

// Signs writes the sign of each constraint's value.
func (t *Tracker) Signs(signs []pivot.Side) {
	for i, side := range t.side {
		if signs[i] = side; side != pivot.On && float64(side)*t.level[i] <= t.valueNoise[i] {
			signs[i] = pivot.On
		}
	}
}

// Snapshot returns a function that rebuilds the present point.
func (t *Tracker) Snapshot() func() (beta, multipliers []float64) { return t.system.snapshot() }

// Solution returns the present point, refined and checked. It is checked as the
// optimum of the constrained program if rho is +Inf, and else at rho.
func (t *Tracker) Solution(rho float64) Solution { return t.system.solution(rho) }
