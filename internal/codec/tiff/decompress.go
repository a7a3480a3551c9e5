package tiff

import (
	"bufio"
	"bytes"
	oldlzw "compress/lzw"
	"context"
	"io"
	"math/bits"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/ccitt"
	"golang.org/x/image/tiff/lzw"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/jpeg"
)

// decompressor keeps the state that is costly to make for each block.
type decompressor struct {
	input *bufio.Reader
	zlib  io.ReadCloser
	zstd  *zstd.Decoder
}

// open returns the uncompressed bytes of a compressed block.
func (d *decompressor) open(ctx context.Context, r *reader, l *layout, block int) (io.Reader, error) {
	offset, count := l.extent(block)
	if d.input == nil {
		d.input = bufio.NewReaderSize(nil, 64<<10)
	}
	d.input.Reset(l.bitOrdered(codec.Cancelable(ctx, io.NewSectionReader(r.src, offset, count))))
	switch l.compression {
	case packBits:
		return &runReader{input: d.input}, nil
	case lzwCoded:
		// Before TIFF 6, codes were packed as in GIF. The opening clear code tells.
		if head, _ := d.input.Peek(2); len(head) == 2 && head[0] == 0 && head[1]&1 != 0 {
			return oldlzw.NewReader(d.input, oldlzw.LSB, 8), nil
		}
		return lzw.NewReader(d.input, lzw.MSB, 8), nil
	case zstdCoded:
		return d.openZstd(r.limits)
	case jpegCoded:
		return d.openJPEG(ctx, l, block)
	case group3, group4:
		return d.openFax(l, block), nil
	}
	return d.openZlib()
}

func (d *decompressor) openZlib() (_ io.Reader, err error) {
	if reusable, ok := d.zlib.(zlib.Resetter); ok {
		return d.zlib, reusable.Reset(d.input, nil)
	}
	d.zlib, err = zlib.NewReader(d.input)
	return d.zlib, err
}

func (d *decompressor) openZstd(limits codec.Limits) (_ io.Reader, err error) {
	if d.zstd == nil { // at a concurrency of 1 it starts no goroutine, and needs no closing
		window := min(max(limits.Memory/4, 8<<20), 128<<20)
		d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(window)))
		if err != nil {
			return nil, err
		}
	}
	return d.zstd, d.zstd.Reset(d.input)
}

func (d *decompressor) openJPEG(ctx context.Context, l *layout, block int) (io.Reader, error) {
	// No JPEG stream is this much longer than its pixels.
	data, err := io.ReadAll(io.LimitReader(d.input, 8*l.blockBytes()+1<<20))
	if err != nil {
		return nil, err
	}
	pixels, err := jpeg.Block{
		Tables: l.jpegTables, YCbCr: l.photometric == yCbCr,
		Rows: l.rowsIn(block), MaxRows: l.blockRows + 16, Cols: l.blockCols, Samples: l.samples / l.planes,
	}.Decode(ctx, data)
	return bytes.NewReader(pixels), err
}

func (d *decompressor) openFax(l *layout, block int) io.Reader {
	group, rows := ccitt.Group4, l.rowsIn(block)
	if l.compression == group3 {
		group = ccitt.Group3
	}
	if l.tiled {
		rows = l.blockRows
	}
	return ccitt.NewReader(d.input, ccitt.MSB, group, l.blockCols, rows, &ccitt.Options{Invert: true})
}

// bitOrdered returns the stored bytes with their top bit first.
func (l *layout) bitOrdered(stored io.Reader) io.Reader {
	if l.reversedBits {
		return bitReverser{stored}
	}
	return stored
}

type bitReverser struct{ io.Reader }

func (r bitReverser) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, b := range p[:n] {
		p[i] = bits.Reverse8(b)
	}
	return n, err
}

// runReader expands PackBits.
type runReader struct {
	input   *bufio.Reader
	run     [128]byte
	pending []byte // the part of run not yet returned
}

func (r *runReader) Read(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		if len(r.pending) == 0 {
			err = r.nextRun()
		}
		copied := copy(p[n:], r.pending)
		n, r.pending = n+copied, r.pending[copied:]
	}
	return n, err
}

func (r *runReader) nextRun() error {
	code, err := r.input.ReadByte()
	switch {
	case err != nil:
		return err
	case code < 128:
		n, err := io.ReadFull(r.input, r.run[:code+1])
		r.pending = r.run[:n]
		return err
	case code > 128:
		value, err := r.input.ReadByte()
		if err != nil {
			return err
		}
		r.pending = r.run[:257-int(code)]
		for i := range r.pending {
			r.pending[i] = value
		}
	}
	return nil
}
