package exact

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
)

type pair struct {
	i, j   int
	d      direction
	weight float64
}

// edges lists the pairs of valid neighbours.
func edges(p engine.Problem) (list []pair) {
	for i, w := range p.Pix {
		add := func(inside bool, step int, d direction, weight float64) {
			if inside && weight > 0 && engine.Finite(w) && engine.Finite(p.Pix[i+step]) {
				list = append(list, pair{i, i + step, d, weight})
			}
		}
		add(i%p.Cols+1 < p.Cols, 1, right, 1)
		add(i/p.Cols%p.Height()+1 < p.Height(), p.Cols, down, 1)
		add(i/p.Cols+p.Height() < p.Rows, p.Height()*p.Cols, behind, p.ZWeight)
	}
	return list
}

// slowSolve levels one edge at a time, as far as its capacity allows, until
// nothing moves. Poisson samples must be positive.
func slowSolve(p engine.Problem, rho float64) []float64 {
	list := edges(p)
	flow, out, w := make([]float64, len(list)), make([]float64, len(p.Pix)), p.Pix
	for moved := 1.0; moved > 1e-14; {
		moved = 0
		for e, ends := range list {
			i, j, most := ends.i, ends.j, rho*ends.weight
			level := ((w[i] - out[i]) - (w[j] - out[j])) / 2
			if p.Poisson {
				level = (w[i]*(1+out[j]) - w[j]*(1+out[i])) / (w[i] + w[j])
			}
			change := min(max(flow[e]+level, -most), most) - flow[e]
			flow[e], out[i], out[j] = flow[e]+change, out[i]+change, out[j]-change
			moved = max(moved, math.Abs(change))
		}
	}
	u := make([]float64, len(w))
	for i := range u {
		if u[i] = w[i] - out[i]; p.Poisson {
			u[i] = w[i] / (1 + out[i])
		}
	}
	return u
}

// countRegions spreads the least index over equal neighbours.
func countRegions(p engine.Problem, tolerance float64) (count, sum float64) {
	least, list := make([]int, len(p.Pix)), edges(p)
	for i := range least {
		least[i] = i
	}
	for changed := true; changed; {
		changed = false
		for _, e := range list {
			if i, j := e.i, e.j; math.Abs(p.Pix[i]-p.Pix[j]) <= tolerance && least[i] != least[j] {
				least[i], least[j], changed = min(least[i], least[j]), min(least[i], least[j]), true
			}
		}
	}
	for i, l := range least {
		if l == i && engine.Finite(p.Pix[i]) {
			count, sum = count+1, sum+p.Pix[i]
		}
	}
	return count, sum
}

func TestAgreesWithTheSlowTwin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, rho := drawPlaneOrVolume(t, 9, 5), drawRho(t)
		if p.Poisson {
			p.Plane = mapped(p.Plane, func(w float64) float64 { return w + 0.25 })
		}
		s := newSolver(t, p, 1)
		u, fit := solveWith(t, s, rho)
		want := slowSolve(p, rho)
		mustAgree(t, u, want, 1e-9)

		var objective float64
		for i, w := range p.Pix {
			if engine.Finite(w) && p.Poisson {
				objective += want[i] - w*math.Log(want[i])
			} else if engine.Finite(w) {
				objective += (w - want[i]) * (w - want[i]) / 2
			}
		}
		for _, e := range edges(p) {
			objective += rho * e.weight * math.Abs(want[e.i]-want[e.j])
		}
		if math.Abs(fit.Objective-objective) > 1e-8*(1+math.Abs(objective)) {
			t.Fatalf("objective %g, want %g", fit.Objective, objective)
		}
		p.Pix = want
		regions, sum := countRegions(p, 1e-10)
		if got := s.SumOverRegions(func(i int) float64 { return u[i] }); fit.DF != regions || !(math.Abs(got-sum) < 1e-7) {
			t.Fatalf("%g regions whose values sum to %g, want %g and %g", fit.DF, got, regions, sum)
		}
	})
}
