// Package png reads PNG files through image/png, adding their metadata, and
// writes them on all threads.
package png

import (
	"bytes"
	"context"
	"encoding/binary"
	"image"
	"image/png"

	"example.com/exactpath/internal/codec"
)

const magic = "\x89PNG\r\n\x1a\n"

// Format is the PNG format.
var Format = codec.Format{
	Name:     "PNG",
	Magic:    func(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) },
	Open:     open,
	Create:   create,
	Samples:  []codec.Sample{codec.Uint8, codec.Uint16},
	Channels: [][]codec.Channel{codec.GrayOnly, codec.GrayAlpha, codec.RGB, codec.RGBA},
	Keeps: []codec.Kind{codec.KindICC, codec.KindResolution, codec.KindEXIF, codec.KindXMP,
		codec.KindComment, codec.KindGamma, codec.KindText, codec.KindChunks, codec.KindHistory},
}

// The bits of a colour type.
const (
	hasPalette = 1
	hasColor   = 2
	hasAlpha   = 4
)

func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	h, err := scan(ctx, src)
	if err != nil {
		return nil, err
	}
	if _, err := png.DecodeConfig(src.From(ctx, 0)); err != nil {
		return nil, codec.Blame("the PNG header", err)
	}
	p := h.page
	p.Sample, p.Channels, p.Paletted = codec.Uint8, h.channels(), h.colorType&hasPalette != 0
	h.native.depth, h.native.colorType, h.native.orientation = h.depth, h.colorType, p.Orientation
	if h.depth == 16 {
		p.Sample = codec.Uint16
	}
	if least := int64(p.Rows) * int64(p.Cols) * int64(h.depth) / 8; least > h.compressed*codec.DeflateRatio {
		return nil, codec.Malformed("%d bytes of PNG data cannot hold %d×%d pixels", h.compressed, p.Cols, p.Rows)
	}
	perPixel := p.Sample.Size()
	if len(p.Channels) > 1 && h.colorType&hasPalette == 0 {
		perPixel *= 4
	}
	if h.interlaced {
		perPixel *= 2
	}
	file, err := codec.Whole(p, limits, perPixel, func(ctx context.Context) (codec.Raster, error) {
		img, err := png.Decode(src.From(ctx, 0))
		if err != nil {
			return nil, codec.Blame("the PNG data", err)
		}
		return h.raster(img, p.Channels)
	})
	if err == nil {
		file.Notes = h.notes
	}
	return file, err
}

// header is what the chunks say.
type header struct {
	page             codec.Page
	native           native
	depth, colorType byte
	interlaced       bool
	transparent      bool // a tRNS chunk is present
	palette          codec.Palette
	compressed       int64 // bytes of pixel data
	inflated         int64 // bytes of metadata expanded
	notes            []string
}

func (h *header) parseIHDR(data []byte) error {
	if len(data) != 13 {
		return codec.Malformed("the PNG header has %d bytes", len(data))
	}
	cols, rows := int64(binary.BigEndian.Uint32(data)), int64(binary.BigEndian.Uint32(data[4:]))
	h.page.Rows, h.page.Cols = int(rows), int(cols)
	h.depth, h.colorType, h.interlaced = data[8], data[9], data[12] != 0
	return codec.CheckSize(rows, cols, 1)
}

func (h *header) channels() []codec.Channel {
	alpha := h.colorType&hasAlpha != 0 || h.transparent
	switch {
	case h.colorType&hasPalette != 0:
		return h.palette.Channels()
	case h.colorType&hasColor != 0 && alpha:
		return codec.RGBA
	case h.colorType&hasColor != 0:
		return codec.RGB
	case alpha:
		return codec.GrayAlpha
	}
	return codec.GrayOnly
}

// raster reads the samples of img directly, since its methods premultiply.
func (h *header) raster(img image.Image, channels []codec.Channel) (codec.Raster, error) {
	// The places of our channels within a pixel of four.
	narrow := [][]int{1: {0}, 2: {0, 3}, 3: {0, 1, 2}, 4: {0, 1, 2, 3}}[len(channels)]
	var wide []int
	for _, place := range narrow {
		wide = append(wide, 2*place, 2*place+1)
	}
	switch img := img.(type) {
	case *image.Paletted:
		return h.palette.Raster(img.Pix, img.Stride), nil
	case *image.Gray:
		return codec.Pick(img.Pix, img.Stride, 1, 0), nil
	case *image.Gray16:
		return codec.Pick(img.Pix, img.Stride, 2, 0, 1), nil
	case *image.RGBA:
		return codec.Pick(img.Pix, img.Stride, 4, narrow...), nil
	case *image.NRGBA:
		return codec.Pick(img.Pix, img.Stride, 4, narrow...), nil
	case *image.RGBA64:
		return codec.Pick(img.Pix, img.Stride, 8, wide...), nil
	case *image.NRGBA64:
		return codec.Pick(img.Pix, img.Stride, 8, wide...), nil
	}
	return nil, codec.Unsupported("PNG colour type %d", h.colorType)
}
