// Package jpeg reads and writes JPEG files through image/jpeg, adding their metadata.
package jpeg

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/jpeg"
	"io"
	"strings"
	"sync"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ycc"
)

// Format is the JPEG format.
var Format = codec.Format{
	Name:     "JPEG",
	Magic:    func(head []byte) bool { return bytes.HasPrefix(head, []byte{0xff, markerStart, 0xff}) },
	Open:     open,
	Create:   create,
	Samples:  []codec.Sample{codec.Uint8},
	Channels: [][]codec.Channel{codec.GrayOnly, codec.RGB},
	MaxSide:  65500, // libjpeg reads no more
	Keeps: []codec.Kind{codec.KindICC, codec.KindResolution, codec.KindEXIF, codec.KindXMP,
		codec.KindComment, codec.KindIPTC, codec.KindAttached, codec.KindHistory},
}

// PixelsPerByte is the most that JPEG can hold: a block of 64 takes a bit at least.
const PixelsPerByte = 64 * 8

// WorkBytes is the most memory that decoding takes for each sample.
const WorkBytes = 7

func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	size, err := src.Size()
	if err != nil {
		return nil, err
	}
	r := newCounter(ctx, src, size)
	h, err := scan(r)
	if err != nil {
		return nil, err
	}
	p := h.page
	if err := src.Need(0, int64(p.Rows)*int64(p.Cols)/PixelsPerByte, "the JPEG data"); err != nil {
		return nil, err
	}
	perSample := 3
	if h.progressive {
		perSample = WorkBytes
	}
	file, err := codec.Whole(p, limits, perSample*len(p.Channels), func(ctx context.Context) (codec.Raster, error) {
		// Bands need the stream and a copy of it in memory, which must be far from the limit.
		if pixels := int64(p.Rows) * int64(p.Cols); pixels >= 2*bandPixels && !h.separateScans && limits.Threads > 1 &&
			size <= 4*pixels && 2*size+3*pixels <= limits.Memory/4 {
			if stream, err := src.Bytes(0, size, "the JPEG data"); err == nil {
				if img, err := decodeInBands(ctx, stream, limits.Threads, bandPixels); err == nil {
					return rasterOf(img, nil)
				}
			}
		}
		var length int64
		if h.separateScans && len(h.grouped) > 0 {
			length = lengthToSplice(newCounter(ctx, src, size))
		}
		if length == 0 {
			return decode(h.withTables(src.From(ctx, startBytes)))
		}
		// The stream stands beside its copy, which grows.
		if err := limits.Afford(4*length, "a JPEG with restart markers in several scans"); err != nil {
			return nil, err
		}
		stream, err := io.ReadAll(h.withTables(io.LimitReader(src.From(ctx, startBytes), length-startBytes)))
		if err == nil {
			stream, err = withoutRestarts(stream, h)
		}
		if err != nil {
			return nil, codec.Blame("the JPEG data", err)
		}
		return decode(codec.Cancelable(ctx, bytes.NewReader(stream)))
	})
	if err != nil {
		return nil, err
	}
	if !h.native.attached.readTrailer(r, limits) {
		file.Notes = append(file.Notes, "what is attached to the JPEG image is too large to keep")
	}
	if len(h.unknown) > 0 {
		file.Notes = append(file.Notes, "the JPEG segments "+strings.Join(h.unknown, ", ")+" are not understood, and are left out")
	}
	return file, ctx.Err()
}

// startBytes is the length of the marker that starts a stream.
const startBytes = 2

// withTables returns the stream of which rest follows the first marker. If it has no Huffman
// tables, as the frames of Motion JPEG have not, it gets those that the standard suggests.
func (h *header) withTables(rest io.Reader) io.Reader {
	start := []byte{0xff, markerStart}
	if !h.hasTables {
		start = appendSegment(start, markerHuffman, "", standardTables())
	}
	return io.MultiReader(bytes.NewReader(start), rest)
}

// standardTables takes them from image/jpeg, which writes no others.
var standardTables = sync.OnceValue(func() []byte {
	var stream bytes.Buffer
	_ = jpeg.Encode(&stream, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil) // a buffer cannot fail
	for {
		if marker, data, err := nextSegment(&stream); marker == markerHuffman || err != nil {
			return data
		}
	}
})

func decode(r io.Reader) (codec.Raster, error) { return rasterOf(jpeg.Decode(r)) }

func rasterOf(img image.Image, err error) (codec.Raster, error) {
	if feature, ok := errors.AsType[jpeg.UnsupportedError](err); ok {
		return nil, codec.Unsupported("JPEG with this %s", string(feature))
	}
	switch img := img.(type) {
	case *image.Gray:
		return codec.Pick(img.Pix, img.Stride, 1, 0), nil
	case *image.YCbCr:
		return ycc.Full.Raster(img, nil), nil
	case *image.RGBA:
		return codec.Pick(img.Pix, img.Stride, 4, 0, 1, 2), nil
	case *image.CMYK:
		return codec.Pick(img.Pix, img.Stride, 4, 0, 1, 2, 3), nil
	}
	return nil, codec.Blame("the JPEG data", err)
}

// Block is what a TIFF file says of the JPEG stream in a strip or tile.
type Block struct {
	// Tables is the stream of shared tables, or nil.
	Tables []byte
	// The stream must have Cols columns, Samples components, and at least Rows
	// and at most MaxRows rows.
	Rows, MaxRows, Cols, Samples int
	// YCbCr says that the components are to be converted to RGB.
	YCbCr bool
}

// Decode returns the block's rows, with 8-bit samples interleaved.
func (b Block) Decode(ctx context.Context, data []byte) ([]byte, error) {
	stream := []byte{0xff, markerStart}
	if !b.YCbCr {
		stream = appendSegment(stream, markerAdobe, "Adobe\x00\x64\x00\x00\x00\x00\x00", nil) // no colour transform
	}
	if len(b.Tables) > 4 {
		stream = append(stream, b.Tables[2:len(b.Tables)-2]...)
	}
	stream = append(stream, data[min(2, len(data)):]...)
	h, err := scan(bytes.NewReader(stream))
	if err != nil {
		return nil, err
	}
	if p := h.page; p.Cols != b.Cols || p.Rows < b.Rows || p.Rows > b.MaxRows || len(p.Channels) != b.Samples {
		return nil, codec.Malformed("a JPEG block of %d×%d×%d samples stands for one of %d×%d×%d",
			p.Cols, p.Rows, len(p.Channels), b.Cols, b.Rows, b.Samples)
	}
	raster, err := decode(codec.Cancelable(ctx, h.withTables(bytes.NewReader(stream[startBytes:]))))
	if err != nil {
		return nil, err
	}
	width := b.Cols * b.Samples
	pixels := make([]byte, b.Rows*width)
	for y := range b.Rows {
		row := pixels[y*width:][:width]
		copy(row, raster(y, row))
	}
	if b.Samples == 4 { // image/jpeg takes four components for Adobe's inverted inks
		for i := range pixels {
			pixels[i] = ^pixels[i]
		}
	}
	return pixels, nil
}
