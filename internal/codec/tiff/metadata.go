package tiff

import (
	"encoding/binary"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/exif"
	"example.com/exactpath/internal/codec/ifd"
)

// native is what a page keeps for the next TIFF file.
type native struct {
	stack *stack
	// index counts pages, and number the directories of the chain.
	index, number int
	// tags are copied as they are.
	tags ifd.Dir
	// display holds ImageJ's colour table, and the photometric tag that selects it.
	display    ifd.Dir
	compressed bool
	// The page as it was read.
	sample   codec.Sample
	channels int
}

func (n *native) Kinds() []codec.Kind {
	kinds := n.stack.kinds()
	if slices.ContainsFunc(n.tags, func(f ifd.Field) bool { return !slices.Contains(sharedWithEXIF, f.Tag) }) {
		kinds = append(kinds, codec.KindTags)
	}
	return kinds
}

// sharedWithEXIF lists the describing tags that EXIF has too.
var sharedWithEXIF = []uint16{tagMake, tagModel, tagDateTime, tagArtist, tagCopyright, ifd.EXIF, ifd.GPS,
	tagSoftware, tagWhitePoint, tagPrimaries}

// portable lists the tags, other than texts, that hold no offsets and stay true.
var portable = []uint16{tagWhitePoint, tagPrimaries, tagIPTC, tagPhotoshop,
	tagPixelScale, tagTiepoint, tagTransformation, tagGeoKeys, tagGeoDoubles}

// understood lists the private tags that are kept in other ways than by copying.
var understood = []uint16{tagICC, ifd.EXIF, ifd.GPS, tagImageJCounts, tagImageJData, tagImageDepth}

func only(d ifd.Dir, tags ...uint16) ifd.Dir {
	return slices.DeleteFunc(slices.Clone(d), func(f ifd.Field) bool { return !slices.Contains(tags, f.Tag) })
}

// describing returns the tags of a thumbnail that are about the image.
func describing(d ifd.Dir) ifd.Dir {
	return only(d, slices.Concat(sharedWithEXIF, []uint16{ifd.Orientation, tagXMP, tagIPTC})...)
}

func (p *parser) readMetadata(page *codec.Page, d directory, st *stack) {
	if o := d.Int(ifd.Orientation, 1); o >= 1 && o <= 8 {
		page.Orientation = codec.Orientation(o)
	}
	n := &native{
		stack: st, number: d.number, tags: p.copiedTags(d.Dir), sample: page.Sample, channels: len(page.Channels),
		compressed: d.Int(tagCompression, uncompressed) != uncompressed,
	}
	if st.imageJ != nil {
		n.display = displayTags(d.Dir, page.Sample)
	}
	m := &page.Meta
	m.Native, m.ICC, m.XMP = n, d.Get(tagICC).Data, d.Get(tagXMP).Data
	if text := d.Get(tagDescription).Text(); !describesStack(text) {
		m.Comment = text
	}
	if x, y, unit := d.Resolution(); unit >= 1 && unit <= 3 {
		m.Resolution = codec.Resolution{X: x, Y: y, Unit: codec.Unit(unit)}
	}
	// The last three say too little to be worth a block of their own.
	if slices.ContainsFunc(sharedWithEXIF[:len(sharedWithEXIF)-3], d.Has) {
		m.EXIF = exif.Build(only(d.Dir, sharedWithEXIF...), p.dirs.BigEndian)
	}
}

// displayTags returns ImageJ's colour table, which has 256 entries at any depth,
// and the photometric tag if that selects or inverts it.
func displayTags(d ifd.Dir, s codec.Sample) ifd.Dir {
	table, photometric := d.Get(tagColorMap), d.Int(tagPhotometric, blackIsZero)
	var tags []uint16
	if table.Len() == 3*256 {
		tags = append(tags, tagColorMap)
	}
	if photometric == whiteIsZero || photometric == paletted && tags != nil && s == codec.Uint8 {
		tags = append(tags, tagPhotometric)
	}
	return only(d, tags...)
}

// copiedTags returns the tags that can be copied, and lists those that a user may miss.
func (p *parser) copiedTags(d ifd.Dir) (tags ifd.Dir) {
	const firstPrivate, enough = 32768, 16
	for _, f := range d {
		switch {
		case f.Tag == tagXMP || slices.Contains(structural, f.Tag) && f.Tag < firstPrivate:
		case !f.Broken && slices.Contains(understood, f.Tag):
		case !f.Broken && (f.Type == ifd.ASCII || slices.Contains(portable, f.Tag)):
			tags = append(tags, f)
		case (f.Broken || f.Tag >= firstPrivate) && len(p.unkept) < enough && !slices.Contains(p.unkept, f.Tag):
			p.unkept = append(p.unkept, f.Tag)
		}
	}
	return tags
}

// metadataFields returns the tags that hold the metadata of a page.
func metadataFields(p *codec.Page) (d ifd.Dir) {
	m := &p.Meta
	resolution := m.Resolution
	if n, ok := m.Native.(*native); ok {
		for _, f := range n.tags {
			d = append(d, moved(f, m.Origin))
		}
		if p.Sample == n.sample && len(p.Channels) == 1 {
			d = append(d, n.display...)
		}
		resolution = n.stack.imageJ.storedResolution(resolution)
	}
	if !resolution.Valid() { // baseline TIFF requires one
		resolution = codec.Resolution{X: 1, Y: 1, Unit: codec.NoUnit}
	}
	d = append(d,
		ifd.Fraction(ifd.XResolution, resolution.X), ifd.Fraction(ifd.YResolution, resolution.Y),
		ifd.Ints(ifd.ResolutionUnit, ifd.Short, int64(resolution.Unit)),
		ifd.Field{Tag: tagICC, Type: ifd.Undefined, Data: m.ICC},
		ifd.Field{Tag: tagXMP, Type: ifd.Byte, Data: m.XMP})
	if m.Comment != "" {
		d = append(d, ifd.Text(tagDescription, m.Comment))
	}
	d = append(d, only(exif.Fields(m.EXIF), append(slices.Clip(sharedWithEXIF), tagDescription)...)...)
	return slices.DeleteFunc(d, func(f ifd.Field) bool {
		return len(f.Data) == 0 || f.Tag == tagDescription && describesStack(f.Text())
	})
}

// moved returns a field for an image that has been cropped at origin. Only
// GeoTIFF's place on the map changes.
func moved(f ifd.Field, origin image.Point) ifd.Field {
	if f.Type != ifd.Double || origin == (image.Point{}) {
		return f
	}
	f.Data = slices.Clone(f.Data)
	x, y := float64(origin.X), float64(origin.Y)
	add := func(i int, v float64) { binary.LittleEndian.PutUint64(f.Data[8*i:], math.Float64bits(f.Float(i)+v)) }
	switch f.Tag {
	case tagTiepoint: // pixel i, j, k, then map x, y, z
		for i := 0; i+6 <= f.Len(); i += 6 {
			add(i, -x)
			add(i+1, -y)
		}
	case tagTransformation: // a 4×4 matrix from pixel to map
		for i := 0; i+4 <= f.Len(); i += 4 {
			add(i+3, f.Float(i)*x+f.Float(i+1)*y)
		}
	}
	return f
}
