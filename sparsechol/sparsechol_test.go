package sparsechol

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// listed is a Matrix of exactly the entries given.
type listed struct {
	rows, cols int
	entries    []entry
}

func (l listed) Dims() (int, int) { return l.rows, l.cols }

func (l listed) DoNonZero(visit func(i, j int, v float64)) {
	for _, e := range l.entries {
		visit(int(e.row), int(e.col), e.value)
	}
}

// randomMatrix is diagonally dominant, with repeated entries and some full rows.
func randomMatrix(rng *rand.Rand, n, links, reach, hubs int) listed {
	a := listed{rows: n, cols: n}
	link := func(i, j int32) {
		if v := rng.NormFloat64(); i != j {
			a.entries = append(a.entries, entry{i, j, v}, entry{j, i, v}, entry{i, i, math.Abs(v)}, entry{j, j, math.Abs(v)})
		}
	}
	for i := range int32(n) {
		a.entries = append(a.entries, entry{i, i, 0.5})
		for hub := range int32(min(hubs, n)) {
			link(i, hub)
		}
	}
	for range links {
		i := rng.IntN(n)
		link(int32(i), int32(max(0, i-rng.IntN(reach+1))))
	}
	return a
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func factorize(ctx context.Context, a Matrix, order []int) (*Sparse, error) {
	p, err := Analyze(ctx, a, order)
	if err != nil {
		return nil, err
	}
	return p.Factorize(ctx, a)
}

func normal(n int) []float64 {
	rng, x := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func times(a Matrix, x []float64) []float64 {
	b := make([]float64, len(x))
	a.DoNonZero(func(i, j int, v float64) { b[i] += v * x[j] })
	return b
}

func checkSolve(t *testing.T, f Factor, a Matrix) {
	t.Helper()
	x := normal(f.Len())
	b := times(a, x)
	if f.Solve(b); !floats.EqualApprox(b, x, 1e-9) {
		t.Fatalf("%T of %d rows solves with the error %g", f, f.Len(), floats.Distance(b, x, math.Inf(1)))
	}
}

func TestFactorsOfRandomMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		n := 1 + rng.IntN(70)
		a := randomMatrix(rng, n, rng.IntN(4*n), rng.IntN(n), rng.IntN(8)/6)
		band, err := NewBand(t.Context(), a)
		must(t, err)
		checkSolve(t, band, a)
		for _, order := range [][]int{nil, rng.Perm(n)} {
			f, err := factorize(t.Context(), a, order)
			must(t, err)
			checkSolve(t, f, a)
			checkProduct(t, f, a)
		}
	}
}

// checkProduct multiplies the factor back. Random values never cancel, so a
// stored zero would be a fault of the pattern.
func checkProduct(t *testing.T, f *Sparse, a Matrix) {
	t.Helper()
	n, order, stored := f.Len(), f.Order(), 0
	l := mat.NewDense(n, n, nil)
	f.DoNonZero(func(i, j int, v float64) {
		if l.Set(order[i], j, v); v != 0 && i >= j {
			stored++
		}
	})
	var difference mat.Dense
	difference.Mul(l, l.T())
	a.DoNonZero(func(i, j int, v float64) { difference.Set(i, j, difference.At(i, j)-v) })
	if norm := mat.Norm(&difference, 2); !(norm < 1e-12) || stored != f.NonZeros() {
		t.Fatalf("‖LLᵀ − A‖ = %g, with %d entries of %d in use", norm, stored, f.NonZeros())
	}
}

func TestOneTriangleIsEnough(t *testing.T) {
	a := randomMatrix(rand.New(rand.NewPCG(5, 6)), 30, 60, 30, 0)
	for _, side := range []int32{-1, 1} {
		half := listed{30, 30, slices.DeleteFunc(slices.Clone(a.entries), func(e entry) bool { return side*(e.row-e.col) > 0 })}
		f, err := factorize(t.Context(), half, nil)
		must(t, err)
		checkSolve(t, f, a)
	}
}

