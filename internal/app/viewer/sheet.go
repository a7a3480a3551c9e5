package viewer

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"github.com/disintegration/imaging"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"example.com/exactpath/tvpath"
)

// The sheet's measures, in pixels.
const (
	cellSide    = 256
	insetSide   = 88
	labelHeight = 26
	gutter      = 12
	border      = 4
)

var (
	paper  = image.NewUniform(color.Gray{Y: 0x20})
	ink    = image.NewUniform(color.Gray{Y: 0xee})
	accent = image.NewUniform(color.RGBA{R: 0xff, G: 0xb0, B: 0x20, A: 0xff})
)

// thumbnail fits an image into a cell, working from a reduced copy. Shrinking
// hides noise, so a much larger image gets an inset of its middle at full size.
func (v *Viewer) thumbnail(full, reduced tvpath.Image) *image.NRGBA {
	for max(reduced.Rows, reduced.Cols) >= 2*cellSide {
		reduced = halve(reduced)
	}
	picture := v.tones.render(reduced, image.Rect(0, 0, reduced.Cols, reduced.Rows))
	if zoom := cellSide / max(reduced.Rows, reduced.Cols); zoom > 0 {
		picture = imaging.Resize(picture, zoom*reduced.Cols, zoom*reduced.Rows, imaging.NearestNeighbor)
	} else {
		picture = imaging.Fit(picture, cellSide, cellSide, imaging.CatmullRom)
	}
	corner := picture.Rect.Max
	if max(full.Rows, full.Cols) > 3*cellSide/2 && min(corner.X, corner.Y) > insetSide {
		middle := image.Rect(0, 0, insetSide, insetSide).Add(image.Pt(full.Cols-insetSide, full.Rows-insetSide).Div(2))
		inset := image.Rectangle{Min: corner.Sub(middle.Size()), Max: corner}
		draw.Draw(picture, inset.Inset(-2), paper, image.Point{}, draw.Src)
		draw.Draw(picture, inset, v.tones.render(full, middle), image.Point{}, draw.Src)
	}
	return picture
}

// WriteSheet writes a PNG of the input and every frame, each with its ρ, the
// suggested one marked.
func (v *Viewer) WriteSheet(w io.Writer, page Page) error {
	typeface, err := opentype.Parse(gomedium.TTF)
	if err != nil {
		return err
	}
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: 15, DPI: 72, Hinting: font.HintingFull})
	if err != nil {
		return err
	}
	defer face.Close()

	const labelWidth = 200
	size := v.thumbnails[0].Rect.Size()
	cell := image.Pt(max(size.X, labelWidth), size.Y+labelHeight)
	count := len(v.thumbnails)
	rows := int(math.Round(math.Sqrt(float64(count) / 2)))
	cols := (count + rows - 1) / rows
	sheet := image.NewRGBA(image.Rect(0, 0, gutter+cols*(cell.X+gutter), gutter+rows*(cell.Y+gutter)))
	draw.Draw(sheet, sheet.Rect, paper, image.Point{}, draw.Src)

	for k, thumbnail := range v.thumbnails {
		at := image.Pt(gutter+k%cols*(cell.X+gutter), gutter+k/cols*(cell.Y+gutter))
		pen := font.Drawer{Dst: sheet, Src: ink, Face: face, Dot: fixed.P(at.X+2, at.Y+cell.Y-7)}
		if k-1 == page.Suggested {
			draw.Draw(sheet, image.Rectangle{Max: cell}.Add(at).Inset(-border), accent, image.Point{}, draw.Src)
			draw.Draw(sheet, thumbnail.Rect.Add(at), paper, image.Point{}, draw.Src)
			pen.Src = paper
		}
		draw.Draw(sheet, thumbnail.Rect.Add(at), thumbnail, image.Point{}, draw.Over)
		pen.DrawString(page.label(k - 1))
	}
	return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, sheet)
}

// label returns the caption of a frame, or of the input for −1.
func (p Page) label(frame int) string {
	if frame < 0 {
		return "input"
	}
	label := fmt.Sprintf("ρ = %.3g", p.Frames[frame].Rho)
	if frame == p.Suggested {
		label += "  " + p.mark()
	}
	return label
}
