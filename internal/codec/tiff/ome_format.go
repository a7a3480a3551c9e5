package tiff

import (
	"context"
	"slices"

	"example.com/exactpath/internal/codec"
)

// OME writes OME-TIFF, which Format reads.
var OME = func() codec.Format {
	f := Format
	f.Magic, f.Open, f.Create = nil, nil, createOME
	// Half floats, which OME lacks, are widened.
	f.Samples = []codec.Sample{codec.Uint8, codec.Uint16, codec.Uint32, codec.Uint64,
		codec.Int8, codec.Int16, codec.Int32, codec.Int64, codec.Float32, codec.Float64}
	return f
}()

// dyeSplitter writes each dye of a pixel as a page, since OME names and colours only those.
type dyeSplitter struct {
	codec.Encoder
	sink  *codec.Sink
	pages []codec.Page
	next  int // the page that is being written
}

func createOME(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	p, shape := &pages[0], shapeOf(pages)
	n, _ := p.Meta.Native.(*native)
	if shape == nil || shape.Find('C').Role != codec.CountsChannels || !slices.Equal(p.Channels, codec.ChannelsOf('C', len(p.Channels))) ||
		n != nil && (n.stack.ome != nil || n.stack.imageJ != nil || n.tags.Has(tagGDAL)) { // which speak of the pixel's samples
		return newEncoder(sink, pages, true)
	}
	var split []codec.Page
	for _, page := range pages {
		page.Channels = codec.GrayOnly
		split = append(split, slices.Repeat([]codec.Page{page}, len(p.Channels))...)
	}
	shape.Axes[slices.Index(shape.Axes, shape.Find('C'))].Role = codec.CountsPages
	slices.SortStableFunc(shape.Axes, func(a, b codec.Axis) int { return int(a.Role) - int(b.Role) })
	shape.Attach(split)
	e, err := newEncoder(sink, split, true)
	return &dyeSplitter{Encoder: e, sink: sink, pages: pages}, err
}

func (d *dyeSplitter) Write(ctx context.Context, page, y int, planes [][]float64) error {
	p := &d.pages[page]
	return d.sink.ByPlane(ctx, p, y, planes, func(y int, plane [][]float64) error {
		page := d.next
		if y+len(plane[0])/p.Cols == p.Rows {
			d.next++
		}
		return d.Encoder.Write(ctx, page, y, plane)
	})
}
