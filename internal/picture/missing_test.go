package picture

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSavedSamplesAreRestored(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		var v savedSamples
		want, got := make([]float64, 30), make([]float64, 30)
		for i := range want {
			if want[i] = float64(rng.IntN(2)); rng.IntN(4) > 0 {
				got[i] = math.NaN()
				v.add(i, want[i])
			} else {
				got[i] = want[i]
			}
		}
		if v.restore(got); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
