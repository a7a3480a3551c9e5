// Package pnm reads the Netpbm formats (PBM, PGM, PPM and PAM) and PFM, and
// writes all but PAM.
package pnm

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// The three formats differ in the samples that they hold.
var (
	// Format is PGM or PPM, as the channels require.
	Format = codec.Format{
		Name: "PNM", Magic: magic("23567"), Open: open, Create: create, AnyWhite: true,
		Samples: []codec.Sample{codec.Uint8, codec.Uint16}, Channels: [][]codec.Channel{codec.GrayOnly, codec.RGB},
	}
	// Bitmap is PBM.
	Bitmap = codec.Format{
		Name: "PBM", Magic: magic("14"), Open: open, Create: createBitmap, AnyWhite: true, Bilevel: true,
		Channels: [][]codec.Channel{codec.GrayOnly},
	}
	// Float is PFM.
	Float = codec.Format{
		Name: "PFM", Magic: magic("fF"), Open: open, Create: createFloat,
		Samples: []codec.Sample{codec.Float32}, Channels: [][]codec.Channel{codec.GrayOnly, codec.RGB},
	}
)

func magic(kinds string) func([]byte) bool {
	return func(head []byte) bool {
		return len(head) >= 3 && head[0] == 'P' && strings.IndexByte(kinds, head[1]) >= 0 && (isSpace(head[2]) || head[2] == '#')
	}
}

type readFunc = func(context.Context, int, *codec.Window) error

// open reads the headers of all images: binary ones may follow each other.
func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	file := &codec.File{Streams: true}
	var reads []readFunc
	for at, more := int64(0), true; more; {
		h, err := readHeader(ctx, src, at)
		if err != nil {
			return nil, codec.Blame("the PNM header", err)
		}
		if err := limits.AffordPages(int64(len(reads) + 1)); err != nil {
			return nil, err
		}
		if err := src.Need(h.end, h.leastBytes(), "the pixel data"); err != nil {
			return nil, err
		}
		read, streams, err := h.reader(src, limits)
		if err != nil {
			return nil, err
		}
		if len(reads) > 0 && !h.page.Like(&file.Pages[0]) {
			h.page.StackChannel = file.Pages[len(reads)-1].StackChannel + 1
		}
		file.Pages, file.Streams, reads = append(file.Pages, h.page), file.Streams && streams, append(reads, read)
		at, more = nextImage(src, h.end+h.leastBytes())
		more = more && !h.isText()
	}
	file.Read = func(ctx context.Context, page int, dst *codec.Window) error { return reads[page](ctx, 0, dst) }
	return file, nil
}

// nextImage returns where another image starts, at or just after offset.
func nextImage(src *codec.Source, offset int64) (int64, bool) {
	head := make([]byte, 16)
	n, _ := src.ReadAt(head, offset) // it is usually the end
	start := slices.IndexFunc(head[:n], func(b byte) bool { return !isSpace(b) })
	return offset + int64(start), start >= 0 && magic("1234567fF")(head[start:n])
}

func (h *header) reader(src *codec.Source, limits codec.Limits) (read readFunc, streams bool, err error) {
	if !h.isText() && h.kind != '4' {
		array := codec.Interleaved(&h.page, h.page.Coding(h.bigEndian), h.end)
		return func(ctx context.Context, _ int, dst *codec.Window) error {
			return array.Read(ctx, src, limits.Threads, dst)
		}, true, nil
	}
	p := &h.page
	file, err := codec.Whole(*p, limits, p.PixelBytes(), func(ctx context.Context) (codec.Raster, error) {
		pix, decode := make([]byte, p.Bytes()), h.decodeBits
		if h.isText() {
			decode = h.decodeText
		}
		if err := decode(pix, src.From(ctx, h.end)); err != nil {
			return nil, codec.Blame("the pixel data", err)
		}
		return func(y int, buffer []byte) []byte { return pix[y*len(buffer):][:len(buffer)] }, nil
	})
	if err != nil {
		return nil, false, err
	}
	return file.Read, false, nil
}

// decodeBits reads rows of bits in which 1 is black.
func (h *header) decodeBits(pix []byte, r *bufio.Reader) error {
	packed := make([]byte, codec.CeilDiv(h.page.Cols, 8))
	for row := range slices.Chunk(pix, h.page.Cols) {
		if _, err := io.ReadFull(r, packed); err != nil {
			return err
		}
		for x := range row {
			row[x] = ^packed[x/8] >> (7 - x%8) & 1
		}
	}
	return nil
}

func (h *header) decodeText(pix []byte, r *bufio.Reader) error {
	s, white := &scanner{r: r}, int64(h.page.Coding(true).High)
	for sample := range slices.Chunk(pix, h.page.Sample.Size()) {
		var v int64
		if h.kind == '1' { // bits need no space between them
			v = '1' - int64(s.skipSpace())
		} else {
			v = s.number()
		}
		switch {
		case s.err != nil:
			return s.err
		case v < 0 || v > white:
			return errors.New("a sample is out of range")
		case len(sample) == 1:
			sample[0] = byte(v)
		default:
			binary.BigEndian.PutUint16(sample, uint16(v))
		}
	}
	if s.skipSpace() == 'P' {
		return codec.Unsupported("several images in a plain-text PNM file")
	}
	return nil
}
