package core_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
	lassoengine "example.com/exactpath/internal/engine/lasso"
)

// eachTinyImage gives images with continuous noise, and with three levels, which
// tie. V is the matrix of their differences, with a last row for the last pixel.
func eachTinyImage(test func(w engine.Plane, v *mat.Dense)) {
	random := rand.New(rand.NewPCG(4, 0))
	for k := range 12 {
		w := engine.Plane{Rows: 1 + random.IntN(5), Cols: 2 + random.IntN(4)}
		p := w.Rows * w.Cols
		var v []float64
		edge := func(a, b int) {
			v = append(v, make([]float64, p)...)
			v[len(v)-p+a]--
			v[len(v)-p+b] = 1
		}
		for i := range p {
			if w.Pix = append(w.Pix, random.Float64()); k%2 == 1 {
				w.Pix[i] = math.Floor(3*w.Pix[i]) / 2
			}
			if (i+1)%w.Cols != 0 {
				edge(i, i+1)
			}
			if i+w.Cols < p {
				edge(i, i+w.Cols)
			}
		}
		edge(p-1, p-1)
		test(w, mat.NewDense(len(v)/p, p, v))
	}
}

func compareWithEngine(t *testing.T, solver engine.Solver, p core.Problem, image func(x []float64) []float64) {
	t.Helper()
	r := solve(t, p, &core.Settings{Downward: true})
	if r.Status != core.Optimal {
		t.Fatalf("%s at ρ = %g", r.Status, r.Rho)
	}
	for _, rho := range []float64{10, 0.5, 0.25, 0.1, 0.03, 0.001} {
		got := image(r.At(rho).X)
		want := make([]float64, len(got))
		if must(solver.Solve(t.Context(), rho, want)); !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("at ρ = %g: %g, but the engine gives %g", rho, got, want)
		}
	}
}

func TestGeneralizedLassoAgreesWithTheTVEngine(t *testing.T) {
	eachTinyImage(func(w engine.Plane, v *mat.Dense) {
		edges, pixels := v.Dims()
		p := must(lasso.Generalized(nil, w.Pix, v.Slice(0, edges-1, 0, pixels)))
		compareWithEngine(t, must(exact.New(engine.Problem{Plane: w}, 1)), p, func(x []float64) []float64 { return x })
	})
}

func TestLassoAgreesWithTheLassoEngine(t *testing.T) {
	eachTinyImage(func(w engine.Plane, v *mat.Dense) {
		var gram, b mat.Dense
		gram.Mul(v.T(), v)
		if err := b.Solve(&gram, v.T()); err != nil {
			t.Fatal(err)
		}
		p := must(lasso.New(&b, w.Pix))
		n := len(p.Linear)
		p.Equalities.A = mat.DenseCopyOf(p.Equalities.A).Slice(0, n-1, 0, n) // the last entry is free
		compareWithEngine(t, must(lassoengine.New(engine.Problem{Plane: w}, lassoengine.Options{})), p, func(x []float64) []float64 {
			var u mat.VecDense
			u.MulVec(&b, mat.NewVecDense(n, x))
			return u.RawVector().Data
		})
	})
}
