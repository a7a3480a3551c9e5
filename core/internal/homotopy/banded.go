package homotopy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/dense"
)

// maxWidth is the widest row that counts as banded. An event costs its square for each point.
const maxWidth = 16

// band is a matrix whose rows begin ever later, which makes them independent, and end no earlier.
type band struct {
	first []int
	rows  [][]float64
	met   []bool // by row: its value at y is zero but for rounding
}

func (b *band) end(i int) int { return b.first[i] + len(b.rows[i]) }

func (b *band) dot(i int, x []float64) (sum float64) {
	x = x[b.first[i]:]
	for k, a := range b.rows[i] {
		sum += a * x[k]
	}
	return sum
}

// newBand returns the rows with each column over its scale, or nil unless they have that shape.
func newBand(rows []pivot.Row, scales []float64) *band {
	b := &band{}
	for i, r := range rows {
		first, values := r.Span(maxWidth)
		b.first, b.rows = append(b.first, first), append(b.rows, values)
		if values == nil || i > 0 && (first <= b.first[i-1] || b.end(i) < b.end(i-1)) {
			return nil
		}
		floats.Div(values, scales[first:b.end(i)])
	}
	return b
}

// banded is for a diagonal X and banded rows. It works on Xβ, in which X is the identity
// and the rows are as banded. That is the projection of y − ρAᵀslopes on the
// null space of the rows on their bounds. Those fall into blocks that share
// no point, and an event projects its own block anew, in time linear in its length.
type banded struct {
	*projection
	t        *Tracker
	from, to int // the rows that have changed since the last projection
	log      []change
}

// change is a pivot. Replaying them gives the sides at any knot.
type change struct {
	row int
	to  pivot.Side
}

func newBanded(t *Tracker) system {
	b := newBand(t.A, t.Scales)
	if b == nil || len(t.A) == 0 || slices.ContainsFunc(t.B, func(v float64) bool { return v != 0 }) {
		return nil
	}
	s := &banded{projection: newProjection(b, t.Y, t.side, t.level, t.rate), t: t, to: len(t.A)}
	size := floats.Norm(t.Y, math.Inf(1))
	for i, row := range b.rows {
		// A value is a short sum of fresh numbers, so it has less noise than a multiplier.
		weight := floats.Norm(row, 1)
		t.valueNoise[i], t.multiplierNoise[i] = lastDigits*size*weight, noise*size/weight
		b.met = append(b.met, math.Abs(b.dot(i, t.Y)) <= t.valueNoise[i]/2) // half is left for the fit
	}
	s.direct()
	return s
}

func (s *banded) change(i int, to pivot.Side) bool {
	s.from, s.to, s.log = i, i+1, append(s.log, change{i, to})
	return true
}

func (s *banded) direct() {
	s.project(s.from, s.to, s.t.rho, s.t.slope)
	s.from, s.to = 0, len(s.rows) // unless a pivot narrows it, the limits have changed
}

func (s *banded) move(length float64) { dense.Axpy(length, s.dBeta, s.beta) }

func (s *banded) snapshot() func() (beta, multipliers []float64) {
	p, b, rho, log := s.t.Program, s.band, s.t.rho, s.log
	return func() (beta, u []float64) {
		side := make([]pivot.Side, len(p.A))
		for _, c := range log {
			side[c.row] = c.to
		}
		u = make([]float64, len(side))
		fit := newProjection(b, p.Y, side, u, make([]float64, len(side)))
		fit.project(0, len(side), rho, func(i int) float64 { return p.multiplier(i, side[i], 1, 0) })
		for i := range u {
			u[i] = p.multiplier(i, side[i], rho, u[i])
		}
		floats.Div(fit.beta, p.Scales)
		return fit.beta, u
	}
}

func (s *banded) solution(rho float64) Solution {
	beta, u := s.snapshot()()
	correlations := make([]float64, len(beta)) // Aᵀu, which makes the dual point feasible
	for i, row := range s.t.A {
		row.AddTo(correlations, u[i])
	}
	return s.t.check(rho, beta, u, floats.DivTo(make([]float64, len(beta)), correlations, s.t.Scales), correlations)
}
