package nd2

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"

	"example.com/exactpath/internal/codec"
	"github.com/klauspost/compress/zlib"
)

// stampBytes is the time that comes before the pixels of a frame.
const stampBytes = 8

// frameReader reads frames, in which the components of all channels are interleaved.
type frameReader struct {
	*chunks
	// layout is that of the first component, in a frame of size bytes at offset 0.
	layout   codec.Array
	size     int64
	deflated bool
	masked   bool              // the pages end with the channel Mask
	cache    *codec.Cache[int] // of inflated frames
	buffer   []byte
}

// check tells whether the file is long enough for a frame.
func (r *frameReader) check(frame int) error {
	least := r.size
	if r.deflated {
		least /= codec.DeflateRatio
	}
	return r.src.Need(r.frames[frame], headerBytes+stampBytes+least, fmt.Sprintf("frame %d", frame+1))
}

// read fills each channel of dst with a component of a frame.
func (r *frameReader) read(ctx context.Context, frame int, components []int, dst *codec.Window) error {
	switch _, found := r.frames[frame]; {
	case !found && r.masked:
		fill(dst, len(components)+1, 0)
		return nil
	case !found:
		fill(dst, len(components), math.NaN())
		return nil
	case r.masked:
		fill(dst.Channels(len(components), 1), 1, 1)
	}
	src, offset, err := r.pixels(ctx, frame)
	for i := 0; err == nil && i < len(components); i++ {
		array := r.layout
		array.Offset = offset + int64(components[i])*array.Channel
		err = array.Read(ctx, src, r.limits.Threads, dst.Channels(i, 1))
	}
	return err
}

func fill(dst *codec.Window, channels int, value float64) {
	coding, stored := codec.NewCoding(codec.Float64, false), le.AppendUint64(nil, math.Float64bits(value))
	for c := range channels {
		for y := dst.Rect.Min.Y; y < dst.Rect.Max.Y; y++ {
			dst.Put(&coding, c, dst.Rect.Min.X, y, dst.Rect.Dx(), stored, 0)
		}
	}
}

// pixels returns where the plain pixels of a frame lie.
func (r *frameReader) pixels(ctx context.Context, frame int) (src io.ReaderAt, offset int64, err error) {
	offset, size, err := r.locate(fmt.Sprintf("%s%d!", framePrefix, frame), r.frames[frame])
	if err := cmp.Or(err, r.cache.Trim()); err != nil {
		return nil, 0, err
	}
	if offset, size = offset+stampBytes, size-stampBytes; r.deflated {
		src, err = r.cache.Block(frame, r.size, func(w io.Writer) error { return r.inflate(ctx, w, offset) })
		return src, 0, codec.Blame(fmt.Sprintf("frame %d", frame+1), err)
	}
	if size < r.size {
		err = codec.Malformed("frame %d has %d bytes, and its pixels need %d", frame+1, max(0, size), r.size)
	}
	return r.src, offset, err
}

func (r *frameReader) inflate(ctx context.Context, w io.Writer, offset int64) error {
	plain, err := zlib.NewReader(r.src.From(ctx, offset))
	if err != nil {
		return err
	}
	buffer := codec.Sized(&r.buffer, codec.ChunkBytes)
	n, err := io.CopyBuffer(w, io.LimitReader(plain, r.size), buffer)
	if err == nil && n < r.size {
		err = io.ErrUnexpectedEOF
	}
	if err == nil { // the checksum comes last
		var more int64
		if more, err = io.Copy(io.Discard, io.LimitReader(plain, 1)); more > 0 {
			err = fmt.Errorf("it holds more than the %d bytes of its pixels", r.size)
		}
	}
	return err
}
