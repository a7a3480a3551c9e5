package sdp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxNewtonSteps allows for a few eigenvalues changing sides before convergence turns quadratic.
	maxNewtonSteps = 16
	// divergence is the growth of the mismatch over its least at which Newton's method is given up.
	divergence = 100
	// softening keeps the weights of the zero eigenvalues, which are infinite, within what
	// Cholesky can take. It slows the convergence, and does not move the limit.
	softening = 1e-8
)

// knot is a point of the path.
type knot struct {
	point
	conditions
	// levels are the eigenvalues of F(x)/unit − Y/ρ, rising in each block. At a minimiser F(x)
	// and Y share their eigenvectors, and a level is above 0, between 0 and −1, or below −1 as
	// its eigenvalue of F(x) is positive, zero or negative. So levels cross where events are.
	levels []float64
}

// share returns the multiplier that goes with a level, over ρ.
func share(level float64) float64 { return min(1, max(0, -level)) }

// newton corrects a guess by the semismooth Newton method on the conditions
//
//	tr(FₖY) = cₖ,    Y = ρ·share(F(x)/unit − Y/ρ),
//
// where share acts on the eigenvalues. It returns the best point that it met,
// or nil if none was a minimiser.
func (s *solver) newton(p point) (best *knot, err error) {
	least := math.Inf(1)
	for step := 0; ; step++ {
		k, responses, free, mismatch := s.linearise(p)
		if k.conditions = s.check(k.point); k.penalised() <= accuracy {
			if best != nil && best.penalised() <= k.penalised() {
				return best, nil
			}
			best = k
		}
		if k.penalised() <= aim || step == maxNewtonSteps || !(mismatch < divergence*least) {
			return best, nil
		}
		if err := s.spend(newtonWork); err != nil {
			return best, err
		}
		system, ok := newSchur(s.sortedProgram, responses)
		if !ok {
			return best, nil
		}
		dx, _, dy := system.solve(s.dualResidual(p.y), free, 1)
		p = point{p.rho, floats.AddTo(dx, dx, p.x), slices.Clone(p.y)}
		for i := range dy {
			p.y[i] = p.y[i].plus(1, dy[i])
		}
		least = min(least, mismatch)
	}
}

// linearise returns p with Y replaced by the right side of its condition, the
// Newton equations, and the norm of that change over ρ.
func (m *sortedProgram) linearise(p point) (k *knot, responses []response, free []matrix, mismatch float64) {
	k = &knot{point: point{rho: p.rho, x: p.x}}
	for i, b := range m.blocks {
		levels, basis := b.levelMatrix(p.rho, p.x, p.y[i]).eigen()
		multipliers := make([]float64, b.order)
		for j, level := range levels {
			multipliers[j] = p.rho * share(level)
		}
		change := diagonal(multipliers).plus(-1, p.y[i].congruence(basis.transpose()))
		squares := change.dot(change) / (p.rho * p.rho)
		// Far from the solution the corners of share are rounded, or an eigenvalue that
		// is on the wrong side of one would throw the step. This fades with the error.
		blur := softening + math.Sqrt(squares/float64(b.order))
		slopes := change.apply(func(j, l int, _ float64) float64 { return slope(levels[j], levels[l], 2*blur) })
		gains := slopes.apply(func(_, _ int, s float64) float64 { return 1 / (1 - s + blur) })
		responses = append(responses, response{basis, gains.hadamard(slopes).scale(p.rho / b.unit)})
		free = append(free, gains.hadamard(change))
		k.y = append(k.y, diagonal(multipliers).congruence(basis))
		k.levels = append(k.levels, levels...)
		mismatch += squares
	}
	return k, responses, free, math.Sqrt(mismatch)
}

func (b *block) levelMatrix(rho float64, x []float64, y matrix) matrix {
	return b.at(1, x).scale(1/b.unit).plus(-1/rho, y)
}

// slope is minus the divided difference of share, with its corners rounded over the given
// width: (1 + √(v² + w²) − √((v+1)² + w²))/2. The difference a − b cancels, and is not divided by.
func slope(a, b, width float64) float64 {
	ramp := func(a, b float64) float64 { return (a + b) / (math.Hypot(a, width) + math.Hypot(b, width)) }
	return min(1, max(0, (ramp(a+1, b+1)-ramp(a, b))/2))
}

// newKnot checks p, and finds its levels.
func (m *sortedProgram) newKnot(p point) *knot {
	k := &knot{point: p, conditions: m.check(p)}
	for i, b := range m.blocks {
		k.levels = append(k.levels, b.levelMatrix(p.rho, p.x, p.y[i]).eigenvalues()...)
	}
	return k
}

// along returns the point at rho on the line through a and b.
func along(a, b point, rho float64) point {
	t := (rho - a.rho) / (b.rho - a.rho)
	p := point{rho: rho, x: floats.ScaleTo(make([]float64, len(a.x)), 1-t, a.x)}
	floats.AddScaled(p.x, t, b.x)
	for i := range a.y {
		p.y = append(p.y, a.y[i].scale(1-t).plus(t, b.y[i]))
	}
	return p
}
