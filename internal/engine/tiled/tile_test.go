package tiled

import (
	"context"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
	"example.com/exactpath/internal/num/synth"
)

func planeOf(w engine.Plane, rho, tolerance float64, poisson bool) *Plane {
	valid := slices.DeleteFunc(slices.Clone(w.Pix), func(v float64) bool { return !engine.Finite(v) })
	return &Plane{
		Bounds: image.Rect(0, 0, w.Cols, w.Rows), Rho: rho, Poisson: poisson, Tolerance: tolerance,
		Lowest: slices.Min(valid), Highest: slices.Max(valid),
		Read: func(_ context.Context, r image.Rectangle, dst, _ []float64) error {
			for y := r.Min.Y; y < r.Max.Y; y++ {
				copy(dst[(y-r.Min.Y)*r.Dx():][:r.Dx()], w.Pix[y*w.Cols+r.Min.X:])
			}
			return nil
		},
	}
}

func solveWhole(t *testing.T, w engine.Plane, p *Plane) ([]float64, engine.Fit) {
	t.Helper()
	solver, err := exact.New(engine.Problem{Plane: w, Poisson: p.Poisson}, 1)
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
	size := p.Bounds.Size()
	u = make([]float64, area(size))
	solver := New(*p, NewWindow(capacity, 1))
	for _, rows := range solver.Stripes(Span{0, size.Y}) {
		proof, err := solver.Solve(t.Context(), rows, func(at image.Point, row []float64) error {
			copy(u[at.Y*size.X+at.X:], row)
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
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	var proved, wrong int
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 0))
		clean := synth.Scene(1+random.IntN(70), 1+random.IntN(70), seed)
		w, poisson := synth.Gaussian(clean, 0.1, seed), seed%2 == 1
		rho := 0.01 * math.Pow(300, random.Float64())
		if poisson {
			w = synth.Poisson(clean, math.Pow(100, random.Float64()), seed)
		}
		if seed%3 == 0 {
			for range len(w.Pix) / 8 {
				w.Pix[1+random.IntN(len(w.Pix)-1)] = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[random.IntN(3)]
			}
		}
		p := planeOf(w, rho, 1e-6, poisson)
		want, _ := solveWhole(t, w, p)
		got, sum := solveTiled(t, p, 256+random.IntN(1500))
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
	clean := synth.Camera(300, 330)
	for name, c := range map[string]struct {
		w   engine.Plane
		rho float64
	}{
		"gaussian": {synth.Gaussian(clean, 0.1, 1), 0.07},
		"poisson":  {synth.Poisson(clean, 30, 1), 0.15},
	} {
		p := planeOf(c.w, c.rho, 1e-9, name == "poisson")
		want, fit := solveWhole(t, c.w, p)
		got, sum := solveTiled(t, p, 256*256)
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
	got, sum := solveTiled(t, planeOf(w, 1, 1e-12, false), 1024)
	if sum.Margin != 0 || sum.Bound != 0 || farthest(got, w.Pix) != 0 {
		t.Errorf("margin %d, bound %g, error %g", sum.Margin, sum.Bound, farthest(got, w.Pix))
	}
}

func TestGridKeepsWindowsWithinCapacity(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	upTo := func(most float64) int { return int(math.Pow(most, random.Float64())) }
	for range 5000 {
		page, capacity := image.Pt(upTo(1e6), upTo(1e6)), 256*upTo(4e6)
		p := newGrid(page, capacity)
		quarter := p.tile.Add(image.Pt(1, 1)).Div(2)
		widest := clip(quarter.Add(image.Pt(2*p.maxMargin+1, 2*p.maxMargin+1)), page)
		if min(p.tile.X, p.tile.Y, p.maxMargin) < 1 || area(p.tile) > min(capacity, largestTile) || area(widest) > capacity {
			t.Fatalf("page %v, capacity %d: %+v", page, capacity, p)
		}
	}
}

func TestBoundShowsAWrongTileBesideAHugeSample(t *testing.T) {
	win := NewWindow(3, 1)
	win.Rectangle, win.w = image.Rect(0, 0, 3, 1), []float64{1e30, 0.5, math.NaN()}
	s := seam{line: win.Rectangle, low: []float64{1e30, 0.5, 0}, high: []float64{math.Nextafter(1e30, 2e30), 0.5, 0}}
	for u, proved := range map[float64]bool{0.5: true, 0.501: false, 0: false, math.Inf(1): false} {
		for _, u := range []float64{u, math.NaN()} {
			win.u = []float64{1e30, u, math.NaN()}
			if got := s.distance(win); (got <= 1e-9) != (proved && u == u) {
				t.Errorf("%g for 0.5 has the bound %g", u, got)
			}
		}
	}
}
