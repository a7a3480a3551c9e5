// Package project builds a [core.Problem] that projects a point onto an intersection
// of convex sets.
package project

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/internal/gram"
)

// Set is a closed convex set. The zero value is the whole space.
type Set struct {
	sizes                    []int // each must be the point's
	equalities, inequalities []plane
	convex                   []core.Function
}

type plane struct {
	normal []float64
	offset float64
}

// Hyperplane returns the set aᵀx = b.
func Hyperplane(a []float64, b float64) Set {
	return Set{sizes: []int{len(a)}, equalities: []plane{{slices.Clone(a), b}}}
}

// HalfSpace returns the set aᵀx ≤ b.
func HalfSpace(a []float64, b float64) Set {
	return Set{sizes: []int{len(a)}, inequalities: []plane{{slices.Clone(a), b}}}
}

// Box returns the set lower ≤ x ≤ upper. Its constraints are the lower bounds
// that are not −Inf, then the upper bounds that are not +Inf.
func Box(lower, upper []float64) Set {
	s := Set{sizes: []int{len(lower), len(upper)}}
	add := func(bounds []float64, sign float64) {
		for j, bound := range bounds {
			if !math.IsInf(sign*bound, 1) {
				normal := make([]float64, len(bounds))
				normal[j] = sign
				s.inequalities = append(s.inequalities, plane{normal, sign * bound})
			}
		}
	}
	add(lower, -1)
	add(upper, 1)
	return s
}

// Ball returns the set ½‖x − center‖² − ½radius² ≤ 0. A negative radius gives the
// empty set.
func Ball(center []float64, radius float64) Set {
	center = slices.Clone(center)
	return Set{sizes: []int{len(center)}, convex: []core.Function{{
		Func: func(x []float64) float64 {
			d := floats.Distance(x, center, 2)
			return (d*d - radius*math.Abs(radius)) / 2
		},
		Grad: func(grad, x []float64) { floats.SubTo(grad, x, center) },
		Hess: func(hess *mat.SymDense, x []float64) {
			for j := range x {
				hess.SetSym(j, j, 1)
			}
		},
	}}}
}

// Sublevel returns the set h(x) ≤ 0. The point given to [Onto] must lie in h's domain.
func Sublevel(h core.Function) Set { return Set{convex: []core.Function{h}} }

// Onto returns the problem of minimising ½‖x − point‖² over the sets' intersection.
// The constraints are numbered by kind: hyperplanes, then half-spaces and boxes, then
// balls and sublevel sets. Within a kind they keep the order given.
func Onto(point []float64, sets ...Set) (core.Problem, error) {
	n := len(point)
	if n == 0 {
		return core.Problem{}, errors.New("project: the point is empty")
	}
	var all Set
	for i, s := range sets {
		for _, size := range s.sizes {
			if size != n {
				return core.Problem{}, fmt.Errorf("project: set %d has %d dimensions, but the point has %d", i, size, n)
			}
		}
		all.equalities = append(all.equalities, s.equalities...)
		all.inequalities = append(all.inequalities, s.inequalities...)
		all.convex = append(all.convex, s.convex...)
	}
	return core.Problem{
		Quadratic: gram.Diagonal(n, 1), Linear: floats.ScaleTo(make([]float64, n), -1, point), Constant: floats.Dot(point, point) / 2,
		Equalities: stack(all.equalities), Inequalities: stack(all.inequalities), Convex: all.convex,
		Start: slices.Clone(point),
	}, nil
}

func stack(planes []plane) core.Affine {
	if len(planes) == 0 {
		return core.Affine{}
	}
	a, b := mat.NewDense(len(planes), len(planes[0].normal), nil), make([]float64, len(planes))
	for i, p := range planes {
		a.SetRow(i, p.normal)
		b[i] = p.offset
	}
	return core.Affine{A: a, B: b}
}
