package lasso

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/num/synth"
)

// checkJumps compares them with the kinks, at falling and rising ρ, and holds each x to the dense conditions.
func checkJumps(t *testing.T, rng *rand.Rand, problem engine.Problem) {
	o, kinks := newOracle(t, problem), newSolver(t, problem, Options{})
	jumps := newSolver(t, problem, Options{Jump: true})
	for range 4 {
		rho := kinks.FlatRho() * math.Pow(300, -rng.Float64())
		want, wantFit := solve(t, kinks, rho)
		got, fit := solve(t, jumps, rho)
		if problem.Blur != nil { // only Ku is unique
			k, err := blur.New[float64](problem.Blur, problem.Box().Size(), 1)
			must(t, err)
			k.Apply(got, slices.Clone(got))
			k.Apply(want, slices.Clone(want))
		}
		if miss := distance(got, want); fit.Status != engine.Optimal || !(miss <= 1e-6) || fit.Kinks != 0 ||
			math.Abs(fit.Objective-wantFit.Objective) > 1e-7*wantFit.Objective || fit.DF > float64(len(got)) {
			t.Fatalf("ρ = %g: off by %g: %+v, want %+v", rho, miss, fit, wantFit)
		}
		if m := jumps.scaled; rho > 0 {
			landing := m.landing(rho/m.rhoScale, 0)
			if v := o.violation(o.expandAt(m, landing, landing.x), rho, 0) / kinks.FlatRho(); !(v <= 1e-8) {
				t.Fatalf("ρ = %g: the conditions fail by %g·ρmax", rho, v)
			}
		}
	}
}

func TestJumpsAgreeWithTheKinks(t *testing.T) {
	eachImage(t, 6, 14, func(t *testing.T, rng *rand.Rand, w engine.Plane) {
		checkJumps(t, rng, engine.Problem{Plane: w})
		line := engine.Plane{Rows: 1, Cols: min(len(w.Pix), 80), Pix: w.Pix[:min(len(w.Pix), 80)]}
		checkJumps(t, rng, engine.Problem{Plane: line})
		checkJumps(t, rng, engine.Problem{Plane: transposed(line)})
	})
}

func TestJumpsAgreeWithTheKinksUnderBlur(t *testing.T) {
	eachImage(t, 6, 10, func(t *testing.T, rng *rand.Rand, w engine.Plane) {
		problem := engine.Problem{Plane: w, Blur: randomKernel(t, rng, w)}
		if CheckJump(problem) == nil {
			checkJumps(t, rng, problem)
		} else if _, err := New(problem, Options{Jump: true}); err == nil {
			t.Error("a lopsided kernel was accepted")
		}
	})
}

func TestKinksFromAJumpAreOptimal(t *testing.T) {
	eachImage(t, 8, 11, func(t *testing.T, rng *rand.Rand, w engine.Plane) {
		problem := engine.Problem{Plane: w}
		o, s := newOracle(t, problem), newSolver(t, problem, Options{Jump: true, MaxKinks: math.MaxInt})
		top := s.FlatRho() * math.Pow(30, -rng.Float64())
		s.options.OnKink = func(k Kink) {
			if v := o.violation(o.expand(s, s.path.point().x), k.Rho, 1e-9*s.scaled.scale) / s.FlatRho(); !(v <= 1e-8) || k.Rho > top {
				t.Fatalf("%+v: the conditions fail by %g·ρmax", k, v)
			}
		}
		solve(t, s, top)
		got, fit := solve(t, s, top/20)
		if want, _ := solve(t, newSolver(t, problem, Options{}), top/20); fit.Status != engine.Optimal || !(distance(got, want) <= 1e-7) {
			t.Errorf("off by %g: %+v", distance(got, want), fit)
		}
	})
}

func TestKinksFromAJumpAreThoseOfTheWholePath(t *testing.T) {
	problem := engine.Problem{Plane: synth.Gaussian(synth.Camera(20, 23), 0.1, 1)}
	var all, got []Kink
	_, whole := solve(t, newSolver(t, problem, Options{OnKink: func(k Kink) { all = append(all, k) }}), 0.02)
	all = slices.DeleteFunc(all, func(k Kink) bool { return k.Rho > 0.1 })
	s := newSolver(t, problem, Options{Jump: true, MaxKinks: 30, OnKink: func(k Kink) { got = append(got, k) }})
	solve(t, s, 0.1)
	if _, fit := solve(t, s, 0.02); fit.Status != engine.KinkLimit || len(got) != 30 || math.Abs(fit.Rho-all[30].Rho) > 1e-10 {
		t.Fatalf("%d kinks: %+v", len(got), fit)
	}
	for i, k := range got {
		if math.Abs(k.Rho-all[i].Rho) > 1e-10 || k.Active != all[i].Active || k.Count != i+1 {
			t.Errorf("got %+v, want %+v", k, all[i])
		}
	}
	if _, fit := solve(t, newSolver(t, problem, Options{Jump: true}), 0.02); fit.DF != whole.DF {
		t.Errorf("%g degrees of freedom, and %g along the kinks", fit.DF, whole.DF)
	}

	s.options.MaxMemory = 1
	want, _ := solve(t, s, 0.1)
	if got, fit := solve(t, s, 0.02); fit.Status != engine.MemoryLimit || fit.Rho != 0.1 || !slices.Equal(got, want) {
		t.Errorf("without room for R: %+v", fit)
	}
}

func TestJumpThatStopsEarlySaysSo(t *testing.T) {
	defer func(steps int) { mostSteps = steps }(mostSteps)
	s := newSolver(t, engine.Problem{Plane: synth.Gaussian(synth.Camera(30, 30), 0.1, 1)}, Options{Jump: true})
	mostSteps = 10
	if _, fit := solve(t, s, 0.1); fit.Status != engine.IterationLimit || fit.Iterations != 10 || !(fit.Gap > 1e-6) {
		t.Errorf("%+v", fit)
	}
	ctx, cancel := context.WithCancel(t.Context())
	s.options.OnSteps = func(float64, float64) { cancel() }
	mostSteps = 1000
	if _, err := s.Solve(ctx, 0.5, make([]float64, 900)); !errors.Is(err, context.Canceled) || s.scaled.iteration.Steps > 10 {
		t.Errorf("got %v after %d steps", err, s.scaled.iteration.Steps)
	}
}

func TestJumpIsTheSameOnAnyThreads(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	problem := engine.Problem{Plane: synth.Gaussian(synth.Camera(190, 181), 0.1, 1)}
	want, _ := solve(t, newSolver(t, problem, Options{Jump: true, Threads: 1}), 0.06)
	if got, _ := solve(t, newSolver(t, problem, Options{Jump: true, Threads: 3}), 0.06); !slices.Equal(got, want) {
		t.Errorf("off by %g", distance(got, want))
	}
}
