package png

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash"
	"hash/adler32"
	"slices"

	"github.com/klauspost/compress/flate"

	"example.com/exactpath/internal/codec"
)

// The row filters in use. Trying all five costs more time than it saves space.
const (
	filterSub = 1
	filterUp  = 2
)

// encoder compresses bands of rows apart from each other, and joins them into
// one zlib stream: each ends on a byte boundary, in a block that is not final.
type encoder struct {
	sink     *codec.Sink
	page     *codec.Page
	coding   codec.Coding
	checksum hash.Hash32
	bands    []band // one for each worker
}

type band struct {
	rows       [2][]byte
	filtered   []byte
	compressor *flate.Writer
	compressed bytes.Buffer
	chunk      []byte
}

func colorTypeOf(p *codec.Page) (colorType byte) {
	if codec.StartsWith(p.Channels, codec.RGB) {
		colorType |= hasColor
	}
	if slices.Contains(p.Channels, codec.Alpha) {
		colorType |= hasAlpha
	}
	return colorType
}

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	p := &pages[0]
	ihdr := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(p.Cols)), uint32(p.Rows))
	head := chunk{"IHDR", append(ihdr, byte(8*p.Sample.Size()), colorTypeOf(p), 0, 0, 0)}.appendTo([]byte(magic))
	for _, c := range metadataChunks(sink, p) {
		head = c.appendTo(head)
	}
	if p.Meta.Resolution.Valid() && resolutionChunk(p.Meta.Resolution) == nil {
		sink.Notef("the resolution is beyond PNG's range, and is left out")
	}
	const zlibHeader = "\x78\x01"
	_, err := sink.Write(chunk{"IDAT", []byte(zlibHeader)}.appendTo(head))
	return &encoder{sink, p, p.Coding(true), adler32.New(), make([]band, sink.Threads)}, err
}

func (e *encoder) Write(ctx context.Context, _, _ int, planes [][]float64) error {
	rows := len(planes[0]) / e.page.Cols
	height := max(1, codec.ChunkBytes/(e.page.Cols*e.page.PixelBytes()))
	return codec.InOrder(ctx, e.sink.Threads, codec.CeilDiv(rows, height), func(worker, i int) {
		e.filter(&e.bands[worker], planes, i*height, min(height, rows-i*height))
		e.bands[worker].compress()
	}, func(worker int) error {
		e.checksum.Write(e.bands[worker].filtered)
		_, err := e.sink.Write(e.bands[worker].chunk)
		return err
	})
}

// filter fills b.filtered with n rows from y on. The first looks left, not up,
// so that it does not depend on another band.
func (e *encoder) filter(b *band, planes [][]float64, y, n int) {
	pixel := e.page.PixelBytes()
	width := e.page.Cols * pixel
	filtered := codec.Sized(&b.filtered, n*(1+width))
	for i := range n {
		row, out := codec.Sized(&b.rows[i%2], width), filtered[i*(1+width):][:1+width]
		e.sink.Pack(&e.coding, row, planes, (y+i)*e.page.Cols)
		if i == 0 {
			out[0] = filterSub
			copy(out[1:], row[:pixel])
			subtract(out[1+pixel:], row[pixel:], row)
		} else {
			out[0] = filterUp
			subtract(out[1:], row, b.rows[(i-1)%2])
		}
	}
}

// subtract sets dst to a − b bytewise, eight bytes at a time.
func subtract(dst, a, b []byte) {
	const top = 0x8080808080808080
	i := 0
	for ; i+8 <= len(dst); i += 8 {
		x, y := binary.LittleEndian.Uint64(a[i:]), binary.LittleEndian.Uint64(b[i:])
		binary.LittleEndian.PutUint64(dst[i:], ((x|top)-(y&^top))^((x^^y)&top))
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] - b[i]
	}
}

// compress fills b.chunk. Nothing here can fail: the level is valid and the
// output is a buffer.
func (b *band) compress() {
	b.compressed.Reset()
	if b.compressor == nil {
		b.compressor, _ = flate.NewWriter(&b.compressed, flate.BestSpeed)
	}
	b.compressor.Reset(&b.compressed)
	_, _ = b.compressor.Write(b.filtered)
	_ = b.compressor.Flush()
	b.chunk = chunk{"IDAT", b.compressed.Bytes()}.appendTo(b.chunk[:0])
}

func (e *encoder) Finish() error {
	const emptyFinalBlock = "\x03\x00"
	tail := chunk{"IDAT", e.checksum.Sum([]byte(emptyFinalBlock))}.appendTo(nil)
	_, err := e.sink.Write(chunk{name: "IEND"}.appendTo(tail))
	return err
}
