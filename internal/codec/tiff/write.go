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

// encoder writes all directories first, then all pixels, and then any masks. So it
// never seeks, and ImageJ finds the pages of a stack back to back. Compressed strips
// wait in a spool until their sizes are known. They have no predictor, which older
// ImageJ misreads.
type encoder struct {
	sink      *codec.Sink
	pages     []codec.Page // without their masks
	stack     ifd.Dir      // more tags for the first page
	bigEndian bool
	// counts and maskCounts have the stored size of each strip of each page.
	counts, maskCounts [][]int64
	masks              *codec.Spool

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
	return newEncoder(sink, pages, false)
}

func newEncoder(sink *codec.Sink, pages []codec.Page, asOME bool) (codec.Encoder, error) {
	e := &encoder{sink: sink, pages: slices.Clone(pages), masks: sink.NewSpool()}
	if n, ok := pages[0].Meta.Native.(*native); sink.Compress || ok && n.compressed {
		e.spool, e.strips = sink.NewSpool(), make([]strip, sink.Threads)
	}
	for i := range pages {
		p := &e.pages[i]
		var counts, maskCounts []int64
		if p.Channels = codec.Measured(p.Channels); len(p.Channels) < len(pages[i].Channels) {
			maskCounts = stripCounts(p, maskBytes(p))
		}
		if e.spool == nil {
			counts = slices.Repeat(stripCounts(p, rowBytes(p)), planesOf(p))
		}
		e.counts, e.maskCounts = append(e.counts, counts), append(e.maskCounts, maskCounts)
	}
	if e.describe(asOME); e.spool != nil {
		return e, nil
	}
	return e, e.writeDirectories()
}

// planesOf returns how many planes hold the page: one for each channel, if its array is in that order.
func planesOf(p *codec.Page) int {
	if _, own := p.Meta.Native.(*native); p.Shape.Planar() && (own || p.Shape.Basis == codec.Given) {
		return len(p.Channels)
	}
	return 1
}

func rowBytes(p *codec.Page) int { return p.Cols * p.PixelBytes() / planesOf(p) }

func stripRows(p *codec.Page) int { return min(p.Rows, max(1, codec.ChunkBytes/rowBytes(p))) }

func stripCounts(p *codec.Page, rowBytes int) (counts []int64) {
	for y, height := 0, stripRows(p); y < p.Rows; y += height {
		counts = append(counts, int64(min(height, p.Rows-y))*int64(rowBytes))
	}
	return counts
}

// inverts reports whether white is stored as zero, as it was.
func inverts(p *codec.Page) bool { return p.Inverted && len(p.Channels) == 1 }

// coding returns how a page is stored.
func (e *encoder) coding(p *codec.Page) codec.Coding {
	if inverts(p) {
		return p.Coding(e.bigEndian).Inverse()
	}
	return p.Coding(e.bigEndian)
}

func (e *encoder) Write(ctx context.Context, page, y int, planes [][]float64) (err error) {
	p := &e.pages[page]
	if len(planes) > len(p.Channels) {
		if _, err := e.masks.Write(packMask(p, planes[len(p.Channels)])); err != nil {
			return err
		}
	}
	coding := e.coding(p)
	write := func(y int, planes [][]float64) error {
		if e.spool == nil {
			return e.sink.WritePixels(ctx, e.sink, &coding, planes)
		}
		return e.compressRows(ctx, page, y, &coding, planes)
	}
	if planes = planes[:len(p.Channels)]; planesOf(p) > 1 {
		err = e.sink.ByPlane(ctx, p, y, planes, write)
	} else {
		err = write(y, planes)
	}
	if err != nil || y+len(planes[0])/p.Cols < p.Rows || page < len(e.pages)-1 {
		return err
	}
	if e.spool != nil {
		if err := e.writeDirectories(); err != nil {
			return err
		}
		if err := e.spool.Drain(ctx, e.sink); err != nil {
			return err
		}
	}
	if e.masks.Size() == 0 {
		return nil
	}
	return e.masks.Drain(ctx, e.sink)
}

