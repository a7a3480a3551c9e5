package dicom

import (
	"encoding/binary"

	"example.com/exactpath/internal/codec"
)

// runRatio is the most that a byte can expand to: two stand for a run of 128.
const runRatio = 64

// decodeRuns fills the cells of a frame. Each byte of each sample has a segment of its own, the highest byte first.
func decodeRuns(cells, data []byte, samples, size int) error {
	const headerBytes = 64
	count := samples * size
	if len(data) < headerBytes || count >= headerBytes/4 || binary.LittleEndian.Uint32(data) != uint32(count) {
		return codec.Malformed("the RLE header does not list %d segments", count)
	}
	for k := range count {
		start, end := int64(binary.LittleEndian.Uint32(data[4+4*k:])), int64(len(data))
		if k+1 < count {
			end = int64(binary.LittleEndian.Uint32(data[8+4*k:]))
		}
		if start < headerBytes || start > end || end > int64(len(data)) || !unpack(cells[k/size*size+size-1-k%size:], count, data[start:end]) {
			return codec.Malformed("RLE segment %d is cut off", k+1)
		}
	}
	return nil
}

// unpack decodes PackBits into every stride-th byte of dst, and reports whether it reached the end of dst.
func unpack(dst []byte, stride int, src []byte) bool {
	at := 0
	for at < len(dst) && len(src) >= 2 {
		switch n := int(int8(src[0])); {
		case n >= 0:
			literal := src[1:min(n+2, len(src))]
			for i := 0; i < len(literal) && at < len(dst); i, at = i+1, at+stride {
				dst[at] = literal[i]
			}
			src = src[1+len(literal):]
		case n == -128: // does nothing
			src = src[1:]
		default:
			for ; n <= 0 && at < len(dst); n, at = n+1, at+stride {
				dst[at] = src[1]
			}
			src = src[2:]
		}
	}
	return at >= len(dst)
}
