package tiled

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/exactpath/internal/engine"
)

// The outside here pulls as hard as any can: it is all black, or all white.
func TestRaisedAndLoweredWindowsBracketEveryPixel(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		w := engine.Problem{Plane: engine.Plane{Rows: 40, Cols: 40}, Poisson: seed&2 == 2}
		if seed >= 200 {
			w.Rows, w.Cols, w.Stack = 12*12, 12, engine.Stack{Slices: 12, ZWeight: 0.1 * math.Pow(50, random.Float64())}
		}
		r := w.Box()
		for axis, side := range r {
			r[axis] = Span{From: random.IntN(1 + side.To*3/10), To: side.To - random.IntN(1+side.To*3/10)}
		}
		inside := map[int]bool{}
		for at := range r.Points() {
			inside[w.Box().Index(at)] = true
		}
		w.Pix = make([]float64, w.Rows*w.Cols)
		for i := range w.Pix {
			switch {
			case random.IntN(50) == 0:
				w.Pix[i] = math.NaN()
			case inside[i]:
				w.Pix[i] = float64(random.IntN(10))
			case seed&1 == 1:
				w.Pix[i] = 100
			}
		}
		p := planeOf(w, 0.05*math.Pow(100, random.Float64()), 0)
		want, _ := solveWhole(t, w, p)

		win := NewWindow(len(w.Pix), 1)
		if err := win.load(t.Context(), p, r); err != nil {
			t.Fatal(err)
		}
		for k, push := range []func(*Plane){func(p *Plane) { win.raise(p) }, win.lower} {
			push(p)
			if _, err := win.solve(t.Context(), p, 0); err != nil {
				t.Fatal(err)
			}
			for at := range r.Points() {
				if u := want[w.Box().Index(at)]; float64(1-2*k)*(u-win.u[win.Index(at)]) > 1e-9 {
					t.Fatalf("seed %d, push %d: %g at %v does not bound %g", seed, k, win.u[win.Index(at)], at, u)
				}
			}
		}
	}
}
