package option

import (
	"testing"

	"example.com/exactpath/internal/engine"
)

func TestShortValuesSurviveBothWays(t *testing.T) {
	for _, s := range []Scale{1, 255, 4095, 32767, 65535, 1<<31 - 1, 1 << 63, 65535 * 0.0034} {
		for n := range 1000 {
			for _, unit := range []float64{1e-9, 1e-4, 1} {
				x := engine.Rounded(float64(n)*unit, 3)
				if back := s.FromFile(s.ToFile(x)); back != x {
					t.Fatalf("at a scale of %g, the normalized %g comes back as %g", s, x, back)
				}
				if back := s.ToFile(s.FromFile(x)); back != x {
					t.Fatalf("at a scale of %g, the file's %g comes back as %g", s, x, back)
				}
			}
		}
	}
}
