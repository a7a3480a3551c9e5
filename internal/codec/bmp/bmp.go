// Package bmp reads Windows and OS/2 bitmaps.
package bmp

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"math/bits"
	"slices"

	"example.com/exactpath/internal/codec"
)

// Format is the BMP format.
var Format = codec.Format{
	Name:  "BMP",
	Magic: func(head []byte) bool { return bytes.HasPrefix(head, []byte("BM")) },
	Open:  open,
}

// The ways to store pixels.
const (
	plain          = 0
	runs8          = 1
	runs4          = 2
	bitFields      = 3
	alphaBitFields = 6
)

// The sizes of the headers.
const (
	fileHeader    = 14
	coreHeader    = 12
	infoHeader    = 40
	alphaHeader   = 56
	os2Header     = 64
	profileHeader = 124
)

// runRatio bounds the pixels that one byte of runs is taken to cover. Runs reach
// 128; only a picture that skips most of its pixels goes further.
const runRatio = 1024

type header struct {
	page               codec.Page
	depth, compression int
	pixels             int64 // their offset
	masks              []uint32
	palette            codec.Palette
}

func (h *header) rowBytes() int { return codec.CeilDiv(h.page.Cols*h.depth, 32) * 4 }

func (h *header) hasRuns() bool { return h.compression == runs8 || h.compression == runs4 }

func open(_ context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	h, err := readHeader(src)
	if err != nil {
		return nil, err
	}
	p := &h.page
	least := int64(p.Rows-1)*int64(h.rowBytes()) + int64(codec.CeilDiv(p.Cols*h.depth, 8))
	if h.hasRuns() {
		least = int64(p.Rows) * int64(p.Cols) / runRatio
	}
	if err := src.Need(h.pixels, least, "the pixel data"); err != nil {
		return nil, err
	}
	return codec.Whole(*p, limits, h.depth/8+1, func(ctx context.Context) (codec.Raster, error) {
		r := src.From(ctx, h.pixels)
		if h.hasRuns() {
			indices, err := h.expandRuns(r)
			return h.palette.Raster(indices, p.Cols), codec.Blame("the BMP runs", err)
		}
		data := make([]byte, p.Rows*h.rowBytes())
		if _, err := io.ReadFull(r, data[:least]); err != nil {
			return nil, codec.Blame("the pixel data", err)
		}
		if h.depth <= 8 {
			return h.palette.Raster(h.unpackIndices(data), p.Cols), nil
		}
		return h.fieldRaster(data), nil
	})
}

func readHeader(src *codec.Source) (*header, error) {
	const what = "the BMP header"
	le := binary.LittleEndian
	lead, err := src.Bytes(0, fileHeader+4, what)
	if err != nil {
		return nil, err
	}
	size := int64(le.Uint32(lead[fileHeader:]))
	if size < coreHeader || size > profileHeader {
		return nil, codec.Malformed("a BMP header of %d bytes", size)
	}
	info, err := src.Bytes(fileHeader, size, what)
	if err != nil {
		return nil, err
	}
	info = append(info, make([]byte, profileHeader-size)...) // absent fields are zero
	h := &header{pixels: int64(le.Uint32(lead[10:])), depth: int(le.Uint16(info[14:])), compression: int(le.Uint32(info[16:]))}
	cols, rows := int64(int32(le.Uint32(info[4:]))), int64(int32(le.Uint32(info[8:])))
	if size == coreHeader {
		cols, rows, h.depth = int64(le.Uint16(info[4:])), int64(le.Uint16(info[6:])), int(le.Uint16(info[10:]))
	}
	if h.page.Orientation = codec.BottomUp; rows < 0 {
		h.page.Orientation, rows = 0, -rows
	}
	if err := cmp.Or(codec.CheckSize(rows, cols, 1), h.checkStorage(size)); err != nil {
		return nil, err
	}
	h.page.Rows, h.page.Cols, h.page.Sample = int(rows), int(cols), codec.Uint8
	h.page.Meta.Resolution = codec.Resolution{X: float64(le.Uint32(info[24:])) / 100, Y: float64(le.Uint32(info[28:])) / 100, Unit: codec.Centimetre}
	if string(info[56:60]) == "DEBM" { // an embedded profile
		if h.page.Meta.ICC, err = src.Bytes(fileHeader+int64(le.Uint32(info[112:])), int64(le.Uint32(info[116:])), "the ICC profile"); err != nil {
			return nil, err
		}
	}
	if h.depth <= 8 {
		return h, h.readPalette(src, size, int64(le.Uint32(info[32:])))
	}
	return h, h.readMasks(src, size)
}

func (h *header) checkStorage(headerSize int64) error {
	depths, known := map[int][]int{
		plain: {1, 2, 4, 8, 16, 24, 32}, runs8: {8}, runs4: {4}, bitFields: {16, 32}, alphaBitFields: {16, 32},
	}[h.compression]
	if !known || h.depth == 64 || headerSize == os2Header && h.compression > runs4 {
		return codec.Unsupported("BMP compression %d at %d bits a pixel", h.compression, h.depth)
	}
	if !slices.Contains(depths, h.depth) {
		return codec.Malformed("BMP compression %d at %d bits a pixel", h.compression, h.depth)
	}
	return nil
}

func (h *header) readPalette(src *codec.Source, headerSize, used int64) error {
	at, entry := fileHeader+headerSize, int64(4)
	if headerSize == coreHeader {
		entry = 3
	}
	if used == 0 || used > 1<<h.depth {
		used = 1 << h.depth
	}
	if used = min(used, (h.pixels-at)/entry); used < 1 {
		return codec.Malformed("the BMP file has no palette")
	}
	data, err := src.Bytes(at, used*entry, "the BMP palette")
	for bgr := range slices.Chunk(data, int(entry)) {
		h.palette = append(h.palette, [4]byte{bgr[2], bgr[1], bgr[0], 255})
	}
	h.page.Channels, h.page.Paletted = h.palette.Channels(), true
	return err
}

func (h *header) readMasks(src *codec.Source, headerSize int64) error {
	h.page.Channels, h.masks = codec.RGB, []uint32{0xff0000, 0xff00, 0xff}
	if h.compression == plain {
		if h.depth == 16 {
			h.masks = []uint32{0x7c00, 0x3e0, 0x1f}
		}
		return nil
	}
	count := int64(3)
	if h.compression == alphaBitFields || headerSize >= alphaHeader {
		count = 4
	}
	data, err := src.Bytes(fileHeader+infoHeader, 4*count, "the BMP header")
	if err != nil {
		return err
	}
	h.masks = nil
	for word := range slices.Chunk(data, 4) {
		mask := binary.LittleEndian.Uint32(word)
		width := bits.OnesCount32(mask)
		if width > 16 || mask>>bits.TrailingZeros32(mask) != 1<<width-1 {
			return codec.Unsupported("the BMP colour mask %#x", mask)
		}
		if width > 8 {
			h.page.Sample = codec.Uint16
		}
		if len(h.masks) < 3 || mask != 0 {
			h.masks = append(h.masks, mask)
		}
	}
	h.page.Channels = codec.RGBA[:len(h.masks)]
	return nil
}
