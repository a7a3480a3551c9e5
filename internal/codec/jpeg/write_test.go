package jpeg

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"testing"

	"example.com/exactpath/internal/codec"
)

func TestBandsEncodeAsTheWhole(t *testing.T) {
	const rows, cols = 1301, 2003 // more bands than there are restart markers
	area := image.Rect(0, 0, cols, rows)
	planes := make([][]byte, 3)
	for k := range planes {
		for i := range rows * cols {
			planes[k] = append(planes[k], byte(i/cols*(k+1)/3+i%cols/7+i*i%13))
		}
	}
	through := func(img image.Image) image.Image {
		var stream bytes.Buffer
		if err := jpeg.Encode(&stream, img, &jpeg.Options{Quality: 80}); err != nil {
			t.Fatal(err)
		}
		img, _ = jpeg.Decode(&stream)
		return img
	}
	var greys [3]*image.Gray
	for k := range greys {
		greys[k] = through(&image.Gray{Pix: planes[k], Stride: cols, Rect: area}).(*image.Gray)
	}
	halved := through(&image.YCbCr{Y: planes[0], Cb: planes[1], Cr: planes[2], YStride: cols, CStride: cols, Rect: area})
	for name, want := range map[string]func(x, y int) color.Color{
		"grey": greys[0].At, "halved": halved.At,
		"full": func(x, y int) color.Color {
			return color.YCbCr{Y: greys[0].GrayAt(x, y).Y, Cb: greys[1].GrayAt(x, y).Y, Cr: greys[2].GrayAt(x, y).Y}
		},
	} {
		e := &encoder{sink: &codec.Sink{}, page: &codec.Page{Rows: rows, Cols: cols, HalfChroma: name == "halved"}, planes: planes}
		if e.sink.Threads, e.sink.Quality = 3, 80; name == "grey" {
			e.planes = planes[:1]
		}
		stream, err := e.compress(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		got, err := jpeg.Decode(bytes.NewReader(stream))
		if err != nil || got.Bounds() != area {
			t.Fatalf("%s: %v", name, err)
		}
		for i := 0; i < rows*cols; i += 37 {
			if x, y := i%cols, i/cols; got.At(x, y) != want(x, y) {
				t.Fatalf("%s: pixel %d, %d is %v, want %v", name, x, y, got.At(x, y), want(x, y))
			}
		}
	}
}
