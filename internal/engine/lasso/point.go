package lasso

import (
	"math"
	"slices"
)

// accuracy is the share of ρmax to which the optimality conditions must hold.
const accuracy = 1e-8

// point is the path at its last kink, with the tangent that leaves it.
type point struct {
	rho    float64
	rhoMax float64
	tie    float64 // the share of ρmax within which a correlation is on its bound

	// By place in the active set, which is the order of R's columns. The level
	// comes first, with the sign 0, and never leaves.
	active   []int
	sign, x  []float64
	d        []float64 // the rise of x for a unit fall of ρ
	feasible []float64 // the last d that took no zero x against its sign

	// By variable.
	c []float64 // the correlations, −Bᵀ∇f
	a []float64 // their fall for a unit fall of ρ

	forest    *forest
	dependent map[int]bool // edges that R refused since the last one left
	joins     map[int]int  // how often each edge has joined at this ρ
}

// newPoint returns the flat image, whose level is x and correlations are c.
func newPoint(g grid, x float64, c []float64, tie float64) *point {
	rhoMax := largest(c[:g.level()])
	return &point{
		rho: rhoMax, rhoMax: rhoMax, tie: tie,
		active: []int{g.level()}, sign: []float64{0}, x: []float64{x}, d: []float64{0}, feasible: []float64{0},
		c: slices.Clone(c), a: make([]float64, len(c)),
		forest: newForest(g), dependent: map[int]bool{}, joins: map[int]int{},
	}
}

// floor is the ρ below which kinks are rounding. On images with flat parts, many
// fall exactly at ρ = 0.
func (p *point) floor() float64 { return 1e-11 * p.rhoMax }

// isZero reports whether the x at a place has yet to grow, or has shrunk away.
func (p *point) isZero(place int) bool {
	return p.sign[place]*p.x[place] <= p.tie*min(1, p.rhoMax)
}

// fallTo records that x and c have moved to rho.
func (p *point) fallTo(rho float64) {
	if rho < p.rho && len(p.joins) > 0 {
		p.joins = map[int]int{}
	}
	p.rho = rho
}

// add makes an edge active, once R has accepted it.
func (p *point) add(edge int, sign float64) {
	p.active, p.sign = append(p.active, edge), append(p.sign, sign)
	p.x, p.d, p.feasible = append(p.x, 0), append(p.d, 0), append(p.feasible, 0)
	p.forest.add(edge)
	p.joins[edge]++
}

func (p *point) remove(place int) {
	p.forest.remove(p.active[place])
	p.active, p.sign = without(p.active, place), without(p.sign, place)
	p.x, p.d, p.feasible = without(p.x, place), without(p.d, place), without(p.feasible, place)
	clear(p.dependent)
}

// largest returns the largest size of an entry, or NaN if there is one. It is several times faster than floats.Norm.
func largest(s []float64) float64 {
	var most uint64 // sizes order as their bits do
	for _, v := range s {
		most = max(most, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(most >> 1)
}

func without[T any](s []T, i int) []T { return slices.Delete(s, i, i+1) }

// resized returns s with the length n and any contents. It grows as append does.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// violation returns how far c is from the optimality conditions at rho.
func (p *point) violation(rho float64, c []float64) float64 {
	worst := largest(c) - rho
	for place, j := range p.active {
		worst = max(worst, math.Abs(c[j]-rho*p.sign[place]))
	}
	return worst
}

// isLost reports whether rounding has taken c away from the path.
func (p *point) isLost(rho float64, c []float64) bool {
	return !(p.violation(rho, c) <= accuracy*p.rhoMax)
}
