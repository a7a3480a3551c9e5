package chart

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
)

const pixelsPerPoint = 2

// WritePNG writes the figure as PNG.
func (f Figure) WritePNG(w io.Writer) error {
	typeface, err := opentype.Parse(gomedium.TTF)
	if err != nil {
		return err
	}
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: fontSize, DPI: 72 * pixelsPerPoint})
	if err != nil {
		return err
	}
	defer face.Close()
	width, height := f.size()
	picture := image.NewRGBA(image.Rect(0, 0, pixelsPerPoint*width, pixelsPerPoint*height))
	draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
	f.draw(&pngCanvas{picture: picture, face: face})
	return png.Encode(w, picture)
}

type pngCanvas struct {
	picture *image.RGBA
	face    font.Face
	shape   vector.Rasterizer
}

func (c *pngCanvas) line(from, to Point, width float64, ink color.RGBA) {
	along := math.Hypot(to.X-from.X, to.Y-from.Y)
	dx, dy := (from.Y-to.Y)/along*width/2, (to.X-from.X)/along*width/2
	pixel := func(x, y float64) image.Point { return image.Pt(int(pixelsPerPoint*x), int(pixelsPerPoint*y)) }
	box := image.Rectangle{pixel(from.X, from.Y), pixel(to.X, to.Y)}.Canon().Inset(-pixelsPerPoint * int(width+1)).Intersect(c.picture.Rect)
	within := func(x, y float64) (float32, float32) {
		return float32(pixelsPerPoint*x) - float32(box.Min.X), float32(pixelsPerPoint*y) - float32(box.Min.Y)
	}
	c.shape.Reset(box.Dx(), box.Dy())
	c.shape.MoveTo(within(from.X+dx, from.Y+dy))
	c.shape.LineTo(within(to.X+dx, to.Y+dy))
	c.shape.LineTo(within(to.X-dx, to.Y-dy))
	c.shape.LineTo(within(from.X-dx, from.Y-dy))
	c.shape.ClosePath()
	c.shape.Draw(c.picture, box, image.NewUniform(ink), image.Point{})
}

func (c *pngCanvas) text(at Point, share float64, text string) {
	pen := font.Drawer{Dst: c.picture, Src: image.Black, Face: c.face}
	left := pixelsPerPoint*at.X - share*float64(pen.MeasureString(text).Round())
	pen.Dot = fixed.P(int(left), int(pixelsPerPoint*at.Y))
	pen.DrawString(text)
}
