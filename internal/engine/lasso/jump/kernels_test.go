package jump

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestKernelsAgreeWithTheirTwins(t *testing.T) {
	const rho, guard = 0.7, 3
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 20 {
		var in [3][]float64
		for i := range in {
			for range n + guard {
				in[i] = append(in[i], rng.NormFloat64())
			}
		}
		got, want := slices.Clone(in[0]), slices.Clone(in[0])
		compare := func(kernel string) {
			if !floats.EqualApprox(got, want, 1e-14) {
				t.Fatalf("%s of %d: got %v, want %v", kernel, n, got, want)
			}
		}
		reflect(got[:n], in[0], in[1], in[2], rho)
		reflectGo(want[:n], in[0], in[1], in[2], rho)
		compare("reflect")

		var gotMost, wantMost maxima
		gotMove, wantMove := make([]float32, n+guard), make([]float32, n+guard)
		relax(got[:n], gotMove, in[1], in[2], rho, &gotMost)
		relaxGo(want[:n], wantMove, in[1], in[2], rho, &wantMost)
		got[n], want[n] = slices.Max(gotMost[:]), slices.Max(wantMost[:])
		compare("relax")

		widen(got[:n], gotMove)
		widenGo(want[:n], wantMove)
		compare("widen")
	}
}
