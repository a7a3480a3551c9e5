// Package blosc reads and writes the chunks of Blosc 1, the usual compressor of Zarr.
//
// A chunk is a header, the offsets of its blocks, and the blocks. A block is shuffled, so that
// like bytes or bits of its numbers lie together, and then compressed as one stream or several.
package blosc

import (
	"encoding/binary"
	"errors"
	"fmt"

	"example.com/exactpath/internal/codec"
)

const (
	headerBytes = 16
	version     = 2

	// The header's flags. The three bits above them number the compressor.
	byteShuffled    = 1 << 0
	uncompressed    = 1 << 1
	bitShuffled     = 1 << 2
	unsplit         = 1 << 4
	compressorShift = 5

	// A block has a stream for each byte of its numbers, unless they are wider or fewer than this.
	mostStreams, leastStreamBytes = 16, 128
)

var (
	le        = binary.LittleEndian
	errCutOff = errors.New("the blosc data is cut off")
)

// Decode fills dst, which must have the chunk's size, from the chunk src. It keeps a block in *scratch.
func Decode(dst, src []byte, scratch *[]byte) error {
	if len(src) < headerBytes {
		return errCutOff
	}
	flags, width := src[2], int(src[3])
	size, block, stored := int64(le.Uint32(src[4:])), int64(le.Uint32(src[8:])), int64(le.Uint32(src[12:]))
	switch {
	case size != int64(len(dst)):
		return fmt.Errorf("the blosc header gives %d bytes, and there should be %d", size, len(dst))
	case stored > int64(len(src)):
		return errCutOff
	case src[0] > version:
		return codec.Unsupported("Blosc 2")
	case flags&uncompressed != 0:
		if copy(dst, src[headerBytes:]) < len(dst) {
			return errCutOff
		}
		return nil
	case block == 0 || width == 0:
		return errors.New("the blosc header is damaged")
	case headerBytes+4*codec.CeilDiv(size, block) > stored:
		return errCutOff
	}
	expand, err := compressor(flags >> compressorShift)
	if err != nil {
		return err
	}
	unshuffle := shuffleOf(flags, width)
	for i := int64(0); i*block < size; i++ {
		out, streams := dst[i*block:min(size, (i+1)*block)], 1
		if flags&unsplit == 0 && int64(len(out)) == block && width <= mostStreams && len(out)/width >= leastStreamBytes {
			streams = width
		}
		shuffled := out
		if unshuffle != nil {
			shuffled = codec.Sized(scratch, len(out))
		}
		start := min(int64(le.Uint32(src[headerBytes+4*i:])), stored)
		if err := expandStreams(shuffled, src[start:stored], streams, expand); err != nil {
			return err
		}
		if unshuffle != nil {
			unshuffle(out, shuffled, width)
		}
	}
	return nil
}

// expandStreams fills equal parts of dst from streams that each follow their length.
func expandStreams(dst, src []byte, streams int, expand func(dst, src []byte) error) error {
	if len(dst)%streams != 0 {
		return errors.New("a blosc block holds a part of a number")
	}
	for n := len(dst) / streams; len(dst) > 0; dst = dst[n:] {
		if len(src) < 4 || int64(le.Uint32(src)) > int64(len(src)-4) {
			return errCutOff
		}
		stream := src[4:][:le.Uint32(src)]
		if src = src[4+len(stream):]; len(stream) == n {
			copy(dst, stream)
		} else if err := expand(dst[:n:n], stream); err != nil {
			return err
		}
	}
	return nil
}

// Encode returns the chunk of src, whose numbers are width bytes wide, in the memory of dst.
// It shuffles bytes and compresses by zstd. It keeps a block in *scratch.
func Encode(dst, src []byte, width int, scratch *[]byte) []byte {
	block := min(len(src), blockBytes)
	blocks := codec.CeilDiv(len(src), block)
	dst = append(dst[:0], version, 1, byteShuffled|unsplit|zstdNumber<<compressorShift, byte(width))
	dst = le.AppendUint32(le.AppendUint32(dst, uint32(len(src))), uint32(block))
	dst = append(dst, make([]byte, 4+4*blocks)...)
	for i := range blocks {
		plain, start := src[i*block:min(len(src), (i+1)*block)], len(dst)
		shuffled := codec.Sized(scratch, len(plain))
		shuffleBytes(shuffled, plain, width)
		if dst = zstdEncoder().EncodeAll(shuffled, append(dst, 0, 0, 0, 0)); len(dst)-start-4 >= len(plain) {
			dst = append(dst[:start+4], shuffled...)
		}
		le.PutUint32(dst[headerBytes+4*i:], uint32(start))
		le.PutUint32(dst[start:], uint32(len(dst)-start-4))
	}
	if len(dst) > headerBytes+len(src) { // which other readers would take for damage
		dst[2] |= uncompressed
		dst = append(dst[:headerBytes], src...)
	}
	le.PutUint32(dst[12:], uint32(len(dst)))
	return dst
}
