package viewer

import (
	"image"
	"image/draw"
	"math"
	"slices"

	"github.com/disintegration/imaging"

	"example.com/exactpath/tvpath"
)

const insetSide = 88

// thumbnail fits an image into a cell, working from a reduced copy.
func (v *Viewer) thumbnail(full, reduced tvpath.Image) *image.NRGBA {
	for max(reduced.Rows, reduced.Cols) >= 2*cellSide {
		reduced = halve(reduced)
	}
	picture := v.layer.render(reduced, image.Rect(0, 0, reduced.Cols, reduced.Rows))
	if zoom := cellSide / max(reduced.Rows, reduced.Cols); zoom > 0 {
		picture = imaging.Resize(picture, zoom*reduced.Cols, zoom*reduced.Rows, imaging.NearestNeighbor)
	} else {
		picture = imaging.Fit(picture, cellSide, cellSide, imaging.CatmullRom)
	}
	if !v.inset.Empty() {
		v.addInset(picture, full)
	}
	return picture
}

// addInset outlines the inset's place in the picture, and shows it with a label in the lower corner further from it.
func (v *Viewer) addInset(picture *image.NRGBA, full tvpath.Image) {
	size := picture.Rect.Size()
	place := image.Rectangle{v.inset.Min.Mul(size.X).Div(full.Cols), v.inset.Max.Mul(size.X).Div(full.Cols)}
	within := imaging.Crop(picture, place)
	draw.Draw(picture, place.Inset(-1), ink, image.Point{}, draw.Src)
	draw.Draw(picture, place, within, image.Point{}, draw.Src)

	inset := image.Rectangle{Min: size.Sub(v.inset.Size()), Max: size}
	if place.Min.X+place.Max.X > size.X {
		inset = inset.Sub(image.Pt(inset.Min.X, 0))
	}
	label := image.Rect(inset.Min.X, inset.Min.Y-lineHeight, inset.Max.X, inset.Min.Y)
	draw.Draw(picture, inset.Union(label).Inset(-2), paper, image.Point{}, draw.Src)
	draw.Draw(picture, inset, v.layer.render(full, v.inset), image.Point{}, draw.Src)
	write(picture, label.Min, ink, "box, 100%")
}

// chooseInset returns the part with the most to see. Shrinking hides noise, so an
// image that is much larger than a cell needs one; any other gets none.
func (t tones) chooseInset(m tvpath.Image) (best image.Rectangle) {
	const mostPlaces = 16 // along a side
	long, narrow := max(m.Rows, m.Cols), min(m.Rows, m.Cols)
	if long <= 3*cellSide/2 || narrow*cellSide/long <= insetSide+lineHeight {
		return best
	}
	step := func(side int) int { return max(insetSide/2, side/mostPlaces) }
	most := -1.0
	for y := 0; y+insetSide <= m.Rows; y += step(m.Rows) {
		for x := 0; x+insetSide <= m.Cols; x += step(m.Cols) {
			part := image.Rect(x, y, x+insetSide, y+insetSide)
			picture := t.render(m, part)
			// The sharpest edges are those of padding, air and bone, where half of the part is black or white.
			if worth := math.Log(2+detailOf(picture)) * math.Pow(shareInTone(picture), 4); worth > most {
				best, most = part, worth
			}
		}
	}
	return best
}

// shareInTone returns that of the pixels which are neither black, white nor missing.
func shareInTone(picture *image.NRGBA) (share float64) {
	for pixel := range slices.Chunk(picture.Pix, 4) {
		if brightest := slices.Max(pixel[:3]); brightest > 0 && brightest < 255 {
			share += 4 / float64(len(picture.Pix))
		}
	}
	return share
}

// detailOf sums the steps of a picture once it is shrunk enough to lose its noise.
func detailOf(picture *image.NRGBA) (sum float64) {
	const side, noise = insetSide / 8, 8
	small := imaging.Grayscale(imaging.Resize(picture, side, side, imaging.Box))
	for y := range side - 1 {
		for x := range side - 1 {
			at := func(dx, dy int) float64 { return float64(small.NRGBAAt(x+dx, y+dy).R) }
			sum += max(math.Hypot(at(1, 0)-at(0, 0), at(0, 1)-at(0, 0))-noise, 0)
		}
	}
	return sum
}
