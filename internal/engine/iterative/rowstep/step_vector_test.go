//go:build (amd64 || arm64) && !purego

package rowstep

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/internal/sys/simd"
)

const guard = 12345

// randomRow returns a row's values in [lo, hi), with a guard just past its end.
func randomRow[T Float](rng *rand.Rand, cols int, lo, hi float64) []T {
	s := make([]T, Stride(cols)+1)
	for j := range s {
		if rng.IntN(5) > 0 { // zeros are the Poisson loss's hard case
			s[j] = T(lo + (hi-lo)*rng.Float64())
		}
	}
	s[len(s)-1] = guard
	return s
}

// stepped returns everything that Step and Ascend write, on seeded data.
func stepped[T Float](kind Kind, cols int) [][]T {
	rng := rand.New(rand.NewPCG(uint64(kind), uint64(cols)))
	values := func(lo, hi float64) []T { return randomRow[T](rng, cols, lo, hi) }
	weights := func() []float32 { return randomRow[float32](rng, cols, 0, 2) }
	row := Row[T]{
		U: values(0, 1), Right: values(-0.7, 0.7), Down: values(-0.7, 0.7), Data: values(0, 1),
		Metric: weights(), RightWeight: weights(), DownWeight: weights(),
	}
	above := values(-1, 1)
	slopes := SlopeRow[T]{Slope: values(-1, 1), Blurred: values(0, 1), Data: values(0, 1), Weight: weights()}
	p := &Params[T]{Kind: kind, Sigma: 1.7, Tau: 0.3, Rho: 0.6, Gamma: 0.2, Floor: 0.1, Beta: 0.7, DeepSigma: 1.2}
	depth := Depth[T]{Deep: values(-0.7, 0.7), DeepWeight: weights(), Behind: values(0, 1), Front: values(-1, 1)}
	Step(p, &row, values(0, 1), above, &depth, cols)
	Ascend(p, &slopes, cols)
	return [][]T{row.U, row.Right, row.Down, above, depth.Deep, depth.Front, slopes.Slope, slopes.Blurred}
}

func compareWithTwin[T Float](t *testing.T, exact, rough float64) {
	hasVector, hasWide := simd.Vector, simd.Wide
	defer func() { simd.Vector, simd.Wide = hasVector, hasWide }()
	for _, loss := range []Kind{0, Rough, Linear, Weighted, Weighted | Linear, Weighted | Poisson} {
		for _, kind := range []Kind{loss, loss | Isotropic, loss | Volume, loss | Isotropic | Volume} {
			for cols := 1; cols <= 150; cols += 1 + cols/20 {
				tol := exact
				if kind&^Volume == Rough|Isotropic {
					tol = rough
				}
				simd.Vector = false
				want := stepped[T](kind, cols)
				for _, simd.Wide = range []bool{false, hasWide} {
					simd.Vector = hasVector
					for i, got := range stepped[T](kind, cols) {
						near := func(a, b T) bool { return math.Abs(float64(a-b)) <= tol }
						if !slices.EqualFunc(got[:cols], want[i][:cols], near) || got[len(got)-1] != guard {
							t.Fatalf("kind %d, AVX-512 %v, output %d:\n got %v\nwant %v", kind, simd.Wide, i, got, want[i][:cols])
						}
					}
				}
			}
		}
	}
}

func TestAssemblyMatchesItsTwin(t *testing.T) {
	t.Run("float32", func(t *testing.T) { compareWithTwin[float32](t, 2e-6, 1e-4) })
	t.Run("float64", func(t *testing.T) { compareWithTwin[float64](t, 1e-14, 1e-14) })
}
