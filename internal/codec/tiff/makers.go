package tiff

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// The records of Zeiss LSM and MetaMorph STK files are little-endian. What cannot
// be read of them counts as unknown.

// words returns the n 32-bit numbers at an offset, or zeros.
func (p *parser) words(offset int64, n int) []int64 {
	words := make([]int64, n)
	if data, err := p.src.Bytes(offset, 4*int64(n), ""); err == nil && offset > 0 {
		for i := range words {
			words[i] = int64(binary.LittleEndian.Uint32(data[4*i:]))
		}
	}
	return words
}

// countedText returns the text that follows its length at an offset, and where it ends.
func (p *parser) countedText(offset int64) (text string, end int64) {
	const longest = 1024
	length := min(p.words(offset, 1)[0], longest)
	data, _ := p.src.Bytes(offset+4, length, "")
	data, _, _ = bytes.Cut(data, []byte{0})
	return string(data), offset + 4 + length
}

// parseLSM reads the record CZ_LSMINFO.
func (p *parser) parseLSM(info []byte) *scan {
	const depth, channels, times, voxel, colors, interval, end = 16, 20, 24, 40, 108, 112, 120 // the fields' offsets
	s := new(scan)
	if len(info) < end {
		return s
	}
	count := func(at int) int { return max(1, int(int32(binary.LittleEndian.Uint32(info[at:])))) }
	number := func(at int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(info[at:])) }
	s.resolution = codec.Resolution{X: 0.01 / number(voxel), Y: 0.01 / number(voxel+8), Unit: codec.Centimetre}
	s.axes = []codec.Axis{
		{Name: 'T', Length: count(times), Spacing: codec.Amount(number(interval)), Unit: "s"},
		{Name: 'Z', Length: count(depth), Spacing: codec.Amount(1e6 * number(voxel+16)), Unit: "um"},
		{Name: 'C', Length: count(channels)},
	}
	table := int64(binary.LittleEndian.Uint32(info[colors:]))
	head := p.words(table, 5) // its size, the counts of colours and of names, and where each start
	for at := table + head[4]; len(s.names) < int(min(head[2], codec.MaxChannels)); {
		var name string
		name, at = p.countedText(at)
		s.names = append(s.names, name)
	}
	return s
}

// mendLSM returns a directory as TIFF would have it. Zeiss stores the depths of two
// channels behind an offset, and counts the bytes of a strip before compression.
func (p *parser) mendLSM(d ifd.Dir) ifd.Dir {
	d = slices.Clone(d)
	for i, f := range d {
		switch {
		case f.Tag == tagBitsPerSample && f.Len() == 2 && f.Int(0) != f.Int(1):
			d[i] = ifd.Ints(f.Tag, ifd.Short, p.words(f.Int(0)|f.Int(1)<<16, 1)[0]&0xffff)
		case f.Tag == tagStripByteCounts && d.Int(tagCompression, uncompressed) != uncompressed:
			counts := make([]int64, f.Len())
			for k := range counts {
				counts[k] = max(0, min(2*f.Int(k)+64, p.size-d.Get(tagStripOffsets).Int(k)))
			}
			d[i] = ifd.Ints(f.Tag, ifd.Long, counts...)
		}
	}
	return d
}

// splitPlanes makes a page of each channel of an LSM file, which are separate detectors.
func (s *scan) splitPlanes(pages []codec.Page, layouts []*layout) (split []codec.Page, parts []*layout) {
	for i, l := range layouts {
		if l.planes != l.samples {
			return pages, layouts
		}
		for plane := range l.planes {
			part, page := *l, pages[i]
			part.samples, part.planes, part.page.Channels, page.Channels = 1, 1, codec.GrayOnly, codec.GrayOnly
			blocks := l.across * l.down
			part.offsets, part.counts = l.offsets.From(plane*blocks), l.counts.From(plane*blocks)
			split, parts = append(split, page), append(parts, &part)
		}
	}
	planes := 1.0
	for _, a := range s.axes {
		planes *= float64(a.Length)
	}
	if positions := int(float64(len(split)) / planes); positions > 1 && len(s.axes) > 0 { // or tiles of a mosaic
		s.axes = slices.Insert(s.axes, 0, codec.Axis{Name: 'Q', Length: positions})
	}
	return split, parts
}

// parseSTK reads the tags UIC1, which lists properties, and UIC2, which starts with the step in Z.
func (p *parser) parseSTK(d ifd.Dir) *scan {
	const calibrated, pixelWidth, pixelHeight, unitName, most = 3, 4, 5, 6, 1024 // the properties
	properties, list := map[int64]int64{}, d.Get(tagMetaMorph)
	if at := list.At; list.Type == ifd.Long {
		if list.Len() == 1 {
			at = list.Int(0)
		}
		for pair := range slices.Chunk(p.words(at, 2*min(list.Len(), most)), 2) {
			properties[pair[0]] = pair[1]
		}
	}
	fraction := func(at int64) float64 {
		parts := p.words(at, 2)
		return codec.Amount(float64(parts[0]) / float64(parts[1]))
	}
	planes := d.Get(tagMetaMorphPlanes)
	axis := codec.Axis{Name: 'Z', Length: planes.Len(), Spacing: fraction(planes.At), Unit: "um"}
	if axis.Spacing == 0 {
		axis.Name, axis.Unit = 'T', ""
	}
	unit, _ := p.countedText(properties[unitName])
	s, scale := &scan{axes: []codec.Axis{axis}}, codec.PerCentimetre(strings.ToLower(unit))
	if properties[calibrated] != 0 {
		s.resolution = codec.Resolution{X: scale / fraction(properties[pixelWidth]), Y: scale / fraction(properties[pixelHeight]), Unit: codec.Centimetre}
	}
	return s
}
