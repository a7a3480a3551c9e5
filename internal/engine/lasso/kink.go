package lasso

import (
	"cmp"
	"math"
	"slices"
)

const (
	// leastSpeed is the outward speed, for a unit fall of ρ, below which a
	// correlation moves along its bound. Ignoring it costs that share of ρmax.
	leastSpeed = 1e-9
	// mostJoins stops rounding from making an edge join and leave at one ρ for ever.
	mostJoins = 16
)

type kinkKind int

const (
	pathEnds kinkKind = iota // the segment runs to ρ = 0
	edgeJoins
	edgeLeaves
	pixelVanishes
)

// kink is the end of a segment.
type kink struct {
	kind  kinkKind
	step  float64 // the fall of ρ from the point
	edge  int
	place int     // of a leaving edge
	sign  float64 // of a joining edge
	speed float64 // of a joining edge's correlation, outward
}

// nextKink returns the first kink along the tangent.
//
// Ties give steps of length zero. Those solve, by the method of Lawson and
// Hanson, the problem that defines the tangent: minimise ½dᵀGd − sᵀd, where a
// zero x may move only with its sign. Each join lowers that objective, so no
// active set comes twice.
func (p *point) nextKink() kink {
	if place := p.turnedBack(); place > 0 {
		return kink{kind: edgeLeaves, edge: p.active[place], place: place}
	}
	next := kink{kind: pathEnds, step: p.rho - p.floor()}
	for place, d := range p.d {
		if p.sign[place]*d < 0 && !p.isZero(place) && -p.x[place]/d < next.step {
			next = kink{kind: edgeLeaves, step: -p.x[place] / d, edge: p.active[place], place: place}
		}
	}
	var first [1]kink
	if joins := p.nearestJoins(first[:0], next.step); len(joins) > 0 {
		return joins[0]
	}
	if next.kind == pathEnds {
		next.step = p.rho
	}
	return next
}

// turnedBack moves p.feasible toward p.d until a zero x would move against its
// sign, and returns that place. It returns 0 if p.d itself is feasible.
func (p *point) turnedBack() (first int) {
	noise := 1e-11 * largest(p.d)
	share := 1.0
	for place, sign := range p.sign {
		if to := sign * p.d[place]; to < -noise && p.isZero(place) {
			if from := max(0, sign*p.feasible[place]); from/(from-to) < share {
				first, share = place, from/(from-to)
			}
		}
	}
	for place, d := range p.d {
		p.feasible[place] += share * (d - p.feasible[place])
	}
	return first
}

// nearestJoins fills joins, up to its capacity, with the first edges whose
// correlations reach ±ρ along the tangent, before ρ has fallen by limit. Among
// ties, the fastest comes first.
func (p *point) nearestJoins(joins []kink, limit float64) []kink {
	tie := p.tie * p.rhoMax
	c := p.c[:len(p.c)-1]
	a := p.a[:len(c)]
	for edge := range c {
		atLimit := c[edge] - limit*a[edge]
		if math.Abs(atLimit) < p.rho-limit-tie {
			continue
		}
		sign := math.Copysign(1, atLimit)
		k := kink{kind: edgeJoins, edge: edge, sign: sign, speed: 1 - sign*a[edge]}
		if k.speed <= leastSpeed || atLimit == 0 { // zero for an edge off the image
			continue
		}
		if slack := p.rho - sign*c[edge]; slack > tie {
			k.step = slack / k.speed
		}
		at, _ := slices.BinarySearchFunc(joins, k, sooner)
		if k.step > limit || at == cap(joins) || !p.mayJoin(edge) {
			continue
		}
		joins = joins[:min(len(joins)+1, cap(joins))]
		copy(joins[at+1:], joins[at:])
		if joins[at] = k; len(joins) == cap(joins) {
			limit = joins[len(joins)-1].step
		}
	}
	return joins
}

func sooner(a, b kink) int {
	return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(b.speed, a.speed), cmp.Compare(a.edge, b.edge))
}

func (p *point) mayJoin(edge int) bool {
	return !p.forest.connects(edge) && !p.dependent[edge] && p.joins[edge] < mostJoins
}
