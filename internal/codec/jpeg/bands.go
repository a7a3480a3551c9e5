package jpeg

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"image"
	"image/jpeg"
	"slices"

	"golang.org/x/sync/errgroup"

	"example.com/exactpath/internal/codec"
)

// bandPixels is about the size of the bands of rows that threads take.
const bandPixels = 1 << 18

// errUncut says that a stream is to be decoded in one piece, which also names any damage.
var errUncut = errors.New("the JPEG stream cannot be cut into bands")

// A layout describes a sequential stream of one scan. A unit is a group of blocks, of all components.
type layout struct {
	head                 []byte // the segments up to the scan's data
	rowsAt               int    // where it gives the number of rows
	rows, cols           int
	unitRows, unitCols   int
	interval, bandPixels int
	tables               huffmanTables
	components           []component
}

type component struct {
	blocks int  // in a unit
	dc, ac byte // its tables
}

// decodeInBands gives what image/jpeg would, by having it decode each band as a stream of its own.
func decodeInBands(ctx context.Context, stream []byte, threads, bandPixels int) (image.Image, error) {
	l, data, err := readLayout(stream)
	if err != nil {
		return nil, err
	}
	l.bandPixels = bandPixels
	var whole image.Image
	var group errgroup.Group
	group.SetLimit(threads)
	decodeBand := func(top, bottom int, data []byte) error {
		top, bottom = top*l.unitRows, min(bottom*l.unitRows, l.rows)
		band := slices.Concat(l.head, data, []byte{0xff, markerEnd})
		binary.BigEndian.PutUint16(band[l.rowsAt:], uint16(bottom-top))
		img, err := jpeg.Decode(codec.Cancelable(ctx, bytes.NewReader(band)))
		if err != nil {
			return err
		}
		return place(&whole, img, top, l.rows)
	}
	cut := l.cutByWalking
	if l.interval > 0 {
		cut = l.cutAtRestarts
	}
	err = cut(data, func(top, bottom int, data func() []byte) error {
		if top == 0 { // it is one row of units, and shows what kind of image to make
			return decodeBand(top, bottom, data())
		}
		group.Go(func() error { return decodeBand(top, bottom, data()) })
		return ctx.Err()
	})
	return whole, errors.Join(err, group.Wait())
}

// place copies a band into the whole image, which it makes for the first.
func place(whole *image.Image, band image.Image, top, rows int) error {
	area := image.Rect(0, 0, band.Bounds().Dx(), rows)
	copyRows := func(to []byte, toStride int, from []byte, fromStride int) {
		for ; len(to) > 0 && len(from) > 0; to, from = to[toStride:], from[min(fromStride, len(from)):] {
			copy(to[:toStride], from)
		}
	}
	switch band := band.(type) {
	case *image.Gray:
		if top == 0 {
			*whole = image.NewGray(area)
		}
		to := (*whole).(*image.Gray)
		copyRows(to.Pix[top*to.Stride:], to.Stride, band.Pix, band.Stride)
	case *image.YCbCr:
		if top == 0 {
			*whole = image.NewYCbCr(area, band.SubsampleRatio)
		}
		to := (*whole).(*image.YCbCr)
		copyRows(to.Y[top*to.YStride:], to.YStride, band.Y, band.YStride)
		copyRows(to.Cb[to.COffset(0, top):], to.CStride, band.Cb, band.CStride)
		copyRows(to.Cr[to.COffset(0, top):], to.CStride, band.Cr, band.CStride)
	default:
		return errUncut
	}
	return nil
}

// readLayout returns the scan's data too.
func readLayout(stream []byte) (*layout, []byte, error) {
	l, r := &layout{head: []byte{0xff, markerStart}}, bytes.NewReader(stream)
	var frame []byte
	for {
		before := min(r.Len(), len(stream)-2)
		marker, data, err := nextSegment(r)
		switch {
		case err != nil || marker == markerEnd || before-r.Len() != 4+len(data): // or stray bytes
			return nil, nil, errUncut
		case marker == markerComment || marker > markerJFIF && marker < markerAdobe: // they say nothing of the pixels
			continue
		case marker == markerBaseline:
			frame, l.rowsAt = data, len(l.head)+5
		case marker == markerInterval && len(data) == 2:
			l.interval = int(binary.BigEndian.Uint16(data))
		case marker == markerHuffman && l.tables.parse(data) != nil:
			return nil, nil, errUncut
		}
		if l.head = appendSegment(l.head, marker, "", data); marker == markerScan {
			rest := stream[len(stream)-r.Len():]
			end := entropyBytes(rest)
			if !l.setComponents(frame, data) || !bytes.HasPrefix(rest[end:], []byte{0xff, markerEnd}) {
				return nil, nil, errUncut
			}
			return l, rest[:end], nil
		}
	}
}

// setComponents reports whether the scan has all those of the frame, in their order.
func (l *layout) setComponents(frame, scan []byte) bool {
	count := (len(frame) - 6) / 3
	if count < 1 || len(scan) != 4+2*count {
		return false
	}
	l.rows, l.cols = int(binary.BigEndian.Uint16(frame[1:])), int(binary.BigEndian.Uint16(frame[3:]))
	for k := range count {
		across, down, tables := int(frame[7+3*k]>>4), int(frame[7+3*k]&15), scan[2+2*k]
		if count == 1 { // whose units are single blocks, whatever it says
			across, down = 1, 1
		}
		if frame[6+3*k] != scan[1+2*k] || across*down == 0 || tables&0xcc != 0 {
			return false
		}
		l.unitCols, l.unitRows = max(l.unitCols, 8*across), max(l.unitRows, 8*down)
		l.components = append(l.components, component{across * down, tables >> 4, tables & 3})
	}
	return l.rows*l.cols > 0
}

// A bandUser is given the rows of units from top to bottom, and what makes their data.
type bandUser func(top, bottom int, data func() []byte) error

// units returns how many there are in a row, and how many rows.
func (l *layout) units() (across, down int) {
	return codec.CeilDiv(l.cols, l.unitCols), codec.CeilDiv(l.rows, l.unitRows)
}

func (l *layout) isEnough(top, bottom int) bool {
	return bottom > top && (top == 0 || (bottom-top)*l.unitRows*l.cols >= l.bandPixels)
}

// cutAtRestarts cuts where one begins a row, and numbers each band's markers anew.
func (l *layout) cutAtRestarts(data []byte, use bandUser) error {
	across, down := l.units()
	top, start, first := 0, 0, 0 // the band's row, its place in data, and the markers before it
	hand := func(bottom, end int) error {
		band, shift := data[start:end], byte(first)
		return use(top, bottom, func() []byte {
			band = slices.Clone(band)
			for i := range markersIn(band) {
				band[i+1] = markerRestart + (band[i+1]-shift)%8
			}
			return band
		})
	}
	count := 0
	for i := range markersIn(data) {
		if data[i+1] != markerRestart+byte(count%8) {
			return errUncut
		}
		count++
		if row := count * l.interval / across; count*l.interval%across == 0 && row < down && l.isEnough(top, row) {
			if err := hand(row, i); err != nil {
				return err
			}
			top, start, first = row, i+2, count
		}
	}
	if count != (across*down-1)/l.interval {
		return errUncut
	}
	return hand(down, len(data))
}
