package viewer

import (
	"context"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"io"
	"math"
	"slices"

	"github.com/disintegration/imaging"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"example.com/exactpath/imgio"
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

	const labelWidth, mostCols = 200, 12
	cell := image.Pt(max(v.size.X, labelWidth), v.size.Y+labelHeight)
	rows := max(int(math.Round(math.Sqrt(float64(v.count)/2))), (v.count+mostCols-1)/mostCols)
	cols := (v.count + rows - 1) / rows
	width, pitch := gutter+cols*(cell.X+gutter), cell.Y+gutter
	sheet := imgio.Page{Rows: gutter + rows*pitch, Cols: width, Channels: []imgio.Channel{imgio.Red, imgio.Green, imgio.Blue}, Sample: imgio.Uint8}
	encoder, err := imgio.NewWriter(w, imgio.PNG, []imgio.Page{sheet}, imgio.WriteOptions{})
	if err != nil {
		return err
	}
	defer encoder.Close()

	// Only one row of cells, with the gutters above and below it, is in memory.
	band, thumbnail := image.NewRGBA(image.Rect(0, 0, width, pitch+gutter)), image.NewNRGBA(image.Rectangle{Max: v.size})
	for row := range rows {
		draw.Draw(band, band.Rect, paper, image.Point{}, draw.Src)
		for k := row * cols; k < min((row+1)*cols, v.count); k++ {
			if _, err := v.thumbnails.ReadAt(thumbnail.Pix, int64(k)*int64(len(thumbnail.Pix))); err != nil {
				return err
			}
			at := image.Pt(gutter+k%cols*(cell.X+gutter), gutter)
			pen := font.Drawer{Dst: band, Src: ink, Face: face, Dot: fixed.P(at.X+2, at.Y+cell.Y-7)}
			if k-1 == page.Suggested {
				draw.Draw(band, image.Rectangle{Max: cell}.Add(at).Inset(-border), accent, image.Point{}, draw.Src)
				draw.Draw(band, thumbnail.Rect.Add(at), paper, image.Point{}, draw.Src)
				pen.Src = paper
			}
			draw.Draw(band, thumbnail.Rect.Add(at), thumbnail, image.Point{}, draw.Over)
			pen.DrawString(page.label(k - 1))
		}
		// Neighbouring rows each give half of the gutter between them.
		top, bottom := min(row, 1)*gutter/2, band.Rect.Dy()-min(rows-1-row, 1)*gutter/2
		if err := writeRows(encoder, band.Pix[top*band.Stride:bottom*band.Stride], width); err != nil {
			return err
		}
	}
	return encoder.Close()
}

func writeRows(encoder *imgio.Writer, rgba []byte, width int) error {
	planes := slices.Collect(slices.Chunk(make([]float64, 3*width), width))
	for row := range slices.Chunk(rgba, 4*width) {
		for c, plane := range planes {
			for x := range plane {
				plane[x] = float64(row[4*x+c]) * (1.0 / 255)
			}
		}
		if err := encoder.Write(context.Background(), planes); err != nil {
			return err
		}
	}
	return nil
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
