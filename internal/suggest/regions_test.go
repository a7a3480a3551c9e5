package suggest

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/exactpath/internal/engine"
)

func TestSumOverRegionsMatchesAFloodFill(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		height, stack := 1+rng.IntN(20), engine.Stack{Slices: 1 + rng.IntN(2)*rng.IntN(6), ZWeight: float64(rng.IntN(3))}
		u := engine.Problem{Plane: engine.Plane{Rows: height * stack.Slices, Cols: 1 + rng.IntN(20)}, Stack: stack}
		values := []float64{1, 1000, 1, 1e6, math.NaN(), math.Inf(1)}[:1+rng.IntN(6)]
		for range u.Rows * u.Cols {
			u.Pix = append(u.Pix, values[rng.IntN(len(values))])
		}
		seen := make([]bool, len(u.Pix))
		var fill func(y, x int, v float64)
		fill = func(y, x int, v float64) {
			if i := y*u.Cols + x; y >= 0 && y < u.Rows && x >= 0 && x < u.Cols && !seen[i] && u.Pix[i] == v {
				seen[i] = true
				if y%height > 0 {
					fill(y-1, x, v)
				}
				if (y+1)%height > 0 {
					fill(y+1, x, v)
				}
				if u.ZWeight > 0 {
					fill(y-height, x, v)
					fill(y+height, x, v)
				}
				fill(y, x-1, v)
				fill(y, x+1, v)
			}
		}
		var want float64
		for i, v := range u.Pix {
			if !seen[i] && engine.Finite(v) {
				want += v
				fill(i/u.Cols, i%u.Cols, v)
			}
		}
		if got := sumOverRegions(u, func(i int) float64 { return u.Pix[i] }); got != want {
			t.Fatalf("the sum is %g, want %g, for %v", got, want, u)
		}
	}
}
