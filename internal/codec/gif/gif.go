// Package gif reads still GIF files through image/gif.
package gif

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"io"
	"slices"

	"example.com/exactpath/internal/codec"
)

// Format is the GIF format.
var Format = codec.Format{
	Name:  "GIF",
	Magic: func(head []byte) bool { return bytes.HasPrefix(head, []byte("GIF8")) },
	Open:  open,
}

// lzwRatio is more than LZW can expand one byte.
const lzwRatio = 4096

// header is what the blocks say. It keeps the first error in reading them.
type header struct {
	r   *bufio.Reader
	err error

	rows, cols  int
	palette     codec.Palette
	background  byte
	transparent bool // the background is
	frames      int
}

func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	h := &header{r: src.From(ctx, 0)}
	if h.scan(); h.frames > 1 {
		return nil, codec.Unsupported("an animated GIF")
	}
	if h.err != nil {
		return nil, codec.Blame("the GIF file", h.err)
	}
	if err := codec.CheckSize(int64(h.rows), int64(h.cols), 1); err != nil {
		return nil, err
	}
	if err := src.Need(0, int64(h.rows)*int64(h.cols)/lzwRatio, "the GIF data"); err != nil {
		return nil, err
	}
	if h.transparent && int(h.background) < len(h.palette) {
		h.palette[h.background][3] = 0
	}
	page := codec.Page{Rows: h.rows, Cols: h.cols, Channels: h.palette.Channels(), Sample: codec.Uint8, Paletted: true}
	return codec.Whole(page, limits, 3, func(ctx context.Context) (codec.Raster, error) {
		img, err := gif.Decode(src.From(ctx, 0))
		if err != nil {
			return nil, codec.Blame("the GIF data", err)
		}
		return h.palette.Raster(h.screen(img.(*image.Paletted)), h.cols), nil
	})
}

// screen returns the indices of the whole image, of which a frame may be a part.
func (h *header) screen(frame *image.Paletted) []byte {
	indices, r := bytes.Repeat([]byte{h.background}, h.rows*h.cols), frame.Rect
	for y := r.Min.Y; y < r.Max.Y && !r.Empty(); y++ {
		copy(indices[y*h.cols+r.Min.X:], frame.Pix[frame.PixOffset(r.Min.X, y):][:r.Dx()])
	}
	return indices
}

func (h *header) read(n int) []byte {
	data := make([]byte, n)
	if h.err == nil {
		_, h.err = io.ReadFull(h.r, data)
	}
	return data
}

// scan walks the blocks, up to a second frame.
func (h *header) scan() {
	const extension, frame, trailer, control = 0x21, 0x2c, 0x3b, 0xf9
	screen := h.read(13)
	h.cols, h.rows = int(binary.LittleEndian.Uint16(screen[6:])), int(binary.LittleEndian.Uint16(screen[8:]))
	h.background = screen[11]
	h.readPalette(screen[10])
	for h.err == nil && h.frames < 2 {
		if _, err := h.r.Peek(1); errors.Is(err, io.EOF) && h.frames > 0 {
			return // some writers leave out the trailer
		}
		switch kind := h.read(1)[0]; {
		case h.err != nil, kind == trailer:
			return
		case kind == extension:
			label, data := h.read(1)[0], h.subBlocks()
			if label == control && len(data) == 4 && data[0]&1 != 0 && h.frames == 0 {
				h.transparent, h.background = true, data[3]
			}
		case kind == frame:
			h.frames++
			h.readPalette(h.read(9)[8])
			h.read(1) // the size of codes
			h.subBlocks()
		default:
			h.err = fmt.Errorf("a block of kind %#x", kind)
		}
	}
}

func (h *header) readPalette(flags byte) {
	if flags&0x80 == 0 {
		return
	}
	h.palette = nil
	for rgb := range slices.Chunk(h.read(3<<(flags&7+1)), 3) {
		h.palette = append(h.palette, [4]byte{rgb[0], rgb[1], rgb[2], 255})
	}
}

// subBlocks passes a chain of sub-blocks and returns the first.
func (h *header) subBlocks() []byte {
	first := h.read(int(h.read(1)[0]))
	for n := len(first); n > 0 && h.err == nil; {
		if n = int(h.read(1)[0]); h.err == nil {
			_, h.err = h.r.Discard(n)
		}
	}
	return first
}
