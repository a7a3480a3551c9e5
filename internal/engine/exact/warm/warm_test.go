package warm

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const guard = 12345

// randomGrid has some missing pixels, and guard values around its memory.
func randomGrid(t *testing.T, rows, cols, threads int) *Grid {
	g := NewGrid(rows, cols, threads, func(n int) []float32 {
		memory := slices.Repeat([]float32{guard}, n+2*lanes)
		t.Cleanup(func() {
			for _, x := range slices.Concat(memory[:lanes], memory[n+lanes:]) {
				if x != guard {
					t.Errorf("%d×%d: a guard value became %g", rows, cols, x)
				}
			}
		})
		return memory[lanes : n+lanes]
	})
	g.Fill(func(i int, r Row) {
		rng := rand.New(rand.NewPCG(1, uint64(i)))
		for j := range cols {
			w := 1 + 4*rng.Float32()
			if rng.IntN(30) == 0 {
				w = float32(math.NaN())
			}
			r.U[j], r.W[j], r.Down[j], r.Right[j] = w, w, 0, 0
		}
	})
	return g
}

// largestDifference is infinite where only one grid has NaN.
func largestDifference(a, b *Grid) float64 {
	var most float64
	for i := range a.rows {
		ra, rb := a.Row(i), b.Row(i)
		xs, ys := slices.Concat(ra.U, ra.Down, ra.Right), slices.Concat(rb.U, rb.Down, rb.Right)
		for j, x := range xs {
			if missing := math.IsNaN(float64(x)); missing != math.IsNaN(float64(ys[j])) {
				return math.Inf(1)
			} else if !missing {
				most = max(most, math.Abs(float64(x-ys[j])))
			}
		}
	}
	return most
}

func run(t *testing.T, g *Grid, s Schedule, k Kernel) *Grid {
	if err := g.Run(context.Background(), s, k); err != nil {
		t.Fatal(err)
	}
	return g
}

func TestKernelsAgreeWithTheirTwin(t *testing.T) {
	kernels := Kernels()
	twin := kernels[len(kernels)-1]
	for _, k := range kernels {
		for _, cols := range []int{1, 7, 8, 9, 15, 16, 17, 31, 32, 33, 100} {
			for _, s := range []Schedule{{Iterations: 9}, {Iterations: 9, PoissonRho: 0.4}} {
				got, want := run(t, randomGrid(t, 5, cols, 1), s, k), run(t, randomGrid(t, 5, cols, 1), s, twin)
				if d := largestDifference(got, want); d > 1e-4 {
					t.Errorf("%s, %d columns, %+v: differs by %g", k.Name, cols, s, d)
				}
			}
		}
	}
}

func TestBandsAndStripsChangeNoBit(t *testing.T) {
	k, s := Kernels()[0], Schedule{Iterations: 37}
	for _, shape := range [][3]int{{200, 270, 3}, {130, 1601, 2}, {3, 4000, 1}} {
		rows, cols, threads := shape[0], shape[1], shape[2]
		want := randomGrid(t, rows, cols, 1)
		for iteration := range s.Iterations {
			size := s.stepSize(iteration)
			for i := range rows {
				k.gaussian(want.bands[0].data[i*planes*want.width:], want.width, 0, roundUp(cols), size.sigma, size.tau, 0)
			}
		}
		got := run(t, randomGrid(t, rows, cols, threads), s, k)
		if d := largestDifference(got, want); d != 0 || len(got.bands) != threads {
			t.Errorf("%d×%d in %d bands: differs by %g from whole sweeps", rows, cols, len(got.bands), d)
		}
	}
}
