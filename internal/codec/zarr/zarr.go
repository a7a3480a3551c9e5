// Package zarr reads and writes OME-Zarr 0.4 and 0.5, and reads plain Zarr 2 and 3 arrays.
//
// A store is a folder of groups and arrays, each described in JSON. An array is cut into chunks, which
// are files or lie in files called shards. An OME image is a group with an array for each level of a
// pyramid, of which only the first is read.
package zarr

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"example.com/exactpath/internal/codec"
)

// Format is OME-Zarr.
var Format = codec.Format{
	Name:       "OME-Zarr",
	IsFolder:   isNode,
	OpenFolder: openFolder,
	HasSeries:  true,
	Microscope: true,
	Create:     create,
	// Float16 is left out, since OME has no such type.
	Samples: []codec.Sample{
		codec.Uint8, codec.Uint16, codec.Uint32, codec.Uint64, codec.Int8, codec.Int16, codec.Int32, codec.Int64, codec.Float32, codec.Float64,
	},
	Paging:   codec.LikePages,
	AnyWhite: true,
	Keeps: []codec.Kind{
		codec.KindResolution, codec.KindSpacing, codec.KindInterval, codec.KindAxes, codec.KindNames, codec.KindHistory,
		kindPosition, kindAttributes,
	},
}

func openFolder(ctx context.Context, path string, limits codec.Limits) (*codec.File, error) {
	root, err := os.OpenRoot(path)
	if err != nil {
		return nil, err
	}
	file, err := open(ctx, root.FS(), limits)
	if err != nil {
		return nil, errors.Join(err, root.Close())
	}
	file.Scratch = closers{file.Scratch, root}
	return file, nil
}

type closers []io.Closer

func (all closers) Close() (err error) {
	for _, c := range all {
		err = errors.Join(err, c.Close())
	}
	return err
}

func open(ctx context.Context, folder fs.FS, limits codec.Limits) (*codec.File, error) {
	s := &store{folder, limits}
	chosen, notes, err := s.chooseSeries(ctx)
	if err != nil {
		return nil, err
	}
	img, err := s.describe(chosen)
	if err != nil {
		return nil, err
	}
	page, axes, err := img.page()
	if err != nil {
		return nil, err
	}
	r, err := newReader(img.array, &page, axes)
	if err != nil {
		return nil, err
	}
	if notes = append(notes, img.notes...); img.isBare() {
		notes = append(notes, "the Zarr array has no chunk, so every sample is its fill value")
	}
	pages := slices.Repeat([]codec.Page{page}, page.Shape.Count(codec.CountsPages))
	page.Shape.Attach(pages)
	return &codec.File{Pages: pages, Notes: notes, Streams: true, Buffers: r.bufferBytes, Read: r.read, Scratch: r.cache}, nil
}
