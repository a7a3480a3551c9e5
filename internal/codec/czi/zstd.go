package czi

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"

	"example.com/exactpath/internal/codec"
)

// zstdFrame returns the compressed stream within a block's data, and whether it holds all
// the low bytes of 16-bit samples before all the high ones.
func zstdFrame(stored *io.SectionReader, b *block) (_ *io.SectionReader, split bool, err error) {
	if b.compression == zstd0 {
		return stored, false, nil
	}
	const packingChunk = 1
	var head [3]byte // its own length, and perhaps one chunk: a type and a flag
	if err := codec.ReadFull(stored, head[:], 0); err != nil {
		return nil, false, err
	}
	length := int64(head[0])
	if length != 1 && (length != 3 || head[1] != packingChunk) {
		return nil, false, unsupported("an unknown header before its zstd data")
	}
	split = length == 3 && head[2]&1 != 0
	if pixel := pixelTypes[b.pixelType]; split && pixel.sample.Size() != 2 {
		return nil, false, unsupported("high and low bytes stored apart in pixels of the type %s", pixel.name)
	}
	return io.NewSectionReader(stored, length, stored.Size()-length), split, nil
}

// pixels is the expanded data of a block.
type pixels struct {
	data io.ReaderAt
	// high, unless it is 0, is where the samples' high bytes start.
	high int64
}

// read fills dst with the samples from the byte offset on, as they would be stored plainly.
func (p pixels) read(dst []byte, offset int64, buffer *[]byte) error {
	if p.high == 0 {
		return codec.ReadFull(p.data, dst, offset)
	}
	halves := codec.Sized(buffer, len(dst))
	low, high := halves[:len(dst)/2], halves[len(dst)/2:]
	err := errors.Join(codec.ReadFull(p.data, low, offset/2), codec.ReadFull(p.data, high, p.high+offset/2))
	interleave(dst, low, high)
	return err
}

// interleave takes bytes from low and high in turn, four of each at a time.
func interleave(dst, low, high []byte) {
	spread := func(b []byte) uint64 {
		x := uint64(binary.LittleEndian.Uint32(b))
		x = (x | x<<16) & 0x0000ffff0000ffff
		return (x | x<<8) & 0x00ff00ff00ff00ff
	}
	for ; len(low) >= 4 && len(high) >= 4 && len(dst) >= 8; dst, low, high = dst[8:], low[4:], high[4:] {
		binary.LittleEndian.PutUint64(dst, spread(low)|spread(high)<<8)
	}
	for i := range low {
		dst[2*i], dst[2*i+1] = low[i], high[i]
	}
}

// decoder keeps the state that is costly to make for each block.
type decoder struct {
	zstd          *zstd.Decoder
	packed, plain []byte
}

func (d *decoder) prepare(limits codec.Limits) (err error) {
	if d.zstd == nil { // at a concurrency of 1 it starts no goroutine, and needs no closing
		window := min(max(limits.Memory/4, 8<<20), 128<<20)
		d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(window)), zstd.WithDecodeAllCapLimit(true))
	}
	return err
}

var errWrongSize = errors.New("it does not expand to the size of its pixels")

// expand returns the size bytes that a frame holds. They are valid until the decoder's next use.
func (d *decoder) expand(frame *io.SectionReader, size int64, limits codec.Limits) (io.ReaderAt, error) {
	const slack = 64 // lets the library copy in whole words
	if err := errors.Join(d.prepare(limits), codec.ReadFull(frame, codec.Sized(&d.packed, int(frame.Size())), 0)); err != nil {
		return nil, err
	}
	plain, err := d.zstd.DecodeAll(d.packed, codec.Sized(&d.plain, int(size)+slack)[:0])
	if err == nil && int64(len(plain)) != size {
		err = errWrongSize
	}
	return bytes.NewReader(plain), err
}

// stream writes the size bytes that a frame holds, in little memory.
func (d *decoder) stream(ctx context.Context, w io.Writer, frame io.Reader, size int64, limits codec.Limits) error {
	if err := d.prepare(limits); err != nil {
		return err
	}
	if err := d.zstd.Reset(codec.Cancelable(ctx, frame)); err != nil {
		return err
	}
	n, err := io.CopyBuffer(w, io.LimitReader(d.zstd, size), codec.Sized(&d.plain, codec.ChunkBytes))
	if err != nil {
		return err
	}
	more, err := io.Copy(io.Discard, io.LimitReader(d.zstd, 1)) // which also tests the checksum
	if err == nil && (n < size || more > 0) {
		return errWrongSize
	}
	return err
}
