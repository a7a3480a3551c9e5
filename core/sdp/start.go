package sdp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/core"
)

// feasibility minimises the penalty alone, until x is feasible or Y proves that
// no x is. It returns Optimal for the first, Infeasible for the second, and
// Stalled if it could show neither.
func (s *solver) feasibility() (core.Status, error) {
	m := sortProgram(Program{Linear: make([]float64, len(s.c)), Blocks: s.program.Blocks})
	p, least, err := s.interiorPoint(m, 1, func(p point) float64 {
		c := m.check(p)
		return min(c.violation, m.farkas(p, c))
	})
	switch {
	case !(least <= accuracy):
		return core.Stalled, err
	case m.check(p).violation <= accuracy:
		return core.Optimal, err
	}
	return core.Infeasible, err
}

// farkas returns the error of Y as a proof of infeasibility. A feasible x has
// Σ xₖtr(FₖY) ≥ −tr(F₀Y), so it is at least 1/error times the size that the data
// or the present point suggest.
func (m *sortedProgram) farkas(p point, c conditions) float64 {
	if !(c.bound > 0) {
		return math.Inf(1)
	}
	sizes := make([]float64, len(p.x))
	for _, b := range m.blocks {
		for _, t := range b.terms {
			sizes[t.variable] = max(sizes[t.variable], b.unit/t.norm, math.Abs(p.x[t.variable]))
		}
	}
	var reach float64
	for k, r := range m.dualResidual(p.y) {
		reach += math.Abs(r) * sizes[k]
	}
	return max(c.outside, reach/c.bound)
}

// leastRho returns the ρ below which the penalised objective has no lower bound.
// That is 1/t, for the least penalty t = Σmax(0, −λᵢ(Σ dₖFₖ)) of a direction with
// cᵀd = −1. An inexact d can only make it too low. It is +Inf if d is a ray.
func (s *solver) leastRho() (float64, error) {
	if s.dualUnit == 0 {
		return 0, nil
	}
	m := s.directions()
	p, _, err := s.interiorPoint(m, 1, func(p point) float64 {
		c := m.check(p)
		gap := math.Abs(c.penalty-c.bound) / max(c.penalty, math.SmallestNonzeroFloat64)
		return min(c.violation, max(c.dualResidual, gap))
	})
	if c := m.check(p); !(c.violation <= accuracy) {
		return 1 / c.penalty, err
	}
	return math.Inf(1), err
}

// directions returns the program whose F is Σ dₖFₖ, with the steepest variable
// eliminated by cᵀd = −1.
func (m *sortedProgram) directions() *sortedProgram {
	slopes := make([]float64, len(m.c))
	for k, c := range m.c {
		slopes[k] = math.Abs(c) / m.norms[k]
	}
	pivot := floats.MaxIdx(slopes)
	weights := floats.ScaleTo(make([]float64, len(m.c)+1), -1/m.c[pivot], slices.Concat([]float64{1}, m.c))
	p := Program{Linear: make([]float64, len(m.c))}
	units := make([]float64, len(m.blocks))
	for i, b := range m.blocks {
		out := Block{Order: b.order}
		for _, t := range b.terms {
			units[i] = max(units[i], t.norm/m.norms[t.variable]/m.dualUnit)
			for _, e := range t.entries {
				if t.variable != pivot {
					out.Entries = append(out.Entries, Entry{t.variable + 1, e.i, e.j, e.value})
					continue
				}
				for k, weight := range weights {
					if weight != 0 && k != pivot+1 {
						out.Entries = append(out.Entries, Entry{k, e.i, e.j, weight * e.value})
					}
				}
			}
		}
		p.Blocks = append(p.Blocks, out)
	}
	// Errors are measured in the program's own terms, not in what elimination left of them.
	d := sortProgram(p)
	d.norms = m.norms
	for i, unit := range units {
		if unit > 0 {
			d.blocks[i].unit = unit
		}
	}
	return d
}
