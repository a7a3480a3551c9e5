package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/gp"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/core/nmf"
	"example.com/exactpath/core/nnls"
	"example.com/exactpath/core/project"
	"example.com/exactpath/core/qp"
	"example.com/exactpath/core/sdp"
)

// examples has one program for each model. The first five are Zhou and Lange's.
var examples = map[string]func(context.Context) (*program, error){
	"halfdisc": halfDisc, "qcqp": threeDiscs, "gp": geometric, "sdp": semidefinite, "nnls": nonNegative,
	"nmf": factorColumn, "lasso": sparseRegression, "fused": fusedSignal,
}

func halfDisc(context.Context) (*program, error) {
	p, err := project.Onto([]float64{-1, 2}, project.HalfSpace([]float64{-1, 0}, 0), project.Ball([]float64{0, 0}, 1))
	return &program{problem: p, variables: numbered("x%d", 2), constraints: []string{"x1.lower", "disc"}}, err
}

func threeDiscs(context.Context) (*program, error) {
	disc := func(a, b float64) qp.Quadratic {
		return qp.Quadratic{P: mat.NewDiagDense(2, []float64{2, 2}), Q: []float64{-2 * a, -2 * b}, R: a*a + b*b - 1}
	}
	objective := qp.Quadratic{P: mat.NewSymDense(2, []float64{1, -1, -1, 2}), Q: []float64{0.5, -2}}
	p, err := qp.New(objective, core.Affine{}, core.Affine{}, disc(0.5, 0), disc(-0.5, 0), disc(0, 0.5))
	return &program{problem: p, variables: numbered("x%d", 2), constraints: numbered("disc%d", 3)}, err
}

func geometric(context.Context) (*program, error) {
	term := func(c, a1, a2 float64) gp.Monomial { return gp.Monomial{Coefficient: c, Exponents: []float64{a1, a2}} }
	p, err := gp.New(
		gp.Posynomial{term(1, -3, 0), term(3, -1, -2), term(1, 1, 1)},
		nil, []gp.Posynomial{{term(1./6, 0.5, 0), term(2./3, 0, 1)}},
	)
	return &program{
		problem: p, variables: numbered("x%d", 2), constraints: []string{"posynomial"},
		toVariable: math.Exp, toObjective: math.Exp,
	}, err
}

func semidefinite(context.Context) (*program, error) {
	matrix := func(a, b, c float64) mat.Symmetric { return mat.NewSymDense(2, []float64{a, b, b, c}) }
	p, err := sdp.New(matrix(0, 0.5, 0), []mat.Symmetric{matrix(1, 0, 0), matrix(0, 0, 1)}, []float64{1, 2})
	return &program{
		problem: p, variables: []string{"x11", "x12", "x22"}, constraints: []string{"x11.fixed", "x22.fixed", "eigenvalue"},
	}, err
}

func nonNegative(context.Context) (*program, error) {
	p, err := nnls.New(regression(100, 50))
	return &program{problem: p, variables: numbered("b%d", 50), constraints: numbered("b%d.lower", 50)}, err
}

func sparseRegression(context.Context) (*program, error) {
	p, err := lasso.New(regression(40, 10))
	return &program{problem: p, downward: true, variables: numbered("b%d", 10), constraints: numbered("b%d", 10)}, err
}

// regression draws normal predictors, coefficients and noise.
func regression(cases, predictors int) (*mat.Dense, []float64) {
	random := rand.New(rand.NewPCG(1, 0))
	x, y := mat.NewDense(cases, predictors, nil), make([]float64, cases)
	for j := range predictors {
		coefficient := random.NormFloat64()
		for i := range cases {
			x.Set(i, j, random.NormFloat64())
			y[i] += coefficient*x.At(i, j) + random.NormFloat64()/math.Sqrt(float64(predictors))
		}
	}
	return x, y
}

// fusedSignal smooths a noisy step by the penalty on its differences.
func fusedSignal(context.Context) (*program, error) {
	const n = 10
	random := rand.New(rand.NewPCG(1, 0))
	y, d := make([]float64, n), mat.NewDense(n-1, n, nil)
	for j := range y {
		y[j] = float64(2*j/n) + 0.3*random.NormFloat64()
	}
	for i := range n - 1 {
		d.Set(i, i, -1)
		d.Set(i, i+1, 1)
	}
	p, err := lasso.Generalized(nil, y, d)
	return &program{problem: p, downward: true, variables: numbered("b%d", n), constraints: numbered("step%d", n-1)}, err
}

// factorColumn factorises a random matrix, and returns the path by which a
// further sweep would find the first column of W.
func factorColumn(ctx context.Context) (*program, error) {
	const rank = 10
	random := rand.New(rand.NewPCG(1, 0))
	x := mat.NewDense(30, 20, nil)
	x.Apply(func(int, int, float64) float64 { return random.ExpFloat64() }, x)
	factors, err := nmf.Factorize(ctx, x, rank, &nmf.Settings{MaxSweeps: 5})
	if err != nil {
		return nil, err
	}
	p, err := nnls.New(factors.V, mat.Col(nil, 0, x))
	return &program{problem: p, variables: numbered("w%d", rank), constraints: numbered("w%d.lower", rank)}, err
}

func numbered(format string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf(format, i+1)
	}
	return names
}
