package tiff

import (
	"encoding/binary"

	"example.com/exactpath/internal/codec"
)

// The functions here work on one row of one block, whose pixels have stride
// samples of size bytes.

// accumulate undoes the integer predictor, which stores each sample as its
// difference from the one to its left.
func accumulate(row []byte, size, stride int, bigEndian bool) {
	if bigEndian {
		swap(row, size)
		defer swap(row, size)
	}
	le, step := binary.LittleEndian, size*stride
	for first := 0; first < step; first += size {
		switch size {
		case 1:
			for i, sum := first, byte(0); i < len(row); i += step {
				sum += row[i]
				row[i] = sum
			}
		case 2:
			for i, sum := first, uint16(0); i < len(row); i += step {
				sum += le.Uint16(row[i:])
				le.PutUint16(row[i:], sum)
			}
		case 4:
			for i, sum := first, uint32(0); i < len(row); i += step {
				sum += le.Uint32(row[i:])
				le.PutUint32(row[i:], sum)
			}
		default:
			for i, sum := first, uint64(0); i < len(row); i += step {
				sum += le.Uint64(row[i:])
				le.PutUint64(row[i:], sum)
			}
		}
	}
}

func swap(row []byte, size int) {
	for i := 0; size > 1 && i < len(row); i += size {
		for a, b := i, i+size-1; a < b; a, b = a+1, b-1 {
			row[a], row[b] = row[b], row[a]
		}
	}
}

// gatherFloats undoes the floating-point predictor, which stores the top bytes
// of all samples, then the next ones, and so on, each as a difference.
func gatherFloats(dst, row []byte, size, stride int, bigEndian bool) {
	accumulate(row, 1, stride, false)
	n := len(row) / size
	for rank := range size {
		place := size - 1 - rank
		if bigEndian {
			place = rank
		}
		for i, b := range row[rank*n : (rank+1)*n] {
			dst[i*size+place] = b
		}
	}
}

// unpack pads samples of so many bits, top bit first, to the type of c.
func unpack(dst, row []byte, bits int, c *codec.Coding) {
	size, signed := c.Sample.Size(), c.Sample.Kind() == 'i'
	var held uint64 // its top count bits come next
	count, next := 0, 0
	for at := 0; at < len(dst); at += size {
		for ; count < bits; count, next = count+8, next+1 {
			held |= uint64(row[next]) << (56 - count)
		}
		v := held >> (64 - bits)
		if signed {
			v = uint64(int64(held) >> (64 - bits))
		}
		held, count = held<<bits, count-bits
		for k := range size {
			dst[at+k] = byte(v >> (8 * k))
		}
	}
	if c.BigEndian {
		swap(dst, size)
	}
}
