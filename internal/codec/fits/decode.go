package fits

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/gzip"

	"example.com/exactpath/internal/codec"
)

// decoder holds one goroutine's buffers.
type decoder struct {
	*tiles
	held                          int64 // 1 more than the tile in plain
	row, stored, inflated, spread []byte
	plain                         []byte
	integers                      []int32
	gzip                          gzip.Reader
}

// decode leaves the n samples of a tile in d.plain.
func (d *decoder) decode(data *io.SectionReader, tile int64, n int) (err error) {
	if d.held == tile+1 {
		return nil
	}
	d.held = 0
	if err := codec.ReadFull(data, codec.Sized(&d.row, int(d.rowBytes)), tile*d.rowBytes); err != nil {
		return err
	}
	size := bytesOf(d.bitpix)
	codec.Sized(&d.plain, n*size)
	// A tile that could not be quantised is in one of the later columns.
	for _, source := range []struct {
		column, algorithm string
		quantized         bool
	}{{"COMPRESSED_DATA", d.algorithm, d.quantizing.used}, {"GZIP_COMPRESSED_DATA", "GZIP_1", false}, {"UNCOMPRESSED_DATA", "NOCOMPRESS", false}} {
		if err := d.load(data, d.columns[source.column], n); err != nil {
			return err
		} else if len(d.stored) == 0 {
			continue
		}
		if err := d.unpack(source.algorithm, source.quantized, tile, n); err != nil {
			return err
		}
		d.held = tile + 1
		return nil
	}
	return errors.New("it has no data")
}

// load reads the array of a column into d.stored.
func (d *decoder) load(data *io.SectionReader, c column, n int) error {
	var count, offset int64
	switch field := d.row[c.offset:]; c.kind {
	case 'P':
		count, offset = int64(binary.BigEndian.Uint32(field)), int64(binary.BigEndian.Uint32(field[4:]))
	case 'Q':
		count, offset = int64(binary.BigEndian.Uint64(field)), int64(binary.BigEndian.Uint64(field[8:]))
	}
	if count < 0 || offset < 0 || max(count, offset) > data.Size() || count*fieldBytes[c.item] > min(data.Size(), 16*int64(n)+1024) {
		return fmt.Errorf("it claims %d items at byte %d", count, offset)
	}
	return codec.ReadFull(data, codec.Sized(&d.stored, int(count*fieldBytes[c.item])), d.heap+offset)
}

// unpack turns d.stored into d.plain.
func (d *decoder) unpack(algorithm string, quantized bool, tile int64, n int) (err error) {
	d.integers = slices.Grow(d.integers[:0], n)[:n]
	samples := d.stored
	switch algorithm {
	case "NOCOMPRESS":
	case "GZIP_1", "GZIP_2":
		if samples, err = d.inflate(n, algorithm == "GZIP_2"); err != nil {
			return err
		}
	default:
		if samples = nil; d.bitpix < 0 && !quantized {
			return errors.New("it holds floats under Rice's code, with no scale")
		}
		if err := d.rice.decode(d.integers, d.stored); err != nil {
			return err
		}
	}
	switch width := len(samples) / n; {
	case samples == nil:
	case len(samples) == len(d.plain) && !quantized:
		copy(d.plain, samples)
		return nil
	case len(samples) != width*n || width == 0 || width == 3 || width > 4 || d.bitpix < 0 && !quantized:
		return fmt.Errorf("it has %d bytes for %d samples", len(samples), n)
	default:
		for i := range d.integers {
			d.integers[i] = int32(loadInteger(samples[i*width:], width))
		}
	}
	if quantized {
		d.quantizing.restore(d.plain, d.integers, tile, d.number)
	} else {
		storeIntegers(d.plain, d.integers)
	}
	return nil
}

// inflate expands d.stored. In a shuffled tile, the top bytes of all samples come first.
func (d *decoder) inflate(n int, shuffled bool) ([]byte, error) {
	if err := d.gzip.Reset(bytes.NewReader(d.stored)); err != nil {
		return nil, err
	}
	d.gzip.Multistream(false)
	out := bytes.NewBuffer(codec.Sized(&d.inflated, 8*n+1+bytes.MinRead)[:0])
	if _, err := out.ReadFrom(io.LimitReader(&d.gzip, int64(8*n+1))); err != nil || !shuffled || out.Len()%n != 0 {
		return out.Bytes(), err
	}
	width, samples := out.Len()/n, codec.Sized(&d.spread, out.Len())
	for rank := range width {
		for i, b := range out.Bytes()[rank*n:][:n] {
			samples[i*width+rank] = b
		}
	}
	return samples, nil
}

// number returns the tile's value in a column, or fallback if there is no such column.
func (d *decoder) number(name string, fallback float64) float64 {
	switch c := d.columns[name]; c.kind {
	case 'D':
		return math.Float64frombits(binary.BigEndian.Uint64(d.row[c.offset:]))
	case 'E':
		return float64(math.Float32frombits(binary.BigEndian.Uint32(d.row[c.offset:])))
	case 'I', 'J', 'K':
		return float64(loadInteger(d.row[c.offset:], int(fieldBytes[c.kind])))
	}
	return fallback
}

// loadInteger reads one of a BITPIX's width, where only bytes have no sign.
func loadInteger(b []byte, width int) int64 {
	switch width {
	case 1:
		return int64(b[0])
	case 2:
		return int64(int16(binary.BigEndian.Uint16(b)))
	case 4:
		return int64(int32(binary.BigEndian.Uint32(b)))
	}
	return int64(binary.BigEndian.Uint64(b))
}

func storeIntegers(dst []byte, integers []int32) {
	switch len(dst) / len(integers) {
	case 1:
		for i, v := range integers {
			dst[i] = byte(v)
		}
	case 2:
		for i, v := range integers {
			binary.BigEndian.PutUint16(dst[2*i:], uint16(v))
		}
	case 4:
		for i, v := range integers {
			binary.BigEndian.PutUint32(dst[4*i:], uint32(v))
		}
	default:
		for i, v := range integers {
			binary.BigEndian.PutUint64(dst[8*i:], uint64(v))
		}
	}
}
