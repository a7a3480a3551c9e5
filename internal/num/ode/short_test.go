package ode_test

import (
	"math"
	"testing"

	"example.com/exactpath/internal/num/ode"
)

func TestFirstStepBelowRounding(t *testing.T) {
	system := ode.System{Derivative: func(_ float64, y, dy []float64) error {
		dy[0] = y[0]
		return nil
	}}
	for _, end := range []float64{math.Nextafter(7, 0), math.Nextafter(7, 8), 7 - 1e-14, 7 - 1e-12, 6} {
		y := []float64{1}
		res, err := new(ode.Solver).Solve(t.Context(), system, 7, end, y, ode.Settings{FirstStep: 1e-20})
		if err != nil || res.T != end || !(math.Abs(y[0]-math.Exp(end-7)) < 1e-7) {
			t.Errorf("to %v: %v at %v, %v", end, y, res.T, err)
		}
	}
}
