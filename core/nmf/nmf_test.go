package nmf

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func product(m, n, rank int) *mat.Dense {
	random := rand.New(rand.NewPCG(2, 0))
	draw := func(int, int, float64) float64 { return max(random.NormFloat64(), 0) }
	v, w := mat.NewDense(m, rank, nil), mat.NewDense(rank, n, nil)
	v.Apply(draw, v)
	w.Apply(draw, w)
	var x mat.Dense
	x.Mul(v, w)
	return &x
}

// The last half-sweep leaves V optimal for W, also when the rank asked for is
// more than X has.
func TestResidualFallsAndVIsOptimal(t *testing.T) {
	for _, x := range []*mat.Dense{product(20, 15, 7), product(20, 15, 4), product(20, 15, 1), mat.NewDense(5, 6, nil)} {
		last := math.Inf(1)
		r, err := Factorize(t.Context(), x, 4, &Settings{MaxSweeps: 20, Progress: func(_ int, residual float64) {
			if residual > last+1e-6 {
				t.Errorf("the residual rose from %g to %g", last, residual)
			}
			last = residual
		}})
		if err != nil {
			t.Fatal(err)
		}
		var misfit, gradient mat.Dense
		misfit.Mul(r.V, r.W)
		misfit.Sub(&misfit, x)
		gradient.Mul(&misfit, r.W.T())
		least := mat.Min(&gradient)
		gradient.MulElem(&gradient, r.V)
		if least < -1e-7 || mat.Max(&gradient) > 1e-7 || min(mat.Min(r.V), mat.Min(r.W)) < 0 || math.Abs(mat.Norm(&misfit, 2)-r.Residual) > 1e-9 {
			t.Errorf("the gradient reaches %g, and its product with V %g", least, mat.Max(&gradient))
		}
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	one, err1 := Factorize(t.Context(), product(30, 25, 5), 4, &Settings{MaxSweeps: 3, Threads: 1})
	many, err2 := Factorize(t.Context(), product(30, 25, 5), 4, &Settings{MaxSweeps: 3, Threads: 4})
	if err1 != nil || err2 != nil || !mat.Equal(one.V, many.V) || one.Converged || one.Sweeps != 3 {
		t.Errorf("%+v, %v; %+v, %v", one, err1, many, err2)
	}
}

func TestBadInput(t *testing.T) {
	for rank, x := range map[int]mat.Matrix{0: product(3, 3, 1), 4: product(3, 3, 1), 1: mat.NewDense(1, 1, []float64{math.NaN()}), 2: nil} {
		if _, err := Factorize(t.Context(), x, rank, nil); err == nil {
			t.Errorf("rank %d: no error", rank)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Factorize(ctx, product(3, 3, 1), 1, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}
