package sdp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// toBoundary is the share that a step takes of the way to the cone's boundary.
	toBoundary = 0.95
	// maxInteriorSteps is several times what a program with a solution takes.
	maxInteriorSteps = 100
	// idleSteps without a better point end the search, once an acceptable one is at hand.
	idleSteps = 2
)

// interior is an iterate of the primal–dual interior-point method for one ρ. It
// splits F(x) = P − N and ρI = Y + Z, with all four positive definite, and
// drives PY and NZ to zero. Index 0 is the pair (P, Y), and 1 is (N, Z).
type interior struct {
	*sortedProgram
	rho         float64
	x           []float64
	slack, dual [2][]matrix
}

// signs are those of P and N in F(x), and of ΔY in ΔY and ΔZ.
var signs = [2]float64{1, -1}

// startingSlacks are how many times the size of F₀ the slacks begin at. A start should be
// larger than the solution, but each factor costs steps and digits, so the least is tried first.
var startingSlacks = [...]float64{1e2, 1e5, 1e8}

// interiorPoint minimises m's penalised objective from a cold start. It returns
// the iterate with the least error by the given measure, and that error.
func (s *solver) interiorPoint(m *sortedProgram, rho float64, measure func(point) float64) (point, float64, error) {
	var best point
	var least float64
	for i, slack := range startingSlacks {
		p, e, err := s.iterate(newInterior(m, rho, slack), measure)
		if i == 0 || e < least {
			best, least = p, e
		}
		if err != nil || least <= accuracy {
			return best, least, err
		}
	}
	return best, least, nil
}

func (s *solver) iterate(it *interior, measure func(point) float64) (point, float64, error) {
	best, least, idle := it.point(), math.Inf(1), 0
	for range maxInteriorSteps {
		idle++
		if e := measure(it.point()); e < least {
			best, least, idle = it.point(), e, 0
		}
		if least <= aim || least <= accuracy && idle >= idleSteps {
			break
		}
		if err := s.spend(interiorWork); err != nil {
			return best, least, err
		}
		if !it.step() {
			break
		}
	}
	return best, least, nil
}

func newInterior(m *sortedProgram, rho, slack float64) *interior {
	it := &interior{sortedProgram: m, rho: rho, x: make([]float64, len(m.c))}
	size := m.constantUnit
	for _, b := range m.blocks {
		size = max(size, floats.Norm(b.at(1, it.x).data, 2))
	}
	for _, b := range m.blocks {
		negative := identity(b.order, slack*size)
		for side, part := range [2]matrix{negative.plus(1, b.at(1, it.x)), negative} {
			it.slack[side] = append(it.slack[side], part)
			it.dual[side] = append(it.dual[side], identity(b.order, rho/2))
		}
	}
	return it
}

func (it *interior) point() point {
	return point{it.rho, slices.Clone(it.x), slices.Clone(it.dual[0])}
}

// step takes a step of Mehrotra's predictor–corrector, and reports false if
// rounding has left none to take.
func (it *interior) step() bool {
	scalings, responses := make([]scaling, len(it.blocks)), make([]response, len(it.blocks))
	for i := range it.blocks {
		var ok bool
		if scalings[i], responses[i], ok = it.scale(i); !ok {
			return false
		}
	}
	system, ok := newSchur(it.sortedProgram, responses)
	if !ok {
		return false
	}
	predictor := it.direction(system, scalings, 0, nil)
	now := meanProduct(scalings, predictor, 0, 0)
	fall := meanProduct(scalings, predictor, predictor.primalLength, predictor.dualLength) / now
	d := it.direction(system, scalings, min(1, fall*fall)*now, predictor)
	if !(d.primalLength > 0 && d.dualLength > 0) {
		return false
	}
	floats.AddScaled(it.x, d.primalLength, d.x)
	for i, sc := range scalings {
		for side, sign := range signs {
			it.slack[side][i] = it.slack[side][i].plus(d.primalLength, d.slack[side][i].congruence(sc.g[side]))
			it.dual[side][i] = it.dual[side][i].plus(sign*d.dualLength, d.y[i])
		}
	}
	return true
}

// direction is a Newton direction. Its slack and dual are in the scaled space.
type direction struct {
	x                        []float64
	y                        []matrix
	slack, dual              [2][]matrix
	primalLength, dualLength float64
}

// direction aims at PY = NZ = μI, with the predictor's second-order term if there is one.
func (it *interior) direction(system schur, scalings []scaling, mu float64, predictor *direction) *direction {
	var targets [2][]matrix
	free := make([]matrix, len(scalings))
	for i, sc := range scalings {
		free[i] = sc.infeasibility
		for side, sign := range signs {
			v := sc.v[side]
			target := diagonal(v).apply(func(j, k int, vj float64) float64 {
				if j != k {
					return 0
				}
				return mu/vj - vj
			})
			if predictor != nil {
				second := predictor.slack[side][i].times(predictor.dual[side][i])
				target = target.apply(func(j, k int, t float64) float64 {
					return t - (second.row(j)[k]+second.row(k)[j])/(v[j]+v[k])
				})
			}
			targets[side] = append(targets[side], target)
			free[i] = free[i].plus(sign, target.congruence(sc.h[side]))
		}
		free[i] = free[i].hadamard(system.responses[i].weights)
	}
	rounds := 1
	if predictor != nil {
		rounds += refinements
	}
	d := &direction{primalLength: 1, dualLength: 1}
	var inBasis []matrix
	d.x, inBasis, d.y = system.solve(it.dualResidual(it.dual[0]), free, rounds)
	for i, sc := range scalings {
		for side, sign := range signs {
			dual := inBasis[i].congruence(sc.h[side].transpose()).scale(sign)
			slack := targets[side][i].plus(-1, dual)
			d.slack[side], d.dual[side] = append(d.slack[side], slack), append(d.dual[side], dual)
			d.primalLength = min(d.primalLength, stepLength(sc.v[side], slack))
			d.dualLength = min(d.dualLength, stepLength(sc.v[side], dual))
		}
	}
	return d
}

// stepLength returns a length of at most 1 that keeps diag(v) + length·change well inside the cone.
func stepLength(v []float64, change matrix) float64 {
	relative := change.apply(func(i, j int, c float64) float64 { return c / math.Sqrt(v[i]*v[j]) })
	return toBoundary / max(toBoundary, -relative.eigenvalues()[0])
}

// meanProduct returns μ, the mean eigenvalue of PY and NZ, after steps of the given lengths.
func meanProduct(scalings []scaling, d *direction, primal, dual float64) float64 {
	var sum, count float64
	for i, sc := range scalings {
		for side, v := range sc.v {
			sum += diagonal(v).plus(primal, d.slack[side][i]).dot(diagonal(v).plus(dual, d.dual[side][i]))
			count += float64(len(v))
		}
	}
	return sum / count
}
