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
	"strings"
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"example.com/exactpath/imgio"
)

// The sheet's measures, in pixels.
const (
	cellSide    = 256
	lineHeight  = 19
	labelHeight = 2*lineHeight + 7
	titleHeight = lineHeight + gutter
	gutter      = 12
	border      = 4
)

var (
	paper  = image.NewUniform(color.Gray{Y: 0x20})
	ink    = image.NewUniform(color.Gray{Y: 0xee})
	accent = image.NewUniform(color.RGBA{R: 0xff, G: 0xb0, B: 0x20, A: 0xff})
)

var typeface = sync.OnceValue(func() *opentype.Font {
	parsed, err := opentype.Parse(gomedium.TTF)
	if err != nil {
		panic("viewer: " + err.Error()) // the font is compiled in
	}
	return parsed
})

// write draws lines of text below and to the right of a corner.
func write(on draw.Image, corner image.Point, colour image.Image, lines ...string) {
	face, _ := opentype.NewFace(typeface(), &opentype.FaceOptions{Size: 15, DPI: 72, Hinting: font.HintingFull})
	defer face.Close()
	for i, line := range lines {
		pen := font.Drawer{Dst: on, Src: colour, Face: face, Dot: fixed.P(corner.X+2, corner.Y+(i+1)*lineHeight-4)}
		pen.DrawString(line)
	}
}

// WriteSheet writes a PNG of each layer's input and frames, each with its ρ, the suggested one marked.
func WriteSheet(w io.Writer, page Snapshots) error {
	const labelWidth, mostCols = cellSide, 12
	layers, count := page.Scene.Layers, 0
	for _, l := range layers {
		count = max(count, l.Path.viewer.count)
	}
	size := layers[0].Path.viewer.size
	cell := image.Pt(max(size.X, labelWidth), size.Y+labelHeight)
	rows := max(int(math.Round(math.Sqrt(float64(count)/2))), (count+mostCols-1)/mostCols)
	cols := (count + rows - 1) / rows
	width, pitch, height := gutter+cols*(cell.X+gutter), cell.Y+gutter, titleHeight
	for _, l := range layers {
		height += pitch * ((l.Path.viewer.count + cols - 1) / cols)
	}
	rgb := []imgio.Channel{imgio.Red, imgio.Green, imgio.Blue}
	sheet := imgio.Page{Rows: height, Cols: width, Channels: rgb, Sample: imgio.Uint8}
	encoder, err := imgio.NewWriter(w, imgio.PNG, []imgio.Page{sheet}, imgio.WriteOptions{})
	if err != nil {
		return err
	}
	defer encoder.Close()

	// Only one row of cells, with half a gutter above and below it, is in memory.
	band := image.NewRGBA(image.Rect(0, 0, width, pitch))
	draw.Draw(band, band.Rect, paper, image.Point{}, draw.Src)
	write(band, image.Pt(gutter, gutter-border), ink, page.Scene.title())
	err = writeRows(encoder, band.Pix[:titleHeight*band.Stride], width)
	for _, l := range layers {
		for first := 0; err == nil && first < l.Path.viewer.count; first += cols {
			if err = l.drawRow(band, cell, first, cols); err == nil {
				err = writeRows(encoder, band.Pix, width)
			}
		}
	}
	if err != nil {
		return err
	}
	return encoder.Close()
}

// drawRow fills band with the thumbnails from first on, of which the input's is 0.
func (l Layer) drawRow(band *image.RGBA, cell image.Point, first, cols int) error {
	v := l.Path.viewer
	thumbnail := image.NewNRGBA(image.Rectangle{Max: v.size})
	draw.Draw(band, band.Rect, paper, image.Point{}, draw.Src)
	for k := first; k < min(first+cols, v.count); k++ {
		if _, err := v.thumbnails.ReadAt(thumbnail.Pix, int64(k)*int64(len(thumbnail.Pix))); err != nil {
			return err
		}
		place, colour := image.Rectangle{Max: cell}.Add(image.Pt(gutter+(k-first)*(cell.X+gutter), gutter/2)), ink
		if k-1 == l.Path.Suggested && !l.Path.Short {
			draw.Draw(band, place.Inset(-border), accent, image.Point{}, draw.Src)
			draw.Draw(band, thumbnail.Rect.Add(place.Min), paper, image.Point{}, draw.Src)
			colour = paper
		}
		draw.Draw(band, thumbnail.Rect.Add(place.Min), thumbnail, image.Point{}, draw.Over)
		write(band.SubImage(place).(draw.Image), place.Min.Add(image.Pt(0, v.size.Y+border)), colour, l.label(k-1)...)
	}
	return nil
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

func (s Scene) title() string {
	title := s.Name
	if s.Crop != "" {
		title += " · " + s.Crop
	}
	if s.Cut != nil {
		title += " · " + s.Cut.Text
	}
	return title
}

// label returns the lines under a frame, or under the input for −1.
func (l Layer) label(index int) []string {
	if index < 0 {
		var names []string
		for _, c := range l.Channels {
			if c.Name != "" && !l.RGB {
				names = append(names, c.Name)
			}
		}
		name := strings.TrimSuffix("input · "+strings.Join(names, ", "), " · ")
		if l.Noise.Looks > 0 {
			return []string{name, short(l.Noise.Looks) + " looks"}
		}
		return []string{name, "noise " + short(l.Noise.Sigma*l.Levels)}
	}
	frame := l.Path.Frames[index]
	lines := []string{
		fmt.Sprintf("frame-%03d · ρ = %s", index, short(frame.Rho)),
		"est. error " + short(float64(frame.Error)),
	}
	if math.IsNaN(float64(frame.Error)) {
		lines[1] = "est. error unknown"
	}
	if index == l.Path.Suggested {
		lines[1] += " · " + l.Path.Mark
	}
	return lines
}
