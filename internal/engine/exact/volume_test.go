package exact

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
)

// turned returns p with its axes in another order.
func turned(p engine.Problem, order [3]int) engine.Problem {
	from := p.Box()
	to := engine.Box{from[order[0]], from[order[1]], from[order[2]]}
	q := p
	q.Cols, q.Rows, q.Slices, q.Pix = to[0].To, to[1].To*to[2].To, to[2].To, make([]float64, len(p.Pix))
	for at := range from.Rows() {
		for ; at[0] < p.Cols; at[0]++ {
			q.Pix[to.Index(engine.Point{at[order[0]], at[order[1]], at[order[2]]})] = p.Pix[from.Index(at)]
		}
	}
	return q
}

func TestPermutingTheAxesChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, rho := drawVolume(t, 9), drawRho(t)
		p.ZWeight = 1
		solved := p
		var want engine.Fit
		solved.Pix, want = solve(t, p, rho)
		for _, order := range [][3]int{{0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
			got, fit := solve(t, turned(p, order), rho)
			mustAgree(t, got, turned(solved, order).Pix, 1e-11)
			if fit.DF != want.DF {
				t.Fatalf("%g regions, but %g in the order %v", want.DF, fit.DF, order)
			}
		}
	})
}

// slab returns some slices of p.
func slab(p engine.Problem, from, to int) engine.Problem {
	size := p.Height() * p.Cols
	p.Rows, p.Slices, p.Pix = p.Height()*(to-from), to-from, p.Pix[from*size:to*size]
	return p
}

func TestAWeightOfZeroIsPageByPage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, rho := drawVolume(t, 12), drawRho(t)
		p.ZWeight = 0
		got, fit := solve(t, p, rho)
		var want []float64
		for z := range p.Slices {
			u, own := solve(t, slab(p, z, z+1), rho)
			want, fit.DF = append(want, u...), fit.DF-own.DF
		}
		if mustAgree(t, got, want, 1e-11); fit.DF != 0 {
			t.Fatalf("%g regions more than the pages have", fit.DF)
		}
	})
}

func TestAMissingSliceSplitsTheVolume(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, rho := drawVolume(t, 10), drawRho(t)
		if p.Slices < 3 {
			return
		}
		z := rapid.IntRange(1, p.Slices-2).Draw(t, "missing")
		hole := slab(p, z, z+1).Pix
		for i := range hole {
			hole[i] = math.NaN()
		}
		got, _ := solve(t, p, rho)
		inFront, _ := solve(t, slab(p, 0, z), rho)
		atBack, _ := solve(t, slab(p, z+1, p.Slices), rho)
		mustAgree(t, got, slices.Concat(inFront, hole, atBack), 1e-11)
	})
}

func TestFlatRhoFlattensAVolume(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawVolume(t, 8)
		s := newSolver(t, p, 1)
		// Just below it the flow is really sought.
		u, _ := solveWith(t, s, s.FlatRho()*(1-1e-10))
		for _, e := range edges(p) {
			if math.Abs(u[e.i]-u[e.j]) > 1e-9 {
				t.Fatalf("edge %v drops by %g", e, u[e.i]-u[e.j])
			}
		}
	})
}

func TestThreadsChangeNoBitOfAVolume(t *testing.T) {
	for _, poisson := range []bool{false, true} {
		p := engine.Problem{Plane: scene(37*41, 70, 7, 1), Poisson: poisson, Stack: engine.Stack{Slices: 37, ZWeight: 0.6}}
		want, wantFit := solve(t, p, 0.06)
		s := newSolver(t, p, 3)
		got, fit := solveWith(t, s, 0.06)
		mustBeOptimal(t, s, 0.06, got)
		if !slices.Equal(got, want) || fit != wantFit {
			t.Errorf("three threads give %+v, one gives %+v", fit, wantFit)
		}
	}
}

func TestCertificateLooksBetweenSlices(t *testing.T) {
	const side, rho, weight = 6, 0.1, 0.5
	for name, spoil := range map[string]func(s *Solver){
		"nothing":                        func(*Solver) {},
		"the answer for a larger weight": func(s *Solver) { s.capacity[behind] *= 0.99 },
		"the answer for a lower weight":  func(s *Solver) { s.capacity[behind] *= 1.01 },
		"a flow out of the last slice":   func(s *Solver) { *s.flowOf(side*side*side-2, behind) = 1e-20 },
		"a flow into the next slice":     func(s *Solver) { *s.flowOf(side*side-1, down) = 1e-20 },
		"a flow into a hole":             func(s *Solver) { *s.flowOf(side*side*side-1, front) = 1e-20 },
	} {
		p := engine.Problem{Plane: scene(side*side, side, 0, 1), Stack: engine.Stack{Slices: side, ZWeight: weight}}
		p.Pix[len(p.Pix)-1] = math.NaN()
		s := newSolver(t, p, 1)
		s.u, _ = solveWith(t, s, rho)
		spoil(s)
		if got := s.certify().Status; (got == engine.Optimal) != (name == "nothing") {
			t.Errorf("%s: %s", name, got)
		}
	}
}
