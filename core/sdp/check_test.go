package sdp

import (
	"math"
	"testing"
)

// The program minimises x₁ with x₁ ≥ 1 and x₂ ≥ 0, so Y = diag(1, 0).
func TestCheckRefusesEachFault(t *testing.T) {
	m := sortProgram(Program{[]float64{1, 0}, []Block{{2, false, []Entry{{0, 0, 0, -1}, {1, 0, 0, 1}, {2, 1, 1, 1}}}}})
	at := func(rho, x1, x2, y11, y12, y22 float64) float64 {
		return m.check(point{rho, []float64{x1, x2}, []matrix{{2, []float64{y11, y12, y12, y22}}}}).constrained()
	}
	if e := at(2, 1, 5, 1, 0, 0); !(e <= accuracy) {
		t.Errorf("an optimum has the error %g", e)
	}
	for name, e := range map[string]float64{
		"gap":            at(2, 1+1e-6, 0, 1, 0, 0),
		"infeasible":     at(1, 1-1e-6, 0, 1, 0, 0),
		"dual residual":  at(2, 1, 0, 1, 0, 1e-6),
		"Y not definite": at(2, 1, 0, 1, 1e-2, 0),
		"Y above ρ":      at(1-1e-6, 1, 0, 1, 0, 0),
		"x grown":        at(2, 1, 1e12, 1, 0, 1e-12),
		"NaN in x":       at(2, 1, math.NaN(), 1, 0, 0),
		"NaN in Y":       at(2, 1, 0, 1, math.NaN(), 0),
		"infinite x":     at(2, 1, math.Inf(1), 1, 0, 0),
	} {
		if e <= accuracy {
			t.Errorf("%s passes, with the error %g", name, e)
		}
	}
}
