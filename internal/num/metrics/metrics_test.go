package metrics

import (
	"math"
	"testing"

	"example.com/exactpath/internal/engine"
)

// pair returns a patterned reference and a distortion of it, both times scale.
func pair(rows, cols, channels int, scale float64) (reference, image []engine.Plane) {
	for c := range channels {
		var xs, ys []float64
		for i := range rows {
			for j := range cols {
				x := float64((i*7+j*j*3+c*5)%23) / 22
				xs = append(xs, scale*x)
				ys = append(ys, scale*(0.8*x+float64((i*i+5*j+c)%11)/50))
			}
		}
		reference = append(reference, engine.Plane{Rows: rows, Cols: cols, Pix: xs})
		image = append(image, engine.Plane{Rows: rows, Cols: cols, Pix: ys})
	}
	return reference, image
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) < 1e-12) {
		t.Errorf("%s = %.15g, want %.15g", what, got, want)
	}
}

// The expected values are those of scikit-image 0.19.3.
func TestAgreesWithScikitImageAtAnyScale(t *testing.T) {
	for _, scale := range []float64{1, 1e-200, 1e200} {
		x, y := pair(12, 17, 1, scale)
		near(t, "grey PSNR", PSNR(x, y, scale), 21.26484139736935)
		near(t, "grey SSIM", SSIM(x, y, scale), 0.9504336757647716)
		x, y = pair(12, 17, 3, scale)
		near(t, "colour PSNR", PSNR(x, y, 2*scale), 27.37647820634702)
		near(t, "colour SSIM", SSIM(x, y, 2*scale), 0.9538873897304633)
	}
}

func TestMissingColumnCountsAsCropped(t *testing.T) {
	x, y := pair(12, 18, 1, 1)
	for i := range 6 {
		x[0].Pix[i*18+17] = math.NaN()
		y[0].Pix[(i+6)*18+17] = math.Inf(-1)
	}
	near(t, "PSNR", PSNR(x, y, 1), 21.26484139736935)
	near(t, "SSIM", SSIM(x, y, 1), 0.9504336757647716)
}

func TestDegenerateImages(t *testing.T) {
	x, _ := pair(7, 7, 1, 1)
	near(t, "SSIM of equal images", SSIM(x, x, 1), 1)
	if got := PSNR(x, x, 1); !math.IsInf(got, 1) {
		t.Errorf("PSNR of equal images = %v", got)
	}
	x, y := pair(6, 20, 1, 1)
	if got := SSIM(x, y, 1); !math.IsNaN(got) {
		t.Errorf("SSIM without a window = %v", got)
	}
	x, y = pair(2, 2, 1, math.NaN())
	if got := PSNR(x, y, 1); !math.IsNaN(got) {
		t.Errorf("PSNR without a sample = %v", got)
	}
}

func TestPeak(t *testing.T) {
	for want, samples := range map[float64][]float64{1: {0.2, 0.4}, 90: {10, math.Inf(1), 100}, 0.5: {-0.25, 0.25}} {
		near(t, "peak", Peak([]engine.Plane{{Pix: samples}}), want)
	}
	near(t, "peak of a constant", Peak([]engine.Plane{{Pix: []float64{7, 7}}}), 1)
}
