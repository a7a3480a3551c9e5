package exact

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// scene returns non-negative samples of one of the kinds that breed ties or large regions.
func scene(rows, cols, kind int, seed uint64) engine.Plane {
	rng := rand.New(rand.NewPCG(seed, 0))
	p := engine.Plane{Rows: rows, Cols: cols, Pix: make([]float64, rows*cols)}
	for i := range p.Pix {
		row, col := i/cols, i%cols
		p.Pix[i] = [sceneKinds]float64{
			rng.Float64(),
			0.3,
			float64(rng.IntN(2)),
			float64(rng.IntN(8)/7 + rng.IntN(16)/15*3),
			math.Round(40*rng.Float64()+float64(100*(2*row/rows))) / 255,
			float64(row+2*col) / float64(rows+2*cols),
			float64((row/2 + col/3) % 2),
			math.Abs(1 + math.Sin(float64(row)/9)*math.Cos(float64(col)/13) + 0.1*rng.NormFloat64()),
		}[kind]
	}
	return p
}

const sceneKinds = 8

func drawProblem(t *rapid.T, side int) engine.Problem {
	return drawSamples(t, rapid.IntRange(1, side).Draw(t, "rows"), rapid.IntRange(1, side).Draw(t, "cols"))
}

func drawVolume(t *rapid.T, side int) engine.Problem {
	slices := rapid.IntRange(2, side).Draw(t, "slices")
	p := drawSamples(t, slices*rapid.IntRange(1, side).Draw(t, "rows"), rapid.IntRange(1, side).Draw(t, "cols"))
	p.Stack = engine.Stack{Slices: slices, ZWeight: rapid.SampledFrom([]float64{1, 0.37, 0.5, 3, 0, 1e-3, engine.MostZWeight}).Draw(t, "β")}
	return p
}

func drawPlaneOrVolume(t *rapid.T, planeSide, volumeSide int) engine.Problem {
	if rapid.Bool().Draw(t, "volume") {
		return drawVolume(t, volumeSide)
	}
	return drawProblem(t, planeSide)
}

func drawSamples(t *rapid.T, rows, cols int) engine.Problem {
	seed := rapid.Uint64().Draw(t, "seed")
	p := engine.Problem{Plane: scene(rows, cols, int(seed%sceneKinds), seed), Poisson: rapid.Bool().Draw(t, "poisson")}
	if rng := rand.New(rand.NewPCG(seed, 1)); rapid.Bool().Draw(t, "holes") {
		for range len(p.Pix) / 5 {
			p.Pix[rng.IntN(len(p.Pix))] = [3]float64{math.NaN(), math.Inf(1), math.Inf(-1)}[rng.IntN(3)]
		}
	}
	return p
}

func drawRho(t *rapid.T) float64 {
	return rapid.SampledFrom([]float64{0.1, 0.25, 0.03, 1.0 / 3, 0.5, 0.77, 1, 3, 0.001, 20, 0}).Draw(t, "rho")
}

func mapped(p engine.Plane, f func(float64) float64) engine.Plane {
	q := engine.Plane{Rows: p.Rows, Cols: p.Cols, Pix: make([]float64, len(p.Pix))}
	for i, w := range p.Pix {
		q.Pix[i] = f(w)
	}
	return q
}

func newSolver(t failer, p engine.Problem, threads int) *Solver {
	t.Helper()
	s, err := New(p, threads)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return s
}

func solveWith(t failer, s *Solver, rho float64) ([]float64, engine.Fit) {
	t.Helper()
	u := make([]float64, len(s.input.Pix))
	fit, err := s.Solve(context.Background(), rho, u)
	if err != nil || fit.Status != engine.Optimal || !engine.Finite(fit.Objective) || !engine.Finite(fit.Gap) {
		t.Fatalf("ρ = %g: %+v, %v", rho, fit, err)
	}
	return u, fit
}

func solve(t failer, p engine.Problem, rho float64) ([]float64, engine.Fit) {
	t.Helper()
	return solveWith(t, newSolver(t, p, 1), rho)
}

// mustAgree also requires the same missing samples.
func mustAgree(t failer, got, want []float64, tolerance float64) {
	t.Helper()
	for i, x := range got {
		if x != want[i] && !(math.Abs(x-want[i]) <= tolerance) && (!math.IsNaN(x) || !math.IsNaN(want[i])) {
			t.Fatalf("pixel %d is %.17g, want %.17g", i, x, want[i])
		}
	}
}

// mustBeOptimal checks the optimality conditions on the solver's flow. Where it
// needed none, u must be the input or the plane's mean.
func mustBeOptimal(t failer, s *Solver, rho float64, u []float64) {
	t.Helper()
	const tolerance = 1e-10
	p := s.input.Problem
	if rho == 0 || (rho >= s.FlatRho() && s.input.flat().whole) {
		want := p.Pix
		if rho > 0 {
			var sum float64
			for _, w := range p.Pix {
				sum += w
			}
			want = mapped(p.Plane, func(float64) float64 { return sum / float64(len(u)) }).Pix
		}
		mustAgree(t, u, want, tolerance)
		return
	}
	out := make([]float64, len(u))
	for _, e := range edges(p) {
		i, j, most := e.i, e.j, rho*e.weight
		flow := *s.flowOf(int32(i), e.d)
		if drop := u[i] - u[j]; math.Abs(flow) > most || (math.Abs(drop) > tolerance && flow != math.Copysign(most, drop)) {
			t.Fatalf("ρ = %g: edge %v drops by %g and carries %g", rho, e, drop, flow)
		}
		out[i], out[j] = out[i]+flow, out[j]-flow
	}
	for i, w := range p.Pix {
		slope := u[i] - w + out[i]
		switch {
		case !engine.Finite(w):
			mustAgree(t, u[i:i+1], p.Pix[i:], 0)
			continue
		case p.Poisson && w == 0 && u[i] == 0:
			slope = min(1+out[i], 0)
		case p.Poisson:
			slope = 1 - w/u[i] + out[i]
		}
		if !(math.Abs(slope) <= tolerance) || (p.Poisson && u[i] < 0) {
			t.Fatalf("ρ = %g: pixel %d, %g from %g, is out of balance by %g", rho, i, u[i], w, slope)
		}
	}
}
