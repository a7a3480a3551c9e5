package tiff

import (
	"cmp"
	"slices"
	"strings"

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
	// comments holds the descriptions after the one that is the page's comment.
	comments []string
	// display holds a colour table that was not applied, and the photometric tag that selects it.
	display    ifd.Dir
	compressed bool
	// The page as it was read.
	sample   codec.Sample
	channels int
}

func (n *native) Kinds() []codec.Kind {
	kinds := n.stack.kinds()
	if len(n.comments) > 0 || slices.ContainsFunc(n.tags, func(f ifd.Field) bool { return !slices.Contains(sharedWithEXIF, f.Tag) }) {
		kinds = append(kinds, codec.KindTags)
	}
	return kinds
}

// sharedWithEXIF lists the describing tags that EXIF has too.
var sharedWithEXIF = []uint16{tagMake, tagModel, tagDateTime, tagArtist, tagCopyright, ifd.EXIF, ifd.GPS,
	tagSoftware, tagWhitePoint, tagPrimaries}

// portable lists the tags, other than texts, that hold no offsets and stay true.
var portable = []uint16{tagWhitePoint, tagPrimaries, tagIPTC, tagPhotoshop,
	tagPixelScale, tagTiepoint, tagTransformation, tagGeoKeys, tagGeoDoubles, tagRPC}

// understood lists the private tags that are kept in other ways than by copying.
var understood = []uint16{tagICC, ifd.EXIF, ifd.GPS, tagImageJCounts, tagImageJData, tagImageDepth, tagHistory, tagZeiss, tagMetaMorph, tagMetaMorphPlanes}

func only(d ifd.Dir, tags ...uint16) ifd.Dir {
	return slices.DeleteFunc(slices.Clone(d), func(f ifd.Field) bool { return !slices.Contains(tags, f.Tag) })
}

// describing returns the tags of a thumbnail that are about the image.
func describing(d ifd.Dir) ifd.Dir {
	return only(d, slices.Concat(sharedWithEXIF, []uint16{ifd.Orientation, tagXMP, tagIPTC})...)
}

func (p *parser) readMetadata(page *codec.Page, d directory, st *stack, plain bool) {
	if o := d.Int(ifd.Orientation, 1); o >= 1 && o <= 8 {
		page.Orientation = codec.Orientation(o)
	}
	n := &native{
		stack: st, number: d.number, tags: upright(p.copiedTags(d.Dir), page), sample: page.Sample, channels: len(page.Channels),
		compressed: d.Int(tagCompression, uncompressed) != uncompressed,
	}
	readCalibration(page, d.Dir)
	if readNoData(page, d.Dir); plain {
		n.display = displayTags(d.Dir, st.imageJ != nil && page.Sample == codec.Uint8)
	}
	m := &page.Meta
	m.Native, m.ICC, m.XMP = n, d.Get(tagICC).Data, d.Get(tagXMP).Data
	if texts := slices.DeleteFunc(descriptions(d.Dir), describesStack); len(texts) > 0 {
		m.Comment, n.comments = texts[0], texts[1:]
	}
	if text := d.Get(tagHistory).Text(); text != "" {
		m.History = strings.Split(text, "\n")
	}
	if x, y, unit := d.Resolution(); unit >= 1 && unit <= 3 {
		m.Resolution = codec.Resolution{X: x, Y: y, Unit: codec.Unit(unit)}
	}
	// The last three say too little to be worth a block of their own.
	if slices.ContainsFunc(sharedWithEXIF[:len(sharedWithEXIF)-3], d.Has) {
		m.EXIF = exif.Build(only(d.Dir, sharedWithEXIF...), p.dirs.BigEndian)
	}
}

// displayTags returns a colour table, and the photometric tag if that inverts it or,
// in an indexed file from ImageJ, selects it.
func displayTags(d ifd.Dir, indexed bool) ifd.Dir {
	table, photometric := d.Get(tagColorMap), d.Int(tagPhotometric, blackIsZero)
	var tags []uint16
	if table.Len() == displayTable {
		tags = append(tags, tagColorMap)
	}
	if photometric == whiteIsZero || photometric == paletted && tags != nil && indexed {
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
			tags = append(tags, p.copied(f))
		case (f.Broken || f.Tag >= firstPrivate) && len(p.unkept) < enough && !slices.Contains(p.unkept, f.Tag):
			p.unkept = append(p.unkept, f.Tag)
		}
	}
	return tags
}

// copied returns a field as it is written again.
func (p *parser) copied(f ifd.Field) ifd.Field {
	switch f.Tag {
	case tagIPTC: // a string of bytes, whatever its type claims
		if p.dirs.BigEndian {
			return f.Swapped()
		}
	case tagPhotoshop:
		f.Data = codec.WithoutPhotoshopThumbnails(f.Data)
	}
	return f
}

// metadataFields returns the tags that hold the metadata of a page, which is stored by c.
func metadataFields(p *codec.Page, c *codec.Coding, first bool) (d ifd.Dir) {
	m := &p.Meta
	resolution := m.Resolution
	var tags ifd.Dir
	comments := []string{m.Comment}
	if n, ok := m.Native.(*native); ok {
		tags, comments = n.tags, append(comments, n.comments...)
		for _, f := range cropped(n.tags, m.Origin) {
			if f.Tag != tagGDAL && f.Tag != tagNoData {
				d = append(d, f)
			}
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
	details := exif.Fields(m.EXIF)
	comments[0] = cmp.Or(comments[0], details.Get(tagDescription).Text())
	for _, comment := range comments {
		if comment != "" && !describesStack(comment) {
			d = append(d, ifd.Text(tagDescription, comment))
		}
	}
	lines := m.History
	if first {
		lines = m.Lines()
	}
	if len(lines) > 0 {
		d = append(d, ifd.Text(tagHistory, strings.Join(lines, "\n")))
	}
	d = slices.Concat(d, only(details, sharedWithEXIF...), gdalFields(p, tags, c))
	return slices.DeleteFunc(d, func(f ifd.Field) bool { return len(f.Data) == 0 })
}
