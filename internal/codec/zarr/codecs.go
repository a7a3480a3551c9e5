package zarr

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/blosc"
)

var le = binary.LittleEndian

// layout says how a box of numbers becomes bytes.
type layout struct {
	// shape and strides, which are in bytes, go by the array's axes.
	shape, strides []int
	bigEndian      bool
	// size counts the bytes before the steps, and stored those after them, or is 0 if that varies.
	size, stored int
	steps        []step
}

// step undoes a codec from bytes to bytes. It may return a part of src, or fill a buffer.
type step func(src []byte, b *buffers) ([]byte, error)

// buffers are one worker's.
type buffers struct{ stored, plain, block []byte }

// parseCodecs follows the codecs of a box of numbers of the given size. Order lists its axes, the slowest first.
func parseCodecs(codecs []extension, shape, order []int, size int) ([]shard, *layout, error) {
	if len(shape) != len(order) || slices.Min(shape) < 1 || slices.Max(shape) > math.MaxInt32 {
		return nil, nil, codec.Malformed("chunks of the shape %v do not fit an array of %d dimensions", shape, len(order))
	}
	for i, c := range codecs {
		switch rest := codecs[i+1:]; c.name {
		case "transpose":
			if order = transposed(order, c.settings); order == nil {
				return nil, nil, codec.Malformed("%.40s is no order of %d axes", c.settings["order"], len(shape))
			}
		case "bytes":
			l, err := newLayout(c.settings, rest, shape, order, size)
			return nil, l, err
		case "sharding_indexed":
			if len(rest) > 0 {
				return nil, nil, codec.Unsupported("the Zarr codec %q around a shard", rest[0].name)
			}
			return parseShard(c.settings, shape, order, size)
		default:
			return nil, nil, codec.Unsupported("the Zarr codec %q", c.name)
		}
	}
	return nil, nil, codec.Malformed("no codec turns the samples into bytes")
}

// transposed returns the order after the codec, or nil if its settings are wrong.
func transposed(order []int, settings attributes) (after []int) {
	var letter string
	if settings.get("order", &letter) && (letter == "C" || letter == "F") {
		if after = slices.Clone(order); letter == "F" {
			slices.Reverse(after)
		}
		return after
	}
	var places []int
	if !settings.get("order", &places) || len(places) != len(order) {
		return nil
	}
	for _, place := range places {
		if place < 0 || place >= len(order) || slices.Contains(after, order[place]) {
			return nil
		}
		after = append(after, order[place])
	}
	return after
}

func newLayout(settings attributes, codecs []extension, shape, order []int, size int) (*layout, error) {
	var endian string
	if settings.get("endian", &endian); endian != "little" && endian != "big" && size > 1 {
		return nil, codec.Malformed("the order of the samples' bytes is not stated")
	}
	l := &layout{shape: shape, strides: make([]int, len(shape)), bigEndian: endian == "big", size: size}
	for _, axis := range slices.Backward(order) {
		if shape[axis] > math.MaxInt32/l.size {
			return nil, codec.TooLarge("chunks of the shape %v; the limit is 2 GB", shape)
		}
		l.strides[axis], l.size = l.size, l.size*shape[axis]
	}
	l.stored = l.size
	for _, c := range codecs {
		if err := l.add(c); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// add appends a codec from bytes to bytes. Zarr 3 has those of Zarr 2 under a prefix.
func (l *layout) add(c extension) error {
	name, size := strings.TrimPrefix(c.name, "numcodecs."), l.stored
	expand := map[string]func(dst, src []byte) error{"zstd": blosc.Zstd, "gzip": blosc.Gzip, "zlib": blosc.Zlib, "lz4": expandLZ4}[name]
	var location string
	switch c.settings.get("location", &location); {
	case name == "crc32c" && location != "start":
		if l.steps = append(l.steps, checkCRC); size > 0 {
			l.stored += crc32.Size
		}
		return nil
	case expand == nil && name != "blosc":
		return codec.Unsupported("the Zarr codec %q", c.name)
	case size == 0:
		return codec.Unsupported("the Zarr codec %q after another compressor", c.name)
	}
	l.stored = 0
	l.steps = append(l.steps, func(src []byte, b *buffers) ([]byte, error) {
		dst := codec.Sized(&b.plain, size)
		if expand == nil {
			return dst, blosc.Decode(dst, src, &b.block)
		}
		return dst, expand(dst, src)
	})
	return nil
}

// expandLZ4 takes a block that follows its plain length.
func expandLZ4(dst, src []byte) error { return blosc.LZ4(dst, src[min(4, len(src)):]) }

func checkCRC(src []byte, _ *buffers) ([]byte, error) {
	end := len(src) - crc32.Size
	if end < 0 || crc32.Checksum(src[:end], crc32.MakeTable(crc32.Castagnoli)) != le.Uint32(src[end:]) {
		return nil, errors.New("its checksum is wrong")
	}
	return src[:end], nil
}

// memory returns the bytes that decode may take: stored, plain and shuffled.
func (l *layout) memory() int64 { return 3 * int64(l.size) }

// checkSize refuses a length that the box cannot have when it is stored.
func (l *layout) checkSize(n int64) error {
	const headers = 64 << 10 // gzip's may hold a name and a comment
	switch {
	case n == 0 || n < int64(l.stored):
		return io.ErrUnexpectedEOF
	case l.stored > 0 && n > int64(l.stored), n > 2*int64(l.size)+headers:
		return errors.New("it is longer than its shape allows")
	}
	return nil
}

// decode returns the box's plain bytes, which lie in b.
func (l *layout) decode(src *io.SectionReader, b *buffers) ([]byte, error) {
	if err := l.checkSize(src.Size()); err != nil {
		return nil, err
	}
	data := codec.Sized(&b.stored, int(src.Size()))
	err := codec.ReadFull(src, data, 0)
	for i := len(l.steps) - 1; i >= 0 && err == nil; i-- {
		data, err = l.steps[i](data, b)
	}
	return data, err
}
