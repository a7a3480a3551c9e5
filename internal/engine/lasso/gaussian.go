package lasso

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
)

// gaussian is the loss ½‖w − v‖².
type gaussian struct{}

func (gaussian) residual(r, w, v []float64) { floats.SubTo(r, w, v) }

func (gaussian) value(w, v float64) float64 { return (w - v) * (w - v) / 2 }

func (gaussian) mismatch(w, v, t float64) float64 { return (1 - t) * (1 - t) * (w - v) * (w - v) / 2 }

// lineTie is the share of ρmax within which a correlation of the Gaussian loss is on its bound.
const lineTie = 1e-13

// lines are the segments of the Gaussian loss, along which the tangent holds.
type lines struct {
	*scaledProblem
	p      *point
	system *system
	moves  int
	// attained is the tangent's error after its last refinement. Long, thin or
	// blurred images allow no better, so trying at every kink would be waste.
	attained float64

	v, residual []float64
}

func newLines(m *scaledProblem, threads int) *lines {
	return &lines{
		scaledProblem: m, p: m.flatPoint(lineTie),
		system: newSystem(m.gram, m.batchFrom, threads), v: make([]float64, m.pixels()),
	}
}

func (l *lines) point() *point { return l.p }

func (l *lines) next(context.Context) (kink, error) {
	if l.findTangent() > max(1e-10, 4*l.attained) {
		l.system.refine(l.residual)
		l.attained = l.findTangent()
	}
	return l.p.nextKink(), nil
}

// findTangent takes d from the system and finds a = Gd by two solves. On the
// active set, a should equal the signs, and it returns by how much they differ.
func (l *lines) findTangent() float64 {
	p := l.p
	copy(p.d, l.system.direction.full)
	l.predict(l.v, p.active, p.d)
	l.correlate(p.a, l.v)
	l.residual = resized(l.residual, len(p.active))
	for place, j := range p.active {
		l.residual[place] = p.sign[place] - p.a[j]
	}
	return largest(l.residual)
}

func (l *lines) at(_ context.Context, rho float64, x []float64) error {
	floats.AddScaledTo(x, l.p.x, l.p.rho-rho, l.p.d)
	return nil
}

func (l *lines) move(step float64) error {
	const refreshEvery = 128
	p := l.p
	dense.Axpy(step, p.d, p.x)
	dense.Axpy(-step, p.a, p.c)
	p.fallTo(p.rho - step)
	if l.moves++; l.moves%refreshEvery == 0 {
		if l.evaluate(l.v, p.c, p.active, p.x); p.isLost(p.rho, p.c) {
			return errStalled
		}
	}
	return nil
}

func (l *lines) join(edge int, sign float64) error { return l.system.join(l.p, edge, sign) }

func (l *lines) leave(place int) { l.system.leave(place) }
