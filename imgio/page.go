package imgio

import (
	"fmt"
	"image"
	"math"
	"strings"

	"example.com/exactpath/internal/codec"
)

// Sample is the type of a stored number.
type Sample uint8

// The sample types. Depths in between, such as 12 bits, count as the next larger.
const (
	Uint8   = Sample(codec.Uint8)
	Uint16  = Sample(codec.Uint16)
	Uint32  = Sample(codec.Uint32)
	Uint64  = Sample(codec.Uint64)
	Int8    = Sample(codec.Int8)
	Int16   = Sample(codec.Int16)
	Int32   = Sample(codec.Int32)
	Int64   = Sample(codec.Int64)
	Float16 = Sample(codec.Float16)
	Float32 = Sample(codec.Float32)
	Float64 = Sample(codec.Float64)
)

// ParseDepth returns the type named "8", "16", "32f" or "64f".
func ParseDepth(name string) (Sample, error) {
	switch strings.ToLower(name) {
	case "8":
		return Uint8, nil
	case "16":
		return Uint16, nil
	case "32f":
		return Float32, nil
	case "64f":
		return Float64, nil
	}
	return 0, fmt.Errorf("depth %q is not 8, 16, 32f or 64f", name)
}

// IsFloat reports whether s is a floating-point type.
func (s Sample) IsFloat() bool { return codec.Sample(s).IsFloat() }

// String returns a name such as "uint16".
func (s Sample) String() string { return codec.Sample(s).String() }

// Channel is the meaning of one plane.
type Channel uint8

// The channels. A page starts with Gray, or Red to Blue, or Cyan to Black.
const (
	Gray    = Channel(codec.Gray)
	Red     = Channel(codec.Red)
	Green   = Channel(codec.Green)
	Blue    = Channel(codec.Blue)
	Cyan    = Channel(codec.Cyan)
	Magenta = Channel(codec.Magenta)
	Yellow  = Channel(codec.Yellow)
	Black   = Channel(codec.Black)
	// Alpha is opacity.
	Alpha = Channel(codec.Alpha)
	// Extra is any further measurement, such as a second dye.
	Extra = Channel(codec.Extra)
	// Mask is 0 where a pixel is missing. It comes last, and only under [ReadOptions.Masks].
	Mask = Channel(codec.Mask)
)

// Page describes one image of a file. A literal with a size, channels and a
// sample type describes an image without metadata.
type Page struct {
	// Rows and Cols give the upright size.
	Rows, Cols int
	// Channels has one entry for each plane.
	Channels []Channel
	Sample   Sample
	// StackChannel numbers, from 0, the groups of pages that show the same quantity. A group is one
	// position along the axis C, or one FITS extension, or else the pages with the same channels and
	// type.
	StackChannel int

	source codec.Page // the metadata, and how the samples were stored
	array  *array     // nil unless the page was read
}

// IsRGB reports whether the first three planes are red, green and blue.
func (p Page) IsRGB() bool {
	return len(p.Channels) >= 3 && [3]Channel(p.Channels) == [3]Channel{Red, Green, Blue}
}

// Scale returns the factor from the values of a plane to the numbers that other
// programs show for the file: 255 for 8 bits, 4095 for packed 12 bits, 1 for
// floats. There is never an offset: the scaling of FITS and NIfTI has been applied.
func (p Page) Scale() float64 {
	q := p.internal()
	return q.Coding(false).Div
}

// Number converts a value of a plane to the number that other programs show. That is the value
// times [Page.Scale], unless the file stores white as zero.
func (p Page) Number(value float64) float64 {
	q := p.internal()
	return q.Numbers().At(value)
}

// Step returns the distance between two neighbouring values that the page's
// samples can take, or 0 for floats.
func (p Page) Step() float64 {
	q := p.internal()
	switch {
	case q.Sample.IsFloat() && q.Packing != nil && !q.Packing.Sample.IsFloat():
		return math.Abs(q.Packing.Mul)
	case q.Sample.IsFloat():
		return 0
	}
	return 1 / (p.Scale() * levels(&q).Scale)
}

