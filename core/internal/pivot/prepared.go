// Package pivot follows the minimiser of the exact penalty function of a
// quadratic program,
//
//	½xᵀHx + cᵀx + ρ Σ |aᵢᵀx − bᵢ| + ρ Σ max(0, aⱼᵀx − bⱼ),
//
// along straight segments, as ρ, c and b change.
//
// Each constraint is below, on or above its bound. Two invariants hold between
// steps: the rows of those on their bounds, the active ones, are independent,
// and H is positive definite on their null space. Where H is flat, anchors
// keep the second: they are rows of the identity with no weight in the penalty,
// which hold a variable still until there is a reason to move it.
//
// A hard row is never above its bound, and its multiplier has no upper limit. A hard
// equality is active from the start, unless it depends on those before it.
//
// All work is done on a copy of the program scaled by powers of two.
package pivot

import (
	"context"
	"math"
	"slices"
)

// Program is a quadratic program, but for its linear term.
type Program struct {
	H          []Row // symmetric
	A          []Row
	B          []float64
	Equalities int // the first rows of A; the others are inequalities
	// Hard, if set, marks the rows that are not penalised, but must hold at every ρ.
	Hard []bool
	// Units, if set, are the variables' sizes, which are otherwise guessed from A and H.
	Units []float64
	// LeastRow, if set, has a size for each row below which its entries are
	// not scaled up, as they may be all rounding.
	LeastRow []float64
}

// IsHard reports whether row i must hold at every ρ.
func (p *Program) IsHard(i int) bool { return i < len(p.Hard) && p.Hard[i] }

// Clone returns p with the Hessian h, and constraints that NewModel may scale.
func (p Program) Clone(h []Row) Program {
	p.H, p.A, p.B = h, slices.Clone(p.A), slices.Clone(p.B)
	for i, r := range p.A {
		p.A[i] = r.Clone()
	}
	return p
}

// Prepared is a Program made ready for following. It does not change afterwards,
// so any number of trackers may share it.
type Prepared struct {
	n, m       int
	h          []Row
	rows       []Row // the m constraints, then the n anchors
	b          []float64
	equalities int
	hard       []bool // by row, anchors included

	unit     []float64 // one unit of each scaled variable, in the caller's units
	rowUnit  []float64 // the same for each constraint's value
	diagonal []float64 // of h
	hSize    float64   // h's largest entry

	// What b says of the size of x. A loose bound, such as 1e15 for none, must
	// not loosen the tolerances.
	forced  float64 // the greatest distance to a constraint that the origin violates
	nearest float64 // the least distance to one that it meets with room, or +Inf
	plain   float64 // one of the caller's units, if any constraint is that far
	huge    float64 // a size beyond which x no longer adds to what counts as rounding

	inverse *sweep // of h, or nil if it is far from definite
}

// Prepare scales p in place and inverts H if it safely can, in O(n³).
func Prepare(ctx context.Context, p Program) (*Prepared, error) {
	n, m := len(p.H), len(p.A)
	md := &Prepared{n: n, m: m, h: p.H, b: p.B, equalities: p.Equalities}
	md.hard = make([]bool, m+n)
	copy(md.hard, p.Hard)
	md.rows = slices.Grow(p.A, n)
	index, one := make([]int, n), []float64{1}
	for j := range n {
		index[j] = j
		md.rows = append(md.rows, Row{Index: index[j : j+1], Value: one})
	}
	md.scale(p.Units, p.LeastRow)
	md.measure()
	md.inverse = invert(ctx, md.h, md.diagonal)
	return md, ctx.Err()
}

// Definite reports whether H is positive definite by a wide margin.
func (md *Prepared) Definite() bool { return md.inverse != nil }

// Convex reports whether H is positive semidefinite, to within rounding.
func (md *Prepared) Convex(ctx context.Context) bool {
	return md.Definite() || Semidefinite(ctx, md.h)
}

// scale balances the columns, then brings each row's largest entry near 1.
func (md *Prepared) scale(units, leastRow []float64) {
	md.diagonal = make([]float64, md.n)
	for j, r := range md.h {
		md.diagonal[j] = r.at(j)
	}
	if units == nil {
		units = balance(md.rows[:md.m], md.diagonal)
	}
	md.unit = make([]float64, 0, md.n)
	for _, unit := range units {
		md.unit = append(md.unit, math.Ldexp(1, exponent(unit)))
	}
	for i, r := range md.h {
		for k := range r.Value {
			r.Value[k] *= md.unit[i] * md.unit[r.column(k)]
		}
		md.diagonal[i] *= md.unit[i] * md.unit[i]
	}
	md.hSize = largest(md.diagonal)

	md.rowUnit = make([]float64, md.m)
	leastUnit := slices.Min(md.unit)
	for i, r := range md.rows[:md.m] {
		for k := range r.Value {
			r.Value[k] *= md.unit[r.column(k)]
		}
		size := largest(r.Value)
		if leastRow != nil {
			size = max(size, leastRow[i]*leastUnit)
		}
		if size == 0 {
			size = 1
		}
		md.rowUnit[i] = math.Ldexp(1, min(max(exponent(size), -1000), 1000))
		for k := range r.Value {
			r.Value[k] /= md.rowUnit[i]
		}
		md.b[i] /= md.rowUnit[i]
	}
}

func (md *Prepared) measure() {
	md.nearest = math.Inf(1)
	for i, b := range md.b {
		switch {
		case b == 0 || largest(md.rows[i].Value) == 0:
		case b < 0 || i < md.equalities:
			md.forced = max(md.forced, math.Abs(b))
		default:
			md.nearest = min(md.nearest, b)
		}
	}
	md.huge = hugeSize / slices.Min(md.unit)
	md.plain = min(largest(md.b), 1/slices.Max(md.unit))
}

// fixed reports whether row i is a hard equality.
func (md *Prepared) fixed(i int) bool { return md.hard[i] && i < md.equalities }

// curvatureBound bounds the terms of Hx, in O(n), by |hᵢⱼ| ≤ √(hᵢᵢhⱼⱼ).
func (md *Prepared) curvatureBound(x []float64) float64 {
	var most float64
	for j, d := range md.diagonal {
		if term := d * x[j] * x[j]; term > most {
			most = term
		}
	}
	return math.Sqrt(most) * math.Sqrt(md.hSize)
}

// exponent returns ⌊log₂|a|⌋.
func exponent(a float64) int { return int(math.Float64bits(a)>>52&0x7ff) - 1023 }
