package lasso

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
)

var _ engine.Solver = (*Solver)(nil)

func noisy(rows, cols int) engine.Plane { return synth.Gaussian(synth.Camera(rows, cols), 0.1, 1) }

func eachLoss(t *testing.T, check func(*testing.T, engine.Problem)) {
	kernel := &engine.Kernel{Rows: 2, Cols: 2, Pix: []float64{1, 2, 0, 5}}
	t.Run("plain", func(t *testing.T) { check(t, engine.Problem{Plane: noisy(9, 8)}) })
	t.Run("blur", func(t *testing.T) { check(t, engine.Problem{Plane: noisy(9, 8), Blur: kernel}) })
	t.Run("counts", func(t *testing.T) { check(t, engine.Problem{Plane: counts(noisy(9, 8), 10, 100), Poisson: true}) })
}

func TestFilterMatchesTheDenseGramMatrix(t *testing.T) {
	for _, g := range []grid{{1, 2}, {1, 7}, {6, 1}, {2, 2}, {4, 7}, {5, 3}} {
		b := newOracle(t, engine.Problem{Plane: noisy(g.rows, g.cols)}).b
		var edges []int
		var columns [][]float64
		for edge := range g.level() {
			if column := mat.Col(nil, edge, b); floats.Norm(column, 2) > 0 {
				floats.AddConst(-floats.Sum(column)/float64(len(column)), column)
				edges, columns = append(edges, edge), append(columns, column)
			}
		}
		gram := newSolver(t, engine.Problem{Plane: noisy(g.rows, g.cols)}, Options{}).scaled.gram
		got := make([]float64, len(edges))
		for j, edge := range edges {
			gram.products(got, edge, edges)
			for k := range edges {
				if want := floats.Dot(columns[j], columns[k]); !(math.Abs(got[k]-want) < 1e-12) {
					t.Fatalf("%v: edges %d and %d have the product %g, want %g", g, edge, edges[k], got[k], want)
				}
			}
		}
	}
}

func TestImageDoesNotDependOnEarlierCalls(t *testing.T) {
	eachLoss(t, func(t *testing.T, problem engine.Problem) {
		s := newSolver(t, problem, Options{})
		for _, share := range []float64{0.5, 0.2, 0.2, 2, 0.199, 0.1, 0.3, 0.05} {
			got, gotFit := solve(t, s, share*s.FlatRho())
			want, wantFit := solve(t, newSolver(t, problem, Options{Threads: 1}), share*s.FlatRho())
			if !slices.Equal(got, want) || gotFit != wantFit {
				t.Errorf("at %g·ρmax: %+v, and from the start %+v", share, gotFit, wantFit)
			}
		}
	})
}

func TestFitBetweenKinks(t *testing.T) {
	eachLoss(t, func(t *testing.T, problem engine.Problem) {
		o, s := newOracle(t, problem), newSolver(t, problem, Options{})
		for _, share := range []float64{0.9, 0.4, 0.13, 0.02} {
			rho := share * s.FlatRho()
			_, fit := solve(t, s, rho)
			active := make([]float64, len(s.path.point().x))
			must(t, s.path.at(t.Context(), rho/s.scaled.rhoScale, active))
			x := o.expand(s, active)
			objective := rho * floats.Norm(x[:len(x)-1], 1)
			for i, v := range times(o.kb, x) {
				if w := problem.Pix[i]; problem.Poisson {
					objective += v - w*math.Log(v)
				} else {
					objective += (w - v) * (w - v) / 2
				}
			}
			df := floats.Count(func(v float64) bool { return v != 0 }, x)
			if v := o.violation(x, rho, 0); !(v <= 1e-8*s.FlatRho()) || fit.Rho != rho || fit.DF != float64(df) ||
				!(math.Abs(fit.Objective-objective)+fit.Gap <= 1e-9*math.Abs(objective)) {
				t.Errorf("%+v; the conditions fail by %g, the objective is %g and %d x are not zero", fit, v, objective, df)
			}
		}
	})
}

func TestGapBoundsTheLossOfAWrongImage(t *testing.T) {
	eachLoss(t, func(t *testing.T, problem engine.Problem) {
		s := newSolver(t, problem, Options{})
		u, best := solve(t, s, s.FlatRho()/5)
		x := slices.Clone(s.path.point().x)
		x[1] *= 1.1
		if wrong := s.fit(s.path.point(), best.Rho/s.scaled.rhoScale, x, u); wrong.Status != engine.Stalled || !(wrong.Gap >= wrong.Objective-best.Objective) {
			t.Errorf("%+v, and the best is %+v", wrong, best)
		}
	})
}

