package dicom

import (
	"encoding/binary"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/jpeg"
	"example.com/exactpath/internal/codec/ljpeg"
)

// layout is how a file stores the samples of its frames.
type layout struct {
	rows, cols, samples int
	// cell is the type that holds a sample: in so many bits, above the lowest shift.
	cell        codec.Sample
	bits, shift int
	// packed samples have one bit each. Halved ones share their colour with a neighbour.
	planar, packed, halved bool
	inverted, ybr          bool
	// palette, if not nil, has three little-endian samples of the type entry for each value of a cell.
	palette []byte
	entry   codec.Sample
}

// layout checks how the pixels are described.
func (o *object) layout() (l layout, err error) {
	switch {
	case slices.Contains(o.get(imageType).words, "MOSAIC"):
		return l, errMosaic
	case o.has(slideColumns):
		return l, codec.Unsupported("the tiles of a DICOM whole-slide image; export a region as TIFF")
	case o.syntax.refusal != nil:
		return l, o.syntax.refusal
	}
	l = layout{rows: o.integer(0, rowCount), cols: o.integer(0, columnCount), samples: o.integer(1, samplesPerPixel)}
	if err := codec.CheckSize(int64(l.rows), int64(l.cols), int64(l.samples)); err != nil {
		return l, err
	}
	if err := l.setCell(o); err != nil {
		return l, err
	}
	native := o.syntax.compression == uncompressed
	l.planar = native && l.samples > 1 && o.integer(0, planarConfiguration) == 1
	switch name := o.word(photometric); {
	case l.samples == 1 && (name == "MONOCHROME2" || name == ""), l.samples == 3 && name == "RGB" && !l.packed:
	case l.samples == 1 && name == "MONOCHROME1" && !l.cell.IsFloat():
		l.inverted = true
	case l.samples == 1 && name == "PALETTE COLOR" && l.cell.Size() <= 2:
		err = l.setPalette(o)
	case l.samples == 3 && (name == "YBR_FULL" || name == "YBR_FULL_422") && l.cell == codec.Uint8 && l.bits == 8:
		// Programs that decompress often keep the name of the halved colour.
		l.ybr, l.halved = true, native && name == "YBR_FULL_422" && o.pixels.length < l.frameBytes()*int64(o.integer(1, frameCount))
		if l.halved && (l.cols%2 != 0 || l.planar) {
			err = codec.Malformed("YBR_FULL_422 needs whole pairs of pixels")
		}
	default:
		err = codec.Unsupported("DICOM with %d samples a pixel that are not grey, RGB, 8-bit YBR_FULL or a palette's", l.samples)
	}
	return l, err
}

func (l *layout) setCell(o *object) error {
	allocated, kind := o.integer(0, bitsAllocated), byte('u')
	l.bits = o.integer(allocated, bitsStored)
	switch compression := o.syntax.compression; {
	case o.pixels.tag != pixelData:
		kind, l.bits = 'f', allocated
	case compression == lossyJPEG && l.bits > 8:
		return errDeepJPEG
	case compression == lossyJPEG:
		allocated = 8
	case compression == uncompressed && allocated == 1:
		allocated, l.packed = 8, true
	case compression != losslessJPEG:
		if top := o.integer(0, highBit) + 1; top > l.bits && top <= allocated {
			l.shift = top - l.bits
		}
	}
	if kind == 'u' && o.integer(0, pixelRepresentation) == 1 {
		kind = 'i'
	}
	var known bool
	if l.cell, known = codec.FindSample(kind, allocated/8); !known || allocated%8 != 0 || l.bits < 1 || l.bits > allocated ||
		o.syntax.compression == losslessJPEG && allocated > 16 {
		return codec.Unsupported("DICOM with samples of %d bits in cells of %d", l.bits, allocated)
	}
	return nil
}

// stored returns the sample that a 16-bit attribute stands for, which is signed if the samples are.
func (l *layout) stored(x float64) float64 {
	if l.cell.Kind() == 'i' {
		return float64(int16(uint16(x)))
	}
	return x
}