func TestEmptyMatrix(t *testing.T) {
	band, err := NewBand(t.Context(), listed{})
	must(t, err)
	checkSolve(t, band, listed{})
	f, err := factorize(t.Context(), listed{}, nil)
	must(t, err)
	checkSolve(t, f, listed{})
}

func TestMinimumDegreeLeavesNoFillInTreesAndArrows(t *testing.T) {
	const n = 3000
	rng := rand.New(rand.NewPCG(7, 8))
	tree, names := listed{rows: n, cols: n}, rng.Perm(n)
	for i := 1; i < n; i++ {
		a, b := int32(names[i]), int32(names[rng.IntN(i)])
		tree.entries = append(tree.entries, entry{max(a, b), min(a, b), 1})
	}
	for name, a := range map[string]Matrix{"tree": tree, "arrow": randomMatrix(rng, n, 0, 0, 1)} {
		p, err := Analyze(t.Context(), a, nil)
		must(t, err)
		if p.NonZeros() != 2*n-1 {
			t.Errorf("the %s's factor has %d entries, want %d", name, p.NonZeros(), 2*n-1)
		}
	}
}

func TestBothOrdersBeatThePapersFill(t *testing.T) {
	a := GridMatrix(256, 256)
	for name, order := range map[string][]int{"minimum degree": nil, "dissection": GridOrder(256, 256)} {
		p, err := Analyze(t.Context(), a, order)
		must(t, err)
		if t.Log(name, p.NonZeros()); p.NonZeros() > 1_971_395 {
			t.Errorf("%s leaves %d entries", name, p.NonZeros())
		}
	}
}

// stencil writes VᵀV down directly: the grid's Laplacian, and 1 at the last pixel.
func stencil(rows, cols int32) listed {
	p := rows * cols
	a := listed{int(p), int(p), []entry{{p - 1, p - 1, 1}}}
	for i := range p {
		for _, j := range []int32{i - cols, i + cols} {
			if j >= 0 && j < p {
				a.entries = append(a.entries, entry{i, i, 1}, entry{i, j, -1})
			}
		}
		for _, j := range []int32{i - 1, i + 1} {
			if j >= 0 && j/cols == i/cols {
				a.entries = append(a.entries, entry{i, i, 1}, entry{i, j, -1})
			}
		}
	}
	return a
}

func TestGridsOfEveryShape(t *testing.T) {
	sizes := [][2]int{{1, 200}, {200, 1}, {5, 90}, {90, 5}, {83, 101}}
	for i := range 81 {
		sizes = append(sizes, [2]int{1 + i/9, 1 + i%9})
	}
	for _, size := range sizes {
		rows, cols := size[0], size[1]
		want := stencil(int32(rows), int32(cols))
		f, err := FactorGrid(t.Context(), rows, cols)
		must(t, err)
		checkSolve(t, f, want)
		if most := rows * cols * (min(rows, cols) + 1); f.NonZeros() > most {
			t.Errorf("%d×%d has %d entries, more than its narrow band", rows, cols, f.NonZeros())
		}
		f, err = factorize(t.Context(), GridMatrix(rows, cols), GridOrder(rows, cols))
		must(t, err)
		checkSolve(t, f, want)
	}
}

func TestBadMatrices(t *testing.T) {
	square := func(entries ...entry) listed { return listed{2, 2, entries} }
	for name, c := range map[string]struct {
		a    Matrix
		want error
	}{
		"not square":   {listed{rows: 2, cols: 3}, ErrShape},
		"out of range": {square(entry{2, 0, 1}), ErrShape},
		"NaN":          {square(entry{0, 0, math.NaN()}, entry{1, 1, 1}), ErrNotFinite},
		"lopsided":     {square(entry{0, 0, 4}, entry{1, 1, 4}, entry{0, 1, 1}, entry{1, 0, 2}), ErrNotSymmetric},
		"indefinite":   {square(entry{0, 0, 1}, entry{1, 1, 1}, entry{1, 0, 2}), ErrNotPositiveDefinite},
		"singular":     {square(entry{0, 0, 2}, entry{1, 1, 2}, entry{1, 0, -2}), ErrNotPositiveDefinite},
		"empty row":    {square(entry{0, 0, 1}), ErrNotPositiveDefinite},
	} {
		_, bandErr := NewBand(t.Context(), c.a)
		_, sparseErr := factorize(t.Context(), c.a, nil)
		if !errors.Is(bandErr, c.want) || !errors.Is(sparseErr, c.want) {
			t.Errorf("%s: got %v and %v, want %v", name, bandErr, sparseErr, c.want)
		}
	}
	for _, order := range [][]int{{}, {0}, {0, 0}, {0, 2}, {-1, 0}, {0, 1, 2}} {
		if _, err := Analyze(t.Context(), GridMatrix(1, 2), order); !errors.Is(err, ErrShape) {
			t.Errorf("the order %v gave %v", order, err)
		}
	}
	for _, size := range [][2]int{{0, 3}, {3, -1}, {1 << 16, 1 << 16}} {
		if _, err := FactorGrid(t.Context(), size[0], size[1]); !errors.Is(err, ErrShape) {
			t.Errorf("the grid %v gave %v", size, err)
		}
	}
}

