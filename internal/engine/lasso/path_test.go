package lasso

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/num/synth"
)

// families make images in about [0, 1]. All but the first are full of ties.
var families = map[string]func(rng *rand.Rand, rows, cols int) engine.Plane{
	"noisy": func(rng *rand.Rand, rows, cols int) engine.Plane {
		return synth.Gaussian(synth.Camera(rows, cols), 0.1, rng.Uint64())
	},
	"8-bit": func(rng *rand.Rand, rows, cols int) engine.Plane {
		return synth.Quantise(synth.Gaussian(synth.Camera(rows, cols), 0.01, rng.Uint64()), 8)
	},
	"two-level": func(rng *rand.Rand, rows, cols int) engine.Plane {
		odds := 2 + rng.IntN(8)
		return plane(rows, cols, func(int, int) float64 { return float64(min(rng.IntN(odds), 1)) })
	},
	"symmetric": func(rng *rand.Rand, rows, cols int) engine.Plane {
		n := max(rows, cols)
		quarter := plane(n, n, func(int, int) float64 { return float64(rng.IntN(4)) / 3 })
		return plane(rows, cols, func(i, j int) float64 {
			i, j = min(i, rows-1-i), min(j, cols-1-j)
			return quarter.Pix[min(i, j)*n+max(i, j)]
		})
	},
	"checker": func(rng *rand.Rand, rows, cols int) engine.Plane {
		tall, wide := 1+rng.IntN(rows), 1+rng.IntN(3)
		return plane(rows, cols, func(i, j int) float64 { return float64((i/tall + j/wide) % 2) })
	},
	"ramp": func(rng *rand.Rand, rows, cols int) engine.Plane {
		slope := rng.IntN(3)
		return plane(rows, cols, func(i, j int) float64 { return float64(i+slope*j) / float64(rows+slope*cols) })
	},
}

// eachImage runs check on seeded images of every family, up to side×side.
// EXACTPATH_SOAK multiplies their number.
func eachImage(t *testing.T, count, side int, check func(*testing.T, *rand.Rand, engine.Plane)) {
	soak, _ := strconv.Atoi(os.Getenv("EXACTPATH_SOAK"))
	for name, family := range families {
		for seed := range count * max(soak, 1) {
			rng := rand.New(rand.NewPCG(uint64(seed), uint64(len(name))))
			rows, cols := 1+rng.IntN(side), 1+rng.IntN(side)
			if seed%3 == 0 {
				rows, cols = max(rows, cols), max(rows, cols)
			}
			t.Run(fmt.Sprintf("%s/%d/%dx%d", name, seed, rows, cols), func(t *testing.T) { check(t, rng, family(rng, rows, cols)) })
		}
	}
}

// lookAhead turns the batches on for half of the paths, which are too short for them.
func lookAhead(rng *rand.Rand) int { return rng.IntN(2) * math.MaxInt32 }

func TestEveryKinkIsOptimalDownToTheInput(t *testing.T) {
	eachImage(t, 15, 12, func(t *testing.T, rng *rand.Rand, w engine.Plane) {
		u, fit := checkPath(t, engine.Problem{Plane: w}, lookAhead(rng))
		if miss := distance(u, w.Pix); fit.Status != engine.Optimal || !(miss <= 1e-8) {
			t.Errorf("the path ends %g from the input: %+v", miss, fit)
		}
	})
}

// randomKernel is lopsided, Gaussian, or a box, which makes K singular.
func randomKernel(t *testing.T, rng *rand.Rand, w engine.Plane) *engine.Kernel {
	rows, cols := min(w.Rows, 1+rng.IntN(3)), min(w.Cols, 1+rng.IntN(3))
	switch kind := rng.IntN(3); {
	case kind == 0 && min(w.Rows, w.Cols) >= 5:
		kernel, err := blur.Gaussian(0.6)
		must(t, err)
		return kernel
	case kind == 1:
		return engine.KernelOf(new(plane(rows, cols, func(int, int) float64 { return 1 })), 1)
	}
	kernel := plane(rows, cols, func(int, int) float64 { return rng.Float64() })
	kernel.Pix[rows/2*cols+cols/2] += float64(rows*cols) / 2
	return engine.KernelOf(&kernel, 1)
}

func TestEveryKinkIsOptimalUnderBlur(t *testing.T) {
	eachImage(t, 8, 9, func(t *testing.T, rng *rand.Rand, w engine.Plane) {
		if _, fit := checkPath(t, engine.Problem{Plane: w, Blur: randomKernel(t, rng, w)}, lookAhead(rng)); fit.Status != engine.Optimal {
			t.Errorf("%+v", fit)
		}
	})
}

func counts(w engine.Plane, dark, gain float64) engine.Plane {
	return plane(w.Rows, w.Cols, func(i, j int) float64 { return math.Round(dark + gain*max(w.Pix[i*w.Cols+j], 0)) })
}

func TestEveryKinkIsOptimalForCounts(t *testing.T) {
	eachImage(t, 5, 7, func(t *testing.T, rng *rand.Rand, w engine.Plane) {
		problem := engine.Problem{Plane: counts(w, float64(1+rng.IntN(20)), 100), Poisson: true}
		if rng.IntN(3) == 0 {
			problem.Blur = randomKernel(t, rng, w)
		}
		u, fit := checkPath(t, problem, 0)
		if miss := distance(u, problem.Pix); fit.Status != engine.Optimal || problem.Blur == nil && !(miss <= 1e-6) {
			t.Errorf("the path ends %g from the input: %+v", miss, fit)
		}
	})
}

func TestCountsPathEndsWhereAPixelReachesZero(t *testing.T) {
	eachImage(t, 5, 8, func(t *testing.T, rng *rand.Rand, w engine.Plane) {
		problem := engine.Problem{Plane: counts(w, 0, float64(2+rng.IntN(10))), Poisson: true}
		problem.Pix[rng.IntN(len(w.Pix))] = 0
		u, fit := checkPath(t, problem, 0)
		if darkest := slices.Min(u); darkest < 0 || darkest > 1e-8 || fit.Status != engine.ZeroPixel && slices.Max(problem.Pix) > 0 {
			t.Errorf("the darkest pixel is %g: %+v", darkest, fit)
		}
	})
}
