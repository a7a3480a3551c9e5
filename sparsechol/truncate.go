package sparsechol

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// Truncate drops each entry that is smaller than threshold times its column's
// diagonal. It returns the sparser factor and the relative error of its solves.
//
// That error is ‖x̃ − x‖/‖x‖ for the worst right-hand side, in the norm of A,
// estimated from below by 30 power iterations. An ill-conditioned matrix can
// have a large error at a small threshold.
func (f *Sparse) Truncate(ctx context.Context, threshold float64) (*Sparse, float64, error) {
	p := &Pattern{order: f.pattern.order, widths: make([]int32, f.Len()), heights: make([]int32, f.Len())}
	var values []float64
	var diagonal float64
	f.DoNonZero(func(i, j int, v float64) {
		if i == j {
			diagonal, p.widths[j], values = v, 1, append(values, 1/v)
		} else if !(math.Abs(v) < threshold*diagonal) {
			p.heights[j]++
			p.rows, values = append(p.rows, int32(i)), append(values, v)
		}
	})
	truncated := newSparse(p, values)
	worst, err := f.solveError(ctx, truncated)
	if err != nil {
		return nil, 0, err
	}
	return truncated, worst, nil
}

// solveError estimates the norm of the symmetric I − LᵀÃ⁻¹L, where Ã is the
// matrix that other factorises in the same order.
func (f *Sparse) solveError(ctx context.Context, other *Sparse) (float64, error) {
	x, y, gathered := make([]float64, f.Len()), make([]float64, f.Len()), make([]float64, other.tallest)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	norm := floats.Norm(x, 2)
	for i := 0; i < 30 && norm > 0; i++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		floats.Scale(1/norm, x)
		clear(y)
		f.DoNonZero(func(i, j int, v float64) { y[i] += v * x[j] })
		other.forward(y, gathered)
		other.backward(y, gathered)
		f.DoNonZero(func(i, j int, v float64) { x[j] -= v * y[i] })
		norm = floats.Norm(x, 2)
	}
	return norm, nil
}