// compressRows adds to the spool the strips that these rows finish.
func (e *encoder) compressRows(ctx context.Context, page, y int, coding *codec.Coding, planes [][]float64) error {
	p := &e.pages[page]
	end, height, width := y+len(planes[0])/p.Cols, stripRows(p), rowBytes(p)
	first, unfinished := y/height, e.pending
	e.pending = nil
	return codec.InOrder(ctx, e.sink.Threads, codec.CeilDiv(end, height)-first, func(worker, i int) {
		s, top := &e.strips[worker], (first+i)*height
		from, to := max(top, y), min(top+height, end)
		plain := codec.Sized(&s.plain, (to-top)*width)
		copy(plain[:(from-top)*width], unfinished)
		e.sink.Pack(coding, plain[(from-top)*width:], planes, (from-y)*p.Cols)
		if s.compressed.Reset(); to == min(top+height, p.Rows) {
			s.compress()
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
}

func (s *strip) compress() {
	if s.compressor == nil {
		s.compressor = zlib.NewWriter(nil)
	}
	s.compressor.Reset(&s.compressed)
	_, _ = s.compressor.Write(s.plain) // a buffer cannot fail
	_ = s.compressor.Close()
}

func (e *encoder) Finish() error { return nil }

// entry is a directory of the output: that of a page or of its mask.
type entry struct {
	page       int
	mask       bool
	at, pixels int64 // where it and its strips start
}

func (e *encoder) writeDirectories() error {
	layout := ifd.Layout{BigEndian: e.bigEndian}
	entries, size := e.place(layout)
	if size > math.MaxUint32 {
		layout.Big = true
		entries, _ = e.place(layout)
	}
	w := bufio.NewWriter(e.sink) // it keeps the first error for Flush
	_, _ = w.Write(layout.Header(entries[0].at))
	for i, next := range append(entries[1:], entry{}) {
		_, _ = w.Write(e.directory(layout, entries[i], next.at))
	}
	return w.Flush()
}

// place returns the directories, and the file's size.
func (e *encoder) place(layout ifd.Layout) (entries []entry, at int64) {
	for i := range e.pages {
		if entries = append(entries, entry{page: i}); e.maskCounts[i] != nil {
			entries = append(entries, entry{page: i, mask: true})
		}
	}
	at = int64(len(layout.Header(0)))
	for i := range entries {
		entries[i].at = at
		at += int64(len(e.directory(layout, entries[i], 0)))
	}
	for _, mask := range []bool{false, true} {
		for i := range entries {
			if entries[i].mask != mask {
				continue
			}
			entries[i].pixels = at
			for _, count := range e.countsOf(entries[i]) {
				at += count
			}
		}
	}
	return entries, at
}

func (e *encoder) countsOf(at entry) []int64 {
	if at.mask {
		return e.maskCounts[at.page]
	}
	return e.counts[at.page]
}

// directory encodes one, padded so that mapped pixels are aligned.
func (e *encoder) directory(layout ifd.Layout, at entry, next int64) []byte {
	p, counts := &e.pages[at.page], e.countsOf(at)
	offsets := make([]int64, len(counts))
	for i, count := range counts {
		offsets[i], at.pixels = at.pixels, at.pixels+count
	}
	var d ifd.Dir
	if at.page == 0 {
		d = e.stack
	}
	if coding := e.coding(p); at.mask {
		d = maskFields(p)
	} else {
		d = slices.Concat(d, metadataFields(p, &coding, at.page == 0), e.pixelFields(p))
	}
	d = append(d, ifd.Ints(tagStripOffsets, layout.OffsetType(), offsets...), ifd.Ints(tagStripByteCounts, layout.OffsetType(), counts...))
	encoded := layout.Encode(d, at.at, next)
	return append(encoded, make([]byte, -len(encoded)&7)...)
}

func sizeFields(p *codec.Page) ifd.Dir {
	return ifd.Dir{
		ifd.Ints(tagWidth, ifd.Long, int64(p.Cols)),
		ifd.Ints(tagLength, ifd.Long, int64(p.Rows)),
		ifd.Ints(tagRowsPerStrip, ifd.Long, int64(stripRows(p))),
	}
}

// pixelFields returns the tags that tell how to read a page's strips.
func (e *encoder) pixelFields(p *codec.Page) ifd.Dir {
	short := func(tag uint16, v, times int) ifd.Field {
		return ifd.Ints(tag, ifd.Short, slices.Repeat([]int64{int64(v)}, times)...)
	}
	photometric, colors := blackIsZero, 1
	switch {
	case codec.StartsWith(p.Channels, codec.RGB):
		photometric, colors = rgb, 3
	case codec.StartsWith(p.Channels, codec.CMYK):
		photometric, colors = separated, 4
	case inverts(p):
		photometric = whiteIsZero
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
	d := append(sizeFields(p),
		ifd.Ints(tagExtraSamples, ifd.Short, extras...),
		short(tagSamplesPerPixel, len(p.Channels), 1),
		short(tagBitsPerSample, 8*p.Sample.Size(), len(p.Channels)),
		short(tagPhotometric, photometric, 1),
		short(tagCompression, compression, 1),
		short(tagPlanarConfig, min(planesOf(p), 2), 1))
	if kind := p.Sample.Kind(); kind != 'u' {
		d = append(d, short(tagSampleFormat, 1+strings.IndexByte(sampleKinds, kind), len(p.Channels)))
	}
	return d
}
