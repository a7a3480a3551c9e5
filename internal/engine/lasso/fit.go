package lasso

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// fit writes the image of x to u, and judges it afresh. It sets the status only
// if x turns out not to be optimal at rho, which is in the scaled problem's units. It
// leaves the correlations in the scaled problem's c.
func (s *Solver) fit(here *point, rho float64, x, u []float64) engine.Fit {
	m := s.scaled
	v, c, trees := m.v, m.c, newTrees(m.pixels())
	m.evaluate(v, c, here.active, x)
	fit := engine.Fit{Rho: rho * m.rhoScale, DF: 1}
	if here.isLost(rho, c) || !m.resolves(rho, here.violation(rho, c)) {
		fit.Status = engine.Stalled
	}

	// The residual, shrunk until no correlation exceeds ρ, is a dual point.
	shrink, penalty, gap := 1.0, 0.0, 0.0
	if most := largest(c); most > rho && rho > 0 {
		shrink = rho / most
	}
	for place := 1; place < len(x); place++ {
		penalty += rho * math.Abs(x[place])
		gap += rho*math.Abs(x[place]) - shrink*c[here.active[place]]*x[place]
		if here.sign[place]*x[place] > leastSpeed*rho+here.tie*min(1, here.rhoMax) && trees.join(m.ends(here.active[place])) {
			fit.DF++
		}
	}
	for i, w := range m.w {
		gap += m.loss.mismatch(w, v[i], shrink)
	}

	if m.blur == nil {
		copy(u, v)
	} else {
		m.image(u, here.active, x)
	}
	for i := range u {
		u[i], v[i] = m.offset+m.scale*u[i], m.offset+m.scale*v[i]
		if s.problem.Poisson && m.blur == nil {
			u[i] = max(u[i], 0) // the pixel that ends a path misses zero by rounding
		}
	}
	fit.Objective = s.lossAt(v) + penalty*m.rhoScale*m.scale
	fit.Gap = max(gap, 0) * m.rhoScale * m.scale
	return fit
}

func (s *Solver) flatFit(rho float64, u []float64) engine.Fit {
	m := s.scaled
	copy(u, slices.Repeat([]float64{m.offset + m.scale*m.flatLevel}, len(u)))
	return engine.Fit{Rho: rho, Objective: s.lossAt(u), DF: 1, Status: engine.Optimal}
}

func (s *Solver) inputFit(u []float64) engine.Fit {
	copy(u, s.problem.Pix)
	return engine.Fit{Objective: s.lossAt(u), DF: float64(len(u)), Status: engine.Optimal}
}

// lossAt takes the prediction in the caller's units.
func (s *Solver) lossAt(v []float64) (sum float64) {
	for i, w := range s.problem.Pix {
		sum += s.scaled.loss.value(w, v[i])
	}
	return sum
}
