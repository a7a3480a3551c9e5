package bench_test

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/internal/engine"
)

const qualityPeer = "testdata/quality_chambolle.py"

// The photographs that Debian's scikit-image ships.
var (
	qualityColourFiles = []string{
		"astronaut.png", "chelsea.png", "coffee.png", "hubble_deep_field.jpg",
		"ihc.png", "motorcycle_left.png", "retina.jpg", "rocket.jpg",
	}
	qualityGreyFiles = []string{
		"brick.png", "camera.png", "cell.png", "clock_motion.png", "coins.png",
		"grass.png", "gravel.png", "moon.png", "page.png", "text.png",
	}
)

type qualityPhoto struct {
	name   string
	planes []engine.Plane
}

// qualityPhotos returns the middles of the colour photographs, or with one
// channel the luma of all. Under -short it returns two, and small.
func qualityPhotos(b *testing.B, channels, side int) (photos []qualityPhoto) {
	var folder string
	benchtest.RunJSON(b, &folder, benchtest.Python(b, "skimage"), qualityPeer, "folder")
	names := qualityColourFiles
	if channels == 1 {
		names = slices.Concat(qualityGreyFiles, names)
	}
	if testing.Short() {
		names, side = names[:2], 48
	}
	for _, name := range names {
		data, err := os.ReadFile(filepath.Join(folder, name))
		if err != nil {
			b.Skipf("this scikit-image lacks a photograph: %v", err)
		}
		photos = append(photos, qualityPhoto{name, qualityDecode(b, data, channels, side)})
	}
	return photos
}

// qualityDecode returns at most side×side pixels from the middle of a PNG or JPEG.
func qualityDecode(tb testing.TB, data []byte, channels, side int) []engine.Plane {
	img, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		tb.Fatal(err)
	}
	size := img.Bounds().Size()
	rows, cols := min(side, size.Y), min(side, size.X)
	planes := make([]engine.Plane, channels)
	for k := range planes {
		planes[k] = engine.Plane{Rows: rows, Cols: cols, Pix: make([]float64, rows*cols)}
	}
	for i := range rows * cols {
		pixel := img.At((size.X-cols)/2+i%cols, (size.Y-rows)/2+i/cols)
		if channels == 1 {
			pixel = color.GrayModel.Convert(pixel)
		}
		rgb := color.RGBAModel.Convert(pixel).(color.RGBA)
		for k, level := range []uint8{rgb.R, rgb.G, rgb.B}[:channels] {
			planes[k].Pix[i] = float64(level) / 255
		}
	}
	return planes
}

// qualityPicture returns planes in [0, 1] as an 8-bit picture.
func qualityPicture(planes []engine.Plane) image.Image {
	bounds := image.Rect(0, 0, planes[0].Cols, planes[0].Rows)
	level := func(k, i int) uint8 { return uint8(math.Round(255 * planes[k].Pix[i])) }
	if len(planes) == 1 {
		grey := image.NewGray(bounds)
		for i := range grey.Pix {
			grey.Pix[i] = level(0, i)
		}
		return grey
	}
	rgb := image.NewRGBA(bounds)
	for i := range planes[0].Pix {
		copy(rgb.Pix[4*i:], []uint8{level(0, i), level(1, i), level(2, i), 255})
	}
	return rgb
}

func qualityThroughJPEG(tb testing.TB, planes []engine.Plane, quality int) []engine.Plane {
	var file bytes.Buffer
	if err := jpeg.Encode(&file, qualityPicture(planes), &jpeg.Options{Quality: quality}); err != nil {
		tb.Fatal(err)
	}
	return qualityDecode(tb, file.Bytes(), len(planes), math.MaxInt)
}

// qualityPNG writes planes to a temporary file and returns its name.
func qualityPNG(b *testing.B, planes []engine.Plane) string {
	var file bytes.Buffer
	if err := png.Encode(&file, qualityPicture(planes)); err != nil {
		b.Fatal(err)
	}
	name := filepath.Join(b.TempDir(), "image.png")
	if err := os.WriteFile(name, file.Bytes(), 0o644); err != nil {
		b.Fatal(err)
	}
	return name
}
