package core

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/gram"
	"example.com/exactpath/core/internal/pivot"
)

// evaluator computes the values and derivatives of a program with Functions.
type evaluator struct {
	*job
	hess *mat.SymDense // empty until a Hessian is formed
	grad []float64
	fit  bool // the job's isFit
}

func newEvaluator(j *job) evaluator {
	return evaluator{job: j, hess: new(mat.SymDense), grad: make([]float64, j.n), fit: j.isFit()}
}

func (e evaluator) objective(x []float64) float64 {
	var sum float64
	if e.fit {
		sum = e.fitObjective(x)
	} else {
		product := make([]float64, e.n)
		e.quadraticPart().addProduct(product, x)
		sum = e.constant
		for j, v := range product {
			sum += x[j] * (e.linear[j] + v/2)
		}
	}
	if e.smooth != nil {
		sum += e.smooth.Func(x)
	}
	return sum
}

// gradient returns the objective's gradient in a new slice.
func (e evaluator) gradient(x []float64) []float64 {
	g := make([]float64, e.n)
	e.quadraticPart().addProduct(g, x)
	floats.Add(g, e.linear)
	if e.smooth != nil {
		smooth := make([]float64, e.n)
		e.smooth.Grad(smooth, x)
		floats.Add(g, smooth)
	}
	return g
}

func (e evaluator) value(i int, x []float64) float64 {
	if i < len(e.A) {
		return e.A[i].Dot(x) - e.B[i]
	}
	return e.convex[i-len(e.A)].Func(x)
}

// normal returns constraint i's gradient, valid until the next call.
func (e evaluator) normal(i int, x []float64) []float64 {
	clear(e.grad)
	if i < len(e.A) {
		e.A[i].AddTo(e.grad, 1)
	} else {
		e.convex[i-len(e.A)].Grad(e.grad, x)
	}
	return e.grad
}

// defined reports whether every function is finite at x.
func (e evaluator) defined(x []float64) bool {
	undefined := func(h Function) bool { return !finite(h.Func(x)) }
	return finite(e.objective(x)) && !slices.ContainsFunc(e.convex, undefined)
}

// violation returns the weighted sum of the constraints' violations.
func (e evaluator) violation(x, weights []float64) float64 {
	var sum float64
	for i, weight := range weights {
		v := e.value(i, x)
		if i < e.Equalities {
			v = math.Abs(v)
		}
		sum += weight * max(v, 0)
	}
	return sum
}

// addHessian adds the Lagrangian's Hessian to the leading n×n block of h.
func (e evaluator) addHessian(h *mat.Dense, x, y []float64) {
	for j, r := range e.H {
		r.AddTo(h.RawRowView(j), 1)
	}
	if e.H == nil {
		addSymmetric(h, 1, gram.OfRows(e.squares.Columns))
	}
	if e.smooth != nil {
		e.addCurvature(h, e.smooth, 1, x)
	}
	for i := range e.convex {
		e.addCurvature(h, &e.convex[i], y[len(e.A)+i], x)
	}
}

func (e evaluator) addCurvature(h *mat.Dense, f *Function, weight float64, x []float64) {
	if f.Hess != nil && weight != 0 {
		addSymmetric(h, weight, e.hessianOf(f, x))
	}
}

// hessianOf returns f's Hessian, valid until the next call.
func (e evaluator) hessianOf(f *Function, x []float64) *mat.SymDense {
	e.hess.Reset()
	e.hess.ReuseAsSym(e.n)
	f.Hess(e.hess, x)
	return e.hess
}

// convexAt reports whether the objective and the constraints with a multiplier
// in y are convex at x. A nil y stands for all of them.
func (e evaluator) convexAt(ctx context.Context, x, y []float64) bool {
	h := mat.NewDense(e.n, e.n, nil)
	semidefinite := func(gradient []float64) bool {
		// A Hessian this far below its gradient's scale may be all cancellation.
		noise := tolerance * floats.Norm(gradient, 2) / max(1, floats.Norm(x, 2))
		rows := make([]pivot.Row, e.n)
		for j := range rows {
			h.Set(j, j, h.At(j, j)+noise)
			rows[j] = pivot.Row{Value: h.RawRowView(j)}
		}
		return !finite(h.RawMatrix().Data...) || pivot.Semidefinite(ctx, rows)
	}
	if e.addHessian(h, x, make([]float64, e.m)); !semidefinite(e.gradient(x)) {
		return false
	}
	for k := range e.convex {
		if i := len(e.A) + k; y == nil || y[i] != 0 {
			h.Zero()
			if e.addCurvature(h, &e.convex[k], 1, x); !semidefinite(e.normal(i, x)) {
				return false
			}
		}
	}
	return true
}

// repeated reports whether an eigenvalue that bears on the path is repeated at x.
func (e evaluator) repeated(x []float64, sides []pivot.Side) bool {
	for k, h := range e.convex {
		if h.Repeated != nil && sides[len(e.A)+k] != pivot.Below && h.Repeated(x) {
			return true
		}
	}
	return e.smooth != nil && e.smooth.Repeated != nil && e.smooth.Repeated(x)
}

// curvatureScale returns how much f's gradient changes over a distance like x's from
// the origin. It gives a scale to a gradient that happens to vanish.
func (e evaluator) curvatureScale(f *Function, x []float64, floor float64) float64 {
	if f.Hess == nil {
		return 0
	}
	hess := e.hessianOf(f, x)
	var most float64
	for j, v := range x {
		most = max(most, hess.At(j, j)*max(v, -v, floor))
	}
	return most
}

// linearise returns the quadratic program with gradient g and Hessian h at x,
// under the constraints' tangents there, and its linear term. Floor is a size of
// x that counts as small.
func (e evaluator) linearise(
	ctx context.Context, x, g []float64, h *mat.Dense, floor float64,
) (*pivot.Prepared, []float64, error) {
	local := pivot.Program{Equalities: e.Equalities, Hard: e.Hard, B: slices.Clone(e.B), LeastRow: make([]float64, e.m)}
	linear, reach := slices.Clone(g), max(size(x), floor, tiny)
	for j := range e.n {
		local.H = append(local.H, pivot.Pack(h.RawRowView(j)))
		linear[j] -= local.H[j].Dot(x)
		// A tangent's entries may pass through zero, so x is the better guide to units.
		local.Units = append(local.Units, max(math.Abs(x[j])/reach, leastScale))
	}
	for _, r := range e.A {
		local.A = append(local.A, r.Clone())
	}
	for i := len(e.A); i < e.m; i++ {
		tangent := pivot.Pack(e.normal(i, x))
		local.A, local.B = append(local.A, tangent), append(local.B, tangent.Dot(x)-e.value(i, x))
		local.LeastRow[i] = leastScale * e.curvatureScale(&e.convex[i-len(e.A)], x, floor)
	}
	if !finite(linear...) || !finite(local.B...) || !finite(local.LeastRow...) {
		return nil, nil, halt(NonFinite)
	}
	model, err := pivot.Prepare(ctx, local)
	return model, linear, err
}
