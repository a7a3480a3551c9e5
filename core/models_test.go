package core_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/gp"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/core/nnls"
	"example.com/exactpath/core/project"
	"example.com/exactpath/core/qp"
	"example.com/exactpath/core/sdp"
)

// The designs are tall and wide, and have a repeated and an empty column.
func TestRegressionPaths(t *testing.T) {
	for seed := range *seeds {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		m, n := 1+random.IntN(25), 3+random.IntN(20)
		data := mat.NewDense(m, n+1, nil)
		data.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, data)
		if seed%2 == 0 {
			data.SetCol(1, mat.Col(nil, 0, data))
			data.SetCol(2, make([]float64, m))
		}
		x, y := data.Slice(0, m, 0, n), mat.Col(nil, n, data)
		for p, settings := range map[*core.Problem]*core.Settings{new(must(nnls.New(x, y))): nil, new(must(lasso.New(x, y))): {Downward: true}} {
			r := solve(t, *p, settings)
			checkPath(t, *p, r, 1e-8)
			if settings == nil && slices.Min(r.X) < 0 {
				t.Errorf("seed %d: a coefficient is %g", seed, slices.Min(r.X))
			}
			var misfit mat.VecDense
			misfit.MulVec(x, mat.NewVecDense(n, r.X))
			misfit.SubVec(&misfit, mat.NewVecDense(m, y))
			if want := mat.Dot(&misfit, &misfit) / 2; r.Status != core.Optimal || math.Abs(r.Objective-want) > 1e-6 {
				t.Fatalf("seed %d, %d×%d, %+v: %s with %g, want %g", seed, m, n, settings, r.Status, r.Objective, want)
			}
		}
	}
}

func TestModelsRefuseWrongDimensions(t *testing.T) {
	two, square := []float64{1, 2}, mat.NewSymDense(3, nil)
	term := gp.Monomial{Coefficient: 1, Exponents: two}
	failure := func(_ core.Problem, err error) error { return err }
	_, inequality := sdp.Inequality(square, mat.NewSymDense(2, nil))
	for i, err := range []error{
		failure(nnls.New(square, two)), failure(nnls.New(nil, two)),
		failure(lasso.New(square, two)), failure(lasso.Generalized(nil, two, square)), failure(lasso.Generalized(nil, two, nil)),
		failure(project.Onto(nil)), failure(project.Onto(two, project.Box(two, two[:1]))),
		failure(qp.New(qp.Quadratic{P: square, Q: two}, core.Affine{}, core.Affine{})),
		failure(qp.New(qp.Quadratic{Q: two}, core.Affine{}, core.Affine{}, qp.Quadratic{P: square})),
		failure(gp.New(nil, nil, nil)), failure(gp.New(gp.Posynomial{term, {Exponents: two}}, nil, nil)),
		failure(gp.New(gp.Posynomial{term}, []gp.Monomial{{Coefficient: 1}}, nil)), failure(gp.New(gp.Posynomial{term}, nil, []gp.Posynomial{{}})),
		failure(sdp.New(square, nil, two)), failure(sdp.New(square, []mat.Symmetric{mat.NewSymDense(2, nil)}, two[:1])), inequality,
	} {
		if err == nil {
			t.Errorf("case %d: no error", i)
		}
	}
}
