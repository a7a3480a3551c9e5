package cosine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func random(n int) []float64 {
	rng, x := rand.New(rand.NewPCG(1, uint64(n))), make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func wave(k, j, n int) float64 { return math.Cos(math.Pi * float64(k*(2*j+1)%(4*n)) / float64(2*n)) }

func checkTransform(t *testing.T, rows, cols int) {
	t.Helper()
	image, g := random(rows*cols), New(rows, cols, 0)
	want := g.Tabulate(func(down, across int) (sum float64) {
		for i, v := range image {
			sum += v * wave(down, i/cols, rows) * wave(across, i%cols, cols)
		}
		return sum
	})
	got := g.NewSpectrum()
	g.Load(image)
	if g.Transform(got); !floats.EqualApprox(got, want, 2e-14*math.Sqrt(float64(len(image)))) {
		t.Fatalf("%d×%d: the coefficients are off by %g", rows, cols, floats.Distance(got, want, math.Inf(1)))
	}
	back := make([]float64, len(image))
	g.Load(image)
	g.Filter(g.Tabulate(func(int, int) float64 { return 2 }), want)
	g.Store(back)
	if floats.Scale(1.0/3, back); !floats.EqualApprox(back, image, 3e-14) {
		t.Fatalf("%d×%d: the image is off by %g", rows, cols, floats.Distance(back, image, math.Inf(1)))
	}
}

func TestEveryLengthAgainstThePlainSums(t *testing.T) {
	lengths := []int{2 * 107, 359, 512, 1019, 1021, 37 * 37}
	if testing.Short() {
		lengths = lengths[:1]
	}
	for n := 1; n <= 110; n++ {
		lengths = append(lengths, n)
	}
	for _, n := range lengths {
		checkTransform(t, n, 1)
		checkTransform(t, 1, n)
	}
	checkTransform(t, 35, 38)
}

func TestFilterAppliesTheLaplacianOnAnyThreads(t *testing.T) {
	const rows, cols = 203, 331
	image, want := random(rows*cols), make([]float64, rows*cols)
	for i, v := range image {
		for _, j := range []int{i + 1, i + cols} {
			if j < len(image) && (j != i+1 || j%cols > 0) {
				want[i], want[j] = want[i]+v-image[j], want[j]+image[j]-v
			}
		}
	}
	down, across, got := Eigenvalues(rows), Eigenvalues(cols), [2][]float64{}
	for i := range got {
		g := New(rows, cols, 1+2*i)
		g.Load(image)
		g.Filter(g.Tabulate(func(y, x int) float64 { return down[y] + across[x] }), nil)
		got[i] = make([]float64, len(image))
		g.Store(got[i])
	}
	if !floats.EqualApprox(got[0], want, 1e-13) || !slices.Equal(got[0], got[1]) {
		t.Errorf("off by %g and %g", floats.Distance(got[0], want, math.Inf(1)), floats.Distance(got[1], want, math.Inf(1)))
	}
}

func TestResultDoesNotDependOnEarlierCalls(t *testing.T) {
	g, image := New(19, 21, 1), random(19*21)
	want, got := g.NewSpectrum(), g.NewSpectrum()
	g.Load(image)
	g.Transform(want)
	for range 20 {
		g.Load(image)
		if g.Transform(got); !slices.Equal(got, want) {
			t.Fatalf("off by %g", floats.Distance(got, want, math.Inf(1)))
		}
	}
}

func BenchmarkFilter(b *testing.B) {
	for _, side := range []int{100, 512, 1000, 1019, 1021, 1024, 2048} {
		b.Run(fmt.Sprint(side), func(b *testing.B) {
			g := New(side, side, 0)
			g.Load(random(side * side))
			ones := g.Tabulate(func(int, int) float64 { return 1 })
			for b.Loop() {
				g.Filter(ones, nil)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*side*side), "ns/pixel")
		})
	}
}
