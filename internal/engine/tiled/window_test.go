package tiled

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/exactpath/internal/engine"
)

// The outside here pulls as hard as any can: it is all black, or all white.
func TestRaisedAndLoweredWindowsBracketEveryPixel(t *testing.T) {
	const side = 40
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		r := image.Rect(random.IntN(12), random.IntN(12), side-random.IntN(12), side-random.IntN(12))
		w := engine.Plane{Rows: side, Cols: side, Pix: make([]float64, side*side)}
		for i := range w.Pix {
			switch {
			case random.IntN(50) == 0:
				w.Pix[i] = math.NaN()
			case image.Pt(i%side, i/side).In(r):
				w.Pix[i] = float64(random.IntN(10))
			case seed&1 == 1:
				w.Pix[i] = 100
			}
		}
		p := planeOf(w, 0.05*math.Pow(100, random.Float64()), 0, seed&2 == 2)
		want, _ := solveWhole(t, w, p)

		win := NewWindow(side*side, 1)
		if err := win.load(t.Context(), p, r); err != nil {
			t.Fatal(err)
		}
		for k, push := range []func(*Plane){func(p *Plane) { win.raise(p) }, win.lower} {
			push(p)
			if _, err := win.solve(t.Context(), p); err != nil {
				t.Fatal(err)
			}
			for i, u := range want {
				if at := image.Pt(i%side, i/side); at.In(r) && float64(1-2*k)*(u-win.u[win.index(at)]) > 1e-9 {
					t.Fatalf("seed %d, push %d: %g at %v does not bound %g", seed, k, win.u[win.index(at)], at, u)
				}
			}
		}
	}
}
