package iterative

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "6", "rapid.nofailfile": "true", "rapid.shrinktime": "1ms"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}

func solve(t rapid.TB, problem engine.Problem, rho float64, options Options) ([]float64, engine.Fit) {
	t.Helper()
	solver, err := New(problem, options)
	if err != nil {
		t.Fatal(err)
	}
	u := make([]float64, len(problem.Pix))
	fit, err := solver.Solve(context.Background(), rho, u)
	if err != nil {
		t.Fatal(err)
	}
	return u, fit
}

// parts names one combination.
type parts struct{ isotropic, poisson, blur, missing, volume bool }

func (c parts) String() string {
	pick := func(on bool, yes, no string) string { return map[bool]string{true: yes, false: no}[on] }
	return pick(c.isotropic, "isotropic", "anisotropic") + pick(c.poisson, "+poisson", "") +
		pick(c.blur, "+blur", "") + pick(c.missing, "+missing", "") + pick(c.volume, "+volume", "")
}

// forEachModel runs a subtest for every combination that keep accepts.
func forEachModel(t *testing.T, keep func(parts) bool, test func(*testing.T, parts)) {
	for bits := range 32 {
		if c := (parts{bits&1 != 0, bits&2 != 0, bits&4 != 0, bits&8 != 0, bits&16 != 0}); keep(c) {
			t.Run(c.String(), func(t *testing.T) { test(t, c) })
		}
	}
}

func all(parts) bool { return true }

// finishes leaves out one model that the exact engine serves. There a zero count that
// its edges can only just lift creeps to its place, and the estimated gap misses it.
func finishes(c parts) bool { return !c.volume || !c.poisson || c.isotropic || c.blur }

// checkEachModel is forEachModel with a property of seeded random cases.
func checkEachModel(t *testing.T, keep func(parts) bool, property func(*rapid.T, parts, *rand.Rand)) {
	forEachModel(t, keep, func(t *testing.T, c parts) {
		rapid.Check(t, func(t *rapid.T) {
			property(t, c, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)))
		})
	})
}

// problem returns a noisy image with two levels, and a ρ that smooths it in part.
// Its kernel is small and lopsided, and its counts include zeros. A volume has 2 to 4
// slices, with about that many rows in all.
func (c parts) problem(rng *rand.Rand, rows, cols int) (engine.Problem, float64) {
	var stack engine.Stack
	height := rows
	if c.volume {
		stack = engine.Stack{Slices: 2 + rng.IntN(3), ZWeight: []float64{0, 0.3, 0.7, 1, 2.5}[rng.IntN(5)]}
		height = (rows + stack.Slices - 1) / stack.Slices
		rows = height * stack.Slices
	}
	clean := engine.Plane{Rows: rows, Cols: cols, Pix: make([]float64, rows*cols)}
	for i := range clean.Pix {
		clean.Pix[i] = 0.1
		if i/cols+i%cols > (rows+cols)/3 {
			clean.Pix[i] = 0.8
		}
	}
	p := engine.Problem{Plane: synth.Gaussian(clean, 0.1, rng.Uint64()), Isotropic: c.isotropic, Poisson: c.poisson, Stack: stack}
	rho := 0.02 + 0.2*rng.Float64()
	if c.poisson {
		p.Plane, rho = synth.Poisson(clean, 8, rng.Uint64()), 3*rho
	}
	if c.blur {
		p.Blur = &engine.Kernel{Rows: min(height, 1+rng.IntN(3)), Cols: min(cols, 1+rng.IntN(3)), Slices: 1}
		if c.volume {
			p.Blur.Slices = min(stack.Slices, 1+rng.IntN(3))
		}
		centre := p.Blur.Slices/2*p.Blur.Rows + p.Blur.Rows/2
		p.Blur.Rows *= p.Blur.Slices
		for range p.Blur.Rows * p.Blur.Cols {
			p.Blur.Pix = append(p.Blur.Pix, 0.1+rng.Float64())
		}
		p.Blur.Pix[centre*p.Blur.Cols+p.Blur.Cols/2] += 2
	}
	for i := 1; c.missing && i < len(p.Pix); i += 2 + rng.IntN(12) {
		p.Pix[i] = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[i%3]
	}
	return p, rho
}

// requireClose fails unless the images agree to tol, and exactly where either is missing.
func requireClose(t rapid.TB, got, want []float64, tol float64) {
	t.Helper()
	for i := range want {
		if math.Float64bits(got[i]) != math.Float64bits(want[i]) && !(math.Abs(got[i]-want[i]) <= tol) {
			t.Fatalf("pixel %d is %v, want %v within %g", i, got[i], want[i], tol)
		}
	}
}
