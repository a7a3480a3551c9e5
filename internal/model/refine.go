package model

import (
	"context"
	"image"

	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/refine"
)

// Refinement filters an input under the guidance of its solved planes, wherever the two are kept.
type Refinement struct {
	Size    image.Point
	Map     planes.Map
	Filters []refine.Plane // one for each solved plane, or none if no noise was measured
	Threads int
	// Input hands over the channels of a rectangle, in bands that are as wide as it or one row high.
	Input func(r image.Rectangle, use func(corner image.Point, band planes.Image) error) error
	// Guide fills in a rectangle of each solved plane.
	Guide func(r image.Rectangle, solved [][]float64) error
}

// Run hands the refined planes to emit in bands of whole rows. They may replace the guide.
func (f Refinement) Run(ctx context.Context, emit func(top int, band [][]float64) error) error {
	img := refine.Image{Rows: f.Size.Y, Cols: f.Size.X, Colour: f.Map.Opponent(), Threads: f.Threads}
	img.Planes = make([]refine.Plane, f.Map.Planes())
	copy(img.Planes, f.Filters)
	img.Read = func(r image.Rectangle, noisy, guide [][]float64) error {
		if err := f.Guide(r, guide); err != nil {
			return err
		}
		return f.Input(r, func(corner image.Point, band planes.Image) error {
			at := corner.Sub(r.Min)
			for k := range noisy {
				f.Map.Forward(noisy[k][at.Y*r.Dx()+at.X:][:band.Rows*band.Cols], k, band.Planes)
			}
			return nil
		})
	}
	return img.Run(ctx, emit)
}
