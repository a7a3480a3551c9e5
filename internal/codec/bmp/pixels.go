package bmp

import (
	"bufio"
	"errors"
	"io"
	"math/bits"

	"example.com/exactpath/internal/codec"
)

// index returns the x-th number of so many bits in packed.
func index(packed []byte, x, depth int) byte {
	return packed[x*depth/8] << (x * depth % 8) >> (8 - depth)
}

// unpackIndices returns one byte for each pixel.
func (h *header) unpackIndices(data []byte) []byte {
	cols := h.page.Cols
	indices := make([]byte, h.page.Rows*cols)
	for y := range h.page.Rows {
		packed := data[y*h.rowBytes():]
		for x := range cols {
			indices[y*cols+x] = index(packed, x, h.depth)
		}
	}
	return indices
}

// fieldRaster returns the raster of pixels whose channels lie under masks.
// Each is stretched to the full range.
func (h *header) fieldRaster(data []byte) codec.Raster {
	size, stored := h.page.Sample.Size(), h.depth/8
	levels := make([][]uint16, len(h.masks))
	for c, mask := range h.masks {
		top, white := max(1, mask>>bits.TrailingZeros32(mask)), uint32(1)<<(8*size)-1
		for v := range top + 1 {
			levels[c] = append(levels[c], uint16((v*white+top/2)/top))
		}
	}
	return func(y int, buffer []byte) []byte {
		row, out := data[y*h.rowBytes():], buffer[:0]
		for x := range h.page.Cols {
			var pixel uint32
			for k, b := range row[x*stored:][:stored] {
				pixel |= uint32(b) << (8 * k)
			}
			for c, mask := range h.masks {
				level := levels[c][pixel&mask>>bits.TrailingZeros32(mask)]
				if size == 2 {
					out = append(out, byte(level>>8))
				}
				out = append(out, byte(level))
			}
		}
		return out
	}
}

// expandRuns returns one byte for each pixel. Those that are skipped are 0.
func (h *header) expandRuns(r *bufio.Reader) ([]byte, error) {
	const endOfRow, endOfImage, skip = 0, 1, 2
	rows, cols := h.page.Rows, h.page.Cols
	indices := make([]byte, rows*cols)
	var code [2]byte
	var buffer [256]byte
	for x, y := 0, 0; y < rows; {
		_, err := io.ReadFull(r, code[:])
		count, packed := int(code[0]), buffer[:]
		switch {
		case errors.Is(err, io.EOF) && y == rows-1 && x >= cols:
			return indices, nil
		case err != nil:
		case count > 0:
			for i := range count {
				packed[i] = code[1]
			}
		case code[1] == endOfRow:
			x, y = 0, y+1
		case code[1] == endOfImage:
			return indices, nil
		case code[1] == skip:
			_, err = io.ReadFull(r, code[:])
			x, y = x+int(code[0]), y+int(code[1])
		default: // literal pixels, padded to whole words
			count = int(code[1])
			_, err = io.ReadFull(r, packed[:codec.CeilDiv(count*h.depth, 16)*2])
		}
		if err != nil {
			return nil, err
		}
		for i := range min(count, cols-x) { // some writers code the row's padding too
			indices[y*cols+x+i] = index(packed, i, h.depth)
		}
		x += count
	}
	return indices, nil
}