func TestFlatRhoIsTheFirstKink(t *testing.T) {
	eachLoss(t, func(t *testing.T, problem engine.Problem) {
		var kinks []Kink
		s := newSolver(t, problem, Options{OnKink: func(k Kink) { kinks = append(kinks, k) }})
		mean := slices.Repeat([]float64{floats.Sum(problem.Pix) / float64(len(problem.Pix))}, len(problem.Pix))
		if u, fit := solve(t, s, s.FlatRho()); distance(u, mean) > 1e-12 || fit.DF != 1 || len(kinks) > 0 {
			t.Errorf("at ρmax: %+v after %v", fit, kinks)
		}
		if u, _ := solve(t, s, 0.99*s.FlatRho()); slices.Min(u) == slices.Max(u) || kinks[0].Rho != s.FlatRho() {
			t.Errorf("below ρmax = %g, the kinks are %v", s.FlatRho(), kinks)
		}
	})
}

func TestKinkNamesItsEdge(t *testing.T) {
	step := plane(1, 5, func(_, j int) float64 { return float64(j / 3) })
	for down, w := range map[bool]engine.Plane{false: step, true: transposed(step)} {
		var kinks []Kink
		solve(t, newSolver(t, engine.Problem{Plane: w}, Options{OnKink: func(k Kink) { kinks = append(kinks, k) }}), 0.01)
		want := Kink{Rho: kinks[0].Rho, Col: 2, Joined: true, Count: 1, Active: 1}
		if down {
			want.Row, want.Col, want.Down = 2, 0, true
		}
		if len(kinks) != 1 || kinks[0] != want || math.Abs(want.Rho-1.2) > 1e-14 {
			t.Errorf("got %+v, want %+v at ρ = 1.2", kinks, want)
		}
	}
}

func TestInvariance(t *testing.T) {
	eachImage(t, 3, 10, func(t *testing.T, rng *rand.Rand, w engine.Plane) {
		rho := 0.01 + 0.2*rng.Float64()
		denoise := func(w engine.Plane, rho float64) engine.Plane {
			w.Pix, _ = solve(t, newSolver(t, engine.Problem{Plane: w}, Options{}), rho)
			return w
		}
		u := denoise(w, rho)
		flip := func(p engine.Plane) engine.Plane {
			return plane(p.Rows, p.Cols, func(i, j int) float64 { return p.Pix[i*p.Cols+p.Cols-1-j] })
		}
		for _, move := range []func(engine.Plane) engine.Plane{transposed, flip} {
			if miss := distance(denoise(move(w), rho).Pix, move(u).Pix); !(miss <= 1e-9) {
				t.Errorf("mirroring changes the image by %g", miss)
			}
		}
		for _, scale := range []float64{1e-300, 1e-9, -3, 1e9, 1e300} {
			change := func(p engine.Plane) engine.Plane {
				return plane(p.Rows, p.Cols, func(i, j int) float64 { return scale * (p.Pix[i*p.Cols+j] + 1000) })
			}
			if miss := distance(denoise(change(w), rho*math.Abs(scale)).Pix, change(u).Pix); !(miss <= 1e-9*math.Abs(scale)) {
				t.Errorf("scaling by %g changes the image by %g", scale, miss)
			}
		}
	})
}

func TestConstantImagesAndRhoZeroGiveTheInput(t *testing.T) {
	for _, poisson := range []bool{false, true} {
		for _, w := range []engine.Plane{
			plane(1, 1, func(int, int) float64 { return 3 }),
			plane(3, 7, func(int, int) float64 { return 0.1 }),
			plane(4, 2, func(int, int) float64 { return 0 }),
			counts(noisy(5, 4), 0, 3),
		} {
			s := newSolver(t, engine.Problem{Plane: w, Poisson: poisson}, Options{})
			if u, fit := solve(t, s, 0); !slices.Equal(u, w.Pix) || fit.Status != engine.Optimal || math.IsNaN(fit.Objective) {
				t.Errorf("%v became %v: %+v", w.Pix, u, fit)
			}
			if constant := slices.Min(w.Pix) == slices.Max(w.Pix); constant != (s.FlatRho() == 0) {
				t.Errorf("%v has ρmax = %g", w.Pix, s.FlatRho())
			}
		}
	}
}

func TestLimitsEndThePathOnAnExactImage(t *testing.T) {
	eachLoss(t, func(t *testing.T, problem engine.Problem) {
		cost, err := Estimate(problem, Options{})
		must(t, err)
		for want, options := range map[engine.Status]Options{
			engine.KinkLimit: {MaxKinks: 7}, engine.MemoryLimit: {MaxMemory: cost.Bytes},
		} {
			s := newSolver(t, problem, options)
			got, fit := solve(t, s, 1e-6)
			exact, _ := solve(t, newSolver(t, problem, Options{}), fit.Rho)
			if fit.Status != want || fit.Rho <= 1e-6 || want == engine.KinkLimit && fit.Kinks != 7 || !(distance(got, exact) < 1e-9) {
				t.Errorf("%+v, %g from the exact image; want %s", fit, distance(got, exact), want)
			}
			if _, again := solve(t, s, fit.Rho); again.Status != engine.Optimal {
				t.Errorf("where it ended: %+v", again)
			}
		}
	})
}

