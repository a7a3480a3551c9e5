// Package hot finds hot and dead pixels, the hits of cosmic rays, and salt and pepper.
//
// Light that came through optics gives a pixel's neighbours a good part of its excess, and a
// defect gives them none. But real detail can be as sharp, as in text or coarse MRI. So a
// [Survey] first counts the picture's details that are nearly as sharp as a defect, and
// defects are filled only from the height at which they outnumber those.
package hot

import (
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/sys/parallel"
)

// Reach is how far from a pixel the samples lie that decide about it.
const Reach = 3

// Frame is a page, or a part of one. Samples that are not finite are missing.
type Frame struct {
	planes.Image
	// Sites, for a mosaic, has the place of each of the four planes in a cell of 2×2.
	Sites []image.Point
	// Others, in a stack, reads a rectangle of the frame from the pages next to it.
	Others func(image.Rectangle) ([]planes.Image, error)
}

func (f Frame) bounds() image.Rectangle { return image.Rect(0, 0, f.Cols, f.Rows) }

// Defect is a sample to replace, and the mean of its sound neighbours.
type Defect struct {
	Plane, Index int
	Fill         float64
}

// Detector tells the defects of the picture that was surveyed.
type Detector struct {
	// Count is the number of lone defects in the survey.
	Count int
	// Doubt, if any, says why real detail may be filled or defects may be left.
	Doubt Doubt
	// Evident says that there are defects beyond doubt, and that filling them is safe.
	Evident bool

	noise []noise // of each plane
	cuts  cuts
}

// cuts has the height above which a spot is a defect, by its course and its shape.
type cuts [courses][shapes]float64

func (c *cuts) lowest(a, b shape) float64 {
	return min(c[repeated][a], c[repeated][b], c[once][a], c[once][b])
}

// Doubt is a reason why defects cannot be told from the picture.
type Doubt uint8

const (
	// Sure is no doubt.
	Sure Doubt = iota
	// TooSharp says that real detail is as sharp as a defect, so only taller spots are filled.
	TooSharp
	// Lines says that most of what is filled is thin lines, which may be real.
	Lines
	// Dots says that lone samples are natural here: on a ground without noise, or in speckle.
	Dots
)

// Find hands over the defects within r, once it has done with the frame. They
// are those of the whole page, if the frame has all that lies within [Reach] of r.
func (d *Detector) Find(f Frame, r image.Rectangle, threads int, use func(Defect)) error {
	const bandRows = 16
	if len(f.Planes) != len(d.noise) { // a page of another kind than those surveyed
		return nil
	}
	bands := (r.Dy() + bandRows - 1) / bandRows
	sure, open := make([][]Defect, bands), make([][]spot, bands)
	parallel.For(threads, bands, func(_, i int) {
		band := image.Rect(r.Min.X, r.Min.Y+i*bandRows, r.Max.X, r.Min.Y+(i+1)*bandRows).Intersect(r)
		scene{f, d.noise}.eachSpot(band, &d.cuts, func(s spot) {
			switch ifRepeated, ifOnce := s.height > d.cuts[repeated][s.shape], s.height > d.cuts[once][s.shape]; {
			case ifRepeated && (ifOnce || f.Others == nil):
				sure[i] = append(sure[i], s.Defect)
			case ifRepeated != ifOnce:
				open[i] = append(open[i], s)
			}
		})
	})
	spots := slices.Concat(open...)
	if err := f.follow(spots); err != nil {
		return err
	}
	for _, defects := range sure {
		for _, defect := range defects {
			use(defect)
		}
	}
	for _, s := range spots {
		if s.height > d.cuts[s.course][s.shape] {
			use(s.Defect)
		}
	}
	return nil
}

// course is how a spot goes on through a stack. On a lone page, every spot counts as repeated.
type course uint8

const (
	repeated course = iota
	once
	courses
)

// follow finds the course of each spot. It reads the other pages in bands, and only where there are spots.
func (f Frame) follow(spots []spot) error {
	const bandPixels, leastEcho = 1 << 14, 1.0 / 3 // the share of the excess from which another page has it too
	slices.SortFunc(spots, func(a, b spot) int { return a.Index - b.Index })
	for f.Others != nil && len(spots) > 0 {
		var band image.Rectangle
		n := 0
		for ; n < len(spots) && spots[n].Index < spots[0].Index+bandPixels; n++ {
			x, y := spots[n].Index%f.Cols, spots[n].Index/f.Cols
			band = band.Union(image.Rect(x, y, x+1, y+1))
		}
		others, err := f.Others(band)
		if err != nil {
			return err
		}
		for i, s := range spots[:n] {
			at, v := (s.Index/f.Cols-band.Min.Y)*band.Dx()+s.Index%f.Cols-band.Min.X, f.Planes[s.Plane][s.Index]
			echoes := func(other planes.Image) bool {
				return !((v-other.Planes[s.Plane][at])/math.Copysign(s.height, v-s.Fill) > 1-leastEcho)
			}
			if !slices.ContainsFunc(others, echoes) {
				spots[i].course = once
			}
		}
		spots = spots[n:]
	}
	return nil
}
