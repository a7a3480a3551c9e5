package pivot

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
)

// pivot changes the active set for the gap that has closed.
func (t *Tracker) pivot(ctx context.Context) (Outcome, error) {
	g := t.closed
	if g.place < 0 {
		return Stayed, t.hit(ctx, g)
	}
	if !t.system.release(g.place, t.ray) {
		return t.jump(ctx, g)
	}
	t.deactivate(g.place, g.side)
	t.pivoted(g)
	return Stayed, nil
}

// pivoted counts a pivot. The gap that it opened must widen on the next segment,
// whatever rounding says.
func (t *Tracker) pivoted(opened gap) {
	t.pivots++
	t.fresh = false
	t.exclude(opened.id)
}

func (t *Tracker) hit(ctx context.Context, g gap) error {
	if t.system.add(t.rows[g.row]) {
		t.activate(g.row, t.rho*t.slope(g.row, g.side))
		t.pivoted(g)
		return nil
	}
	if _, swept := t.system.(*sweep); swept {
		return t.refactor(ctx) // the next step meets the constraint again
	}
	if t.drive.b == nil {
		t.exclude(g.id) // a row in the active rows' span cannot move
		return nil
	}
	return t.dualStep(ctx, g)
}

// jump makes an exit that frees a flat direction. All points along it minimise
// at this ρ, so x crosses them at once, to the first constraint in the way.
func (t *Tracker) jump(ctx context.Context, exit gap) (Outcome, error) {
	floats.Scale(float64(exit.side)/largest(t.ray), t.ray)
	multiply(t.rate, t.rows[:t.m], t.ray)
	t.gaps = t.gaps[:0]
	t.watchValues(t.rate, leastExchange)
	if exit.row < t.m {
		speed := math.Abs(t.rate[exit.row])
		t.watch(gap{row: exit.row, side: exit.side, speed: speed, tolerance: t.Tolerance * t.xSize()}, 0)
	}
	blocker, length, found := t.ratioTest(math.Inf(1))
	if !found {
		return unblocked, nil
	}
	t.xPeak = max(t.xPeak, largest(t.x))
	dense.Axpy(length, t.ray, t.x)
	t.deactivate(exit.place, exit.side)
	for i, side := range t.side[:t.m] {
		if side != On {
			t.value[i] += length * t.rate[i]
		}
	}
	err := t.exchange(ctx, exit.place, blocker.row, t.rho*t.slope(blocker.row, blocker.side), t.ray, blocker)
	if length > 0 {
		return Jumped, err
	}
	return Stayed, err
}

// dualStep makes a hit by a row in the active rows' span. With x held, its
// multiplier takes over from theirs until one of them can leave, or until it
// reaches its other limit and the constraint crosses its bound.
func (t *Tracker) dualStep(ctx context.Context, hit gap) error {
	i, s := hit.row, float64(hit.side)
	clear(t.work)
	t.rows[i].AddTo(t.work, s)
	t.dy = t.dy[:len(t.active)]
	t.system.solve(t.dx, t.dy, t.work, nil)
	t.gaps = t.gaps[:0]
	t.watchMultipliers(t.dy, 0, leastExchange*largest(t.dy))
	t.watch(gap{row: i, side: hit.side, speed: 1, tolerance: t.Tolerance * t.ySize()}, 0)
	width := t.rho * (t.slope(i, Above) - t.slope(i, Below))
	if t.hard[i] {
		width = math.Inf(1)
	}
	blocker, length, found := t.ratioTest(width)
	if !found && t.hard[i] {
		t.exclude(hit.id) // the hard rows conflict, if only by rounding; the check decides
		return nil
	}
	if !found {
		dense.Axpy(width, t.dy, t.y)
		t.side[i] = -hit.side
		t.pivots++
		t.exclude(t.gapID(i, -hit.side))
		return nil
	}
	dense.Axpy(length, t.dy, t.y)
	t.deactivate(blocker.place, blocker.side)
	return t.exchange(ctx, blocker.place, i, t.rho*t.slope(i, hit.side)-s*length, nil, blocker)
}

// exchange activates row i in the stead of the row that has just left place.
func (t *Tracker) exchange(ctx context.Context, place, i int, y float64, ray []float64, blocker gap) error {
	ok := t.system.(*nullSpace).exchange(place, t.rows[i], ray)
	t.activate(i, y)
	t.pivoted(blocker)
	if !ok {
		return t.refactor(ctx)
	}
	return nil
}
