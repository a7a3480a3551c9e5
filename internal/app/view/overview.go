package view

import (
	"context"
	"image"

	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/tvpath"
)

// overview is a small picture of a whole page, from rows that are spread over it.
type overview struct {
	tvpath.Image
	done int // rows
}

// Chart returns the whole of a scene's input, reduced, as parts without a result.
// A call that was cancelled leaves its work to the next.
func (v *View) Chart(ctx context.Context, index int) (parts []Part, err error) {
	const longest = 256
	s, err := v.focus(ctx, index)
	if err != nil {
		return nil, err
	}
	rows, cols, _ := s[0].Size()
	step, buffer := (max(rows, cols)+longest-1)/longest, make([]float64, v.file.BandSamples())
	for _, w := range v.windows {
		c, look, means := &w.overview, w.layer.Look, make([]viewer.Means, len(w.layer.Channels))
		if c.Planes == nil {
			c.Image = tvpath.Image{Rows: (rows + step - 1) / step, Cols: (cols + step - 1) / step}
			c.Planes = make([][]float64, len(means))
		}
		for ; c.done < c.Rows; c.done++ {
			for k := range means {
				means[k].Reset(cols, step)
			}
			y := min(c.done*step+step/2, rows-1)
			add := func(at image.Point, band planes.Image) error {
				for k, row := range look.Shown(tvpath.Image(band)).Planes {
					means[k].Add(at.X, row)
				}
				return ctx.Err()
			}
			if err := w.page.Unmended().EachBand(ctx, image.Rect(0, y, cols, y+1), buffer, add); err != nil {
				return nil, err
			}
			for k := range means {
				c.Planes[k] = append(c.Planes[k], means[k].Row()...)
			}
		}
		parts = append(parts, Part{Layer: w.layer, Input: c.Image, Area: image.Rect(0, 0, c.Cols, c.Rows)})
	}
	return parts, nil
}
