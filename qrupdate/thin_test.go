package qrupdate_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/qrupdate"
)

func TestThinSolvesTheAugmentedSystem(t *testing.T) {
	const m = 11
	random := rand.New(rand.NewPCG(1, 0))
	draw := func(n int) (v []float64) {
		for range n {
			v = append(v, random.NormFloat64())
		}
		return v
	}
	var f qrupdate.Thin
	var columns [][]float64
	for step := range 300 {
		if n := len(columns); n == m || n > 0 && random.IntN(3) == 0 {
			err := f.Append(floats.AddTo(make([]float64, m), columns[0], columns[n-1]))
			if !errors.Is(err, qrupdate.ErrDependent) {
				t.Fatalf("step %d: a sum of columns gives %v", step, err)
			}
			k := random.IntN(n)
			f.Delete(k)
			columns = slices.Delete(columns, k, k+1)
		} else if columns = append(columns, draw(m)); f.Append(columns[n]) != nil {
			t.Fatalf("step %d: a column is refused", step)
		}
		b, c := draw(m), draw(f.Len())
		r, x := slices.Clone(b), slices.Clone(c)
		f.Solve(r, x)
		for j, column := range columns {
			floats.AddScaled(b, -x[j], column)
			c[j] -= floats.Dot(column, r)
		}
		if !(floats.Distance(b, r, 2)+floats.Norm(c, 2) < 1e-13*(1+floats.Norm(x, 1))) {
			t.Fatalf("step %d: the errors are %g and %g", step, floats.Distance(b, r, 2), floats.Norm(c, 2))
		}
	}
	if err := f.Append(slices.Repeat([]float64{math.NaN()}, m)); !errors.Is(err, qrupdate.ErrNotFinite) {
		t.Errorf("NaN gives %v", err)
	}
}
