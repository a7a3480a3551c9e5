package blosc

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"example.com/exactpath/internal/codec"
)

const (
	zstdNumber = 4
	// blockBytes is the size of the blocks that are written, which stay in cache.
	blockBytes = codec.ChunkBytes
)

func compressor(number byte) (func(dst, src []byte) error, error) {
	known := [...]func(dst, src []byte) error{bloscLZ, LZ4, expandSnappy, Zlib, zstdNumber: Zstd}
	if int(number) >= len(known) {
		return nil, codec.Unsupported("blosc's compressor number %d", number)
	}
	return known[number], nil
}

// Neither constructor can fail with these options.
var (
	zstdDecoder = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
		return d
	})
	zstdEncoder = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithAllLitEntropyCompression(true),
			zstd.WithWindowSize(blockBytes), zstd.WithLowerEncoderMem(true))
		return e
	})
)

// filled reports on a decompression that gave n bytes for dst.
func filled(name string, dst []byte, n int, err error) error {
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case n != len(dst):
		return fmt.Errorf("%s gives %d bytes, and there should be %d", name, n, len(dst))
	}
	return nil
}

// Zstd fills dst from data that must expand to just its size, as must that of the next three.
func Zstd(dst, src []byte) error {
	out, err := zstdDecoder().DecodeAll(src, dst[:0:len(dst)])
	return filled("zstd", dst, len(out), err)
}

// LZ4 fills dst from one block, without a frame.
func LZ4(dst, src []byte) error {
	n, err := lz4.UncompressBlock(src, dst[:len(dst):len(dst)])
	return filled("LZ4", dst, n, err)
}

// Zlib fills dst from a zlib stream.
func Zlib(dst, src []byte) error {
	r, err := zlib.NewReader(bytes.NewReader(src))
	return inflate("zlib", dst, r, err)
}

// Gzip fills dst from a gzip stream.
func Gzip(dst, src []byte) error {
	r, err := gzip.NewReader(bytes.NewReader(src))
	return inflate("gzip", dst, r, err)
}

func inflate(name string, dst []byte, r io.Reader, err error) error {
	if err == nil {
		_, err = io.ReadFull(r, dst)
	}
	var more int64
	if err == nil { // the checksum comes last
		more, err = io.CopyN(io.Discard, r, 1)
		if errors.Is(err, io.EOF) {
			err = nil
		}
	}
	return filled(name, dst, len(dst)+int(more), err)
}

func expandSnappy(dst, src []byte) error {
	n, err := snappy.DecodedLen(src)
	if err == nil && n == len(dst) {
		_, err = snappy.Decode(dst, src)
	}
	return filled("Snappy", dst, n, err)
}

// bloscLZ expands Blosc's own variant of FastLZ. Each item starts with 3 bits of
// length, which are 0 for literals, and 5 bits of their count or of a match's distance.
func bloscLZ(dst, src []byte) error {
	const longMatch, farMatch = 7, 1<<13 - 1 // the largest values, which more bytes follow
	var in, out int
	next := func() int {
		if in++; in > len(src) {
			return 0
		}
		return int(src[in-1])
	}
	for item := next() & 31; in <= len(src); item = next() {
		length, low := item>>5, item&31
		if length == 0 {
			if low >= len(src)-in || low >= len(dst)-out {
				break
			}
			in, out = in+low+1, out+copy(dst[out:], src[in:in+low+1])
		} else {
			for more := length == longMatch; more; {
				n := next()
				length, more = length+n, n == 255
			}
			distance := low<<8 + next()
			if distance == farMatch {
				distance += next()<<8 + next()
			}
			from, end := out-distance-1, out+length+2
			if from < 0 || end > len(dst) {
				break
			}
			for out < end { // a match may overlap itself
				out += copy(dst[out:end], dst[from:out])
			}
		}
		if in == len(src) {
			return filled("BloscLZ", dst, out, nil)
		}
	}
	return errors.New("the BloscLZ data is damaged")
}
