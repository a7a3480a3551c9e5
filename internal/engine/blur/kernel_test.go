package blur

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
)

func TestParseBuildsKernels(t *testing.T) {
	const third = 1.0 / 3
	for spec, want := range map[string]engine.Plane{
		"motion:3,0":       {Rows: 1, Cols: 3, Pix: []float64{third, third, third}},
		" Motion: 3, -270": {Rows: 3, Cols: 1, Pix: []float64{third, third, third}},
		"motion:2,180":     {Rows: 1, Cols: 3, Pix: []float64{0.25, 0.5, 0.25}},
		"motion:0.5,30":    {Rows: 1, Cols: 1, Pix: []float64{1}},
		"gaussian:0.1,0":   {Rows: 1, Cols: 1, Pix: []float64{1}},
		"gaussian:1e-300":  {Rows: 1, Cols: 1, Pix: []float64{1}},
	} {
		got, err := Parse(spec)
		if err != nil || got.Rows != want.Rows || !floats.EqualApprox(got.Pix, want.Pix, 1e-12) {
			t.Errorf("Parse(%q) = %v, %v; want %v", spec, got, err, want)
		}
	}
}

func TestGaussianHasItsVariance(t *testing.T) {
	kernel, err := Parse("gaussian:1.5")
	if err != nil || kernel.Rows != 13 || kernel.Cols != 13 {
		t.Fatalf("got %v, %v; want 13×13 samples", kernel, err)
	}
	profiles, ok := factor[float64](kernel)
	variance := 0.0
	for i, v := range profiles[engine.Y] {
		variance += v * float64((i-6)*(i-6))
	}
	if !ok || math.Abs(variance-2.25) > 1e-3 {
		t.Errorf("separable: %v, variance %v; want true, 2.25", ok, variance)
	}
}

func TestGaussianVolumeHasItsVarianceAlongZ(t *testing.T) {
	kernel, err := Parse("gaussian:0.5,2")
	if err != nil || Size(kernel) != (engine.Point{5, 5, 17}) {
		t.Fatalf("got %v, %v; want 17 slices of 5×5", kernel, err)
	}
	profiles, ok := factor[float64](kernel)
	variance := 0.0
	for i, v := range profiles[engine.Z] {
		variance += v * float64((i-8)*(i-8))
	}
	if !ok || math.Abs(variance-4) > 2e-3 {
		t.Errorf("separable: %v, variance %v; want true, 4", ok, variance)
	}
	if err := Check(kernel, engine.Point{9, 9, 16}); err == nil || !strings.Contains(err.Error(), "(17 slices, 5 rows, 5 columns) is larger than the volume") {
		t.Errorf("on 16 slices: %v", err)
	}
}

func TestMotionTurnsAnticlockwise(t *testing.T) {
	kernel, _ := Motion(4, 45)
	centre := len(kernel.Pix) / 2
	if upRight, upLeft := kernel.Pix[centre-kernel.Cols+1], kernel.Pix[centre-kernel.Cols-1]; upRight <= 0 || upLeft != 0 {
		t.Errorf("up and right %v, up and left %v", upRight, upLeft)
	}
}

func TestParseLeavesFileNames(t *testing.T) {
	for _, spec := range []string{"psf.npy", `C:\psf.tif`, "gaussian.png", "motion"} {
		if kernel, err := Parse(spec); kernel != nil || err != nil {
			t.Errorf("Parse(%q) = %v, %v", spec, kernel, err)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for _, spec := range []string{
		"gaussian:", "gaussian:0", "gaussian:-1", "gaussian:nan", "gaussian:1e9", "gaussian:1,-1", "gaussian:1,nan", "gaussian:1,inf", "gaussian:200,200", "gaussian:1,1,1", "gaussian:wide",
		"motion:5", "motion:0,0", "motion:inf,0", "motion:5,nan", "motion:5,0,0",
	} {
		if _, err := Parse(spec); err == nil {
			t.Errorf("Parse(%q) succeeded", spec)
		}
	}
}

func TestCheckNamesTheCause(t *testing.T) {
	for _, c := range []struct {
		pix  []float64
		want string
	}{
		{nil, "0 samples"},
		{[]float64{1, math.NaN()}, "not finite"},
		{[]float64{math.Inf(-1)}, "not finite"},
		{[]float64{0, 0}, "sums to zero"},
		{[]float64{float64(float32(0.1)), 0.2, -0.3}, "sums to zero"},
		{[]float64{1, 1, 1, 1}, "larger than the image"},
	} {
		_, err := New[float64](&engine.Kernel{Rows: 1, Cols: len(c.pix), Pix: c.pix}, engine.Point{3, 9, 1}, 1)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("kernel %v: got %v, want %q", c.pix, err, c.want)
		}
	}
}

func TestAnyNonZeroSumIsScaledToOne(t *testing.T) {
	for _, v := range []float64{-2, 1e308, 5e-324} {
		kernel := &engine.Kernel{Rows: 1, Cols: 2, Pix: []float64{v, v}}
		if err, got := Validate(kernel), normalised(kernel).Pix; err != nil || got[0] != 0.5 {
			t.Errorf("samples of %g: got %v, %v", v, got, err)
		}
	}
}
