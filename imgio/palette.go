package imgio

import (
	"context"
	"errors"
	"image"
	"slices"

	"example.com/exactpath/internal/codec"
)

var errColored = errors.New("a pixel has a colour")

// findGray makes the pages grey, if their palettes have colours that no pixel uses.
// It leaves any damage for a read to report.
func (r *Reader) findGray(ctx context.Context) {
	stored, read := slices.Clone(r.file.Pages), r.file.Read
	for i := range stored {
		p := stored[i].Upright()
		if !p.Paletted || !codec.StartsWith(p.Channels, codec.RGB) {
			return
		}
		err := codec.EachBand(p.Rows, p.Cols, len(p.Channels), func(band image.Rectangle, planes [][]float64) error {
			err := read(ctx, i, codec.NewWindow(&stored[i], band, planes))
			if err == nil && (!slices.Equal(planes[0], planes[1]) || !slices.Equal(planes[0], planes[2])) {
				return errColored
			}
			return err
		})
		if err != nil {
			return
		}
	}
	for i := range r.file.Pages {
		p := &r.file.Pages[i]
		p.Channels, p.Shape = slices.Concat(codec.GrayOnly, p.Channels[len(codec.RGB):]), nil
	}
	r.file.Read = func(ctx context.Context, page int, dst *codec.Window) error {
		return read(ctx, page, dst.Tripled())
	}
}
