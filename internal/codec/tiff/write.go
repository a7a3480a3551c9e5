package tiff

import (
	"bufio"
	"bytes"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/klauspost/compress/zlib"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// encoder writes all directories first and then all pixels, as interleaved
// strips. So it never seeks, and ImageJ finds the pages of a stack back to back.
// Compressed strips wait in a spool until their sizes are known.
type encoder struct {
	sink      *codec.Sink
	pages     []codec.Page
	stack     ifd.Dir // more tags for the first page
	bigEndian bool
	counts    [][]int64 // the stored size of each strip of each page

	spool   *codec.Spool // nil unless compressing
	strips  []strip      // one for each worker
	pending []byte       // the rows of a strip that the last band left unfinished
}

// strip holds one goroutine's buffers.
type strip struct {
	plain      []byte
	compressed bytes.Buffer
	compressor *zlib.Writer
}

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	e := &encoder{sink: sink, pages: pages, counts: make([][]int64, len(pages))}
	e.stack, e.bigEndian = stackFields(sink, pages)
	if n, ok := pages[0].Meta.Native.(*native); sink.Compress || ok && n.compressed {
		e.spool, e.strips = sink.NewSpool(), make([]strip, sink.Threads)
		return e, nil
	}
	for i := range pages {
		p := &pages[i]
		for y, height := 0, stripRows(p); y < p.Rows; y += height {
			e.counts[i] = append(e.counts[i], int64(min(height, p.Rows-y))*int64(p.Cols*p.PixelBytes()))
		}
	}
	return e, e.writeDirectories()
}

func stripRows(p *codec.Page) int {
	return min(p.Rows, max(1, codec.ChunkBytes/(p.Cols*p.PixelBytes())))
}

// predicts reports whether the page's strips hold differences. Wider samples
// gain little, and not all readers know the predictor for floats.
func (e *encoder) predicts(p *codec.Page) bool {
	return e.spool != nil && p.Sample.Size() <= 2 && !p.Sample.IsFloat()
}

func (e *encoder) Write(ctx context.Context, page, y int, planes [][]float64) error {
	p := &e.pages[page]
	coding := p.Coding(e.bigEndian)
	if e.spool == nil {
		return e.sink.WritePixels(ctx, e.sink, &coding, planes)
	}
	end, height, width := y+len(planes[0])/p.Cols, stripRows(p), p.Cols*p.PixelBytes()
	first, unfinished := y/height, e.pending
	e.pending = nil
	err := codec.InOrder(ctx, e.sink.Threads, codec.CeilDiv(end, height)-first, func(worker, i int) {
		s, top := &e.strips[worker], (first+i)*height
		from, to := max(top, y), min(top+height, end)
		plain := codec.Sized(&s.plain, (to-top)*width)
		copy(plain[:(from-top)*width], unfinished)
		e.sink.Pack(&coding, plain[(from-top)*width:], planes, (from-y)*p.Cols)
		if s.compressed.Reset(); to == min(top+height, p.Rows) {
			e.compress(s, p)
		}
	}, func(worker int) error {
		s := &e.strips[worker]
		if s.compressed.Len() == 0 {
			e.pending = slices.Clone(s.plain)
			return nil
		}
		e.counts[page] = append(e.counts[page], int64(s.compressed.Len()))
		_, err := e.spool.Write(s.compressed.Bytes())
		return err
	})
	if err != nil || end < p.Rows || page < len(e.pages)-1 {
		return err
	}
	if err := e.writeDirectories(); err != nil {
		return err
	}
	return e.spool.Drain(ctx, e.sink)
}

func (e *encoder) compress(s *strip, p *codec.Page) {
	if e.predicts(p) {
		for row := range slices.Chunk(s.plain, p.Cols*p.PixelBytes()) {
			difference(row, p.Sample.Size(), len(p.Channels), e.bigEndian)
		}
	}
	if s.compressor == nil {
		s.compressor = zlib.NewWriter(nil)
	}
	s.compressor.Reset(&s.compressed)
	_, _ = s.compressor.Write(s.plain) // a buffer cannot fail
	_ = s.compressor.Close()
}