// Bounds returns the rectangle of the whole page: x counts columns, y rows.
func (p Page) Bounds() image.Rectangle { return image.Rect(0, 0, p.Cols, p.Rows) }

// Crop returns the description of the part of p within r. Metadata that refers to positions, such
// as the FITS reference pixel, is adjusted.
func (p Page) Crop(r image.Rectangle) Page {
	r = r.Intersect(p.Bounds())
	p.Rows, p.Cols = r.Dy(), r.Dx()
	p.source.Meta.Origin = p.source.Meta.Origin.Add(r.Min)
	return p
}

// WithSample returns p to be stored as type s, over that type's whole range. The planes' values
// keep their meaning: 1 becomes 255, 65535 or 1.0. A [Page.Calibrated] page keeps its physical
// values instead. Floats then hold those values, and integers get a scale and an offset. A note
// gives the two if the format cannot store them.
func (p Page) WithSample(s Sample) Page {
	if !p.source.Retyped {
		p.source.Former = p.source.Numbers()
	}
	p.Sample = s
	p.source.Sample, p.source.White, p.source.Retyped = codec.Sample(s), 0, true
	p.source.Packing = nil
	return p
}

// Name returns the name of the page's image in a file of several, such as a FITS extension, a CZI
// scene or a LIF image. It may be "".
func (p Page) Name() string { return p.source.Name }

// Mosaic returns the colour filters over the first 2×2 pixels of the page as it was
// read, such as "RGGB", if the file names them. Otherwise it is empty.
func (p Page) Mosaic() string { return codec.MosaicFrom(p.source.Mosaic, p.source.MosaicShift) }

// NominalMosaic returns the pattern as the file spells it. [Page.Mosaic] also applies the file's
// offsets and its order of rows.
func (p Page) NominalMosaic() string { return p.source.Mosaic }

// IsLabels reports whether the file says that the page's numbers are labels of regions, not
// measurements.
func (p Page) IsLabels() bool { return p.source.Labels }

// NoData is a value that stands for a missing sample, on the scale of the planes.
// Samples within Slack of it count as it.
type NoData struct{ Value, Slack float64 }

// NoData returns the page's no-data values, such as GDAL's. Reading leaves such samples unchanged.
// A [Writer] stores a sample as no-data only if it equals Value.
func (p Page) NoData() (values []NoData) {
	for _, mark := range p.source.NoData {
		values = append(values, NoData(mark))
	}
	return values
}

// WithNoData returns p with a further no-data value, given in the file's own numbers.
func (p Page) WithNoData(v float64) (Page, error) {
	var possible bool
	if p.source, possible = p.internal().WithNoData(v); !possible {
		return p, fmt.Errorf("no %v sample can be %v", p.Sample, v)
	}
	return p, nil
}

// WithRecord returns p with a line that says how it was made. FITS, TIFF, MRC, NIfTI, OME-Zarr,
// PNG and JPEG store the line after the word "exactpath", following the lines of earlier runs.
func (p Page) WithRecord(line string) Page {
	p.source.Meta.Record = codec.HistoryPrefix + line
	return p
}

// Among returns p marked for an output that keeps the input's file name, and is written beside the
// named files. An OME-TIFF then keeps its links to those files.
func (p Page) Among(names []string) Page {
	p.source.Meta.Siblings = names
	return p
}

func newPage(q *codec.Page, a *array) Page {
	return Page{q.Rows, q.Cols, convert[Channel](q.Channels), Sample(q.Sample), q.StackChannel, *q, a}
}

// internal returns p as the codecs see it.
func (p Page) internal() codec.Page {
	if p.Sample != Sample(p.source.Sample) {
		p = p.WithSample(p.Sample)
	}
	q := p.source
	q.Rows, q.Cols, q.Channels = p.Rows, p.Cols, convert[codec.Channel](p.Channels)
	return q
}

func convert[To, From ~uint8](from []From) []To {
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}
