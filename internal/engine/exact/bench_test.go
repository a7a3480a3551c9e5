package exact

import (
	"context"
	"fmt"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
)

// BenchmarkSolve is for profiling the engine alone. The published figures come from bench/.
func BenchmarkSolve(b *testing.B) {
	for _, side := range []int{512, 2048} {
		p := engine.Problem{Plane: synth.Gaussian(synth.Camera(side, side), 0.1, 1)}
		for _, rho := range []float64{0.02, 0.07, 0.3, 1} {
			b.Run(fmt.Sprintf("%d/rho=%g", side, rho), func(b *testing.B) {
				for b.Loop() {
					if _, err := newSolver(b, p, 0).Solve(context.Background(), rho, make([]float64, len(p.Pix))); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
