package noise

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortedLeastAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for size := 1; size < 3000; size += 1 + size/8 {
		values := make([]float64, size)
		for i := range values {
			if values[i] = float64(rng.IntN(size)); size%2 == 0 && i%16 == 0 { // which misleads the limit
				values[i] = -float64(i)
			}
		}
		n := 1 + rng.IntN(size)
		if got, want := sortedLeast(values, n)[:n], slices.Sorted(slices.Values(values))[:n]; !slices.Equal(got, want) {
			t.Fatalf("the least %d of %d are %v, want %v", n, size, got, want)
		}
	}
}