func (e *encoder) Finish() error { return nil }

func (e *encoder) writeDirectories() error {
	layout := ifd.Layout{BigEndian: e.bigEndian}
	starts := e.place(layout)
	if starts[len(starts)-1] > math.MaxUint32 {
		layout.Big = true
		starts = e.place(layout)
	}
	w := bufio.NewWriter(e.sink) // it keeps the first error for Flush
	_, _ = w.Write(layout.Header(starts[0]))
	n := len(e.pages)
	for i := range n {
		next := starts[i+1]
		if i == n-1 {
			next = 0
		}
		_, _ = w.Write(e.directory(layout, i, starts[i], next, starts[n+i]))
	}
	return w.Flush()
}

// place returns where each directory starts, then where the pixels of each page
// do, then the file's size.
func (e *encoder) place(layout ifd.Layout) []int64 {
	at := int64(len(layout.Header(0)))
	starts := []int64{at}
	for i := range e.pages {
		at += int64(len(e.directory(layout, i, at, 0, 0)))
		starts = append(starts, at)
	}
	for _, counts := range e.counts {
		for _, count := range counts {
			at += count
		}
		starts = append(starts, at)
	}
	return starts
}

// directory encodes that of a page, padded so that mapped pixels are aligned.
func (e *encoder) directory(layout ifd.Layout, page int, at, next, pixels int64) []byte {
	p, counts := &e.pages[page], e.counts[page]
	offsets := make([]int64, len(counts))
	for i, count := range counts {
		offsets[i], pixels = pixels, pixels+count
	}
	d := metadataFields(p)
	if page == 0 {
		d = slices.Concat(e.stack, d)
	}
	d = slices.Concat(d, e.pixelFields(p), ifd.Dir{
		ifd.Ints(tagStripOffsets, layout.OffsetType(), offsets...),
		ifd.Ints(tagStripByteCounts, layout.OffsetType(), counts...),
	})
	encoded := layout.Encode(d, at, next)
	return append(encoded, make([]byte, -len(encoded)&7)...)
}

// pixelFields returns the tags that tell how to read a page's strips.
func (e *encoder) pixelFields(p *codec.Page) ifd.Dir {
	short := func(tag uint16, v, times int) ifd.Field {
		return ifd.Ints(tag, ifd.Short, slices.Repeat([]int64{int64(v)}, times)...)
	}
	photometric, colors := blackIsZero, 1
	if codec.StartsWith(p.Channels, codec.RGB) {
		photometric, colors = rgb, 3
	} else if codec.StartsWith(p.Channels, codec.CMYK) {
		photometric, colors = separated, 4
	}
	extras := make([]int64, len(p.Channels)-colors)
	for i, c := range p.Channels[colors:] {
		switch {
		case c != codec.Alpha:
			extras[i] = unspecified
		case p.Premultiplied:
			extras[i] = premultipliedAlpha
		default:
			extras[i] = straightAlpha
		}
	}
	compression := uncompressed
	if e.spool != nil {
		compression = deflated
	}
	d := ifd.Dir{
		ifd.Ints(tagWidth, ifd.Long, int64(p.Cols)),
		ifd.Ints(tagLength, ifd.Long, int64(p.Rows)),
		ifd.Ints(tagRowsPerStrip, ifd.Long, int64(stripRows(p))),
		ifd.Ints(tagExtraSamples, ifd.Short, extras...),
		short(tagSamplesPerPixel, len(p.Channels), 1),
		short(tagBitsPerSample, 8*p.Sample.Size(), len(p.Channels)),
		short(tagPhotometric, photometric, 1),
		short(tagCompression, compression, 1),
		short(tagPlanarConfig, 1, 1),
	}
	if kind := p.Sample.Kind(); kind != 'u' {
		d = append(d, short(tagSampleFormat, 1+strings.IndexByte(sampleKinds, kind), len(p.Channels)))
	}
	if e.predicts(p) {
		d = append(d, short(tagPredictor, integerPredictor, 1))
	}
	return d
}
