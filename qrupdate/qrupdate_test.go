package qrupdate_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/qrupdate"
)

func normal(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func products(columns [][]float64, a []float64) []float64 {
	p := make([]float64, len(columns))
	for j, column := range columns {
		p[j] = floats.Dot(column, a)
	}
	return p
}

func matrix(columns [][]float64) mat.Matrix {
	return mat.NewDense(len(columns), len(columns[0]), slices.Concat(columns...)).T()
}

// freshR factorises from scratch, and makes the diagonal positive.
func freshR(columns [][]float64) mat.Matrix {
	var qr mat.QR
	var r mat.Dense
	qr.Factorize(matrix(columns))
	qr.RTo(&r)
	for i := range columns {
		floats.Scale(math.Copysign(1, r.At(i, i)), r.RawRowView(i))
	}
	return r.Slice(0, len(columns), 0, len(columns))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTenThousandUpdatesAgreeWithAFreshFactorisation(t *testing.T) {
	const m = 45
	rng := rand.New(rand.NewPCG(1, 2))
	full, y := qrupdate.New(m), normal(rng, m)
	var alone qrupdate.R
	var columns [][]float64
	var carried []float64 // R⁻ᵀAᵀy
	for range 10000 {
		// The first three columns stay, and the next few seldom go, so errors can pile up.
		if n := len(columns); n > 5 && rng.IntN(38) < n-15 {
			k := 3 + max(rng.IntN(n-3), rng.IntN(n-3))
			full.Delete(k)
			alone.Delete(k, carried)
			columns, carried = slices.Delete(columns, k, k+1), carried[:n-1]
		} else if n < m-4 {
			a := normal(rng, m)
			must(t, full.Append(a))
			must(t, alone.Append(products(columns, a), floats.Dot(a, a)))
			rest := floats.Dot(a, y)
			for i, v := range carried {
				rest -= alone.At(i, n) * v
			}
			columns, carried = append(columns, a), append(carried, rest/alone.At(n, n))
		}
	}
	want := freshR(columns)
	if !mat.EqualApprox(full.R(), want, 1e-11) || !mat.EqualApprox(&alone, want, 1e-11) {
		t.Error("R has drifted from a fresh factorisation")
	}
	for j := range m {
		for k := range m {
			if d := floats.Dot(full.Q(j), full.Q(k)); j == k && math.Abs(d-1) > 1e-12 || j != k && math.Abs(d) > 1e-12 {
				t.Fatalf("Q's columns %d and %d have the product %g", j, k, d)
			}
		}
	}
	for j := range columns {
		if d := carried[j] - floats.Dot(full.Q(j), y); math.Abs(d) > 1e-10 {
			t.Fatalf("the carried vector is off Qᵀy by %g", d)
		}
	}
	var zero mat.Dense
	zero.Mul(matrix(columns).T(), full.NullSpace())
	if _, c := zero.Dims(); c != m-len(columns) || mat.Norm(&zero, 2) > 1e-11 {
		t.Errorf("AᵀY has %d columns and the norm %g", c, mat.Norm(&zero, 2))
	}
}

func TestRefusedColumnChangesNothing(t *testing.T) {
	columns := [][]float64{{1, 2, 3, 4}, {0.1, -1, 0.7, 0}}
	full := qrupdate.New(4)
	var alone qrupdate.R
	for j, a := range columns {
		must(t, full.Append(a))
		must(t, alone.Append(products(columns[:j], a), floats.Dot(a, a)))
	}
	r, y, rAlone := mat.DenseCopyOf(full.R()), mat.DenseCopyOf(full.NullSpace()), mat.DenseCopyOf(&alone)
	for _, c := range []struct {
		a    []float64
		want error
	}{
		{[]float64{1.3, -1, 5.1, 4}, qrupdate.ErrDependent},
		{[]float64{0, 0, 0, 0}, qrupdate.ErrDependent},
		{[]float64{1, math.NaN(), 0, 0}, qrupdate.ErrNotFinite},
		{[]float64{1, math.Inf(-1), 0, 0}, qrupdate.ErrNotFinite},
	} {
		for _, err := range []error{full.Append(c.a), alone.Append(products(columns, c.a), floats.Dot(c.a, c.a))} {
			if !errors.Is(err, c.want) {
				t.Errorf("appending %v: %v, want %v", c.a, err, c.want)
			}
		}
	}
	if !mat.Equal(r, full.R()) || !mat.Equal(y, full.NullSpace()) || !mat.Equal(rAlone, &alone) {
		t.Error("a refused column changed the factorisation")
	}
}

func TestSquareMatrixTakesNoMoreAndEmptiesAgain(t *testing.T) {
	f := qrupdate.New(2)
	must(t, f.Append([]float64{-1e-200, 0}))
	must(t, f.Append([]float64{1e200, -1e200}))
	if err := f.Append([]float64{1, 2}); !errors.Is(err, qrupdate.ErrDependent) || f.NullSpace() != nil {
		t.Fatalf("a third column gave %v and the null space %v", err, f.NullSpace())
	}
	f.Delete(0)
	if got := f.R().At(0, 0) / 1e200; math.Abs(got-math.Sqrt2) > 1e-15 {
		t.Errorf("R is %g·1e200, want √2·1e200", got)
	}
	f.Delete(0)
	if m, n := f.Dims(); m != 2 || n != 0 {
		t.Errorf("the size is %d×%d, want 2×0", m, n)
	}
}

func TestLeastSquaresAndLeastNorm(t *testing.T) {
	const m, n = 13, 6
	rng := rand.New(rand.NewPCG(3, 4))
	f := qrupdate.New(m)
	var columns [][]float64
	for j := range n {
		columns = append(columns, normal(rng, m))
		must(t, f.Append(columns[j]))
	}
	check := func(solve func(x, b []float64), a mat.Matrix) {
		rows, cols := a.Dims()
		x, b := make([]float64, cols), normal(rng, rows)
		solve(x, b)
		var want mat.VecDense
		must(t, want.SolveVec(a, mat.NewVecDense(rows, b)))
		if !floats.EqualApprox(x, want.RawVector().Data, 1e-12) {
			t.Errorf("%d×%d: got %v, want %v", rows, cols, x, want.RawVector().Data)
		}
	}
	check(f.LeastSquares, matrix(columns))
	check(f.LeastNorm, matrix(columns).T())
}

// triangle returns a well-conditioned R, the same for every thread count.
func triangle(t *testing.T, n, threads int) *qrupdate.R {
	top := normal(rand.New(rand.NewPCG(5, 6)), 2*n)
	floats.Scale(1/float64(n+1), top)
	r := &qrupdate.R{Threads: threads}
	for j := range n {
		must(t, r.AppendSolved(top[j:2*j], 9))
	}
	return r
}

// timesGram returns RᵀRx, the slow way.
func timesGram(r *qrupdate.R, x []float64) []float64 {
	rx, y := make([]float64, len(x)), make([]float64, len(x))
	for j := range x {
		for i := range j + 1 {
			rx[i] += r.At(i, j) * x[j]
		}
	}
	for j := range x {
		for i := range j + 1 {
			y[j] += r.At(i, j) * rx[i]
		}
	}
	return y
}

func TestSolvesAndDeletionAcrossPanelsAndThreads(t *testing.T) {
	for _, n := range []int{1, 2, 3, 4, 5, 8, 259, 262, 2405} {
		k := n / 50
		x := normal(rand.New(rand.NewPCG(7, 8)), n)
		x[k] = 0
		b := slices.Delete(timesGram(triangle(t, n, 1), x), k, k+1)
		x = slices.Delete(x, k, k+1)
		var results [][]float64
		for _, threads := range []int{1, 3} {
			r := triangle(t, n, threads)
			r.Delete(k)
			xs := make([][]float64, 9) // a full group, and one alone
			for i := range xs {
				xs[i] = floats.ScaleTo(make([]float64, n-1), float64(i+1), b)
			}
			r.SolveTrans(xs...)
			r.Solve(xs...)
			for i := range xs {
				if floats.Scale(1/float64(i+1), xs[i]); !floats.EqualApprox(xs[i], x, 1e-12) {
					t.Errorf("n = %d, %d threads: vector %d is wrong", n, threads, i)
				}
			}
			results = append(results, slices.Concat(xs...))
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("n = %d: the result depends on the threads", n)
		}
	}
}
