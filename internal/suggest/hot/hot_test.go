package hot

import (
	"math"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/suggest/noise"
)

const side = 40

func sky(seed uint64) engine.Plane {
	return synth.Gaussian(engine.Plane{Rows: side, Cols: side, Pix: slices.Repeat([]float64{1000}, side*side)}, 10, seed)
}

func TestDefectsAreFoundAndFilled(t *testing.T) {
	const at = 20*side + 20
	for name, c := range map[string]struct {
		pixels []int
		value  float64
	}{
		"hot":            {[]int{at}, 1200},
		"dead":           {[]int{at}, 0},
		"in the corners": {[]int{0, side - 1, side*side - 1}, 60000},
		"a pair":         {[]int{at, at + 1}, 5000},
		"a clump":        {[]int{at, at + 1, at + side, at + side + 1}, 5000},
		"a track":        {[]int{at, at + 1, at + 2, at + 3, at + 4, at + 5}, 3000},
		"a slant":        {[]int{at, at + side + 1, at + 2*side + 2, at + 3*side + 3}, 3000},
	} {
		p := sky(1)
		p.Pix[at-1] = math.NaN()
		for _, i := range c.pixels {
			p.Pix[i] = c.value
		}
		var found []int
		for _, d := range Find(p, noise.Model{Sigma: 10}, 0) {
			if found = append(found, d.Index); math.Abs(d.Fill-1000) > 20 {
				t.Errorf("%s: filled with %g", name, d.Fill)
			}
		}
		if !slices.Equal(found, c.pixels) {
			t.Errorf("%s: found %v, want %v", name, found, c.pixels)
		}
	}
}

func TestStarsAreLeftAlone(t *testing.T) {
	seed := uint64(0)
	for _, width := range []float64{1.6, 2, 3, 6} { // at half height
		for _, peak := range []float64{150, 1e3, 1e5, 1e7} {
			for _, off := range [][2]float64{{0, 0}, {0.5, 0}, {0.5, 0.5}, {0.2, 0.35}} {
				seed++
				p := sky(seed)
				for i := range p.Pix {
					p.Pix[i] += peak * math.Exp2(-4*math.Pow(math.Hypot(float64(i/side-20)-off[0], float64(i%side-20)-off[1])/width, 2))
				}
				if found := Find(p, noise.Model{Sigma: 10}, 0); len(found) > 0 {
					t.Errorf("width %g, peak %g, off by %v: %+v", width, peak, off, found)
				}
			}
		}
	}
}
