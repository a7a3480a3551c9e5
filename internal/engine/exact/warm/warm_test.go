package warm

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const guard = 12345

// guarded returns memory with guard values around it.
func guarded(t *testing.T) func(n int) []float32 {
	return func(n int) []float32 {
		memory := slices.Repeat([]float32{guard}, n+2*lanes)
		t.Cleanup(func() {
			for _, x := range slices.Concat(memory[:lanes], memory[n+lanes:]) {
				if x != guard {
					t.Errorf("a guard value became %g", x)
				}
			}
		})
		return memory[lanes : n+lanes]
	}
}

// randomRow leaves some pixels missing.
func randomRow(cols int) func(int, Row) {
	return func(i int, r Row) {
		rng := rand.New(rand.NewPCG(1, uint64(i)))
		clear(r.Behind)
		for j := range cols {
			w := 1 + 4*rng.Float32()
			if rng.IntN(30) == 0 {
				w = float32(math.NaN())
			}
			r.U[j], r.W[j], r.Down[j], r.Right[j] = w, w, 0, 0
		}
	}
}

func randomGrid(t *testing.T, rows, cols, threads int) *Grid {
	g := NewGrid(rows, cols, threads, func(n int) (_, _ []float32) { return guarded(t)(n), guarded(t)(n) })
	g.Fill(randomRow(cols))
	return g
}

// largestDifference is infinite where only one grid has NaN.
func largestDifference(a, b interface{ Near(int, int) Row }, rows int) float64 {
	var most float64
	for i := range rows {
		ra, rb := a.Near(i, 0), b.Near(i, 0)
		xs, ys := slices.Concat(ra.U, ra.Down, ra.Right, ra.Behind), slices.Concat(rb.U, rb.Down, rb.Right, rb.Behind)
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

func iterate(t *testing.T, g *Grid, s Schedule, k Kernel) *Grid {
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
				got, want := iterate(t, randomGrid(t, 5, cols, 1), s, k), iterate(t, randomGrid(t, 5, cols, 1), s, twin)
				if d := largestDifference(got, want, 5); d > 1e-4 {
					t.Errorf("%s, %d columns, %+v: differs by %g", k.Name, cols, s, d)
				}
			}
		}
	}
}

func TestBandsAndStripsChangeNoBit(t *testing.T) {
	k := Kernels()[0]
	for n, shape := range [][3]int{{200, 270, 3}, {130, 1601, 2}, {3, 4000, 1}, {11, 9000, 1}, {40, 16, 1}, {41, 1, 1}} {
		rows, cols, threads := shape[0], shape[1], shape[2]
		s, step := Schedule{Iterations: 37}, k.gaussian
		if n%2 == 1 {
			s.PoissonRho, step = 0.4, k.poisson
		}
		want := randomGrid(t, rows, cols, 1)
		for iteration := range s.Iterations {
			size := s.stepSize(iteration)
			for i := range rows {
				step(want.bands[0].from(i+1, want.width), want.width, 0, roundUp(cols), size.sigma, size.tau, float32(s.PoissonRho))
			}
		}
		got := iterate(t, randomGrid(t, rows, cols, threads), s, k)
		if d := largestDifference(got, want, rows); d != 0 || len(got.bands) != threads {
			t.Errorf("%d×%d in %d bands: differs by %g from whole sweeps", rows, cols, len(got.bands), d)
		}
	}
}

func randomVolume(t *testing.T, depth, height, cols, threads int) *Volume {
	v := NewVolume(depth, height, cols, threads, guarded(t))
	v.Fill(randomRow(cols))
	return v
}

// sweepWhole is the slow twin of Volume.Run.
func sweepWhole(v *Volume, s Schedule, step runStep) {
	r := run{rho: float32(s.PoissonRho), weight: float32(s.ZWeight)}
	for k := range s.Iterations {
		r.sigma, r.tau = s.stepSize(k).sigma, s.stepSize(k).tau
		r.sigmaAcross = r.sigma / max(r.weight, 1)
		for i := range v.slices * v.height {
			v.aim(&r, i/v.height, i%v.height, i%v.height+1)
			step(&r)
		}
	}
}

func TestVolumeKernelsAgreeWithTheirTwin(t *testing.T) {
	for _, k := range Kernels() {
		for _, cols := range []int{1, 7, 8, 15, 16, 17, 33} {
			for _, s := range []Schedule{{Iterations: 9, ZWeight: 0.4}, {Iterations: 9, ZWeight: 2, PoissonRho: 0.4}} {
				got, want := randomVolume(t, 3, 4, cols, 1), randomVolume(t, 3, 4, cols, 1)
				if err := got.Run(t.Context(), s, k); err != nil {
					t.Fatal(err)
				}
				sweepWhole(want, s, map[bool]runStep{false: gaussianRunGo, true: poissonRunGo}[s.PoissonRho > 0])
				if d := largestDifference(got, want, 3*4); d > 1e-4 {
					t.Errorf("%s, %d columns, %+v: differs by %g", k.Name, cols, s, d)
				}
			}
		}
	}
}

func TestBlocksChangeNoBit(t *testing.T) {
	k, s := Kernels()[0], Schedule{Iterations: 21, ZWeight: 0.7}
	for _, shape := range [][3]int{{19, 70, 130}, {40, 1, 5}, {2, 300, 20}} {
		got, want := randomVolume(t, shape[0], shape[1], shape[2], 3), randomVolume(t, shape[0], shape[1], shape[2], 1)
		if err := got.Run(t.Context(), s, k); err != nil {
			t.Fatal(err)
		}
		sweepWhole(want, s, k.gaussianRun)
		if d := largestDifference(got, want, shape[0]*shape[1]); d != 0 {
			t.Errorf("%v differs by %g from whole sweeps", shape, d)
		}
	}
}
