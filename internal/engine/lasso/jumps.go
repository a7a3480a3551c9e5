package lasso

import (
	"context"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/dense"
)

// mostSteps ends a jump. Pictures take a hundred to a few thousand.
var mostSteps = 20000

// jumps reports whether rho, in the scaled problem's units, is reached by a jump and not along the kinks.
func (s *Solver) jumps(rho float64) bool {
	switch {
	case !s.options.Jump:
		return false
	case s.options.MaxKinks == 0 || s.landing == nil:
		return true
	case s.path != nil:
		return rho > s.path.point().rho
	}
	return rho >= s.landing.rho
}

// jumpTo iterates until x passes the same test as at the end of a path. That test
// magnifies the iteration's residual by a factor that only a failure tells.
func (s *Solver) jumpTo(ctx context.Context, rho float64, u []float64) (engine.Fit, error) {
	const leastShare = 1.0 / 1024
	m, rhoMax := s.scaled, s.rhoMax/s.scaled.rhoScale
	allowed := min(accuracy*rhoMax, detailShare*m.detail(rho))
	tolerance := max(s.options.Rough*rho, allowed/2)
	rounding := 4 * epsilon * (1 + rho*float64(m.rows+m.cols)) // of the potential
	most, belowRounding := mostSteps, allowed < max(rounding, 1024*epsilon)
	if belowRounding { // as beside a huge sample, where no number of steps would pass
		most /= 100
	}
	s.path, s.landing, m.iteration.Progress = nil, nil, s.options.OnSteps
	m.iteration.Aim(rho)
	for {
		converged, err := m.iteration.Converge(ctx, max(tolerance, rounding), most)
		if err != nil {
			return engine.Fit{}, err
		}
		landing := m.landing(rho, rhoMax)
		fit := s.fit(landing, rho, landing.x, u)
		switch fit.Iterations = m.iteration.Steps; {
		case fit.Status == "":
			if fit.Status = engine.Optimal; s.options.MaxKinks > 0 {
				s.landing = landing
			}
		case !converged && !belowRounding:
			fit.Status = engine.IterationLimit
		case tolerance > rounding && s.options.Rough == 0:
			tolerance *= max(leastShare, min(allowed/landing.violation(rho, m.c), 1)/2)
			continue
		}
		return fit, nil
	}
}

// landing returns the iteration's x. Its active edges may form cycles, and it has no tangent.
func (m *scaledProblem) landing(rho, rhoMax float64) *point {
	count := 1
	m.iteration.Active(func(int, bool, float64) { count++ })
	p := &point{rho: rho, rhoMax: rhoMax, tie: lineTie, active: make([]int, 1, count), sign: make([]float64, 1, count), x: make([]float64, 1, count)}
	p.active[0] = m.level()
	m.iteration.Active(func(edge int, down bool, x float64) {
		if down {
			edge += m.pixels()
		}
		p.active, p.sign, p.x = append(p.active, edge), append(p.sign, math.Copysign(1, x)), append(p.x, x)
	})
	return p
}

// resume starts a path at the landing. It returns a status if none can start there.
func (s *Solver) resume(ctx context.Context) (engine.Status, error) {
	edges, x := s.scaled.withoutCycles(s.landing)
	if status := s.limitReached(0, len(edges)+1); status != "" {
		return status, nil
	}
	s.restart()
	l := s.path.segments.(*lines)
	p := l.p
	for batch := range slices.Chunk(edges, dense.Lanes) {
		if err := ctx.Err(); err != nil {
			return "", err
		}
		l.system.expect(p, batch)
		for _, edge := range batch {
			sign := math.Copysign(1, x[edge])
			if l.join(edge, sign) != nil {
				return engine.Stalled, nil
			}
			p.add(edge, sign)
			p.x[len(p.x)-1] = x[edge]
		}
	}
	p.fallTo(s.landing.rho)

	// One Newton step takes the jump's tolerance out of x, so that the path does not carry it along.
	l.evaluate(l.v, p.c, p.active, p.x)
	change := make([]float64, len(p.x))
	for place, j := range p.active {
		change[place] = p.c[j] - p.rho*p.sign[place]
	}
	l.system.r.SolveTrans(change)
	l.system.r.Solve(change)
	dense.Axpy(1, change, p.x)
	l.evaluate(l.v, p.c, p.active, p.x)
	return "", nil
}

// withoutCycles returns a forest of p's edges, and an x on it, by edge, for the same image.
// A flow around a cycle of active edges changes neither Dᵀx nor the penalty, so one is
// added until some x of the cycle is zero.
func (g grid) withoutCycles(p *point) (edges []int, x []float64) {
	f, x := newForest(g), make([]float64, g.level())
	for place, edge := range p.active[1:] {
		x[edge] = p.x[place+1]
		if f.connects(edge) {
			others, ways := f.cycle(edge)
			flow, emptied := -x[edge], edge
			for i, other := range others {
				if enough := -ways[i] * x[other]; enough*flow >= 0 && math.Abs(enough) < math.Abs(flow) {
					flow, emptied = enough, other
				}
			}
			for i, other := range others {
				x[other] += ways[i] * flow
			}
			if x[edge] += flow; emptied == edge {
				continue
			}
			f.remove(emptied)
		}
		f.add(edge)
	}
	return slices.DeleteFunc(slices.Clone(p.active[1:]), func(edge int) bool { return !f.active[edge] || x[edge] == 0 }), x
}
