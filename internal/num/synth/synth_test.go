package synth

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"example.com/exactpath/internal/engine"
)

func constant(v float64) engine.Plane {
	return apply(newPlane(200, 200), func(float64) float64 { return v })
}

func TestCameraIsCutAndMirrored(t *testing.T) {
	whole, wide := Camera(512, 512), Camera(2, 1030)
	middle := whole.Pix[255*512:][:512]
	for j, from := range map[int]int{0: 0, 511: 511, 512: 511, 600: 423, 1029: 5} {
		if wide.Pix[j] != middle[from] {
			t.Errorf("column %d is not the photograph's column %d", j, from)
		}
	}
}

func TestScenesAreSeededAndInRange(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {1, 90}, {70, 130}} {
		p := Scene(size[0], size[1], 1)
		if slices.Min(p.Pix) < 0.1 || slices.Max(p.Pix) > 0.9 {
			t.Errorf("%v: out of range", size)
		}
		if !slices.Equal(p.Pix, Scene(size[0], size[1], 1).Pix) || slices.Equal(p.Pix, Scene(size[0], size[1], 2).Pix) {
			t.Errorf("%v: the seed does not decide the scene", size)
		}
	}
}

func TestNoiseStatistics(t *testing.T) {
	for name, c := range map[string]struct {
		noisy                   engine.Plane
		mean, sigma, neighbours float64
	}{
		"gaussian":    {Gaussian(constant(0.5), 0.1, 1), 0.5, 0.1, 0},
		"correlated":  {Correlated(constant(0.5), 0.1, 1, 1), 0.5, 0.1, math.Exp(-0.25)},
		"few counts":  {Poisson(constant(0.5), 2, 1), 1, 1, 0},
		"many counts": {Poisson(constant(0.5), 800, 1), 400, 20, 0},
	} {
		pix := c.noisy.Pix
		mean, sigma := stat.MeanStdDev(pix, nil)
		if math.Abs(mean-c.mean) > 0.05*c.sigma || math.Abs(sigma/c.sigma-1) > 0.03 {
			t.Errorf("%s: mean %g, sigma %g", name, mean, sigma)
		}
		for _, lag := range []int{1, c.noisy.Cols} {
			if r := stat.Correlation(pix[lag:], pix[:len(pix)-lag], nil); math.Abs(r-c.neighbours) > 0.02 {
				t.Errorf("%s: correlation %g at lag %d", name, r, lag)
			}
		}
	}
}

func TestQuantise(t *testing.T) {
	got := Quantise(engine.Plane{Rows: 1, Cols: 4, Pix: []float64{-1, 0.4, 2, math.Inf(1)}}, 2).Pix
	if want := []float64{0, 1.0 / 3, 1, math.Inf(1)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
