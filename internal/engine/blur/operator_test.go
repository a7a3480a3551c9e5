package blur

import (
	"flag"
	"fmt"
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
func obviousBlur(kernel *engine.Kernel, size engine.Point, pix []float64) []float64 {
	out, sum, taps := make([]float64, len(pix)), floats.Sum(kernel.Pix), Size(kernel)
	for at := range out {
		for k, weight := range kernel.Pix {
			from, step, tapStep := 0, 1, 1
			for axis, n := range size {
				i := at/step%n + taps[axis]/2 - k/tapStep%taps[axis]
				from += step * min(max(i, -1-i), 2*n-1-i)
				step, tapStep = step*n, tapStep*taps[axis]
			}
			out[at] += weight / sum * pix[from]
		}
	}
	return out
}

func random(rng *rand.Rand, n int) []float64 {
	pix := make([]float64, n)
	for i := range pix {
		pix[i] = rng.Float64()
	}
	return pix
}

// drawCase returns two images or volumes, and a kernel that is dense, sparse, signed or separable.
func drawCase(t *rapid.T) (kernel *engine.Kernel, size engine.Point, x, y []float64) {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	size = [...]engine.Point{{90, 12, 1}, {12, 70, 1}, {40, 6, 7}, {5, 40, 4}}[rng.IntN(4)]
	var taps engine.Point
	for axis, most := range size {
		size[axis] = 1 + rng.IntN(most)
		taps[axis] = 1 + rng.IntN(min(size[axis], 14))
	}
	cols, rows := taps[engine.X], taps[engine.Y]
	k := &engine.Kernel{Rows: rows * taps[engine.Z], Cols: cols, Slices: taps[engine.Z], Pix: random(rng, taps.Product())}
	deep, down, across, kind := random(rng, k.Slices), random(rng, rows), random(rng, cols), rng.IntN(4)
	for i := range k.Pix {
		switch {
		case kind == 0:
			k.Pix[i] = deep[i/cols/rows] * down[i/cols%rows] * across[i%cols]
		case kind == 1 && i > 0 && rng.IntN(4) > 0:
			k.Pix[i] = 0
		case kind == 2 && i%5 == 4:
			k.Pix[i] *= -0.2
		}
	}
	return k, size, random(rng, size.Product()), random(rng, size.Product())
}

// everyMethod returns each method that can serve the kernel, and New's choice.
func everyMethod[T Float](t rapid.TB, kernel *engine.Kernel, size engine.Point, stride, sliceStride, threads int) map[string]*Operator[T] {
	chosen, err := NewStrided[T](kernel, size, stride, sliceStride, threads)
	if err != nil {
		t.Fatal(err)
	}
	kernel = normalised(kernel)
	g := newGeometry(kernel, size, stride, sliceStride, threads)
	all := map[string]*Operator[T]{
		"chosen":   chosen,
		"direct":   {newDirect[T](g, kernel), chosen.size},
		"spectral": {newSpectral[T](g, kernel), chosen.size},
	}
	if factors, ok := factor[T](kernel); ok {
		all["separable"] = &Operator[T]{newSeparable[T](g, factors), chosen.size}
	}
	return all
}

func everyDenseMethod[T Float](t rapid.TB, kernel *engine.Kernel, size engine.Point, threads int) map[string]*Operator[T] {
	return everyMethod[T](t, kernel, size, size[engine.X], size[engine.X]*size[engine.Y], threads)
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
		kernel, size, x, y := drawCase(t)
		want := obviousBlur(kernel, size, x)
		for name, op := range everyDenseMethod[T](t, kernel, size, 1) {
			kty, kx := applied(op.Adjoint, y), applied(op.Apply, x)
			if !floats.EqualApprox(kx, want, tol) {
				t.Fatalf("%s: Kx is off by %g", name, floats.Distance(kx, want, math.Inf(1)))
			}
			if left, right := floats.Dot(kx, y), floats.Dot(x, kty); !(math.Abs(left-right) <= tol*math.Abs(left)) {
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
		kernel, size, x, _ := drawCase(t)
		op, err := New[float64](kernel, size, 1)
		if err != nil {
			t.Fatal(err)
		}
		v := x
		for range 20 {
			floats.Scale(1/floats.Norm(v, 2), v)
			v = applied(op.Adjoint, applied(op.Apply, v))
		}
		if reached, bound := floats.Norm(v, 2), SquaredNormBound(kernel, size); reached > bound*(1+1e-12) {
			t.Fatalf("the power method reaches %v, above the bound %v", reached, bound)
		}
	})
}

func TestStridesSkipTheGapsAndEachRowIsHandedOver(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		kernel, size, x, _ := drawCase(t)
		cols, rows := size[engine.X], size[engine.Y]
		stride, sliceStride := cols+3, (cols+3)*rows+5
		start := func(row int) int { return row/rows*sliceStride + row%rows*stride }
		gaps := slices.Repeat([]float64{math.NaN()}, sliceStride*size[engine.Z])
		src, want := slices.Clone(gaps), obviousBlur(kernel, size, x)
		for row := range len(x) / cols {
			copy(src[start(row):][:cols], x[row*cols:])
		}
		for name, op := range everyMethod[float64](t, kernel, size, stride, sliceStride, 1) {
			dst, back, got := slices.Clone(gaps), slices.Clone(gaps), make([]float64, len(x))
			op.ApplyThen(dst, src, func(row int) { floats.Add(got[row*cols:][:cols], dst[start(row):][:cols]) })
			op.Adjoint(back, src)
			if !floats.EqualApprox(got, want, 1e-12) {
				t.Fatalf("%s: the rows are off by %g", name, floats.Distance(got, want, math.Inf(1)))
			}
			for i, v := range src {
				if math.IsNaN(v) != math.IsNaN(dst[i]) || math.IsNaN(v) != math.IsNaN(back[i]) {
					t.Fatalf("%s: at %d, %v became %v and %v", name, i, v, dst[i], back[i])
				}
			}
		}
	})
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	checkThreads(t, "gaussian:0.6", engine.Point{263, 257, 1})
	checkThreads(t, "gaussian:0.3,0.5", engine.Point{101, 97, 7})
	checkThreads(t, "gaussian:0.3", engine.Point{191, 187, 2})
}

