package exact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
)

// grounds are pictures in levels, of x and y from 0 to 1.
var grounds = map[string]func(col int, x, y float64) float64{
	"even":      func(int, float64, float64) float64 { return 100 },
	"ramp":      func(_ int, x, y float64) float64 { return 100 + 1.5*x + 0.5*y },
	"two-level": func(_ int, x, y float64) float64 { return 100 + 3*float64(bit(math.Hypot(x-0.4, y-0.5) < 0.3)) },
	"stripes":   func(col int, _, _ float64) float64 { return 100 + 20*float64(col%2) },
}

// ground returns a plane or a volume of one, with noise, a few bright pixels and, for an odd seed, a few missing ones.
func ground(name string, slices, side int, seed uint64) engine.Problem {
	rng := rand.New(rand.NewPCG(seed, 1))
	p := engine.Problem{Plane: engine.Plane{Rows: slices * side, Cols: side}, Stack: engine.Stack{Slices: slices, ZWeight: 0.5 + rng.Float64()}}
	for i := range p.Rows * p.Cols {
		v := math.Round(grounds[name](i%side, float64(i%side)/float64(side), float64(i/side%side)/float64(side)) + 4*rng.NormFloat64())
		if chance := rng.Float64(); chance < 0.001 {
			v += 60
		} else if chance < 0.003 && seed%2 == 1 {
			v = math.NaN()
		}
		p.Pix = append(p.Pix, v)
	}
	return p
}

// easedFrom eases after a warm start of any length, with no way back to a longer one.
func easedFrom(t *testing.T, s *Solver, rho float64, iterations int) ([]float64, engine.Fit) {
	u := make([]float64, len(s.input.Pix))
	s.prepare(&s.input, rho, u)
	grid, err := s.warmStart(t.Context(), iterations, nil, false)
	if s.budget = (budget{unlimited: true}); err != nil || !s.startEasing() {
		t.Fatal("it cannot be eased: ", err)
	}
	s.guessRegions(grid)
	if _, err := s.finishRegions(t.Context()); err != nil || s.joinMisordered(t.Context()) != nil {
		t.Fatal(err)
	}
	return u, s.certify()
}

func TestAnEasedResultIsWithinItsBound(t *testing.T) {
	if testing.Short() {
		t.Skip("solves even ground exactly")
	}
	t.Parallel()
	for name := range grounds {
		for seed, shape := range [][2]int{{1, 264}, {1, 264}, {18, 64}} {
			p, rho := ground(name, shape[0], shape[1], uint64(seed)), []float64{7, 11, 3.5}[seed]
			want, _ := solve(t, p, rho)
			check := func(how string, got []float64, fit engine.Fit, tolerance float64) {
				if fit.Status != engine.Optimal || fit.Bound > tolerance {
					t.Errorf("%s, %v, %s: %+v", name, shape, how, fit)
				}
				mustAgree(t, got, want, fit.Bound+1e-9)
			}
			for _, tolerance := range []float64{0.5, 0.1} {
				s := newSolver(t, p, 2)
				s.SetTolerance(tolerance)
				got, fit := solveWith(t, s, rho)
				check("as usual", got, fit, tolerance)
				s.testPreflow, s.testBands = tolerance < 0.5 && seed == 0, tolerance == 0.5 && seed == 0
				got, fit = easedFrom(t, s, rho, int(8/tolerance)) // which leaves much to drain and to join
				if check("from a short start", got, fit, tolerance); fit.Bound == 0 && name != "stripes" {
					t.Errorf("%s, %v: nothing was eased", name, shape)
				}
			}
		}
	}
}

func TestEasingDependsOnNeitherThreadsNorTheRhoBefore(t *testing.T) {
	for _, p := range []engine.Problem{ground("ramp", 1, 517, 1), ground("two-level", 40, 96, 1)}[:2-bit(testing.Short())] {
		one, many := newSolver(t, p, 1), newSolver(t, p, 3)
		one.SetTolerance(0.5)
		many.SetTolerance(0.5)
		solveWith(t, many, 14)
		want, fit := solveWith(t, one, 11) // of which the plane starts from its blocks
		got, other := solveWith(t, many, 11)
		if mustAgree(t, got, want, 0); fit != other || fit.Bound == 0 {
			t.Errorf("%+v, and then %+v", fit, other)
		}
	}
}

