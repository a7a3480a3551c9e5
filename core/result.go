package core

import (
	"iter"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
)

// Status says why a path ended.
type Status string

// The statuses.
const (
	// Optimal means that the optimality conditions were checked at the last point,
	// and hold: those of the constrained program, or after a downward path those
	// of the penalised objective at MinRho, or at MaxRho if that is set.
	Optimal Status = "optimal"
	// Infeasible means that no point meets the constraints.
	Infeasible Status = "infeasible"
	// Unbounded means that the objective falls for ever among feasible points,
	// or that the penalised objective does at MaxRho, or going down below the last ρ.
	Unbounded Status = "unbounded"
	// NonConvex means that a Hessian has a negative eigenvalue.
	NonConvex Status = "non-convex"
	// NonFinite means that the data hold a NaN or an infinity, or that a
	// Function gives one where the path has to go.
	NonFinite Status = "non-finite"
	// StepLimit means that Settings.MaxSteps ran out.
	StepLimit Status = "step-limit"
	// RepeatedEigenvalue means that the path ran into a point at which
	// Function.Repeated holds.
	RepeatedEigenvalue Status = "repeated-eigenvalue"
	// Stalled means that rounding, or the lack of a minimiser or of multipliers,
	// kept the optimality conditions from holding.
	Stalled Status = "stalled"
	// Canceled means that the context was done.
	Canceled Status = "canceled"
)

// Kind tells the two kinds of event apart.
type Kind string

// The kinds of event, in the direction that the path is followed.
const (
	Hit  Kind = "hit"  // a constraint's value becomes zero
	Exit Kind = "exit" // it ceases to be zero
)

// Event is a change in the sign of a constraint. One that is zero where an
// upward path begins is hit there. One that crosses zero has a hit and an exit.
type Event struct {
	Rho        float64
	Kind       Kind
	Constraint int
}

// Point is a point of a path.
type Point struct {
	Rho         float64
	X           []float64
	Multipliers []float64
}

// Result is a path, as far as it was followed.
type Result struct {
	Status Status
	// Point is the last point. It has no X if the path never began. Where a
	// ridge was needed, an optimum's multipliers are those without it, and may
	// exceed Rho.
	Point
	// Objective is f(X), without the penalty, or NaN if there is no X.
	Objective float64
	// Residual is the largest relative error in the optimality conditions, or NaN
	// if the path ended before they were checked. Optimal needs at most 1e-9.
	Residual float64
	Events   []Event
	// Steps counts the pivots and integration steps.
	Steps int

	knots    []knot
	downward bool
	// groups has the rows of each constraint, if there are Norms. The knots then keep
	// a multiplier for each row, since their lengths are not smooth enough to interpolate.
	groups []int
}

// byConstraint returns p with the multipliers of each norm's rows replaced by their length.
func (r *Result) byConstraint(p Point) Point {
	if r.groups == nil || p.X == nil {
		return p
	}
	rows := p.Multipliers
	p.Multipliers = make([]float64, len(r.groups))
	for i, size := range r.groups {
		if p.Multipliers[i] = rows[0] + 0; size > 1 {
			p.Multipliers[i] = floats.Norm(rows[:size], 2)
		}
		rows = rows[size:]
	}
	return p
}

// Path yields the path's points in the order followed: the ends of its segments,
// and enough points of a curved one to draw it. A jump has two with the same ρ.
func (r *Result) Path() iter.Seq[Point] {
	return func(yield func(Point) bool) {
		for _, k := range r.knots {
			for _, b := range k.bends {
				if !yield(r.byConstraint(b.point())) {
					return
				}
			}
			if !yield(r.byConstraint(k.point())) {
				return
			}
		}
	}
}

// At returns the point of the path at rho. Beyond either end it returns that
// end, as the point's Rho shows, and at a jump the point after it. On a curved
// segment it is good to about eight digits. With no path it returns no X.
func (r *Result) At(rho float64) Point { return r.byConstraint(r.at(rho)) }

func (r *Result) at(rho float64) Point {
	next := sort.Search(len(r.knots), func(i int) bool {
		return r.downward && r.knots[i].rho < rho || !r.downward && r.knots[i].rho > rho
	})
	switch {
	case len(r.knots) == 0:
		return Point{}
	case next == 0:
		return r.knots[0].point()
	case next == len(r.knots):
		return r.knots[next-1].point()
	}
	return interpolate(slices.Concat(r.knots[next-1:next], r.knots[next].bends, r.knots[next:next+1]), rho)
}

// interpolate evaluates the polynomial through the nodes, in Lagrange's form.
func interpolate(nodes []knot, rho float64) Point {
	p := Point{Rho: rho}
	for i, node := range nodes {
		weight := 1.0
		for j, other := range nodes {
			if j != i {
				weight *= (rho - other.rho) / (node.rho - other.rho)
			}
		}
		at := node.point()
		if i == 0 {
			p.X, p.Multipliers = make([]float64, len(at.X)), make([]float64, len(at.Multipliers))
		}
		dense.Axpy(weight, at.X, p.X)
		dense.Axpy(weight, at.Multipliers, p.Multipliers)
	}
	return p
}
