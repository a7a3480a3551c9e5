// Package npy reads and writes NumPy arrays of the shapes (columns),
// (rows, columns), (rows, columns, up to 4 channels), (pages, rows, columns)
// and (pages, rows, columns, channels).
package npy

import (
	"bytes"
	"context"
	"slices"

	"example.com/exactpath/internal/codec"
)

const magic = "\x93NUMPY"

// maxChannels is the longest last axis of three that counts as channels.
const maxChannels = 4

// Format is the .npy format.
var Format = codec.Format{
	Name:   ".npy",
	Magic:  func(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) },
	Open:   open,
	Create: create,
	Paging: codec.LikePages,
}

// The axes of a file, in C order.
const (
	pageAxis = iota
	rowAxis
	colAxis
	channelAxis
)

// axes lists which axes an array has.
type axes []int

// native is the shape that a page came from, kept so that axes of length 1 come back.
type native struct {
	axes  axes
	pages int
}

func (*native) Kinds() []codec.Kind { return nil }

// axesOf returns the meaning of the axes of a shape, or nil.
func axesOf(shape []int64) axes {
	switch {
	case len(shape) == 1:
		return axes{colAxis}
	case len(shape) == 2:
		return axes{rowAxis, colAxis}
	case len(shape) == 3 && shape[2] <= maxChannels:
		return axes{rowAxis, colAxis, channelAxis}
	case len(shape) == 3:
		return axes{pageAxis, rowAxis, colAxis}
	case len(shape) == 4:
		return axes{pageAxis, rowAxis, colAxis, channelAxis}
	}
	return nil
}

// lengths returns the length of all four axes of an array of the given shape.
func (a axes) lengths(shape []int64) [4]int64 {
	lengths := [4]int64{1, 1, 1, 1}
	for i, axis := range a {
		lengths[axis] = shape[i]
	}
	return lengths
}

func channelsOf(n int) []codec.Channel {
	switch n {
	case 3:
		return codec.RGB
	case 4:
		return codec.RGBA
	}
	return append([]codec.Channel{codec.Gray}, slices.Repeat([]codec.Channel{codec.Extra}, n-1)...)
}

func open(_ context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	h, err := readHeader(src)
	if err != nil {
		return nil, err
	}
	present := axesOf(h.shape)
	if present == nil {
		return nil, codec.Unsupported("a .npy array of %d dimensions", len(h.shape))
	}
	n := present.lengths(h.shape)
	if err := codec.CheckSize(n[rowAxis], n[colAxis], n[channelAxis]); err != nil {
		return nil, err
	}
	page := codec.Page{
		Rows: int(n[rowAxis]), Cols: int(n[colAxis]), Channels: channelsOf(int(n[channelAxis])),
		Sample: h.sample, White: h.white, Meta: codec.Metadata{Native: &native{present, int(n[pageAxis])}},
	}
	if err := src.NeedPages(h.end, n[pageAxis], page.Bytes(), limits); err != nil {
		return nil, err
	}
	array, pageStride := codec.Interleaved(&page, page.Coding(h.bigEndian), h.end), page.Bytes()
	if h.fortran { // the first axis runs fastest, so the file's rows are the image's columns
		page.Rows, page.Cols, page.Orientation = page.Cols, page.Rows, codec.Transposed
		pageStride = int64(h.sample.Size())
		array.Col = pageStride * n[pageAxis]
		array.Row = array.Col * n[rowAxis]
		array.Channel = array.Row * n[colAxis]
	}
	file := &codec.File{Pages: slices.Repeat([]codec.Page{page}, int(n[pageAxis])), Streams: true}
	if n[channelAxis] == 4 {
		file.Notes = append(file.Notes, "the fourth channel is taken as alpha")
	}
	file.Read = func(ctx context.Context, index int, dst *codec.Window) error {
		a := array
		a.Offset += int64(index) * pageStride
		return a.Read(ctx, src, limits.Threads, dst)
	}
	return file, nil
}

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	p := &pages[0]
	_, err := sink.Write(encodeHeader(p.Sample, shapeOf(pages)))
	return &codec.Plain{Sink: sink, Coding: p.Coding(false)}, err
}

// shapeOf returns a shape that reads back as the pages: the one that they came
// with, or else the shortest.
func shapeOf(pages []codec.Page) []int64 {
	p := &pages[0]
	lengths := [4]int64{int64(len(pages)), int64(p.Rows), int64(p.Cols), int64(len(p.Channels))}
	var own axes
	if from, ok := p.Meta.Native.(*native); ok && from.pages == len(pages) {
		own = from.axes
	}
	for _, a := range []axes{own, {rowAxis, colAxis}, {rowAxis, colAxis, channelAxis}, {pageAxis, rowAxis, colAxis}} {
		var shape []int64
		for _, axis := range a {
			shape = append(shape, lengths[axis])
		}
		if a != nil && axesOf(shape).lengths(shape) == lengths {
			return shape
		}
	}
	return lengths[:]
}
