package exact

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact/warm"
)

func TestOptimalAlongAnyListOfRho(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := newSolver(t, drawPlaneOrVolume(t, 40, 11), 1)
		s.testRows = rapid.IntRange(0, 9).Draw(t, "block")
		for range 4 {
			rho := drawRho(t)
			u, _ := solveWith(t, s, rho)
			mustBeOptimal(t, s, rho, u)
		}
	})
}

// The exact phase must mend any guess, so it is given none and a wrong one.
func TestOptimalFromABadGuess(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, rho := newSolver(t, drawPlaneOrVolume(t, 30, 9), 1), 0.05+drawRho(t)
		s.testRows = rapid.IntRange(0, 9).Draw(t, "block")
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "guess"), 0))
		wrong := float32(rapid.IntRange(0, 1).Draw(t, "wrong"))
		u := make([]float64, len(s.input.Pix))
		if _, trivial := s.solveTrivially(rho, u); trivial {
			return
		}
		s.prepare(&s.input, rho, u)
		grid := s.newGrid()
		grid.Fill(func(row int, r warm.Row) { s.loadInput(row, r); clearFlow(r) })
		for row := range s.rows {
			r, below := grid.Near(row, 0), grid.Near(row, 1)
			for j := range s.cols {
				r.Right[j] = wrong * float32(bit(engine.Finite(float64(r.U[j]+r.U[j+1])))) * float32(rng.IntN(3)-1)
				r.Down[j] = wrong * float32(bit(engine.Finite(float64(r.U[j]+below.U[j])))) * float32(rng.IntN(3)-1)
				if row+s.height < s.rows && engine.Finite(float64(r.U[j]+grid.Near(row+s.height, 0).U[j])) {
					r.Behind[j] = wrong * float32(rng.IntN(3)-1)
				}
			}
		}
		s.budget.unlimited = true
		s.guessRegions(grid)
		_, err := s.finishRegions(context.Background())
		if err = errors.Join(err, s.joinMisordered(context.Background())); err != nil {
			t.Fatal(err)
		}
		s.certify()
		mustBeOptimal(t, s, rho, u)
	})
}

func rearranged(p engine.Plane, rows, cols int, from func(row, col int) int) engine.Plane {
	q := engine.Plane{Rows: rows, Cols: cols, Pix: make([]float64, len(p.Pix))}
	for i := range q.Pix {
		q.Pix[i] = p.Pix[from(i/cols, i%cols)]
	}
	return q
}

func TestInvariance(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, rho := drawProblem(t, 30), drawRho(t)
		u, fit := solve(t, p, rho)
		same := func(rho, tolerance float64, change func(engine.Plane) engine.Plane) engine.Fit {
			got, fit := solve(t, engine.Problem{Plane: change(p.Plane), Poisson: p.Poisson}, rho)
			mustAgree(t, got, change(engine.Plane{Rows: p.Rows, Cols: p.Cols, Pix: u}).Pix, tolerance)
			return fit
		}
		transposed := same(rho, 1e-11, func(q engine.Plane) engine.Plane {
			return rearranged(q, q.Cols, q.Rows, func(row, col int) int { return col*q.Cols + row })
		})
		flipped := same(rho, 1e-11, func(q engine.Plane) engine.Plane {
			return rearranged(q, q.Rows, q.Cols, func(row, col int) int { return (row+1)*q.Cols - 1 - col })
		})
		if transposed.DF != fit.DF || flipped.DF != fit.DF {
			t.Fatalf("%g regions, but %g transposed and %g flipped", fit.DF, transposed.DF, flipped.DF)
		}
		for _, scale := range []float64{1e-9, 1e-3, 65535, 1e9, 1e-100, 1e100} {
			scaledRho := rho * scale
			if p.Poisson {
				scaledRho = rho
			}
			same(scaledRho, 1e-11*scale, func(q engine.Plane) engine.Plane {
				return mapped(q, func(w float64) float64 { return w * scale })
			})
		}
		for _, shift := range []float64{-7, 1e6, 1e9} {
			if !p.Poisson {
				same(rho, 1e-11+0x1p-51*math.Abs(shift), func(q engine.Plane) engine.Plane {
					return mapped(q, func(w float64) float64 { return w + shift })
				})
			}
		}
	})
}