func TestCancellingStopsAtOnceAndHarmsNothing(t *testing.T) {
	eachLoss(t, func(t *testing.T, problem engine.Problem) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		last := 0
		s := newSolver(t, problem, Options{OnKink: func(k Kink) {
			if last = k.Count; last == 5 {
				cancel()
			}
		}})
		if _, err := s.Solve(ctx, 0.01, make([]float64, len(problem.Pix))); !errors.Is(err, context.Canceled) || last != 5 {
			t.Errorf("%v after %d kinks", err, last)
		}
		got, _ := solve(t, s, 0.01)
		if want, _ := solve(t, newSolver(t, problem, Options{}), 0.01); !slices.Equal(got, want) {
			t.Error("the next call gave another image")
		}
	})
}

func TestRefusals(t *testing.T) {
	w := noisy(3, 3)
	with := func(v float64) engine.Plane { return plane(1, 2, func(_, j int) float64 { return []float64{1, v}[j] }) }
	for word, problem := range map[string]engine.Problem{
		"isotropic": {Plane: w, Isotropic: true},
		"missing":   {Plane: with(math.NaN())},
		"infinite":  {Plane: with(math.Inf(1))},
		"negative":  {Plane: with(-1), Poisson: true},
		"no image":  {},
		"finite":    {Plane: w, Blur: engine.KernelOf(new(with(math.NaN())), 1)},
		"zero":      {Plane: w, Blur: engine.KernelOf(new(with(-1)), 1)},
		"larger":    {Plane: w, Blur: engine.KernelOf(new(noisy(4, 1)), 1)},
	} {
		if _, err := New(problem, Options{}); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v, want an error that says %q", err, word)
		}
	}
	for _, rho := range []float64{-1, math.NaN()} {
		if _, err := newSolver(t, engine.Problem{Plane: w}, Options{}).Solve(t.Context(), rho, make([]float64, 9)); err == nil {
			t.Errorf("ρ = %g was accepted", rho)
		}
	}
}

func TestTooLargeImageIsToldWaysOutThatWork(t *testing.T) {
	estimate := func(rows, cols int, options Options) error {
		_, err := Estimate(engine.Problem{Plane: engine.Plane{Rows: rows, Cols: cols}}, options)
		return err
	}
	must(t, estimate(256, 256, Options{MaxMemory: 1500 << 20}))
	for _, c := range []struct {
		side    int
		options Options
	}{{512, Options{}}, {512, Options{MaxMemory: 1 << 40}}, {256, Options{MaxMemory: 200 << 20}}, {900_000, Options{MaxKinks: 5}}} {
		large, ok := errors.AsType[*TooLargeError](estimate(c.side, c.side, c.options))
		if !ok {
			t.Fatalf("%+v was accepted", c)
		}
		for _, word := range []string{" of memory", fmt.Sprintf("%d×%[1]d pixels or the first %d kinks", large.Side, large.Kinks)} {
			if !strings.Contains(large.Error(), word) {
				t.Errorf("%q lacks %q", large, word)
			}
		}
		t.Log(large)
		must(t, estimate(large.Side, large.Side, c.options))
		if c.options.MaxKinks = large.Kinks; large.Kinks > 0 {
			must(t, estimate(c.side, c.side, c.options))
		}
	}
}

func TestFactorGoesToTheCacheFolder(t *testing.T) {
	dir := t.TempDir()
	newSolver(t, engine.Problem{Plane: noisy(5, 4)}, Options{CacheDir: dir})
	if files, err := os.ReadDir(dir); err != nil || len(files) != 1 {
		t.Errorf("the folder holds %v, %v", files, err)
	}
}

type countingGram struct {
	gram
	columns int
}

func (g *countingGram) products(dst []float64, j int, others []int) {
	g.columns++
	g.gram.products(dst, j, others)
}

func TestMostJoinsAreForeseen(t *testing.T) {
	s := newSolver(t, engine.Problem{Plane: noisy(48, 48)}, Options{})
	counter := &countingGram{gram: s.scaled.gram}
	s.scaled.gram, s.scaled.batchFrom = counter, 0
	joins, batches, columns := 0, 0, 0
	s.options.OnKink = func(k Kink) {
		if k.Joined {
			joins++
		}
		if counter.columns > columns {
			batches, columns = batches+1, counter.columns
		}
	}
	if solve(t, s, 0.07); 4*batches > joins {
		t.Errorf("%d joins took %d batches", joins, batches)
	}
}
