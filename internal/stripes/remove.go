package stripes

import (
	"image"
	"slices"

	"example.com/exactpath/internal/engine"
)

// Subtract takes the offsets of each direction, which may be nil, from pix, the part r of a plane.
// No sample is taken below floor, and those that have a clipped value stay.
func Subtract(pix []float64, r image.Rectangle, offsets [2][]float32, floor float64, clipped []float64) {
	if offsets[Columns] == nil && offsets[Rows] == nil {
		return
	}
	for y := range r.Dy() {
		var ofRow float64
		if offsets[Rows] != nil {
			ofRow = float64(offsets[Rows][r.Min.Y+y])
		}
		row := pix[y*r.Dx():][:r.Dx()]
		for x, v := range row {
			rest := v - ofRow
			if offsets[Columns] != nil {
				rest -= float64(offsets[Columns][r.Min.X+x])
			}
			if rest < floor || v < floor {
				rest = min(v, floor)
			}
			if !slices.Contains(clipped, v) {
				row[x] = rest
			}
		}
	}
}

// Fill gives the erratic lines of pix, the part r of a plane, the mean of their neighbours,
// unless they lie at its border. Missing samples stay missing, and fill nothing.
func (p Pattern) Fill(d Direction, pix []float64, r image.Rectangle) {
	size, stride := d.Orient(r.Size()), d.Orient(image.Pt(1, r.Dx()))
	for _, line := range p.Erratic {
		j := line - d.Orient(r.Min).X
		for along := 0; j > 0 && j < size.X-1 && along < size.Y; along++ {
			i := j*stride.X + along*stride.Y
			var sum, count float64
			for _, v := range [...]float64{pix[i-stride.X], pix[i+stride.X]} {
				if engine.Finite(v) {
					sum, count = sum+v, count+1
				}
			}
			if count > 0 && engine.Finite(pix[i]) {
				pix[i] = sum / count
			}
		}
	}
}
