package codec

import (
	"image"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"example.com/exactpath/internal/codec/exif"
)

// Kind is a kind of metadata, named as in messages.
type Kind string

// The kinds of metadata.
const (
	KindICC        Kind = "the ICC profile"
	KindResolution Kind = "the resolution"
	KindEXIF       Kind = "EXIF"
	KindXMP        Kind = "XMP"
	KindComment    Kind = "the comment"
	KindGamma      Kind = "the gamma and colour space"
	KindText       Kind = "the PNG text"
	KindIPTC       Kind = "IPTC"
	KindImageJ     Kind = "the ImageJ calibration"
	KindOME        Kind = "the OME metadata"
	KindTags       Kind = "the TIFF tags"
	KindCards      Kind = "the FITS header"
	KindExtensions Kind = "the other FITS extensions"
	KindMRC        Kind = "the MRC header"
	KindNIfTI      Kind = "the NIfTI header"
	KindChunks     Kind = "the PNG chunks"
	KindAttached   Kind = "the parts attached to the JPEG image"
	KindSpacing    Kind = "the spacing of the pages"
	KindInterval   Kind = "the interval of time"
	KindAxes       Kind = "the names of the axes"
	KindNames      Kind = "the names of the channels"
	KindAffine     Kind = "the orientation in the scanner"
	KindScale      Kind = "the scale of the values"
	KindUnit       Kind = "the unit of the values"
	KindNoData     Kind = "the no-data value"
	KindMask       Kind = "the mask"
	KindHistory    Kind = "the record of earlier denoising"
)

// With returns the kind with details, which a message gives and Is ignores.
func (k Kind) With(details []string) Kind { return k + Kind(" ("+strings.Join(details, ", ")+")") }

// Is reports whether k is of the given kind.
func (k Kind) Is(kind Kind) bool { return k == kind || strings.HasPrefix(string(k), string(kind)+" (") }

// HistoryPrefix starts each line that records our work in a file.
const HistoryPrefix = "exactpath "

// Metadata is what a page carries beside its pixels. Its contents are shared
// between copies, and never changed once a file is open.
type Metadata struct {
	ICC        []byte
	Resolution Resolution
	// EXIF is a TIFF structure that describes the upright image.
	EXIF    []byte
	XMP     []byte
	Comment string
	// History holds the lines that earlier runs recorded, and Record that of this one.
	History []string
	Record  string
	// Siblings names the files that are written beside this one, under their old names.
	Siblings []string
	// Native is what only the format that it came from can hold, or nil.
	Native Native
	// Origin is where a cropped page starts in the page that was read.
	Origin image.Point
}

// Native is metadata peculiar to one format.
type Native interface {
	// Kinds lists what a user would miss in another format.
	Kinds() []Kind
}

// Kinds makes a Kind the Native of metadata that is only named, and that no output gets.
func (k Kind) Kinds() []Kind { return []Kind{k} }

// Kinds lists the metadata present.
func (m *Metadata) Kinds() []Kind {
	var kinds []Kind
	add := func(kind Kind, present bool) {
		if present {
			kinds = append(kinds, kind)
		}
	}
	add(KindICC, len(m.ICC) > 0)
	add(KindResolution, m.Resolution.Informative())
	add(KindEXIF, len(m.EXIF) > 0)
	add(KindXMP, len(m.XMP) > 0)
	add(KindComment, m.Comment != "")
	add(KindHistory, len(m.History) > 0)
	if m.Native != nil {
		kinds = append(kinds, m.Native.Kinds()...)
	}
	return kinds
}

// Lines returns the history, with the record of this run.
func (m *Metadata) Lines() []string {
	if m.Record == "" {
		return m.History
	}
	return append(slices.Clip(m.History), m.Record)
}

// WrapASCII returns a line in printable ASCII, cut before spaces into parts of at most width bytes.
func WrapASCII(line string, width int) (parts []string) {
	line = strings.Trim(strconv.QuoteToASCII(line), `"`)
	for line != "" {
		end := min(len(line), width)
		if space := strings.LastIndexByte(line[:end], ' '); end < len(line) && space > 0 {
			end = space
		}
		parts, line = append(parts, line[:end]), line[end:]
	}
	return parts
}

// Unit is the length that a resolution counts pixels in. The values are TIFF's.
type Unit uint8

// The units.
const (
	NoUnit Unit = iota + 1
	Inch
	Centimetre
)

// Resolution is the number of pixels in a unit, across and down.
type Resolution struct {
	X, Y float64
	Unit Unit
}

// Valid reports whether the resolution is known.
func (r Resolution) Valid() bool {
	return r.X > 0 && r.Y > 0 && r.X < 1<<32 && r.Y < 1<<32 && r.Unit >= NoUnit && r.Unit <= Centimetre
}

// Informative reports whether the resolution says more than that pixels are square.
func (r Resolution) Informative() bool { return r.Valid() && (r.Unit != NoUnit || r.X != r.Y) }

// In converts a resolution that has a unit to another unit.
func (r Resolution) In(unit Unit) Resolution {
	switch {
	case r.Unit == Inch && unit == Centimetre:
		return Resolution{r.X / 2.54, r.Y / 2.54, unit}
	case r.Unit == Centimetre && unit == Inch:
		return Resolution{r.X * 2.54, r.Y * 2.54, unit}
	}
	return r
}

// SetEXIF gives the page an EXIF block, its orientation, and its resolution
// unless a better one is known. It ignores a block that cannot be parsed.
func (p *Page) SetEXIF(block []byte) {
	info, ok := exif.Read(block)
	if !ok {
		return
	}
	p.Meta.EXIF, p.Orientation = info.Upright, Orientation(info.Orientation)
	if r := (Resolution{info.XResolution, info.YResolution, Unit(info.Unit)}); r.Valid() && !p.Meta.Resolution.Informative() {
		p.Meta.Resolution = r
	}
}

var xmpOrientation = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(tiff:Orientation\s*(?:=\s*["']|>)\s*)[2-8]`)
})

// Upright returns the page as it is once its orientation has been applied.
func (p Page) Upright() Page {
	if p.Orientation.Swaps() {
		p.Rows, p.Cols = p.Cols, p.Rows
		p.Meta.Resolution.X, p.Meta.Resolution.Y = p.Meta.Resolution.Y, p.Meta.Resolution.X
	}
	if p.Orientation > 1 && len(p.Meta.XMP) > 0 {
		p.Meta.XMP = xmpOrientation().ReplaceAll(p.Meta.XMP, []byte("${1}1"))
	}
	p.Orientation = 0
	return p
}

// ProfileFits reports whether an ICC profile is for the colours of channels.
func ProfileFits(profile []byte, channels []Channel) bool {
	if len(profile) < 20 {
		return true // it names no colour space
	}
	switch string(profile[16:20]) {
	case "GRAY":
		return slices.Contains(channels, Gray)
	case "RGB ":
		return StartsWith(channels, RGB)
	case "CMYK":
		return StartsWith(channels, CMYK)
	}
	return true
}
