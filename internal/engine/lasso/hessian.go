package lasso

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/qrupdate"
)

var (
	errSingular    = errors.New("the Hessian is singular")
	errNotPositive = errors.New("a pixel with counts is not positive")
)

// hessian solves with the active block of H = (KB)ᵀ·diag(w/v²)·KB. Factorising
// it for each v would cost 2T solves. So R follows the kinks under the weights
// of an earlier v, and preconditions conjugate gradients.
type hessian struct {
	model      *scaledProblem
	r          qrupdate.R
	frozen     *solvedGram // under R's weights
	iterations int         // since they were frozen

	// The last solution d gave v = KBd, and a = Hd on every variable.
	v, a []float64

	weights, searchV, searchA []float64
	residual, z, search       []float64
	variables                 []int
}

func newHessian(m *scaledProblem, threads int) *hessian {
	pixels := func() []float64 { return make([]float64, m.pixels()) }
	return &hessian{
		model: m, r: qrupdate.R{Threads: threads}, frozen: newSolvedGram(m.basis, pixels()),
		v: pixels(), weights: pixels(), searchV: pixels(),
		a: make([]float64, m.variables()), searchA: make([]float64, m.variables()),
	}
}

// renew factorises afresh at v, once the iterations have cost several times that.
func (h *hessian) renew(ctx context.Context, active []int, v []float64) error {
	if h.r.Len() > 0 && h.iterations < 4*len(active) {
		return nil
	}
	for i, w := range h.model.w {
		h.frozen.weights[i] = 1e-4 // keeps R regular where H may not be
		if w > 0 {
			h.frozen.weights[i] = w / (v[i] * v[i])
		}
	}
	h.r, h.iterations = qrupdate.R{Threads: h.r.Threads}, 0
	for place, j := range active {
		if err := ctx.Err(); err != nil {
			return err
		}
		if h.join(active[:place], j) != nil {
			return errStalled
		}
	}
	return nil
}

func (h *hessian) join(active []int, j int) error {
	h.variables = append(append(h.variables[:0], active...), j)
	h.z = resized(h.z, len(h.variables))
	h.frozen.products(h.z, j, h.variables)
	return h.r.Append(h.z[:len(active)], h.z[len(active)])
}

// solve improves the guess d until H·d, at v, is within tolerance of b. With
// errSingular, h.search is close to a null vector of H that points along b.
func (h *hessian) solve(ctx context.Context, active []int, v, b, d []float64, tolerance float64) error {
	const mostIterations = 200
	if err := h.weigh(v); err != nil {
		return err
	}
	n := len(active)
	h.residual, h.z, h.search = resized(h.residual, n), resized(h.z, n), resized(h.search, n)
	h.apply(h.v, h.a, active, d)
	clear(h.search)
	previous, square := 1.0, 0.0 // the last size, and ‖R·search‖²
	for iteration := 0; ; iteration++ {
		for place, j := range active {
			h.residual[place] = b[place] - h.a[j]
		}
		if floats.Norm(h.residual, math.Inf(1)) <= tolerance {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		h.iterations++
		copy(h.z, h.residual)
		h.r.SolveTrans(h.z)
		size := dense.Dot(h.z, h.z)
		h.r.Solve(h.z)
		keep := size / previous
		floats.AddScaledTo(h.search, h.z, keep, h.search)
		previous, square = size, size+keep*keep*square
		h.apply(h.searchV, h.searchA, active, h.search)
		curvature := 0.0
		for place, j := range active {
			curvature += h.search[place] * h.searchA[j]
		}
		if !(curvature > 1e-9*square) || iteration == mostIterations {
			return errSingular
		}
		dense.Axpy(size/curvature, h.search, d)
		dense.Axpy(size/curvature, h.searchV, h.v)
		dense.Axpy(size/curvature, h.searchA, h.a)
	}
}

func (h *hessian) weigh(v []float64) error {
	for i, w := range h.model.w {
		switch {
		case w == 0:
			h.weights[i] = 0
		case v[i] > 0:
			h.weights[i] = w / (v[i] * v[i])
		default:
			return errNotPositive
		}
	}
	return nil
}

// apply sets v = KBd and a = Hd.
func (h *hessian) apply(v, a []float64, active []int, d []float64) {
	m := h.model
	m.predict(v, active, d)
	floats.MulTo(m.r, h.weights, v)
	m.correlate(a, m.r)
}
