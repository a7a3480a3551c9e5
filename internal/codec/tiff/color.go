package tiff

import (
	"encoding/binary"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// displayTable is the length of a colour table that is only for display, at any depth.
const displayTable = 3 * 256

// parseColor finds what the samples of a pixel mean.
func (l *layout) parseColor(d ifd.Dir, displayOnly bool) (err error) {
	l.photometric = d.Int(tagPhotometric, blackIsZero)
	if !d.Has(tagPhotometric) && l.samples >= 3 {
		l.photometric = rgb
	}
	if l.photometric == rgb && l.samples < 3 { // as Zeiss marks two dyes
		l.photometric = blackIsZero
	}
	colors, used := codec.GrayOnly, 1
	switch l.photometric {
	case blackIsZero, transparencyMask:
	case whiteIsZero:
		l.inverted = !displayOnly
		l.page.Inverted = l.inverted
	case paletted:
		if displayOnly || l.bits > 8 && d.Get(tagColorMap).Len() == displayTable {
			break
		}
		if l.palette, err = newPalette(d.Get(tagColorMap), l); err != nil {
			return err
		}
		colors, l.page.Sample, l.page.White = l.palette.colors, l.palette.coding.Sample, 0
		l.page.Paletted = true
	case yCbCr:
		if l.compression != jpegCoded || l.planes > 1 || l.samples != 3 {
			return codec.Unsupported("YCbCr TIFF other than interleaved JPEG")
		}
		colors, used = codec.RGB, 3
	case rgb:
		colors, used = codec.RGB, 3
	case separated:
		if d.Int(tagInkSet, 1) != 1 {
			return codec.Unsupported("TIFF with inks other than CMYK")
		}
		colors, used = codec.CMYK, 4
	case 8, 9, 10:
		return codec.Unsupported("TIFF in CIELAB colour")
	case filterArray, linearRaw:
		return refuseRaw()
	default:
		return codec.Unsupported("TIFF photometric interpretation %d", l.photometric)
	}
	if l.samples < used {
		return codec.Malformed("TIFF photometric interpretation %d with %d samples a pixel", l.photometric, l.samples)
	}
	l.page.Channels = slices.Concat(colors, l.extraChannels(d.Get(tagExtraSamples), l.samples-used))
	return nil
}

func (l *layout) extraChannels(kinds ifd.Field, n int) []codec.Channel {
	channels := slices.Repeat([]codec.Channel{codec.Extra}, n)
	if kinds.Len() == 0 && n == 1 && l.photometric == rgb { // as libtiff takes it
		channels[0] = codec.Alpha
	}
	for i := range channels {
		if kind := kinds.Int(i); kind == premultipliedAlpha || kind == straightAlpha {
			channels[i], l.page.Premultiplied = codec.Alpha, kind == premultipliedAlpha
		}
	}
	return channels
}

// palette is a colour map, in the fewest channels and bits that hold it.
type palette struct {
	colors []codec.Channel
	coding codec.Coding
	table  []byte // the little-endian 16-bit reds, then greens, then blues
	// An index picks size bytes, skip bytes into its entry.
	size, skip int
}

func newPalette(f ifd.Field, l *layout) (*palette, error) {
	if l.bits > 16 || l.page.Sample.Kind() != 'u' {
		return nil, codec.Unsupported("a TIFF palette indexed by %v", l.page.Sample)
	}
	n := 1 << l.bits
	if f.Type != ifd.Short || f.Len() < 3*n || f.Len()%3 != 0 {
		return nil, codec.Malformed("the TIFF palette has %d of its %d values", f.Len(), 3*n)
	}
	// Writers widen 8-bit colours by 257, by 256, or not at all.
	gray, by257, by256, by1 := true, true, true, true
	for i := range f.Len() {
		v := f.Int(i)
		gray = gray && v == f.Int(i%(f.Len()/3))
		by257, by256, by1 = by257 && v%257 == 0, by256 && v%256 == 0, by1 && v < 256
	}
	p := &palette{colors: codec.RGB, coding: codec.NewCoding(codec.Uint8, false), table: f.Data, size: 1}
	switch {
	case l.samples > 1 && l.bits > 8 || !by257 && !by256 && !by1:
		p.coding, p.size = codec.NewCoding(codec.Uint16, false), 2
	case !by1:
		p.skip = 1
	}
	if gray {
		p.colors = codec.GrayOnly
	}
	return p, nil
}

// lookUp fills dst with one channel of the colours of indices, which have the
// given coding and lie stride bytes apart.
func (p *palette) lookUp(dst []byte, channel int, indices []byte, stride int, c *codec.Coding) {
	table := p.table[channel*len(p.table)/3+p.skip:]
	order := ifd.Layout{BigEndian: c.BigEndian}.Order()
	for i := range len(dst) / p.size {
		index := int(indices[i*stride])
		if c.Sample == codec.Uint16 {
			index = int(order.Uint16(indices[i*stride:]))
		}
		if p.size == 1 {
			dst[i] = table[2*index]
		} else {
			binary.LittleEndian.PutUint16(dst[2*i:], binary.LittleEndian.Uint16(table[2*index:]))
		}
	}
}
