package bench_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/num/synth"
)

// camera is a simulated pipeline from light to JPEG.
type camera struct {
	electrons, readNoise float64    // at white, and its standard deviation
	gains                [3]float64 // of the white balance
	saturation           float64
	// These are Gaussian widths in pixels, and the amount of an unsharp mask.
	lumaBlur, chromaBlur, sharpening float64
	contrast                         float64 // of an S-shaped tone curve
	quality                          int
}

func drawCamera(iso float64, rng *rand.Rand) camera {
	between := func(low, high float64) float64 { return low + (high-low)*rng.Float64() }
	return camera{
		electrons: between(15e3, 60e3) * 100 / iso, readNoise: between(1.5, 5),
		gains: [3]float64{between(1.5, 2.4), 1, between(1.3, 2)}, saturation: between(1.1, 1.6),
		lumaBlur: between(0.3, 1), chromaBlur: between(1, 3), sharpening: between(0, 1),
		contrast: between(0, 0.4), quality: int(between(85, 98)),
	}
}

// shoot returns the camera's JPEG of a scene, and what it would develop without noise.
func (c camera) shoot(tb testing.TB, scene []engine.Plane, seed uint64) (noisy, clean []engine.Plane) {
	mosaic := blankLike(scene[0])
	for i := range mosaic.Pix {
		k := filterAt(mosaic, i)
		linear := func(k int) float64 { return math.Pow(scene[k].Pix[i], 2.2) }
		grey := (linear(0) + linear(1) + linear(2)) / 3
		mosaic.Pix[i] = (grey + (linear(k)-grey)/c.saturation) / c.gains[k]
	}
	raw := synth.Gaussian(synth.Poisson(mosaic, c.electrons, seed), c.readNoise, seed+1)
	for i := range raw.Pix {
		raw.Pix[i] /= c.electrons
	}
	return qualityThroughJPEG(tb, c.develop(tb, raw), c.quality), c.develop(tb, mosaic)
}

// filterAt returns the colour of a pixel of an RGGB mosaic.
func filterAt(p engine.Plane, i int) int { return i/p.Cols%2 + i%p.Cols%2 }

func blankLike(p engine.Plane) engine.Plane {
	return engine.Plane{Rows: p.Rows, Cols: p.Cols, Pix: make([]float64, len(p.Pix))}
}

func (c camera) develop(tb testing.TB, raw engine.Plane) []engine.Plane {
	rgb := c.demosaic(tb, raw)
	luma, blue, red := blankLike(raw), blankLike(raw), blankLike(raw)
	for i := range raw.Pix {
		grey := (rgb[0].Pix[i] + rgb[1].Pix[i] + rgb[2].Pix[i]) / 3
		tone := func(k int) float64 {
			v := max(0, min(grey+(rgb[k].Pix[i]-grey)*c.saturation, 1))
			v = min(12.92*v, max(1.055*math.Pow(v, 1/2.4)-0.055, 0.04))
			return v + c.contrast*(v*v*(3-2*v)-v)
		}
		luma.Pix[i] = 0.299*tone(0) + 0.587*tone(1) + 0.114*tone(2)
		red.Pix[i], blue.Pix[i] = tone(0)-luma.Pix[i], tone(2)-luma.Pix[i]
	}
	luma, blue, red = smoothed(tb, luma, c.lumaBlur), smoothed(tb, blue, c.chromaBlur), smoothed(tb, red, c.chromaBlur)
	for i, soft := range smoothed(tb, luma, 1).Pix {
		y := luma.Pix[i] + c.sharpening*(luma.Pix[i]-soft)
		for k, v := range [3]float64{y + red.Pix[i], y - (0.299*red.Pix[i]+0.114*blue.Pix[i])/0.587, y + blue.Pix[i]} {
			rgb[k].Pix[i] = max(0, min(v, 1))
		}
	}
	return rgb
}

// demosaic interpolates green, and then the differences of red and blue from it.
func (c camera) demosaic(tb testing.TB, raw engine.Plane) []engine.Plane {
	rgb := []engine.Plane{blankLike(raw), blankLike(raw), blankLike(raw)}
	for _, k := range []int{1, 0, 2} {
		known, weight := blankLike(raw), blankLike(raw)
		for i, v := range raw.Pix {
			if filterAt(raw, i) == k {
				known.Pix[i], weight.Pix[i] = v*c.gains[k]-rgb[1].Pix[i], 1
			}
		}
		known, weight = smoothed(tb, known, 0.45), smoothed(tb, weight, 0.45)
		for i := range raw.Pix {
			rgb[k].Pix[i] = rgb[1].Pix[i] + known.Pix[i]/weight.Pix[i]
		}
	}
	return rgb
}

func smoothed(tb testing.TB, p engine.Plane, width float64) engine.Plane {
	kernel, err := blur.Gaussian(width)
	if err != nil {
		tb.Fatal(err)
	}
	return blurredBy(tb, p, kernel)
}

func blurredBy(tb testing.TB, p engine.Plane, kernel *engine.Kernel) engine.Plane {
	op, err := blur.New[float64](kernel, engine.Point{p.Cols, p.Rows, 1}, 0)
	if err != nil {
		tb.Fatal(err)
	}
	out := blankLike(p)
	op.Apply(out.Pix, p.Pix)
	return out
}
