package iterative

import (
	"math"
	"testing"

	"example.com/exactpath/internal/engine"
)

// A huge sample makes the objective huge, and must not excuse a wrong picture.
func TestGapShowsAWrongPictureBesideAHugeSample(t *testing.T) {
	forEachModel(t, func(c parts) bool { return !c.blur }, func(t *testing.T, c parts) {
		p, rho := c.problem(seeded(), 12, 12)
		p.Pix[0] = 1e20
		solver, err := New(p, Options{})
		if err != nil {
			t.Fatal(err)
		}
		fit, err := solver.Solve(t.Context(), rho, make([]float64, len(p.Pix)))
		if err != nil || fit.Status != engine.Optimal {
			t.Fatalf("%+v, %v", fit, err)
		}
		state, plan := solver.model.double(), newSchedule(solver.model, rho, DefaultTol)
		plan.done = plan.least
		for _, factor := range []float64{3, math.NaN()} {
			for i := 6; i < 12; i++ {
				for j := range line(solver.model, state.u, i) {
					line(solver.model, state.u, i)[j] *= factor
				}
			}
			if m := state.measure(plan.rho); solver.verdict(m, plan, true) == engine.Optimal {
				t.Errorf("half of the picture times %g passed, with the gap %g", factor, m.share())
			}
		}
	})
}
