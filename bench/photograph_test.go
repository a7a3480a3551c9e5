package bench_test

import (
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
)

// photograph returns the PNG file that EXACTPATH_PHOTO names, or else the camera, mirrored out to size. Channels
// 1 to 3 are red, green and blue, which in a grey one get tone curves of their own, so that edges have colour.
func photograph(b *testing.B, rows, cols, channel int) engine.Plane {
	p, isGrey := synth.Camera(rows, cols), true
	if name := os.Getenv("EXACTPATH_PHOTO"); name != "" {
		file, err := os.Open(name)
		if err != nil {
			b.Fatal(err)
		}
		defer file.Close()
		img, err := png.Decode(file)
		if err != nil {
			b.Fatal(err)
		}
		isGrey = img.ColorModel() == color.GrayModel
		mirror := func(i, n int) int { return min(i%(2*n), 2*n-1-i%(2*n)) }
		for i := range p.Pix {
			c := color.NRGBAModel.Convert(img.At(mirror(i%cols, img.Bounds().Dx()), mirror(i/cols, img.Bounds().Dy()))).(color.NRGBA)
			p.Pix[i] = float64([...]uint8{color.GrayModel.Convert(c).(color.Gray).Y, c.R, c.G, c.B}[channel]) / 255
		}
	}
	for i := 0; isGrey && channel > 1 && i < len(p.Pix); i++ {
		p.Pix[i] = math.Pow(p.Pix[i], [...]float64{2: 1.3, 3: 0.7}[channel])
	}
	return p
}

func noisyPhotograph(b *testing.B, side int) engine.Plane {
	return synth.Gaussian(photograph(b, side, side, 0), 0.1, 1)
}

// cameraJPEG writes a noisy colour photograph as a camera would, with its colour halved,
// and without the restart markers that would speed its decoding.
func cameraJPEG(b *testing.B, rows, cols int) string {
	img := image.NewRGBA(image.Rect(0, 0, cols, rows))
	for c := range 3 {
		for i, v := range synth.Gaussian(photograph(b, rows, cols, c+1), 0.1, uint64(c+1)).Pix {
			img.Pix[4*i+c], img.Pix[4*i+3] = uint8(math.Round(255*min(max(v, 0), 1))), 255
		}
	}
	file, err := os.Create(filepath.Join(b.TempDir(), "colour.jpg"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	if err := jpeg.Encode(file, img, &jpeg.Options{Quality: 95}); err != nil {
		b.Fatal(err)
	}
	return file.Name()
}
