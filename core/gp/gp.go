// Package gp builds a [core.Problem] for a geometric program.
package gp

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
)

// Monomial is the function c·x₁^a₁ ⋯ xₙ^aₙ of positive x, with c > 0.
type Monomial struct {
	Coefficient float64
	Exponents   []float64
}

// Posynomial is a sum of monomials.
type Posynomial []Monomial

// New returns the problem of minimising the objective. Each equality must be 1, and
// each inequality at most 1. The equalities are numbered first.
//
// To make the problem convex, New uses the variables y = ln x and takes the logarithm
// of every function. The program's solution is therefore exp(X), and its optimum is
// exp(Objective), where X and Objective are the result's.
func New(objective Posynomial, equalities []Monomial, inequalities []Posynomial) (core.Problem, error) {
	if len(objective) == 0 || len(objective[0].Exponents) == 0 {
		return core.Problem{}, errors.New("gp: the objective has no terms or no variables")
	}
	n := len(objective[0].Exponents)
	f, err := logarithm(objective, n)
	if err != nil {
		return core.Problem{}, fmt.Errorf("gp: the objective: %w", err)
	}
	smooth := f.function()
	p := core.Problem{Smooth: &smooth, Start: make([]float64, n)}
	if len(equalities) > 0 {
		g, err := logarithm(equalities, n)
		if err != nil {
			return core.Problem{}, fmt.Errorf("gp: the equalities: %w", err)
		}
		floats.Scale(-1, g.offsets)
		p.Equalities = core.Affine{A: g.exponents, B: g.offsets}
	}
	for i, posynomial := range inequalities {
		h, err := logarithm(posynomial, n)
		if err != nil {
			return core.Problem{}, fmt.Errorf("gp: inequality %d: %w", i, err)
		}
		p.Convex = append(p.Convex, h.function())
	}
	return p, nil
}

// logSum is ln Σ exp(aₖᵀy + bₖ).
type logSum struct {
	exponents *mat.Dense
	offsets   []float64
}

func logarithm(p Posynomial, n int) (logSum, error) {
	if len(p) == 0 {
		return logSum{}, errors.New("there are no terms")
	}
	f := logSum{mat.NewDense(len(p), n, nil), make([]float64, len(p))}
	for k, term := range p {
		if len(term.Exponents) != n {
			return f, fmt.Errorf("term %d has %d exponents for %d variables", k, len(term.Exponents), n)
		}
		if term.Coefficient <= 0 {
			return f, fmt.Errorf("term %d has the coefficient %g, which is not positive", k, term.Coefficient)
		}
		f.exponents.SetRow(k, term.Exponents)
		f.offsets[k] = math.Log(term.Coefficient)
	}
	return f, nil
}

func (f logSum) function() core.Function {
	value := func(y []float64) float64 { return floats.LogSumExp(f.terms(y)) }
	if len(f.offsets) == 1 {
		return core.Function{Func: value, Grad: f.gradient}
	}
	return core.Function{Func: value, Grad: f.gradient, Hess: f.hessian}
}

func (f logSum) terms(y []float64) []float64 {
	terms := make([]float64, len(f.offsets))
	for k, b := range f.offsets {
		terms[k] = floats.Dot(f.exponents.RawRowView(k), y) + b
	}
	return terms
}

// shares returns each term's share of the sum.
func (f logSum) shares(y []float64) []float64 {
	shares := f.terms(y)
	total := floats.LogSumExp(shares)
	for k, term := range shares {
		shares[k] = math.Exp(term - total)
	}
	return shares
}

// gradient is the mean of the exponents, weighted by their shares.
func (f logSum) gradient(grad, y []float64) {
	for k, share := range f.shares(y) {
		floats.AddScaled(grad, share, f.exponents.RawRowView(k))
	}
}

// hessian is their covariance, centred first so that it stays semidefinite.
func (f logSum) hessian(hess *mat.SymDense, y []float64) {
	mean, deviation := make([]float64, len(y)), make([]float64, len(y))
	f.gradient(mean, y)
	for k, share := range f.shares(y) {
		floats.SubTo(deviation, f.exponents.RawRowView(k), mean)
		hess.SymRankOne(hess, share, mat.NewVecDense(len(y), deviation))
	}
}
