package sdp

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
)

// Result is a path, as far as it was followed.
type Result struct {
	// Status is Optimal if the optimality conditions were checked at the last point, and
	// hold. With a MaxRho, Optimal and Unbounded apply to the penalised objective at that
	// ρ.
	Status core.Status
	// Point is the last point. Its X is nil if the path never began. Its multipliers are
	// the eigenvalues of Y, ordered to match the eigenvalues of F(x).
	core.Point
	// Dual holds the blocks of the matrix multiplier Y at the last point.
	Dual []mat.Symmetric
	// Objective is cᵀx, without the penalty, or NaN if there is no X.
	Objective float64
	// Residual is the largest relative error in the optimality conditions, or NaN
	// if there is no X. Optimal needs at most 1e-8.
	Residual float64
	// MinRho is the ρ below which the penalised objective has no lower bound. It is +Inf
	// if no ρ gives a lower bound, and 0 if it was not sought.
	MinRho float64
	// Events say where an eigenvalue of F(x) becomes zero or leaves zero.
	Events []core.Event
	// EventError is the width of the widest interval that brackets an event, as a share of
	// ρ.
	EventError float64
	// Steps counts the Newton and interior-point steps.
	Steps int

	points []core.Point
}

// Path yields the solved points, in order of rising ρ. Each point meets the optimality
// conditions at its own ρ.
func (r *Result) Path() iter.Seq[core.Point] {
	return func(yield func(core.Point) bool) {
		for _, p := range r.points {
			if !yield(core.Point{Rho: p.Rho, X: slices.Clone(p.X), Multipliers: slices.Clone(p.Multipliers)}) {
				return
			}
		}
	}
}

func (s *solver) result(status core.Status) *Result {
	r := &Result{Status: status, Objective: math.NaN(), Residual: math.NaN(), MinRho: s.minRho, Steps: s.steps}
	if len(s.knots) == 0 {
		return r
	}
	for i, k := range s.knots {
		r.points = append(r.points, k.public())
		if width, changes := span(s.knots[max(0, i-1)], k); changes > 0 {
			r.EventError = max(r.EventError, width)
		}
	}
	end := s.knots[len(s.knots)-1]
	r.Point, r.Objective, r.Residual, r.Events = end.public(), end.objective, s.residual(), s.events()
	r.Dual = s.program.gather(end.y)
	return r
}

func (k *knot) public() core.Point {
	p := core.Point{Rho: k.rho, X: slices.Clone(k.x)}
	for _, level := range k.levels {
		p.Multipliers = append(p.Multipliers, k.rho*share(level))
	}
	return p
}

// gather turns the sorted blocks back into the program's.
func (p Program) gather(y []matrix) (blocks []mat.Symmetric) {
	for _, b := range p.Blocks {
		if !b.Diagonal {
			blocks, y = append(blocks, mat.NewSymDense(b.Order, y[0].data)), y[1:]
			continue
		}
		d := mat.NewDiagDense(b.Order, nil)
		for i := range b.Order {
			d.SetDiag(i, y[i].data[0])
		}
		blocks, y = append(blocks, d), y[b.Order:]
	}
	return blocks
}
