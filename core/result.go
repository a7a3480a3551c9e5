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
	// Optimal means that the optimality conditions were checked at the last point, and
	// hold. For a path that ends at MinRho or MaxRho, they apply to the penalised
	// objective at that ρ. Otherwise they apply to the constrained program.
	Optimal Status = "optimal"
	// Infeasible means that no point meets the constraints.
	Infeasible Status = "infeasible"
	// Unbounded means that the objective falls without limit among feasible points. It can
	// also mean that the penalised objective has no lower bound at MaxRho, or below a
	// downward path's last ρ.
	Unbounded Status = "unbounded"
	// NonConvex means that a Hessian has a negative eigenvalue.
	NonConvex Status = "non-convex"
	// NonFinite means that the data hold a NaN or an infinity, or that a
	// Function gives one where the path has to go.
	NonFinite Status = "non-finite"
	// StepLimit means that Settings.MaxSteps ran out.
	StepLimit Status = "step-limit"
	// RepeatedEigenvalue means that the path reached a point at which Function.Repeated is
	// true.
	RepeatedEigenvalue Status = "repeated-eigenvalue"
	// Stalled means that the optimality conditions could not be met. The cause is
	// rounding, or a program with no minimiser or no multipliers.
	Stalled Status = "stalled"
	// Canceled means that the context was done.
	Canceled Status = "canceled"
)

// Kind says whether an event is a hit or an exit.
type Kind string

// The kinds of event, in the direction that the path is followed.
const (
	// Hit means that a constraint's value becomes zero.
	Hit Kind = "hit"
	// Exit means that a constraint's value leaves zero.
	Exit Kind = "exit"
)

// Event is a change in the sign of a constraint's value. A constraint that is zero at
// the start of an upward path is hit there. A constraint that crosses zero has both a
// hit and an exit.
type Event struct {
	Rho        float64
	Kind       Kind
	Constraint int
}

// Point holds the variables, and a multiplier for each constraint, at one ρ.
type Point struct {
	Rho         float64
	X           []float64
	Multipliers []float64
}

// Result is a path, as far as it was followed.
type Result struct {
	Status Status
	// Point is the last point. Its X is nil if the path never began. If a ridge was
	// needed, the optimum's multipliers exclude the ridge, and may exceed Rho.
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

// Path yields the path's points in the order followed. They are the ends of each
// segment, and enough points to draw a curved segment. A jump gives two points with
// the same ρ.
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

// At returns the point of the path at rho. If rho is beyond an end of the path, At
// returns that end, with the end's own Rho. At a jump it returns the point after the
// jump. On a curved segment it is accurate to about eight digits. X is nil if the path
// never began.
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
