package zarr

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
)

// shard is a box of smaller boxes, with an index of the offset and length of each.
type shard struct {
	// shape and inner, that of the smaller boxes, go by the array's axes.
	shape, inner []int
	index        *layout
	indexFirst   bool
}

// errAbsent says that a chunk is not stored, and so holds the fill value.
var errAbsent = errors.New("the chunk is absent")

func parseShard(settings attributes, shape, order []int, size int) ([]shard, *layout, error) {
	var stated []int
	var codecs, indexCodecs []extension
	location := "end"
	settings.get("index_location", &location)
	if !settings.get("chunk_shape", &stated) || !settings.get("codecs", &codecs) || !settings.get("index_codecs", &indexCodecs) ||
		len(stated) != len(shape) || location != "start" && location != "end" {
		return nil, nil, codec.Malformed("the settings of the shards are incomplete")
	}
	s := shard{shape: shape, inner: make([]int, len(shape)), indexFirst: location == "start"}
	counts := make([]int, len(shape))
	for i, axis := range order {
		if stated[i] < 1 || shape[axis]%stated[i] != 0 {
			return nil, nil, codec.Malformed("chunks of the shape %v do not fill a shard of %v", stated, shape)
		}
		s.inner[axis], counts[axis] = stated[i], shape[axis]/stated[i]
	}
	nested, index, err := parseCodecs(indexCodecs, append(counts, 2), append(slices.Clone(order), len(order)), 8)
	if err != nil {
		return nil, nil, err
	}
	if s.index = index; nested != nil || index.stored == 0 {
		return nil, nil, codec.Malformed("the index of a shard has no fixed size")
	}
	nested, chunk, err := parseCodecs(codecs, s.inner, order, size)
	return append([]shard{s}, nested...), chunk, err
}

// readIndex returns the plain index of a shard, which lies in b.
func (s *shard) readIndex(src *io.SectionReader, b *buffers) ([]byte, error) {
	size := int64(s.index.stored)
	start := src.Size() - size
	if start < 0 {
		return nil, io.ErrUnexpectedEOF
	} else if s.indexFirst {
		start = 0
	}
	return s.index.decode(io.NewSectionReader(src, start, size), b)
}

// part returns the smaller box that holds a position.
func (s *shard) part(src *io.SectionReader, index io.ReaderAt, position []int) (*io.SectionReader, error) {
	var order binary.ByteOrder = le
	if s.index.bigEndian {
		order = binary.BigEndian
	}
	var at int
	for i, p := range position {
		at += p % s.shape[i] / s.inner[i] * s.index.strides[i]
	}
	var entry [16]byte
	if err := errors.Join(codec.ReadFull(index, entry[:8], int64(at)),
		codec.ReadFull(index, entry[8:], int64(at+s.index.strides[len(position)]))); err != nil {
		return nil, err
	}
	offset, length, size := order.Uint64(entry[:]), order.Uint64(entry[8:]), uint64(src.Size())
	switch {
	case offset == math.MaxUint64 && length == math.MaxUint64:
		return nil, errAbsent
	case offset > size || length > size-offset:
		return nil, io.ErrUnexpectedEOF
	}
	return io.NewSectionReader(src, int64(offset), int64(length)), nil
}