func (l *layout) setPalette(o *object) error {
	cells, cell := 1<<(8*l.cell.Size()), codec.Numbers(l.cell, false)
	for channel := range codec.RGB {
		descriptor, table := o.numbers(3, paletteDescriptors[channel]), o.get(paletteTables[channel]).table
		if descriptor == nil || table == nil {
			return codec.Unsupported("DICOM whose palette is segmented or absent; export it as RGB")
		}
		count, first := int(uint16(descriptor[0]-1+1<<16))+1, l.stored(descriptor[1]) // 0 counts 2¹⁶
		stride := min(len(table)/count, 2)
		if channel == 0 {
			if l.entry = codec.Uint8; stride == 2 && (descriptor[2] > 8 || usesHighBytes(o)) {
				l.entry = codec.Uint16
			}
			l.palette = make([]byte, cells*len(codec.RGB)*l.entry.Size())
		}
		size := l.entry.Size()
		if stride < size {
			return codec.Malformed("the palette is shorter than its %d entries", count)
		}
		for i := range cells {
			index := float64(i)
			if index > cell.High {
				index -= float64(cells)
			}
			copy(l.palette[(i*len(codec.RGB)+channel)*size:][:size], table[min(max(int(index-first), 0), count-1)*stride:])
		}
	}
	return nil
}

// usesHighBytes reports whether a palette has 16 bits, whatever it declares.
func usesHighBytes(o *object) bool {
	for _, t := range paletteTables {
		for table := o.get(t).table; len(table) >= 2; table = table[2:] {
			if binary.LittleEndian.Uint16(table) > 0xff {
				return true
			}
		}
	}
	return false
}

func (l *layout) rowBytes() int { return l.cols * l.samples * l.cell.Size() }

// frameBytes returns the size of a frame's cells.
func (l *layout) frameBytes() int64 { return int64(l.rows) * int64(l.rowBytes()) }

// frameBits returns the size of an uncompressed frame.
func (l *layout) frameBits() int64 {
	switch {
	case l.packed:
		return l.frameBytes()
	case l.halved:
		return l.frameBytes() / 3 * 2 * 8
	}
	return l.frameBytes() * 8
}

// page describes the samples once the palette is applied.
func (l *layout) page() codec.Page {
	p := codec.Page{Rows: l.rows, Cols: l.cols, Channels: codec.ChannelsOf('S', l.samples), Sample: l.cell, HalfChroma: l.halved}
	if l.palette != nil {
		p.Channels, p.Sample = codec.RGB, l.entry
	}
	return p
}

// fragments checks that the pixel data can hold the frames, and returns the fragments of each, if they are compressed.
func (o *object) fragments(l *layout, frames int) (each [][]span, err error) {
	compression := o.syntax.compression
	if (compression == uncompressed) == (o.pixels.length == undefined) {
		return nil, codec.Malformed("the pixel data is not stored as the transfer syntax says")
	}
	if compression == uncompressed {
		if held := o.pixels.length * 8 / l.frameBits(); held < int64(frames) {
			return nil, codec.Malformed("the pixel data is cut off: it holds %d of %d frames", held, frames)
		}
		return make([][]span, frames), nil
	}
	for i, s := range o.spans {
		if i == 0 || frames > 1 && (s.startsJPEG || compression == runLength) {
			each = append(each, nil)
		}
		each[len(each)-1] = append(each[len(each)-1], s)
	}
	if len(each) != frames {
		return nil, codec.Malformed("the pixel data holds %d frames, and the header counts %d", len(each), frames)
	}
	pixels := int64(l.rows) * int64(l.cols)
	least := [...]int64{runLength: l.frameBytes() / runRatio, losslessJPEG: pixels / ljpeg.SamplesPerByte, lossyJPEG: pixels / jpeg.PixelsPerByte}
	if i := slices.IndexFunc(each, func(spans []span) bool { return lengthOf(spans) < least[compression] }); i >= 0 {
		return nil, codec.Malformed("frame %d is too short for %d×%d pixels", i+1, l.cols, l.rows)
	}
	return each, nil
}

func lengthOf(spans []span) (length int64) {
	for _, s := range spans {
		length += s.length
	}
	return length
}
