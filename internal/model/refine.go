package model

import (
	"context"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/refine"
)

// Refinement filters an input under the guidance of its solved planes, wherever the two are kept.
type Refinement struct {
	Bounds  engine.Box
	Map     planes.Map
	Filters []refine.Plane // one for each solved plane, or none if no noise was measured
	// ZWeight is the first solved plane's, as the guide of a volume was solved.
	ZWeight float64
	Threads int
	// Input hands over the channels of a box, in bands within one slice that are as wide as the box or one row high.
	Input func(box engine.Box, use func(corner engine.Point, band planes.Image) error) error
	// Guide fills in a box of each solved plane.
	Guide func(box engine.Box, solved [][]float64) error
}

// Reach returns the rows of the input and of the guide that Run reads to refine some.
func (f Refinement) Reach(rows engine.Span) engine.Span { return f.image().Reach(rows) }

// Run refines some rows of every slice, and lends the result to emit in boxes. Those of the same rows
// come together, from the top. A sample's result does not depend on which rows are asked for.
func (f Refinement) Run(ctx context.Context, rows engine.Span, emit func(box engine.Box, planes [][]float64) error) error {
	return f.image().Run(ctx, rows, emit)
}

func (f Refinement) image() refine.Image {
	img := refine.Image{Bounds: f.Bounds, ZWeight: f.ZWeight, Colour: f.Map.Opponent(), Threads: f.Threads}
	img.Planes = make([]refine.Plane, f.Map.Planes())
	copy(img.Planes, f.Filters)
	img.Read = func(box engine.Box, noisy, guide [][]float64) error {
		if err := f.Guide(box, guide); err != nil {
			return err
		}
		return f.Input(box, func(corner engine.Point, band planes.Image) error {
			for k := range noisy {
				f.Map.Forward(noisy[k][box.Index(corner):][:band.Rows*band.Cols], k, band.Planes)
			}
			return nil
		})
	}
	return img
}
