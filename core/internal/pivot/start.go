package pivot

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// StartLow puts the tracker at the least ρ for which the penalised objective
// has a minimum: zero, if the objective has one. ErrRay means that there is no
// such ρ, so that the program is unbounded or infeasible.
func (t *Tracker) StartLow(ctx context.Context) error {
	if t.inverse != nil && !t.Balanced && !slices.Contains(t.hard, true) {
		t.system = t.inverse.clone()
	} else if err := t.refactor(ctx); err != nil {
		return err
	}
	t.solveActive()
	for place, i := range t.active {
		if !t.fixed(i) {
			t.y[place] = 0
		}
	}
	return t.homotopy(ctx, true)
}

// StartHigh puts the tracker on the path at a ρ that is likely to hold the
// equalities, without passing the events below it.
func (t *Tracker) StartHigh(ctx context.Context) error {
	for i := range t.equalities {
		t.active, t.y = append(t.active, i), append(t.y, 0)
	}
	if err := t.refactor(ctx); err != nil {
		return err
	}
	t.solveActive()
	for place, i := range t.active {
		if i < t.m && !t.hard[i] {
			t.rho = max(t.rho, 2*math.Abs(t.y[place])/t.weight[i])
		}
	}
	return t.homotopy(ctx, true)
}

// StartNear puts the tracker on the path at rho, from a guess at the point, the
// multipliers and the sides, in the caller's units.
func (t *Tracker) StartNear(ctx context.Context, rho float64, x, y []float64, sides []Side) error {
	t.rho = rho
	floats.DivTo(t.x, x, t.unit)
	copy(t.side, sides)
	for i, side := range sides {
		if side == On {
			t.active, t.y = append(t.active, i), append(t.y, y[i]*t.rowUnit[i])
		}
	}
	if err := t.refactor(ctx); err != nil {
		return err
	}
	return t.Correct(ctx)
}

// solveActive goes to the minimum on the active rows, heedless of the others, which
// take the side they land on.
func (t *Tracker) solveActive() {
	rb := make([]float64, len(t.active))
	for place, i := range t.active {
		if i < t.m {
			rb[place] = t.b[i]
		}
	}
	t.system.solve(t.x, t.y, floats.ScaleTo(t.work, -1, t.c), rb)
	tol := t.Tolerance * t.xSize()
	for i, r := range t.rows[:t.m] {
		if t.side[i] != On {
			if t.side[i] = Below; r.Dot(t.x)-t.b[i] > tol && !t.hard[i] {
				t.side[i] = Above
			}
		}
	}
}
