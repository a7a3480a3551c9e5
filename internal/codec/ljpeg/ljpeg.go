// Package ljpeg decodes lossless JPEG with Huffman codes: process 14 of ITU-T T.81.
package ljpeg

import (
	"bytes"
	"encoding/binary"
	"slices"

	"example.com/exactpath/internal/codec"
)

// SamplesPerByte is the most that a stream can hold: a sample takes a bit at least.
const SamplesPerByte = 8

const (
	markerFrame    = 0xc3
	markerTables   = 0xc4
	markerRestart  = 0xd0 // the first of eight
	markerStart    = 0xd8
	markerScan     = 0xda
	markerInterval = 0xdd
)

var errCutOff = codec.Malformed("the lossless JPEG data is cut off")

// Image is what a stream must hold, and where its samples go.
type Image struct {
	Rows, Cols, Components int
	// Pix has the components of each pixel in turn.
	Pix []uint16
}

type decoder struct {
	Image
	rest      []byte
	precision int
	// names are those of the components, and done counts the ones that are decoded.
	names    []byte
	done     []int
	tables   [4]table
	interval int // pixels between restarts, or 0
}

// Decode fills img.Pix from a stream.
func Decode(img Image, stream []byte) error {
	if !bytes.HasPrefix(stream, []byte{0xff, markerStart}) {
		return codec.Malformed("the lossless JPEG data has no start marker")
	}
	d := decoder{Image: img, rest: stream[2:]}
	for len(d.done) < img.Components {
		marker, data, err := d.segment()
		switch {
		case err != nil:
		case marker == markerFrame:
			err = d.frame(data)
		case marker == markerTables:
			err = d.defineTables(data)
		case marker == markerInterval && len(data) >= 2:
			d.interval = int(binary.BigEndian.Uint16(data))
		case marker == markerScan:
			err = d.scan(data)
		case marker>>4 == markerFrame>>4:
			err = codec.Unsupported("JPEG of another process than the lossless one that is declared")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// marker returns the next one, past any bytes of fill.
func (d *decoder) marker() (byte, error) {
	for i := 1; i < len(d.rest); i++ {
		if marker := d.rest[i]; d.rest[i-1] == 0xff && marker != 0xff && marker != 0 {
			d.rest = d.rest[i+1:]
			return marker, nil
		}
	}
	return 0, errCutOff
}

func (d *decoder) segment() (marker byte, data []byte, err error) {
	if marker, err = d.marker(); err != nil || len(d.rest) < 2 {
		return 0, nil, errCutOff
	}
	length := int(binary.BigEndian.Uint16(d.rest))
	if length < 2 || length > len(d.rest) {
		return 0, nil, errCutOff
	}
	data, d.rest = d.rest[2:length], d.rest[length:]
	return marker, data, nil
}

func (d *decoder) frame(data []byte) error {
	if len(data) < 6 || len(data) != 6+3*int(data[5]) || data[0] < 2 || data[0] > 16 || d.names != nil {
		return codec.Malformed("the frame header of the lossless JPEG data is damaged")
	}
	rows, cols, components := int(binary.BigEndian.Uint16(data[1:])), int(binary.BigEndian.Uint16(data[3:])), int(data[5])
	if rows != d.Rows || cols != d.Cols || components != d.Components {
		return codec.Malformed("lossless JPEG data of %d×%d×%d samples stands for %d×%d×%d", cols, rows, components, d.Cols, d.Rows, d.Components)
	}
	d.precision = int(data[0])
	for component := range slices.Chunk(data[6:], 3) {
		if components > 1 && component[1] != 0x11 {
			return codec.Unsupported("lossless JPEG with subsampled components")
		}
		d.names = append(d.names, component[0])
	}
	return nil
}

// scan decodes the components that a scan's header names.
func (d *decoder) scan(header []byte) error {
	damaged := codec.Malformed("a scan header of the lossless JPEG data is damaged")
	if len(header) < 6 || len(header) != 4+2*int(header[0]) {
		return damaged
	}
	n, first := int(header[0]), len(d.done)
	predictor, shift := header[1+2*n], int(header[3+2*n]&15)
	if predictor < 1 || predictor > 7 || shift >= d.precision {
		return damaged
	}
	var tables []table
	for entry := range slices.Chunk(header[1:1+2*n], 2) {
		component, t := slices.Index(d.names, entry[0]), d.tables[entry[1]>>4&3]
		if component < 0 || slices.Contains(d.done, component) || t.codes == nil {
			return damaged
		}
		d.done, tables = append(d.done, component), append(tables, t)
	}
	if d.interval%d.Cols != 0 {
		return codec.Unsupported("lossless JPEG that restarts within a row")
	}
	var in bitReader
	row, above := make([]uint16, n*d.Cols), make([]uint16, n*d.Cols)
	for y := range d.Rows {
		restarts := y == 0 || d.interval > 0 && y%(d.interval/d.Cols) == 0
		if restarts && y > 0 {
			if marker, err := d.marker(); err != nil || int(marker) != markerRestart+(y/(d.interval/d.Cols)-1)%8 {
				return codec.Malformed("a restart marker of the lossless JPEG data is missing")
			}
		}
		if restarts {
			d.rest = in.start(d.rest)
		}
		if err := in.differences(row, tables); err != nil {
			return err
		}
		if restarts { // the row has none above, and starts from the middle of the range
			predict(row, slices.Repeat([]uint16{1 << (d.precision - shift - 1)}, n), n, 1)
		} else {
			predict(row, above, n, predictor)
		}
		for k, component := range d.done[first:] {
			out := d.Pix[y*d.Cols*d.Components+component:]
			for i, j := k, 0; i < len(row); i, j = i+n, j+d.Components {
				out[j] = row[i] << (shift & 15)
			}
		}
		row, above = above, row
	}
	return nil
}

// predict turns a row of differences, of n components, into samples, modulo 2¹⁶.
func predict(row, above []uint16, n int, predictor byte) {
	for i := range n {
		row[i] += above[i]
	}
	if predictor == 1 {
		for i := n; i < len(row); i++ {
			row[i] += row[i-n]
		}
		return
	}
	for i := n; i < len(row); i++ {
		left, up, corner := int32(row[i-n]), int32(above[i]), int32(above[i-n])
		guess := up
		switch predictor {
		case 3:
			guess = corner
		case 4:
			guess = left + up - corner
		case 5:
			guess = left + (up-corner)>>1
		case 6:
			guess = up + (left-corner)>>1
		case 7:
			guess = (left + up) >> 1
		}
		row[i] += uint16(guess)
	}
}
