package tiled

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
	"example.com/exactpath/internal/num/synth"
)

func planeOf(w engine.Problem, rho, tolerance float64) *Plane {
	valid := slices.DeleteFunc(slices.Clone(w.Pix), func(v float64) bool { return !engine.Finite(v) })
	return &Plane{
		Bounds: w.Box(), Rho: rho, ZWeight: w.ZWeight, Poisson: w.Poisson, Tolerance: tolerance,
		Lowest: slices.Min(valid), Highest: slices.Max(valid),
		Read: func(_ context.Context, r engine.Box, dst, _ []float64) error {
			for at := range r.Rows() {
				copy(dst[r.Index(at):][:r[engine.X].Len()], w.Pix[w.Box().Index(at):])
			}
			return nil
		},
	}
}

func solveWhole(t *testing.T, w engine.Problem, p *Plane) ([]float64, engine.Fit) {
	t.Helper()
	solver, err := exact.New(w, 1)
	if err != nil {
		t.Fatal(err)
	}
	u := make([]float64, len(w.Pix))
	fit, err := solver.Solve(t.Context(), p.Rho, u)
	if err != nil {
		t.Fatal(err)
	}
	return u, fit
}

// solveTiled panics if a window exceeds the capacity.
func solveTiled(t *testing.T, p *Plane, capacity int) (u []float64, sum Proof) {
	t.Helper()
	u = make([]float64, p.Bounds.Len())
	solver := New(*p, NewWindow(capacity, 1))
	stripes, err := solver.Stripes(t.Context(), p.Bounds[engine.Y])
	if err != nil {
		t.Fatal(err)
	}
	for _, rows := range stripes {
		proof, err := solver.Solve(t.Context(), rows, func(at engine.Point, row []float64) error {
			copy(u[p.Bounds.Index(at):], row)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		sum.Add(proof)
	}
	if len(solver.seams) != 0 {
		t.Errorf("%d seams were never released", len(solver.seams))
	}
	return u, sum
}

// farthest is infinite if a missing sample differs.
func farthest(a, b []float64) float64 {
	var most float64
	for i := range a {
		if engine.Finite(a[i]) && engine.Finite(b[i]) {
			most = max(most, math.Abs(a[i]-b[i]))
		} else if a[i] != b[i] && !(math.IsNaN(a[i]) && math.IsNaN(b[i])) {
			return math.Inf(1)
		}
	}
	return most
}

// The windows here are so small that many seams stay open.
func TestBoundHoldsProvedOrNot(t *testing.T) {
	boundHolds(t, 120, 0.01, 300, func(random *rand.Rand, seed uint64) (engine.Problem, int) {
		return engine.Problem{Plane: synth.Scene(1+random.IntN(70), 1+random.IntN(70), seed)}, 256 + random.IntN(1500)
	})
}

func TestBoundOfBricksHoldsProvedOrNot(t *testing.T) {
	boundHolds(t, 60, 0.003, 60, func(random *rand.Rand, seed uint64) (engine.Problem, int) {
		w := synth.Phantom(2+random.IntN(26), 1+random.IntN(26), 8+random.IntN(20), 1, seed)
		w.ZWeight = []float64{1, 0.3, 2.5, 0, 1}[seed%5]
		return w, max(2000, Need(w.Box().Size())*2/3)
	})
}

func boundHolds(t *testing.T, cases uint64, leastRho, rhoRange float64, draw func(*rand.Rand, uint64) (clean engine.Problem, capacity int)) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	var proved, wrong int
	for seed := range cases {
		random := rand.New(rand.NewPCG(seed, 0))
		w, capacity := draw(random, seed)
		clean := w.Plane
		w.Plane, w.Poisson = synth.Gaussian(clean, 0.1, seed), seed%2 == 1
		rho := leastRho * math.Pow(rhoRange, random.Float64())
		if w.Poisson {
			w.Plane = synth.Poisson(clean, math.Pow(100, random.Float64()), seed)
		}
		if seed%3 == 0 {
			for range len(w.Pix) / 8 {
				w.Pix[1+random.IntN(len(w.Pix)-1)] = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[random.IntN(3)]
			}
		}
		p := planeOf(w, rho, 1e-6)
		want, _ := solveWhole(t, w, p)
		got, sum := solveTiled(t, p, capacity)
		distance := farthest(got, want)
		if distance > sum.Bound+1e-10 {
			t.Errorf("seed %d, ρ = %g: error %g is above the bound %g", seed, rho, distance, sum.Bound)
		}
		if sum.Tiles > 1 && sum.Bound <= p.Tolerance {
			proved++
		} else if distance > p.Tolerance {
			wrong++
		}
	}
	if proved < 10 || wrong < 10 {
		t.Errorf("%d cases were proved and %d were inexact: too few to test the bound", proved, wrong)
	}
}

func TestUsualStrengthIsProvedAndMeasured(t *testing.T) {
	clean, volume := synth.Camera(300, 330), synth.Phantom(52, 50, 54, 1, 1)
	volume.Plane, volume.ZWeight = synth.Gaussian(volume.Plane, 0.1, 1), 0.7
	for name, c := range map[string]struct {
		w        engine.Problem
		rho      float64
		capacity int
	}{
		"gaussian": {engine.Problem{Plane: synth.Gaussian(clean, 0.1, 1)}, 0.07, 256 * 256},
		"poisson":  {engine.Problem{Plane: synth.Poisson(clean, 30, 1), Poisson: true}, 0.15, 256 * 256},
		"volume":   {volume, 0.025, 48 * 48 * 48},
	} {
		p := planeOf(c.w, c.rho, 1e-9)
		want, fit := solveWhole(t, c.w, p)
		got, sum := solveTiled(t, p, c.capacity)
		if distance := farthest(got, want); sum.Tiles < 4 || sum.Bound > 1e-9 || distance > 1e-9 {
			t.Errorf("%s: %d tiles, bound %g, error %g", name, sum.Tiles, sum.Bound, distance)
		}
		if math.Abs(sum.Objective/fit.Objective-1) > 1e-10 || math.Abs(sum.DF/fit.DF-1) > 0.01 {
			t.Errorf("%s: objective %g and %g regions, want %g and %g", name, sum.Objective, sum.DF, fit.Objective, fit.DF)
		}
	}
}

func TestConstantPlaneNeedsNoMargin(t *testing.T) {
	w := engine.Plane{Rows: 80, Cols: 80, Pix: slices.Repeat([]float64{0.25}, 6400)}
	got, sum := solveTiled(t, planeOf(engine.Problem{Plane: w}, 1, 1e-12), 1024)
	if sum.Margin != 0 || sum.Bound != 0 || farthest(got, w.Pix) != 0 {
		t.Errorf("margin %d, bound %g, error %g", sum.Margin, sum.Bound, farthest(got, w.Pix))
	}
}

func TestGridKeepsWindowsWithinCapacity(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	upTo := func(most float64) int { return int(math.Pow(most, random.Float64())) }
	for range 5000 {
		page, capacity := engine.Point{upTo(1e6), upTo(1e6), 1}, 256*upTo(4e6)
		if random.IntN(2) == 0 {
			page, capacity = engine.Point{upTo(1e5), upTo(1e5), upTo(1e5)}, 4096*upTo(1e5)
		}
		p := newGrid(page, capacity)
		var widest engine.Point
		for axis, side := range p.tile {
			widest[axis] = min((side+1)/2+2*p.maxMargin+1, page[axis])
		}
		if min(slices.Min(p.tile[:]), p.maxMargin) < 1 || p.tile.Product() > largestTile || !p.holds(p.tile) || !p.holds(widest) {
			t.Fatalf("page %v, capacity %d: %+v", page, capacity, p)
		}
	}
}

func TestBoundShowsAWrongTileBesideAHugeSample(t *testing.T) {
	win := NewWindow(3, 1)
	win.Box, win.w = engine.Box{{To: 3}, {To: 1}, {To: 1}}, []float64{1e30, 0.5, math.NaN()}
	s := seam{layer: win.Box, low: []float64{1e30, 0.5, 0}, high: []float64{math.Nextafter(1e30, 2e30), 0.5, 0}}
	for u, proved := range map[float64]bool{0.5: true, 0.501: false, 0: false, math.Inf(1): false} {
		for _, u := range []float64{u, math.NaN()} {
			win.u = []float64{1e30, u, math.NaN()}
			if got := s.distance(win); (got <= 1e-9) != (proved && u == u) {
				t.Errorf("%g for 0.5 has the bound %g", u, got)
			}
		}
	}
}

func TestAHopelessFaceIsGivenUp(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	const depth, rows, cols = 34, 6, 500
	w := engine.Problem{Plane: synth.Gaussian(engine.Plane{Rows: depth * rows, Cols: cols, Pix: make([]float64, depth*rows*cols)}, 0.1, 1)}
	w.Stack = engine.Stack{Slices: depth, ZWeight: 1}
	p, capacity := planeOf(w, 0.3, 1e-6), Need(engine.Point{350, rows, depth})
	want, _ := solveWhole(t, w, p)
	got, sum := solveTiled(t, p, capacity)
	if most := newGrid(p.Bounds.Size(), capacity).maxMargin; sum.Margin != 32 || most < 64 || !sum.Unproved || farthest(got, want) > sum.Bound {
		t.Errorf("margin %d of %d, bound %g, error %g", sum.Margin, most, sum.Bound, farthest(got, want))
	}
}

func TestEasedTilesOfEvenGroundAreProved(t *testing.T) {
	if testing.Short() {
		t.Skip("solves even ground exactly")
	}
	const rows, cols = 420, 700
	w := engine.Problem{Plane: synth.Gaussian(engine.Plane{Rows: rows, Cols: cols, Pix: make([]float64, rows*cols)}, 2, 1)}
	p := planeOf(w, 5, 0.5)
	p.Eases = true
	want, _ := solveWhole(t, w, p)
	got, proof := solveTiled(t, p, 240_000)
	if off := farthest(got, want); proof.Unproved || proof.Tiles < 2 || off > proof.Bound {
		t.Errorf("it is off by %g, with %+v", off, proof)
	}
}
