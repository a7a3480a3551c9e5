package czi

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"io"

	"example.com/exactpath/internal/codec"
)

type reader struct {
	src    *codec.Source
	limits codec.Limits
	mosaic *mosaic
	pixel  pixelType
	coding codec.Coding
	// masked says that the pages end with the channel Mask.
	masked bool
	cache  *codec.Cache[*block]
	// largest is what a decoder holds of the largest block.
	largest int64
	// The decoders expand blocks side by side, and the painters share the rows of one.
	decoders []decoder
	painters []painter
	// zeros and ones are a window's row of samples in byteCoding.
	zeros, ones []byte
}

type painter struct{ rows, halves, valid []byte }

var byteCoding = codec.NewCoding(codec.Uint8, false)

// decodersShare is the part of the memory limit that the decoders' buffers may take together.
const decodersShare = 16

// bufferBytes counts the decoders and the cache.
func (r *reader) bufferBytes(l codec.Limits) int64 {
	return min(int64(l.Threads)*r.largest, l.Memory/decodersShare) + l.SpoolMemory()
}

func newReader(src *codec.Source, limits codec.Limits, s *series, m *mosaic) *reader {
	var largest int64
	for _, b := range s.blocks {
		largest = max(largest, b.bytes()+b.length)
	}
	return &reader{
		src: src, limits: limits, mosaic: m, pixel: s.pixel(), coding: codec.NewCoding(s.pixel().sample, false),
		masked: limits.Masks && m.hasGaps(), cache: codec.NewCache[*block](limits), largest: largest,
		decoders: make([]decoder, max(1, min(int64(limits.Threads), limits.Memory/decodersShare/largest))),
		painters: make([]painter, limits.Threads),
	}
}

func (r *reader) read(ctx context.Context, page int, dst *codec.Window) error {
	if err := r.cache.Trim(); err != nil {
		return err
	}
	if r.mosaic.hasGaps() {
		r.clear(dst)
	}
	var tiles []tile
	for _, t := range r.mosaic.planes[page] {
		if t.rect.Overlaps(dst.Rect) {
			tiles = append(tiles, t)
		}
	}
	type opened struct {
		tile
		pixels pixels
		err    error
	}
	ready := make([]opened, len(r.decoders))
	return codec.InOrder(ctx, len(r.decoders), len(tiles), func(worker, i int) {
		o := &ready[worker]
		o.tile = tiles[i]
		o.pixels, o.err = r.open(ctx, &r.decoders[worker], o.block, o.planes == 1 && o.rect.In(dst.Rect))
	}, func(worker int) error {
		o := &ready[worker]
		if o.err == nil {
			o.err = r.paint(ctx, o.tile, o.pixels, dst)
		}
		if o.err != nil {
			return codec.Blame(fmt.Sprintf("the sub-block at byte %d", o.segment), o.err)
		}
		return nil
	})
}

// clear makes the whole window black and missing.
func (r *reader) clear(dst *codec.Window) {
	width, channels := dst.Rect.Dx(), len(r.pixel.channels())
	if len(r.zeros) < width {
		r.zeros, r.ones = make([]byte, width), bytes.Repeat([]byte{255}, width)
	}
	if r.masked {
		channels++
	}
	for c := range channels {
		for y := dst.Rect.Min.Y; y < dst.Rect.Max.Y; y++ {
			dst.Put(&byteCoding, c, dst.Rect.Min.X, y, width, r.zeros, 1)
		}
	}
}

// open returns a block's pixels. Unless they are wanted whole, those of a compressed block are kept.
func (r *reader) open(ctx context.Context, d *decoder, b *block, whole bool) (pixels, error) {
	stored := io.NewSectionReader(r.src, b.offset, b.length)
	if b.compression == uncompressed {
		return pixels{data: stored}, nil
	}
	frame, split, err := zstdFrame(stored, b)
	if err != nil {
		return pixels{}, err
	}
	p := pixels{}
	if split {
		p.high = b.bytes() / 2
	}
	if whole && b.bytes()+b.length <= r.limits.Memory/decodersShare {
		p.data, err = d.expand(frame, b.bytes(), r.limits)
	} else {
		p.data, err = r.cache.Block(b, b.bytes(), func(w io.Writer) error { return d.stream(ctx, w, frame, b.bytes(), r.limits) })
	}
	return p, err
}

// paint puts the part of a tile that lies in the window.
func (r *reader) paint(ctx context.Context, t tile, from pixels, dst *codec.Window) error {
	part, pixelBytes := t.rect.Intersect(dst.Rect), r.pixel.bytes()
	rowBytes, partBytes, band := t.stored.X*pixelBytes, part.Dx()*pixelBytes, 1
	if 4*partBytes > rowBytes { // then to read past the rest of each row costs less than more reads
		band = max(1, codec.ChunkBytes/rowBytes)
	}
	return codec.Each(ctx, len(r.painters), codec.CeilDiv(part.Dy(), band), func(worker, i int) error {
		p, first := &r.painters[worker], part.Min.Add(image.Pt(0, i*band))
		height, within := min(band, part.Max.Y-first.Y), first.Sub(t.rect.Min)
		rows := codec.Sized(&p.rows, (height-1)*rowBytes+partBytes)
		err := from.read(rows, int64(t.plane)*t.planeBytes()+int64(within.Y)*int64(rowBytes)+int64(within.X*pixelBytes), &p.halves)
		for dy := 0; err == nil && dy < height; dy++ {
			row := rows[dy*rowBytes:]
			err = r.eachValidRun(t.block, within.Add(image.Pt(0, dy)), part.Dx(), &p.valid, func(dx, n int) {
				r.put(dst, first.X+dx, first.Y+dy, n, row[dx*pixelBytes:])
			})
		}
		return err
	})
}

// eachValidRun finds the measured runs among n pixels of a block's row, counted from the pixel at.
func (r *reader) eachValidRun(b *block, at image.Point, n int, buffer *[]byte, use func(dx, n int)) error {
	if b.valid == 0 {
		use(0, n)
		return nil
	}
	bits := codec.Sized(buffer, codec.CeilDiv(at.X+n, 8))
	if err := codec.ReadFull(r.src, bits, b.valid+int64(at.Y)*b.validStride); err != nil {
		return err
	}
	for start, dx := 0, 0; dx <= n; dx++ {
		if x := at.X + dx; dx == n || bits[x/8]&(0x80>>(x%8)) == 0 {
			if dx > start {
				use(start, dx-start)
			}
			start = dx + 1
		}
	}
	return nil
}

// put decodes n pixels of a row.
func (r *reader) put(dst *codec.Window, x, y, n int, row []byte) {
	colors := len(r.pixel.channels())
	for c := range colors {
		dst.Put(&r.coding, c, x, y, n, row[(colors-1-c)*r.pixel.sample.Size():], r.pixel.bytes())
	}
	if r.masked {
		dst.Put(&byteCoding, colors, x, y, n, r.ones, 1)
	}
}
