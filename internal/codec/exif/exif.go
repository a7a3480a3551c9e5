// Package exif reads and amends EXIF blocks. It amends them in place, because
// makers' notes hold offsets that would not survive a move.
package exif

import (
	"bytes"
	"math"

	"example.com/exactpath/internal/codec/ifd"
)

// Prefix stands before the block in a JPEG file, and wrongly in some others.
const Prefix = "Exif\x00\x00"

const (
	tagWidth           = 256
	tagHeight          = 257
	tagThumbnail       = 513
	tagThumbnailLength = 514
	tagPixelWidth      = 40962
	tagPixelHeight     = 40963
)

// Info is what a reader of pixels needs from a block.
type Info struct {
	// Orientation is 1 to 8.
	Orientation int
	// The resolution is that of the stored image, in TIFF's terms.
	XResolution, YResolution float64
	Unit                     int64
	// Upright is the block for the image once it has been turned. It has no
	// thumbnail, which would show the image as it was before.
	Upright []byte
}

type block struct {
	data   []byte
	reader *ifd.Reader
	dir    ifd.Dir
	next   ifd.Link
}

// parse returns a block over a copy of data.
func parse(data []byte) (b block, ok bool) {
	b.data = bytes.Clone(bytes.TrimPrefix(data, []byte(Prefix)))
	size := int64(len(b.data))
	var err error
	if b.reader, err = ifd.NewReader(bytes.NewReader(b.data), size, 16*size); err != nil || b.reader.Big {
		return b, false
	}
	b.dir, b.next, err = b.reader.Dir(b.reader.First)
	return b, err == nil
}

// set overwrites a field of one number, if it is present and v fits.
func (b block) set(f ifd.Field, v int) {
	switch {
	case f.Len() != 1:
	case f.Type == ifd.Short && v <= math.MaxUint16:
		b.reader.Order().PutUint16(b.data[f.At:], uint16(v))
	case f.Type == ifd.Long:
		b.reader.Order().PutUint32(b.data[f.At:], uint32(v))
	}
}

// Read describes a block, and reports whether it could be parsed.
func Read(data []byte) (Info, bool) {
	b, ok := parse(data)
	if !ok {
		return Info{}, false
	}
	info := Info{Orientation: 1}
	info.XResolution, info.YResolution, info.Unit = b.dir.Resolution()
	if o := b.dir.Int(ifd.Orientation, 1); o >= 1 && o <= 8 {
		info.Orientation = int(o)
	}
	b.dropThumbnail()
	b.set(b.dir.Get(ifd.Orientation), 1)
	if x, y := b.dir.Get(ifd.XResolution), b.dir.Get(ifd.YResolution); info.Orientation >= 5 && len(x.Data) == 8 && len(y.Data) == 8 {
		across := [8]byte(b.data[x.At:])
		copy(b.data[x.At:], b.data[y.At:y.At+8])
		copy(b.data[y.At:], across[:])
	}
	info.Upright = b.data
	return info, true
}

func (b block) dropThumbnail() {
	if b.next.To == 0 {
		return
	}
	if d, _, err := b.reader.Dir(b.next.To); err == nil {
		at, n := d.Int(tagThumbnail, -1), d.Int(tagThumbnailLength, -1)
		if at > 0 && n > 0 && at <= int64(len(b.data))-n && bytes.HasPrefix(b.data[at:], []byte{0xff, 0xd8}) {
			clear(b.data[at : at+n])
		}
	}
	clear(b.data[b.next.At : b.next.At+4])
}

// Resized returns a copy of the block that states the given size.
func Resized(data []byte, rows, cols int) []byte {
	b, ok := parse(data)
	if !ok {
		return nil
	}
	sub := b.dir.Get(ifd.EXIF).Sub
	b.set(b.dir.Get(tagWidth), cols)
	b.set(b.dir.Get(tagHeight), rows)
	b.set(sub.Get(tagPixelWidth), cols)
	b.set(sub.Get(tagPixelHeight), rows)
	return b.data
}

// Fields returns the block's first directory, with those below it.
func Fields(data []byte) ifd.Dir {
	b, _ := parse(data)
	return b.dir
}

// Build returns a block that holds d.
func Build(d ifd.Dir, bigEndian bool) []byte {
	const first = 8
	layout := ifd.Layout{BigEndian: bigEndian}
	return append(layout.Header(first), layout.Encode(d, first, 0)...)
}
