package core

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/pivot"
)

// ridge is the term ½ε(ρ) Σ wⱼ(xⱼ − centreⱼ)², with ε continuous and piecewise
// exponential. It opens as e^(−ρ), as in Zhou and Lange. Kept up, that would
// send x beyond all bounds wherever the multipliers are large. So after the
// opening, ε holds while a constraint is violated and fades while none is.
type ridge struct {
	weights, centre []float64
	opening         float64 // ε(0), or zero if there is no ridge

	// On the present piece, which lasts to until, ε = level·e^(−decay·(ρ − from)).
	level, decay, from, until float64

	last review
}

// review is a feasible point of the path, kept for comparison with a later one.
type review struct {
	x                        []float64
	epsilon, objective, fall float64
}

// folds is how many times ε falls by e in one piece.
const folds = 3

func (r *ridge) open(epsilon float64) {
	r.opening, r.level, r.decay, r.from, r.until = epsilon, epsilon, 1, 0, folds
}

func (r *ridge) at(rho float64) float64 { return r.level * math.Exp(-r.decay*(rho-r.from)) }

// steer sets the course of ε from rho on. A piece that fades runs to its end.
func (r *ridge) steer(rho float64, feasible bool) {
	if r.opening == 0 || r.decay > 0 && rho < r.until {
		return
	}
	r.level, r.from, r.decay = r.at(rho), rho, 0
	if feasible {
		r.decay, r.until = folds/rho, 2*rho
	}
}

func (r *ridge) value(x []float64, epsilon float64) float64 {
	var sum float64
	for j, w := range r.weights {
		sum += epsilon * w * (x[j] - r.centre[j]) * (x[j] - r.centre[j])
	}
	return sum / 2
}

// pull returns the ridge's gradient at the given ε, or nil if that is zero.
func (r *ridge) pull(x []float64, epsilon float64) []float64 {
	if epsilon == 0 {
		return nil
	}
	g := make([]float64, len(x))
	for j, w := range r.weights {
		g[j] = epsilon * w * (x[j] - r.centre[j])
	}
	return g
}

func (r *ridge) addHessian(h *mat.Dense, epsilon float64) {
	for j, w := range r.weights {
		h.Set(j, j, h.At(j, j)+epsilon*w)
	}
}

// review compares a feasible point with one at which ε was ten times larger. It
// reports whether x has all but come to rest, or why it never will.
func (r *ridge) review(rho float64, x []float64, objective, scale float64) (settled bool, err error) {
	now, last := review{x: slices.Clone(x), epsilon: r.at(rho), objective: objective}, r.last
	if last.x == nil {
		r.last = now
	}
	if now.epsilon > last.epsilon/10 {
		return false, nil
	}
	now.fall = last.objective - objective
	r.last = now
	switch {
	case size(x) > runaway*(1+size(r.centre)) && now.fall > steadyFall*last.fall:
		return false, halt(Unbounded)
	case now.epsilon < leastRidge*r.opening:
		return false, halt(Stalled)
	}
	return now.epsilon <= fadedRidge*r.opening && floats.Distance(x, last.x, math.Inf(1)) <= atRest*scale, nil
}

// proximalSteps goes to the path's limit by the proximal point method: it centres
// the ridge on x and minimises again, until the ridge no longer pulls.
func (c *curved) proximalSteps(ctx context.Context) error {
	r := &c.ridge
	r.level, r.decay = r.at(c.Rho), 0
	for range maxProximalSteps {
		copy(r.centre, c.X)
		if err := c.minimise(ctx, false); err != nil {
			return err
		}
		if !c.tracker.Feasible() && c.Rho < c.endRho() {
			c.Rho = min(4*c.Rho, c.endRho())
			continue
		}
		if _, residual, err := c.check(ctx); err != nil || residual <= pivot.Accuracy {
			return err
		}
		r.level /= 4
	}
	return halt(Stalled)
}
