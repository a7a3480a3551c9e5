// Package zarr reads and writes OME-Zarr 0.4 and 0.5, and reads plain Zarr 2 and 3 arrays.
package zarr

import (
	"context"

	"example.com/exactpath/internal/codec"
)

// Format is OME-Zarr.
var Format = codec.Format{
	Name:     "OME-Zarr",
	IsFolder: isNode,
	OpenFolder: func(context.Context, string, codec.Limits) (*codec.File, error) {
		return nil, codec.Unsupported("reading OME-Zarr")
	},
	HasSeries: true,
	Create: func(*codec.Sink, []codec.Page) (codec.Encoder, error) {
		return nil, codec.Unsupported("writing OME-Zarr")
	},
	Paging: codec.LikePages,
}
