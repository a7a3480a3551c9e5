package blur

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

// obviousBlur is the definition of K.
func obviousBlur(kernel *engine.Kernel, image engine.Plane) []float64 {
	reflect := func(i, n int) int { return min(max(i, -1-i), 2*n-1-i) }
	out, sum := make([]float64, len(image.Pix)), floats.Sum(kernel.Pix)
	for at := range out {
		for k, weight := range kernel.Pix {
			i := reflect(at/image.Cols+kernel.Rows/2-k/kernel.Cols, image.Rows)
			j := reflect(at%image.Cols+kernel.Cols/2-k%kernel.Cols, image.Cols)
			out[at] += weight / sum * image.Pix[i*image.Cols+j]
		}
	}
	return out
}

func randomPlane(rng *rand.Rand, rows, cols int) engine.Plane {
	plane := engine.Plane{Rows: rows, Cols: cols, Pix: make([]float64, rows*cols)}
	for i := range plane.Pix {
		plane.Pix[i] = rng.Float64()
	}
	return plane
}

// drawCase returns two images and a kernel that is dense, sparse, signed or separable.
func drawCase(t *rapid.T) (kernel *engine.Kernel, x, y engine.Plane) {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	rows, cols := 1+rng.IntN(12), 1+rng.IntN(90)
	k := randomPlane(rng, 1+rng.IntN(rows), 1+rng.IntN(min(cols, 14)))
	down, across, kind := randomPlane(rng, k.Rows, 1), randomPlane(rng, 1, k.Cols), rng.IntN(4)
	for i := range k.Pix {
		switch {
		case kind == 0:
			k.Pix[i] = down.Pix[i/k.Cols] * across.Pix[i%k.Cols]
		case kind == 1 && i > 0 && rng.IntN(4) > 0:
			k.Pix[i] = 0
		case kind == 2 && i%5 == 4:
			k.Pix[i] *= -0.2
		}
	}
	return engine.KernelOf(&k, 1), randomPlane(rng, rows, cols), randomPlane(rng, rows, cols)
}

// everyMethod returns each method that can serve the kernel, and New's choice.
func everyMethod[T Float](t rapid.TB, kernel *engine.Kernel, rows, cols, threads int) map[string]*Operator[T] {
	chosen, err := New[T](kernel, rows, cols, threads)
	if err != nil {
		t.Fatal(err)
	}
	kernel = normalised(kernel)
	g := newGeometry(kernel, rows, cols, cols, threads)
	all := map[string]*Operator[T]{
		"chosen":   chosen,
		"direct":   {newDirect[T](g, kernel), rows * cols},
		"spectral": {newSpectral[T](g, kernel), rows * cols},
	}
	if down, across, ok := factor[T](kernel); ok {
		all["separable"] = &Operator[T]{newSeparable[T](g, down, across), rows * cols}
	}
	return all
}

func applied[T Float](apply func(dst, src []T), src []float64) []float64 {
	in, out, result := make([]T, len(src)), slices.Repeat([]T{T(math.NaN())}, len(src)), make([]float64, len(src))
	convert(in, src)
	apply(out, in)
	convert(result, out)
	return result
}

func checkDefinitionAndAdjoint[T Float](t *testing.T, tol float64) {
	rapid.Check(t, func(t *rapid.T) {
		kernel, x, y := drawCase(t)
		want := obviousBlur(kernel, x)
		for name, op := range everyMethod[T](t, kernel, x.Rows, x.Cols, 1) {
			kty, kx := applied(op.Adjoint, y.Pix), applied(op.Apply, x.Pix)
			if !floats.EqualApprox(kx, want, tol) {
				t.Fatalf("%s: Kx is off by %g", name, floats.Distance(kx, want, math.Inf(1)))
			}
			if left, right := floats.Dot(kx, y.Pix), floats.Dot(x.Pix, kty); !(math.Abs(left-right) <= tol*math.Abs(left)) {
				t.Fatalf("%s: ⟨Kx, y⟩ = %v but ⟨x, Kᵀy⟩ = %v", name, left, right)
			}
		}
	})
}

func TestMethodsFollowTheDefinitionAndAreAdjoint(t *testing.T) {
	t.Run("float64", func(t *testing.T) { checkDefinitionAndAdjoint[float64](t, 1e-12) })
	t.Run("float32", func(t *testing.T) { checkDefinitionAndAdjoint[float32](t, 1e-5) })
}

func TestSquaredNormBoundHolds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		kernel, x, _ := drawCase(t)
		op, err := New[float64](kernel, x.Rows, x.Cols, 1)
		if err != nil {
			t.Fatal(err)
		}
		v := x.Pix
		for range 20 {
			floats.Scale(1/floats.Norm(v, 2), v)
			v = applied(op.Adjoint, applied(op.Apply, v))
		}
		if reached, bound := floats.Norm(v, 2), SquaredNormBound(kernel, x.Rows, x.Cols); reached > bound*(1+1e-12) {
			t.Fatalf("the power method reaches %v, above the bound %v", reached, bound)
		}
	})
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	const rows, cols = 257, 263
	kernel, _ := Gaussian(0.6)
	x := randomPlane(rand.New(rand.NewPCG(1, 2)), rows, cols).Pix
	several := everyMethod[float64](t, kernel, rows, cols, 3)
	for name, one := range everyMethod[float64](t, kernel, rows, cols, 1) {
		if !slices.Equal(applied(one.Apply, x), applied(several[name].Apply, x)) ||
			!slices.Equal(applied(one.Adjoint, x), applied(several[name].Adjoint, x)) {
			t.Errorf("%s: three threads differ from one", name)
		}
	}
}

func TestSmoothSize(t *testing.T) {
	for n, want := range map[int]int{1: 2, 7: 8, 1021: 1024, 1024: 1024, 1025: 1080} {
		if got := smoothSize(n); got != want {
			t.Errorf("smoothSize(%d) = %d, want %d", n, got, want)
		}
	}
}
