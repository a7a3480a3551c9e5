// Package codec holds what the readers and writers of all image formats share:
// the description of a page, the coding of samples, and guarded input.
//
// Each format is a package below this one that exports a [Format]. A reader
// checks what a header claims against the file's size and the memory limit
// before it allocates, and delivers rows to a [Window]. A writer is given only
// pages that its Format says it can hold.
package codec

import (
	"context"
	"image"
	"io"
	"io/fs"
	"slices"
)

// HeadBytes is how much of a file tells its format.
const HeadBytes = 1024

// Format describes one file format. Either half may be absent.
type Format struct {
	// Name is the format's name in messages.
	Name string

	// Magic reports whether a file that starts with head is of this format.
	Magic func(head []byte) bool
	// Resembles, if not nil, is a weaker test, for a file that has no format's magic.
	Resembles func(head []byte) bool
	// Gzipped says that the file is within gzip. Magic, Resembles and Open see what it inflates to.
	Gzipped bool
	// Open reads the headers, and no pixels.
	Open func(ctx context.Context, src *Source, limits Limits) (*File, error)
	// IsFolder, if not nil, reports whether a folder is one image of this format, which OpenFolder opens.
	IsFolder   func(folder fs.FS) bool
	OpenFolder func(ctx context.Context, path string, limits Limits) (*File, error)
	// HasSeries says that opening heeds Limits.Series.
	HasSeries bool
	// Microscope says that its pages are described in OME's terms when they go to TIFF.
	Microscope bool

	// Create starts a file of the given pages.
	Create func(sink *Sink, pages []Page) (Encoder, error)
	// Samples lists the types that can be written; nil means all.
	Samples []Sample
	// Channels lists the layouts that can be written; nil means all.
	Channels [][]Channel
	// BytesOfColor says that only Uint8 can be written in several channels.
	BytesOfColor bool
	// Paging says which lists of pages can be written.
	Paging Paging
	// MaxSide bounds the rows and columns that can be written, unless it is 0.
	MaxSide int
	// AnyWhite says that the format records a white below its type's maximum.
	AnyWhite bool
	// Bilevel says that the format holds only samples whose white is 1.
	Bilevel bool
	// Blanks says that the format can mark an integer sample as missing.
	Blanks bool
	// Packs, if not nil, reports whether a page that has a Packing is stored by it.
	Packs func(p *Page) bool
	// Inverts says that the format stores a grey page that is Inverted with white as zero.
	Inverts bool
	// Masks says that the format holds the channel Mask.
	Masks bool
	// Keeps lists the kinds of metadata that are written.
	Keeps []Kind
}

// Paging says which lists of pages a format can hold.
type Paging uint8

// The kinds of paging.
const (
	OnePage Paging = iota
	LikePages
	AnyPages
)

// Limits bounds what a reader may use, and what it reads.
type Limits struct {
	// Memory and Threads are positive.
	Memory  int64
	Threads int
	// HDUs, if any, are the names or numbers of the FITS images to read.
	HDUs []string
	// Series, if not empty, is the name or number of the one image to read: see ChooseSeries.
	Series string
	// Masks asks for the channel Mask, where a file has one.
	Masks bool
	// FirstRules asks for the pages as the first release found them.
	FirstRules bool
	// SecondRules asks for the axes of an OME-TIFF as the second release found them.
	SecondRules bool
}

// File is an opened image file.
type File struct {
	Pages []Page
	// Notes tell the user of content that is not read, or is read in a way
	// that may surprise.
	Notes []string
	// Streams says that Read needs little memory, whatever the page's size.
	Streams bool
	// Buffers, if not nil, returns the most that Read keeps of decoded blocks under some limits.
	Buffers func(Limits) int64
	// Read fills dst from a page. Calls do not overlap.
	Read func(ctx context.Context, page int, dst *Window) error
	// Paths, if the pages come from many files, names the file of each.
	Paths []string
	// Scratch, if not nil, is closed with the file.
	Scratch io.Closer
}

// Encoder writes the pixels of a file.
type Encoder interface {
	// Write takes whole rows of a page from row y on. Rows and pages come in order.
	Write(ctx context.Context, page, y int, planes [][]float64) error
	// Finish is called after the last row.
	Finish() error
}

// Channel is the meaning of one plane.
type Channel uint8

// The channels.
const (
	Gray Channel = iota
	Red
	Green
	Blue
	Cyan
	Magenta
	Yellow
	Black
	Alpha
	Extra
	// Mask is 0 where a pixel is missing, and else 1. It is a page's last channel.
	Mask
)

// The common layouts. They are shared, and never written to.
var (
	GrayOnly  = []Channel{Gray}
	GrayAlpha = []Channel{Gray, Alpha}
	RGB       = []Channel{Red, Green, Blue}
	RGBA      = []Channel{Red, Green, Blue, Alpha}
	CMYK      = []Channel{Cyan, Magenta, Yellow, Black}
)

// StartsWith reports whether channels begins with the given colours.
func StartsWith(channels, colors []Channel) bool {
	return len(channels) >= len(colors) && slices.Equal(channels[:len(colors)], colors)
}

// Page describes one image of a file.
type Page struct {
	// Rows and Cols give the size as stored, before Orientation applies.
	Rows, Cols  int
	Orientation Orientation
	Channels    []Channel
	Sample      Sample
	// White is the stored value that reads as 1; 0 means the type's maximum.
	White float64
	// Packing, if not nil, is how the file stored these samples: their scale, offset and blank.
	Packing *Coding
	// Blanks says that integer samples may be missing.
	Blanks bool
	// NoData lists the values that stand for a missing sample.
	NoData []Mark
	// Calibration gives the numbers their physical meaning, if they have one.
	Calibration Calibration
	// Range, unless it is empty, is what unsigned integers cover of a calibrated page's planes once it is retyped.
	Range [2]float64
	// Retyped says that the user chose Sample. Former is then what Numbers was before.
	Retyped bool
	Former  Linear
	// Inverted says that the file stored white as zero.
	Inverted bool
	// Paletted says that the colours came from a table, and may all be grey.
	Paletted bool
	// HalfChroma says that the file had colour at half the resolution, or less.
	HalfChroma bool
	// Mosaic names the filters over 2×2 pixels, such as "RGGB", or is empty.
	// The page's first pixel lies at MosaicShift in that pattern.
	Mosaic      string
	MosaicShift image.Point
	// Labels says that the numbers name regions.
	Labels bool
	// Name is what the file calls the image that the page is of, if it has several.
	Name string
	// Shape, if not nil, is the array that the page is part of, and Place counts its pages.
	Shape *Shape
	Place int
	// Premultiplied says that the colours have been multiplied by alpha.
	Premultiplied bool
	// StackChannel is shared by the pages that show the same quantity.
	StackChannel int
	Meta         Metadata
}

// Coding returns the plain coding of the page's samples.
func (p *Page) Coding(bigEndian bool) Coding {
	c := NewCoding(p.Sample, bigEndian)
	if p.White != 0 {
		c.Div, c.High = p.White, p.White
	}
	return c
}

// PixelBytes returns the size of one pixel, stored plainly.
func (p *Page) PixelBytes() int { return len(p.Channels) * p.Sample.Size() }

// Bytes returns the size of the page, stored plainly.
func (p *Page) Bytes() int64 { return int64(p.Rows) * int64(p.Cols) * int64(p.PixelBytes()) }

// Like reports whether two pages agree in size, channels and type.
func (p *Page) Like(q *Page) bool {
	return p.Rows == q.Rows && p.Cols == q.Cols && p.Sample == q.Sample && slices.Equal(p.Channels, q.Channels)
}