func TestACoarseStartIsWithinItsBound(t *testing.T) {
	if testing.Short() {
		t.Skip("solves even ground exactly")
	}
	t.Parallel()
	for name := range grounds {
		p := ground(name, 1, 515, 1)
		s := newSolver(t, p, 2)
		s.SetTolerance(0.5)
		got, fit := solveWith(t, s, 6)
		if want, _ := solve(t, p, 6); s.foreseesWide() && fit.Bound > 0 && fit.Bound <= 0.5 || name == "stripes" {
			mustAgree(t, got, want, fit.Bound+1e-9)
		} else {
			t.Errorf("%s: %+v", name, fit)
		}
	}
}

func TestCertificateRefusesWrongEasedAnswers(t *testing.T) {
	const side, rho, tolerance = 264, 11, 0.5
	p := ground("two-level", 1, side, 0)
	shift := func(by float64) func(s *Solver) {
		return func(s *Solver) {
			for i := range s.u {
				s.u[i] += by
			}
		}
	}
	for name, spoil := range map[string]func(s *Solver){
		"nothing":                   nil,
		"all a little too high":     shift(1.01 * tolerance),
		"all a little too low":      shift(-1.01 * tolerance),
		"a jump without its flow":   func(s *Solver) { s.u[side+1] += tolerance / 100 },
		"a pixel NaN":               func(s *Solver) { s.u[side+1] = math.NaN() },
		"a flow NaN":                func(s *Solver) { *s.flowOf(side+1, right) = math.NaN() },
		"a flow gone":               func(s *Solver) { clear(s.flowRow(side/2, right)) },
		"one level for both":        func(s *Solver) { copy(s.u, slices.Repeat(s.u[:1], len(s.u))) },
		"the answer for a larger ρ": func(s *Solver) { s.setCapacity(0.99 * rho) },
		"the answer for a lower ρ":  func(s *Solver) { s.setCapacity(1.01 * rho) },
	} {
		s := newSolver(t, p, 1)
		s.SetTolerance(tolerance)
		easedFrom(t, s, rho, 100)
		if shift(-s.input.centre)(s); spoil != nil {
			spoil(s)
		}
		if fit := s.certify(); (fit.Status == engine.Optimal) != (spoil == nil) {
			t.Errorf("%s: %+v", name, fit)
		}
	}
}

// Half of the edges between stripes are just full, at no jump. Search trees alone took seconds here.
func TestStripesAreSolved(t *testing.T) {
	const side, rho = 96, 0.44
	p := engine.Problem{Plane: engine.Plane{Rows: side, Cols: side}}
	var want []float64
	for i := range side * side {
		p.Pix, want = append(p.Pix, float64(i%2)), append(want, 0.5)
	}
	for row := range side {
		want[row*side], want[row*side+side-1] = rho, 1-rho
	}
	got, _ := solve(t, p, rho)
	mustAgree(t, got, want, 1e-12)
}

func TestPreflowEndsASearchAlike(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, rho := drawPlaneOrVolume(t, 24, 8), drawRho(t)
		s := newSolver(t, p, 1)
		s.testPreflow = true
		u, _ := solveWith(t, s, rho)
		mustBeOptimal(t, s, rho, u)
	})
}

func TestSearchesThatBeginInBandsEndAlike(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, rho := drawPlaneOrVolume(t, 24, 8), drawRho(t)
		var results [2][]float64
		for k := range results {
			s := newSolver(t, p, 1+3*k)
			s.testBands = true
			results[k], _ = solveWith(t, s, rho)
			mustBeOptimal(t, s, rho, results[k])
		}
		if !floats.Same(results[0], results[1]) {
			t.Error("the result depends on the threads")
		}
	})
}
