package psf

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
)

// A shape gives the light at an offset from its centre.
type shape func(x, y, z float64) float64

func sampled(size, offset engine.Point, light shape) *engine.Kernel {
	g := grid{size, make([]float64, size.Product())}
	g = g.mapped(func(p engine.Point, _ float64) float64 {
		from := func(axis int) float64 { return float64(p[axis] - g.centre()[axis] - offset[axis]) }
		return light(from(0), from(1), from(2))
	})
	return &engine.Kernel{Rows: size[1] * size[2], Cols: size[0], Slices: size[2], Pix: g.pix}
}

func gaussian(xy, depth float64) shape {
	return func(x, y, z float64) float64 { return math.Exp(-(x*x+y*y)/(2*xy*xy) - z*z/(2*depth*depth)) }
}

func indicator(inside func(x, y float64) bool) shape {
	return func(x, y, _ float64) float64 {
		if inside(x, y) {
			return 1
		}
		return 0
	}
}

func hourglass(x, y, z float64) float64 {
	width := 1 + 0.15*z*z
	return math.Exp(-(x*x+y*y)/(2*width)) / width
}

func airy(x, y, _ float64) float64 {
	r := max(math.Hypot(x, y), 1e-9)
	return math.Pow(2*math.J1(r)/r, 2)
}

func sinc(x float64) float64 { return math.Sin(x+1e-9) / (x + 1e-9) }

// misfit returns the share of the light that two kernels put in different places.
func misfit(a, b *engine.Kernel) (sum float64) {
	var wide [2]grid
	var reach engine.Point
	for axis := range reach {
		reach[axis] = max(blur.Size(a)[axis], blur.Size(b)[axis]) / 2
	}
	for i, k := range []*engine.Kernel{a, b} {
		g := grid{blur.Size(k), k.Pix}
		wide[i] = g.around(g.centre(), reach)
	}
	sumA, sumB := engine.Sum(a.Pix), engine.Sum(b.Pix)
	for i, v := range wide[0].pix {
		sum += math.Abs(v/sumA-wide[1].pix[i]/sumB) / 2
	}
	return sum
}

func TestCleanKernelsKeepTheirLight(t *testing.T) {
	t.Parallel()
	for name, light := range map[string]shape{
		"box":       func(_, _, _ float64) float64 { return 1 },
		"narrow":    gaussian(0.6, 1),
		"wide":      gaussian(5, 9),
		"very wide": gaussian(30, 30),
		"negated":   func(x, y, z float64) float64 { return -gaussian(2, 2)(x, y, z) },
		"disc":      indicator(func(x, y float64) bool { return math.Hypot(x, y) <= 4.2 }),
		"ring":      indicator(func(x, y float64) bool { return math.Abs(math.Hypot(x, y)-3) < 0.6 }),
		"streak":    indicator(func(x, y float64) bool { return math.Abs(x-2*y) <= 1 }),
		"one-sided": indicator(func(x, y float64) bool { return x == y && x >= 0 && x < 6 }),
		"ghosts":    indicator(func(x, y float64) bool { return math.Abs(x) == 3 && y == 0 }),
		"fading trail": func(x, y, _ float64) float64 {
			return indicator(func(x, y float64) bool { return x >= 0 && y == 0 })(x, y, 0) * math.Exp(-x/4)
		},
		"rising trail": func(x, y, _ float64) float64 {
			return indicator(func(x, y float64) bool { return x >= 0 && x < 3 && y == 0 })(x, y, 0) * (1 + x)
		},
		"Airy":           airy,
		"Airy, shifted":  func(x, y, _ float64) float64 { return airy(1.7*(x-0.3), 1.7*(y+0.2), 0) },
		"Lorentzian":     func(x, y, z float64) float64 { return 1 / (1 + x*x + y*y + z*z) },
		"glare":          func(x, y, z float64) float64 { return 1 / math.Sqrt(0.1+x*x+y*y+z*z) },
		"hourglass":      hourglass,
		"negative lobes": func(x, y, _ float64) float64 { return sinc(1.3*x) * sinc(1.3*y) },
		"unsharp":        func(x, y, z float64) float64 { return gaussian(0.5, 0.5)(x, y, z) - 1e-4 },
	} {
		for _, size := range []engine.Point{{7, 7, 1}, {9, 9, 1}, {15, 15, 1}, {19, 19, 1}, {25, 25, 1}, {16, 16, 1}, {31, 31, 1}, {64, 45, 1}, {11, 11, 19}, {21, 21, 9}, {15, 15, 3}} {
			kernel := sampled(size, engine.Point{}, light)
			tidy, c := Tidy(kernel)
			if c != (Changes{Trimmed: c.Trimmed}) || !c.Trimmed && tidy != kernel || misfit(tidy, kernel) > 2*computedLoss {
				t.Errorf("%s of %v: %+v moved %.2g of the light", name, size, c, misfit(tidy, kernel))
			}
		}
	}
}

