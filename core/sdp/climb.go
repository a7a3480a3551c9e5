package sdp

import (
	"cmp"
	"math"
	"slices"
)

const (
	// firstMargin is the share by which the path begins above the least ρ. At that ρ
	// itself the minimisers run off to infinity, if there are any.
	// It grows by marginGrowth while they are still too far out to be checked.
	firstMargin, marginGrowth = 1e-3, 10
	// growth is the factor between the ρ that are solved on the way up.
	growth = 4
	// maxClimbs lets ρ rise by 10²⁴, and maxFailures ends the climb once rounding has taken over.
	maxClimbs, maxFailures = 40, 8
)

// climb raises ρ until the minimiser is feasible, or ρ is at its limit.
func (s *solver) climb() error {
	limit := cmp.Or(s.MaxRho, math.Inf(1))
	rho := cmp.Or(s.minRho*(1+firstMargin), 1)
	for climbs, failures := 0, 0; climbs < maxClimbs && failures < maxFailures; climbs++ {
		k, err := s.minimise(min(rho, limit))
		if k != nil {
			s.insert(len(s.knots), k)
		} else {
			failures++
		}
		if err != nil || rho >= limit || s.arrived() {
			return err
		}
		next := growth * rho
		if len(s.knots) == 0 {
			next = min(next, s.minRho+marginGrowth*(rho-s.minRho))
		}
		rho = next
	}
	return nil
}

// minimise solves at one ρ from a cold start, and returns nil if it cannot.
func (s *solver) minimise(rho float64) (*knot, error) {
	p, least, err := s.interiorPoint(s.sortedProgram, rho, func(p point) float64 { return s.check(p).penalised() })
	if err != nil {
		return nil, err
	}
	// Newton's method makes the zero eigenvalues exact, unless the solution is degenerate.
	k, err := s.newton(p)
	if least <= accuracy && (k == nil || least < k.penalised() && k.penalised() > aim) {
		k = s.newKnot(p)
	}
	return k, err
}

// insert puts a knot in its place. If it is feasible it ends the path, at the
// least ρ that bounds its Y.
func (s *solver) insert(place int, k *knot) {
	s.knots = slices.Insert(s.knots, place, k)
	if k.constrained() <= accuracy {
		s.knots = s.knots[:place+1]
		rho := max(k.largestY, s.minRho)
		if rho > 0 && rho < k.rho && (place == 0 || rho > s.knots[place-1].rho) {
			if lowered := s.newKnot(point{rho, k.x, k.y}); lowered.constrained() <= accuracy {
				s.knots[place] = lowered
			}
		}
	}
	if s.Progress != nil {
		s.Progress(k.rho, len(s.events()))
	}
}