func TestThreadsChangeNoBit(t *testing.T) {
	for _, p := range []engine.Problem{{Plane: scene(260, 301, 7, 1)}, {Plane: scene(260, 301, 3, 1), Poisson: true}} {
		for _, rho := range []float64{0.07, 0.6} {
			want, wantFit := solve(t, p, rho)
			s := newSolver(t, p, 3)
			got, fit := solveWith(t, s, rho)
			mustBeOptimal(t, s, rho, got)
			if !slices.Equal(got, want) || fit != wantFit {
				t.Errorf("ρ = %g: three threads give %+v, one gives %+v", rho, fit, wantFit)
			}
		}
	}
}

// Pure noise just past the ρ at which it merges is one wide region, with little capacity to spare.
func TestAHardRegionGetsALongerWarmStart(t *testing.T) {
	p, rho := engine.Problem{Plane: scene(400, 400, 0, 1)}, 0.38
	s := newSolver(t, p, 3)
	got, fit := solveWith(t, s, rho)
	mustBeOptimal(t, s, rho, got)
	if want, _ := solve(t, p, rho); !slices.Equal(got, want) {
		t.Error("three threads and one differ")
	}
	if s.flowRho = 0; fit.Iterations <= s.iterations() {
		t.Errorf("only the usual %d iterations", fit.Iterations)
	}
}

func TestFlatRhoFlattens(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t, 7)
		p.Plane = mapped(p.Plane, func(w float64) float64 { return w + 0.25 })
		s := newSolver(t, p, 1)
		want := slowSolve(p, s.FlatRho())
		for _, e := range edges(p) {
			mustAgree(t, want[e.i:e.i+1], want[e.j:], 1e-9)
		}
		for _, rho := range []float64{s.FlatRho(), math.MaxFloat64} {
			u, _ := solveWith(t, s, rho)
			mustAgree(t, u, want, 1e-9)
		}
	})
}

func TestAMissingColumnSplitsTheProblem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, rho := drawProblem(t, 20), drawRho(t)
		gap := rapid.IntRange(0, p.Cols-1).Draw(t, "column")
		for row := range p.Rows {
			p.Pix[row*p.Cols+gap] = math.NaN()
		}
		u, _ := solve(t, p, rho)
		for _, side := range [][2]int{{0, gap}, {gap + 1, p.Cols}} {
			var w, want []float64
			for row := range p.Rows {
				w = append(w, p.Pix[row*p.Cols:][side[0]:side[1]]...)
				want = append(want, u[row*p.Cols:][side[0]:side[1]]...)
			}
			if len(w) > 0 {
				got, _ := solve(t, engine.Problem{Plane: engine.Plane{Rows: p.Rows, Cols: side[1] - side[0], Pix: w}, Poisson: p.Poisson}, rho)
				mustAgree(t, got, want, 1e-11)
			}
		}
	})
}

func TestPoissonTakesTheLeastMinimiser(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := engine.Problem{Plane: scene(20, 20, rapid.IntRange(2, 3).Draw(t, "kind"), rapid.Uint64().Draw(t, "seed")), Poisson: true}
		rho := rapid.SampledFrom([]float64{0.25, 1.0 / 3, 0.4, 0.5, 1}).Draw(t, "rho")
		got, _ := solve(t, p, rho)
		want, _ := solve(t, p, rho-1e-9)
		mustAgree(t, got, want, 1e-6)
	})
}

// Any sample far above its neighbours pulls on them alike.
func TestAnOutlierCostsItsNeighboursNoPrecision(t *testing.T) {
	p := engine.Problem{Plane: scene(40, 40, 7, 1)}
	p.Pix[820] = 10
	want, _ := solve(t, p, 0.1)
	for _, outlier := range []float64{1e12, math.MaxFloat32, 1e150} {
		p.Pix[820] = outlier
		got, _ := solve(t, p, 0.1)
		got[820] = want[820]
		mustAgree(t, got, want, 1e-12)
	}
}

