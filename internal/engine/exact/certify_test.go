package exact

import (
	"math"
	"testing"

	"example.com/exactpath/internal/engine"
)

// Each wrong answer lies beside a fill that is huge, and must not be excused by it.
func TestCertificateRefusesWrongAnswers(t *testing.T) {
	const rows, cols, rho, at = 20, 20, 0.1, 15*20 + 7
	for name, spoil := range map[string]func(s *Solver){
		"nothing":         nil,
		"a pixel moved":   func(s *Solver) { s.u[at] += 1e-8 },
		"a pixel NaN":     func(s *Solver) { s.u[at] = math.NaN() },
		"a pixel at +Inf": func(s *Solver) { s.u[at] = math.Inf(1) },
		"a flow NaN":      func(s *Solver) { *s.flowOf(at, right) = math.NaN() },
		"the picture wiped": func(s *Solver) {
			clear(s.u[len(s.u)/2:])
		},
		"the input, without flow": func(s *Solver) {
			copy(s.u, s.input.Pix)
			s.u[len(s.u)-1] = math.NaN()
			clear(s.flow)
		},
		"the answer for a larger ρ": func(s *Solver) { s.setCapacity(0.99 * rho) },
		"the answer for a lower ρ":  func(s *Solver) { s.setCapacity(1.01 * rho) },
		"a flow round a loop above ρ": func(s *Solver) { // in the fill, where it changes no balance and meets no jump
			*s.flowOf(0, right), *s.flowOf(1, down), *s.flowOf(cols, right), *s.flowOf(0, down) = 2*rho, 2*rho, -2*rho, -2*rho
		},
		"a flow over the border": func(s *Solver) { *s.flowOf(cols-1, right) = 1e-20 },
		"a flow into a hole":     func(s *Solver) { *s.flowOf(rows*cols-1, up) = 1e-20 },
	} {
		for _, poisson := range []bool{false, true} {
			p := engine.Problem{Plane: scene(rows, cols, 0, 1), Poisson: poisson}
			for i := range len(p.Pix) / 2 {
				p.Pix[i] = 1e30
			}
			p.Pix[len(p.Pix)-1] = math.NaN()
			s := newSolver(t, p, 1)
			s.u, _ = solveWith(t, s, rho)
			if spoil != nil {
				spoil(s)
			}
			if got := s.certify().Status; (got == engine.Optimal) != (spoil == nil) {
				t.Errorf("%s, Poisson %v: %s", name, poisson, got)
			}
		}
	}
}

func TestAnOffsetCostsNoPrecision(t *testing.T) {
	p := mapped(scene(30, 30, 0, 1), func(w float64) float64 { return (w + 1e9) - 1e9 })
	want, _ := solve(t, engine.Problem{Plane: p}, 0.2)
	got, _ := solve(t, engine.Problem{Plane: mapped(p, func(w float64) float64 { return w + 1e9 })}, 0.2)
	for i := range got {
		got[i] -= 1e9
	}
	mustAgree(t, got, want, 1e9*0x1p-53)
}
