package ljpeg

import (
	"bytes"
	"encoding/binary"

	"example.com/exactpath/internal/codec"
)

// longest is the most bits of a code, and the largest category of a difference.
const longest = 16

// table has an entry for each value of the next bits: as many as its longest code has.
type table struct {
	codes []code
	bits  uint
}

// code tells how many bits of a difference follow it. One of length 0 is not in use.
type code struct{ length, category uint8 }

func (d *decoder) defineTables(data []byte) error {
	damaged := codec.Malformed("a Huffman table of the lossless JPEG data is damaged")
	for len(data) > 0 {
		if len(data) <= longest {
			return damaged
		}
		name, counts := data[0], bytes.TrimRight(data[1:1+longest], "\x00")
		data = data[1+longest:]
		t, filled := table{make([]code, 1<<len(counts)), uint(len(counts))}, 0
		for i, count := range counts {
			span := len(t.codes) >> (i + 1)
			if int(count) > len(data) || filled+int(count)*span > len(t.codes) {
				return damaged
			}
			for _, category := range data[:count] {
				for k := 0; k < span && category <= longest; k++ {
					t.codes[filled+k] = code{uint8(i + 1), category}
				}
				filled += span
			}
			data = data[count:]
		}
		if int(name) < len(d.tables) { // the others serve lossy JPEG
			d.tables[name] = t
		}
	}
	return nil
}

// bitReader reads the coded data between two markers.
type bitReader struct {
	// data is followed by a word of zeros, so that one can be loaded at any bit up to end.
	data    []byte
	at, end uint
}

// start takes the data at the start of a stream, without its stuffed zeros, and returns the rest.
func (r *bitReader) start(stream []byte) []byte {
	r.data = r.data[:0]
	for {
		i := bytes.IndexByte(stream, 0xff)
		if i < 0 {
			i = len(stream)
		}
		if i+1 >= len(stream) || stream[i+1] != 0 {
			r.data = binary.BigEndian.AppendUint64(append(r.data, stream[:i]...), 0)
			r.at, r.end = 0, 8*uint(len(r.data)-8)
			return stream[i:]
		}
		r.data, stream = append(r.data, stream[:i+1]...), stream[i+2:]
	}
}

// differences fills a row, with the tables in turn.
func (r *bitReader) differences(row []uint16, tables []table) error {
	data, at, k := r.data, r.at, 0
	for i := range row {
		t := &tables[k]
		if k++; k == len(tables) {
			k = 0
		}
		word := binary.BigEndian.Uint64(data[at/8:]) << (at % 8)
		c := t.codes[word>>32>>((32-t.bits)&63)]
		if c.length == 0 {
			return codec.Malformed("the lossless JPEG data has a code that is in no table")
		}
		size := c.category % longest // the largest category has one member, and so no bits
		word <<= c.length & 63
		// A difference whose first bit is 0 is negative.
		row[i] = uint16(word>>32>>((32-size)&63)) + uint16(int64(^word)>>63)&(1-1<<size) + uint16(c.category/longest)<<15
		if at += uint(c.length + size); at > r.end {
			return errCutOff
		}
	}
	r.at = at
	return nil
}
