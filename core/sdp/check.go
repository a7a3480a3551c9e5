package sdp

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// accuracy is the largest relative error of a point that counts as a minimiser. Interior-point
	// methods reach about the square root of the rounding unit where the solution is degenerate.
	accuracy = 1e-8
	// aim is where the iterations stop if they can get there. The margin sharpens the eigenvalues' signs.
	aim = accuracy / 100
)

// point is a primal and dual candidate at one ρ.
type point struct {
	rho float64
	x   []float64
	y   []matrix
}

// conditions are the optimality conditions at a point, made afresh from the data.
type conditions struct {
	// objective is cᵀx, penalty is ρΣmax(0, −λᵢ(F(x))), and bound is the dual objective −tr(F₀Y).
	objective, penalty, bound float64
	// complementarity is tr(F(x)Y) + penalty. Unlike the gap, a dual residual cannot cancel it.
	complementarity float64
	// objectiveUnit is what an optimum near zero is measured against.
	objectiveUnit float64
	// largestY is Y's largest eigenvalue.
	largestY float64

	// These are relative: the most negative eigenvalue of F(x), the largest
	// |tr(FₖY) − cₖ|, and how far Y is outside 0 ⪯ Y ⪯ ρI.
	violation, dualResidual, outside float64
}

// check relies on the built-in max, which keeps a NaN.
func (m *sortedProgram) check(p point) conditions {
	dualUnit := cmp.Or(m.dualUnit, p.rho)
	c := conditions{objective: floats.Dot(m.c, p.x), objectiveUnit: min(1, dualUnit*m.constantUnit)}
	for i, b := range m.blocks {
		f := b.at(1, p.x)
		for _, lambda := range f.eigenvalues() {
			c.penalty += p.rho * max(0, -lambda)
			c.violation = max(c.violation, -lambda/b.unit)
		}
		for _, y := range p.y[i].eigenvalues() {
			c.outside = max(c.outside, -y/min(dualUnit, p.rho), y/p.rho-1)
			c.largestY = max(c.largestY, y)
		}
		c.bound -= b.constant.trace(p.y[i])
		c.complementarity += f.dot(p.y[i])
	}
	c.complementarity += c.penalty
	for k, r := range m.dualResidual(p.y) {
		c.dualResidual = max(c.dualResidual, math.Abs(r)/(m.norms[k]*dualUnit))
	}
	return c
}

// dualResidual returns tr(FₖY) − cₖ.
func (m *sortedProgram) dualResidual(y []matrix) []float64 {
	r := floats.ScaleTo(make([]float64, len(m.c)), -1, m.c)
	for i := range m.blocks {
		m.blocks[i].addTraces(r, y[i])
	}
	return r
}

// penalised is the error of the point as a minimiser of the penalised objective.
func (c conditions) penalised() float64 {
	gap := max(math.Abs(c.objective+c.penalty-c.bound), math.Abs(c.complementarity))
	return max(c.dualResidual, c.outside, gap/c.size())
}

// constrained is the error of the point as an optimum of the program itself.
func (c conditions) constrained() float64 {
	return max(c.penalised(), c.violation, c.penalty/c.size())
}

func (c conditions) size() float64 { return max(c.objectiveUnit, math.Abs(c.bound)) }
