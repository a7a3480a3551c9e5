package tiled

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
)

// The windows are so small that many results are wrong, and the tolerance so wide that none is given up.
func TestBoundOfStitchedTilesHolds(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	var exact, wrong int
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		w, capacity := engine.Problem{Plane: synth.Scene(30+random.IntN(60), 1+random.IntN(90), seed)}, 256+random.IntN(1500)
		if seed%2 == 1 {
			w = synth.Phantom(10+random.IntN(20), 10+random.IntN(20), 8+random.IntN(30), 1, seed)
			w.ZWeight, capacity = []float64{1, 0.3, 2.5, 0, 1}[seed%5], max(2000, Need(w.Box().Size())/3)
		}
		w.Plane = synth.Gaussian(w.Plane, 0.1, seed)
		for range len(w.Pix) / 8 * int(seed%3/2) {
			w.Pix[random.IntN(len(w.Pix))] = math.NaN()
		}
		p := planeOf(w, 0.003*math.Pow(60, random.Float64()), 10)
		want, whole := solveWhole(t, w, p)
		got, solver := make([]float64, len(want)), New(*p, NewWindow(capacity, 1))
		solver.emit = func(at engine.Point, row []float64) error {
			copy(got[p.Bounds.Index(at):], row)
			return nil
		}
		if proved, err := solver.stitchAll(t.Context()); !proved || err != nil {
			t.Fatalf("seed %d was given up: %v", seed, err)
		}
		switch off, proof := farthest(got, want), solver.proof; {
		case off > proof.Bound+1e-12:
			t.Errorf("seed %d: error %g is above the bound %g", seed, off, proof.Bound)
		case off > 1e-4:
			wrong++
		case proof.Bound < 1e-9 && proof.Tiles > 1:
			if exact++; math.Abs(proof.Objective/whole.Objective-1) > 1e-9 || math.Abs(proof.DF/whole.DF-1) > 0.02 {
				t.Errorf("seed %d: %+v, but a whole solve has %+v", seed, proof.Fit, whole)
			}
		}
	}
	if exact < 10 || wrong < 10 {
		t.Errorf("%d cases were proved exact and %d were wrong: too few to test the bound", exact, wrong)
	}
}

func TestEvenGroundIsStitchedWhereBracketsStayOpen(t *testing.T) {
	if testing.Short() {
		t.Skip("solves even ground exactly")
	}
	for _, c := range []struct {
		rows, cols, capacity int
		bend                 float64
	}{{420, 330, 90_000, 0}, {130, 100, 5000, 2}} {
		w := engine.Problem{Plane: engine.Plane{Rows: c.rows, Cols: c.cols, Pix: make([]float64, c.rows*c.cols)}}
		for i := range w.Pix { // below the probes, so that stitching begins and is given up
			w.Pix[i] = c.bend * float64(max(i/c.cols-c.rows*7/8, 0)*(i%c.cols)) / float64(c.cols)
		}
		w.Plane = synth.Gaussian(w.Plane, 3, 1)
		p := planeOf(w, 30, 0.5)
		p.Eases = true
		if stitches, err := New(*p, NewWindow(c.capacity, 1)).needsStitching(t.Context()); !stitches || err != nil {
			t.Fatalf("%+v is not taken for even ground: %v", c, err)
		}
		want, _ := solveWhole(t, w, p)
		got, proof := solveTiled(t, p, c.capacity)
		if off := farthest(got, want); proof.Tiles < 2 || off > proof.Bound || proof.Unproved != (c.bend > 0) {
			t.Errorf("%+v is off by %g, with %+v", c, off, proof)
		}
	}
}