func checkThreads(t *testing.T, spec string, size engine.Point) {
	kernel, _ := Parse(spec)
	x := random(rand.New(rand.NewPCG(1, 2)), size.Product())
	several := everyDenseMethod[float64](t, kernel, size, 3)
	for name, one := range everyDenseMethod[float64](t, kernel, size, 1) {
		if !slices.Equal(applied(one.Apply, x), applied(several[name].Apply, x)) ||
			!slices.Equal(applied(one.Adjoint, x), applied(several[name].Adjoint, x)) {
			t.Errorf("%s: three threads differ from one", name)
		}
	}
}

// BenchmarkMethods gives the time for a voxel, by which the costs in choose are set.
func BenchmarkMethods(b *testing.B) {
	for _, c := range [][2]engine.Point{{{150, 150, 1}, {21, 21, 1}}, {{1024, 1024, 1}, {15, 15, 1}}, {{256, 256, 64}, {21, 21, 15}}} {
		size, taps, rng := c[0], c[1], rand.New(rand.NewPCG(1, 2))
		kernel := &engine.Kernel{Rows: taps[engine.Y] * taps[engine.Z], Cols: taps[engine.X], Slices: taps[engine.Z], Pix: random(rng, taps.Product())}
		x, kx := make([]float32, size.Product()), make([]float32, size.Product())
		convert(x, random(rng, len(x)))
		for name, op := range everyDenseMethod[float32](b, kernel, size, 1) {
			b.Run(fmt.Sprintf("%s/%v", name, size), func(b *testing.B) {
				for b.Loop() {
					op.Apply(kx, x)
					op.Adjoint(kx, x)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(2*b.N*len(x)), "ns/voxel")
			})
		}
	}
}