func TestKernelsAsPeopleHaveThem(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	for _, bead := range []struct {
		light        shape
		size, offset engine.Point
	}{
		{gaussian(1.5, 1), engine.Point{31, 31, 1}, engine.Point{}},
		{gaussian(1.5, 1), engine.Point{13, 13, 1}, engine.Point{}},
		{gaussian(1.5, 1), engine.Point{32, 32, 1}, engine.Point{1, 0, 0}},
		{gaussian(2, 1), engine.Point{40, 33, 1}, engine.Point{-7, 4, 0}},
		{gaussian(1.2, 2.5), engine.Point{24, 25, 31}, engine.Point{2, -3, 4}},
	} {
		want := sampled(bead.size, engine.Point{}, bead.light)
		for _, camera := range []struct{ ground, noise float64 }{{0, 0}, {100, 0}, {100, 3}, {2000, 5}, {12, 3}, {0, 3}} {
			for _, wrapped := range []bool{false, true} {
				if wrapped && bead.offset != (engine.Point{}) {
					continue
				}
				g := grid{bead.size, sampled(bead.size, bead.offset, bead.light).Pix}
				given := *want
				given.Pix = g.mapped(func(p engine.Point, _ float64) float64 {
					for axis := 0; wrapped && axis < len(p); axis++ {
						p[axis] = (p[axis] + g.centre()[axis]) % g.size[axis]
					}
					return 3000*g.at(p) + camera.ground + camera.noise*random.NormFloat64()
				}).pix
				if camera.ground < 10*camera.noise && bead.size[0] < 20 { // too faint a ground to tell from so near a tail
					continue
				}
				before := slices.Clone(given.Pix)
				tidy, c := Tidy(&given)
				name := fmt.Sprintf("%v, off by %v, on %v, wrapped %v", bead.size, bead.offset, camera, wrapped)
				if c.Offset != bead.offset || c.Unwrapped != wrapped || math.Abs(c.Ground-camera.ground) > 1+camera.noise/5 || math.Abs(c.Noise-camera.noise) > 1 {
					t.Errorf("%s: found %+v", name, c)
				}
				if off := misfit(tidy, want); off > 0.02 || slices.Min(tidy.Pix) < 0 || !slices.Equal(before, given.Pix) {
					t.Errorf("%s: %.3f of the light is misplaced", name, off)
				}
				if bead.size[0] > 20 && !c.Trimmed {
					t.Errorf("%s: the size stays %v", name, blur.Size(tidy))
				}
			}
		}
	}
}

func TestAnyValidKernelStaysValid(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		size, sparse, scale := engine.Point{1 + random.IntN(12), 1 + random.IntN(12), 1 + random.IntN(2)*random.IntN(9)}, random.Float64(), math.Pow(10, float64(random.IntN(500)-250))
		ground := float64(random.IntN(3) - 1)
		kernel := sampled(size, engine.Point{}, func(_, _, _ float64) float64 {
			if random.Float64() > sparse*sparse {
				return scale * ground
			}
			return scale * (ground + 20*random.NormFloat64())
		})
		if blur.Validate(kernel) != nil {
			continue
		}
		if tidy, c := Tidy(kernel); blur.Validate(tidy) != nil {
			t.Fatalf("%v: %v after %+v", size, blur.Validate(tidy), c)
		}
	}
}