func TestTinyRhoReturnsTheInput(t *testing.T) {
	for kind := range sceneKinds {
		for _, rho := range []float64{1e-18, 1e-60, math.SmallestNonzeroFloat64} {
			for _, poisson := range []bool{false, true} {
				p := engine.Problem{Plane: scene(12, 17, kind, 1), Poisson: poisson}
				u, _ := solve(t, p, rho)
				mustAgree(t, u, p.Pix, 1e-13)
				p.Plane = mapped(p.Plane, func(w float64) float64 { return w + 0x1p-52*math.Round(1e3*w) })
				u, _ = solve(t, p, rho)
				mustAgree(t, u, p.Pix, 1e-13)
			}
		}
	}
}

func TestResetKeepsNothingButMemory(t *testing.T) {
	s := newSolver(t, engine.Problem{Plane: scene(30, 50, 0, 1)}, 1)
	solveWith(t, s, 0.2)
	for _, p := range []engine.Problem{{Plane: scene(41, 13, 7, 2)}, {Plane: scene(60, 60, 2, 3), Poisson: true}} {
		if err := s.Reset(p); err != nil {
			t.Fatal(err)
		}
		got, _ := solveWith(t, s, 0.19)
		want, _ := solve(t, p, 0.19)
		mustAgree(t, got, want, 0)
	}
}

func TestReserveCoversOtherShapes(t *testing.T) {
	s := newSolver(t, engine.Problem{Plane: scene(1, 1, 0, 1)}, 1)
	s.Reserve(300*300, false)
	flow, scratch := &s.flow[0], &s.scratch[0]
	for _, rows := range []int{300, 225, 400} {
		if err := s.Reset(engine.Problem{Plane: scene(rows, 300*300/rows, 0, 1)}); err != nil {
			t.Fatal(err)
		}
		if solveWith(t, s, 0.01); flow != &s.flow[0] || scratch != &s.scratch[0] {
			t.Errorf("%d rows took new memory", rows)
		}
	}
}

func TestRefusals(t *testing.T) {
	plane := scene(3, 4, 0, 1)
	for _, p := range []engine.Problem{{}, {Plane: plane, Isotropic: true}, {Plane: plane, Blur: new(engine.Kernel)}, {Plane: engine.Plane{Rows: 5, Cols: 5, Pix: plane.Pix}}} {
		if _, err := New(p, 1); err == nil {
			t.Errorf("%+v was accepted", p)
		}
	}
	s, u := newSolver(t, engine.Problem{Plane: plane}, 1), make([]float64, 12)
	for _, rho := range []float64{-1, math.NaN(), math.Inf(1)} {
		if _, err := s.Solve(context.Background(), rho, u); err == nil {
			t.Errorf("ρ = %g was accepted", rho)
		}
	}
	if _, err := s.Solve(context.Background(), 1, u[1:]); err == nil {
		t.Error("a short result was accepted")
	}
}

// countdown is done after it has been asked a number of times.
type countdown struct {
	context.Context
	left *int
}

func (c countdown) Err() error {
	if *c.left--; *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestStopsAtAnyPointAndRecovers(t *testing.T) {
	p := engine.Problem{Plane: scene(24, 24, 4, 1)}
	want, _ := solve(t, p, 0.05)
	s, u := newSolver(t, p, 1), make([]float64, len(p.Pix))
	for limit := 0; ; limit++ {
		left := limit
		_, err := s.Solve(countdown{context.Background(), &left}, 0.05, u)
		if left >= 0 {
			mustAgree(t, u, want, 1e-13)
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled at check %d, got %v", limit, err)
		}
	}
}

func TestReferenceCases(t *testing.T) {
	for _, kernel := range warm.Kernels() {
		for _, c := range referenceCases(t) {
			t.Run(kernel.Name+"/"+c.name, func(t *testing.T) {
				s := newSolver(t, c.problem, 2)
				s.kernel = kernel
				u, _ := solveWith(t, s, c.rho)
				mustAgree(t, u, c.want, c.tolerance)
			})
		}
	}
}