func TestPatternServesOtherValuesButNoOtherEntries(t *testing.T) {
	p, err := Analyze(t.Context(), GridMatrix(1, 4), []int{0, 1, 2, 3})
	must(t, err)
	a := listed{4, 4, []entry{{0, 0, 2}, {1, 1, 3}, {2, 2, 4}, {3, 3, 5}, {1, 0, 1}, {0, 1, 1}}}
	f, err := p.Factorize(t.Context(), a)
	must(t, err)
	checkSolve(t, f, a)
	a.entries = append(a.entries, entry{3, 0, 1}, entry{0, 3, 1})
	if _, err := p.Factorize(t.Context(), a); !errors.Is(err, ErrPattern) {
		t.Errorf("a new entry gave %v", err)
	}
	if _, err := p.Factorize(t.Context(), GridMatrix(1, 5)); !errors.Is(err, ErrShape) {
		t.Errorf("another size gave %v", err)
	}
}

func TestTruncationReportsItsError(t *testing.T) {
	const side = 14
	a := GridMatrix(side, side)
	f, err := factorize(t.Context(), a, GridOrder(side, side))
	must(t, err)
	entries := f.NonZeros() + 1
	for _, threshold := range []float64{0, 0.003, 0.03} {
		truncated, reported, err := f.Truncate(t.Context(), threshold)
		must(t, err)
		// The error is the largest eigenvalue of I − Ã⁻¹A, which power iteration on x finds too.
		x, actual := normal(side*side), 0.0
		for range 200 {
			y := times(a, x)
			before := floats.Dot(x, y)
			truncated.Solve(y)
			floats.Sub(x, y)
			actual = math.Sqrt(floats.Dot(x, times(a, x)) / before)
			floats.Scale(1/actual, x)
		}
		if truncated.NonZeros() >= entries || !(math.Abs(reported-actual) <= 0.01*actual+1e-11) {
			t.Errorf("threshold %g: %d entries after %d, error %g reported as %g", threshold, truncated.NonZeros(), entries, actual, reported)
		}
		entries = truncated.NonZeros()
	}
}

func TestCancelledContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, side := range []int{5, 90} {
		if f, err := FactorGrid(ctx, side, side); f != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("side %d: %v", side, err)
		}
	}
}

func BenchmarkGridSolve(b *testing.B) {
	for _, size := range [][2]int{{32, 32}, {64, 64}, {80, 80}, {112, 91}, {128, 128}, {256, 256}, {4096, 32}, {4096, 64}} {
		a := GridMatrix(size[0], size[1])
		band, err := NewBand(b.Context(), a)
		must(b, err)
		dissected, err := factorize(b.Context(), a, GridOrder(size[0], size[1]))
		must(b, err)
		for i, f := range []Factor{band, dissected} {
			b.Run(fmt.Sprintf("%dx%d/%s", size[0], size[1], []string{"band", "sparse"}[i]), func(b *testing.B) {
				rhs, x := normal(f.Len()), make([]float64, f.Len())
				for b.Loop() {
					copy(x, rhs)
					f.Solve(x)
				}
			})
		}
	}
}
