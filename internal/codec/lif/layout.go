package lif

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

const micrometre = "µm"

// axis counts pages, or the rows or columns of one.
type axis struct {
	codec.Axis
	stride int64
}

// band is one page along C: a detector, a colour camera, or one of those at a wavelength of a sweep.
type band struct {
	name  string
	color color.RGBA // zero if it has no plain colour
	// offsets are those of its samples: one, or red, green and blue.
	offsets []int64
}

// layout tells where the samples of an image lie in its block.
type layout struct {
	page       codec.Page
	rows, cols axis
	// axes count the pages, the slowest first. Along C, the bands give the offsets.
	axes  []axis
	bands []band
	// tiles runs over those of a tile scan that were taken.
	tiles dimension
	notes []string
}

func (d dimension) isTiles() bool { return d.ID == alongTiles }

// newLayout arranges an image that lies in a block of size bytes.
func newLayout(im *image, size int64, limits codec.Limits) (*layout, error) {
	l := &layout{tiles: dimension{Count: 1}}
	if err := l.setChannels(im.Channels, size); err != nil {
		return nil, err
	}
	dimensions, err := l.taken(im.Dimensions, size)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(dimensions, dimension.isTiles); i >= 0 {
		l.tiles = dimensions[i]
		dimensions = slices.Delete(dimensions, i, i+1)
	}
	l.cols, dimensions = l.side(dimensions, alongX, "columns")
	l.rows, dimensions = l.side(dimensions, alongY, "rows")
	l.page.Rows, l.page.Cols = l.rows.Length, l.cols.Length
	if err := codec.CheckSize(int64(l.page.Rows), int64(l.page.Cols), 1); err != nil {
		return nil, err
	}
	pages := int64(len(l.bands))
	for _, d := range dimensions {
		pages *= int64(d.Count)
		if err := limits.AffordPages(pages); err != nil {
			return nil, err
		}
		if d.ID == alongEmission || d.ID == alongExcitation {
			l.sweep(d)
		} else {
			l.axes = append(l.axes, d.axis())
		}
	}
	if len(l.bands) > 1 {
		l.axes = append(l.axes, axis{codec.Axis{Name: 'C', Length: len(l.bands)}, l.bands[1].offsets[0] - l.bands[0].offsets[0]})
	}
	slices.SortStableFunc(l.axes, func(a, b axis) int { return cmp.Compare(b.stride, a.stride) })
	return l, nil
}

// taken returns the dimensions that have several elements, the fastest first. If the
// acquisition was stopped, the block is short, and the slowest dimension is cut to fit it.
func (l *layout) taken(all []dimension, size int64) (dimensions []dimension, err error) {
	for _, d := range all {
		switch {
		case d.Count < 1 || d.Count > math.MaxInt32:
			return nil, codec.Malformed("a dimension of the LIF image has %d elements", d.Count)
		case d.BitStride != 0:
			return nil, codec.Unsupported("LIF samples that are packed in bits; %s", converter)
		case d.Count > 1:
			dimensions = append(dimensions, d)
		}
	}
	slices.SortStableFunc(dimensions, func(a, b dimension) int { return cmp.Compare(a.Stride, b.Stride) })
	sample := int64(l.page.Sample.Size())
	span, room := sample, size-sample-slices.Max(l.bands[len(l.bands)-1].offsets)
	for i := range dimensions {
		d := &dimensions[i]
		if d.Stride < span {
			return nil, codec.Malformed("the dimensions of the LIF image overlap")
		}
		if fit := room/d.Stride + 1; fit < int64(d.Count) {
			if i < len(dimensions)-1 || d.ID == alongX || d.ID == alongY {
				return nil, codec.Malformed("the LIF image is larger than its block of %d bytes", size)
			}
			l.notes = append(l.notes, fmt.Sprintf("the acquisition stopped after %d of %d steps along %s", fit, d.Count, d.name()))
			d.Length, d.Count = d.Length/measure(d.Count-1)*measure(fit-1), int(fit)
		}
		span, room = span+int64(d.Count-1)*d.Stride, room-int64(d.Count-1)*d.Stride
	}
	return dimensions, nil
}

// side takes the dimension that makes the rows or the columns. In a scan that lacks it, such as
// one of X and Z, the fastest stands in.
func (l *layout) side(dimensions []dimension, id int, what string) (axis, []dimension) {
	i := slices.IndexFunc(dimensions, func(d dimension) bool { return d.ID == id })
	if i < 0 {
		if i = slices.IndexFunc(dimensions, func(d dimension) bool { return d.ID != alongY }); i < 0 {
			return axis{codec.Axis{Length: 1}, int64(l.page.Sample.Size())}, dimensions
		}
		note := fmt.Sprintf("the scan's %s run along %s, and are called %s", what, dimensions[i].name(), dimension{ID: id}.name())
		if a := dimensions[i].axis(); a.Spacing > 0 {
			note += fmt.Sprintf("; they are %.6g %s apart", a.Spacing, a.Unit)
		}
		l.notes = append(l.notes, note)
	}
	a := dimensions[i].axis()
	if dimensions[i].ID > alongZ { // its spacing is no size of a pixel
		a.Spacing = 0
	}
	return a, slices.Delete(dimensions, i, i+1)
}

func (d dimension) name() string {
	names := map[int]string{
		alongX: "X", alongY: "Y", alongZ: "Z", alongTime: "T", alongTiles: "the tiles",
		alongEmission: "the emitted wavelength", alongExcitation: "the exciting wavelength",
	}
	return cmp.Or(names[d.ID], fmt.Sprintf("dimension %d", d.ID))
}

// axis returns the dimension with its spacing, in micrometres or seconds.
func (d dimension) axis() axis {
	a := axis{codec.Axis{Name: cmp.Or(map[int]byte{alongZ: 'Z', alongTime: 'T'}[d.ID], 'Q'), Length: d.Count}, d.Stride}
	step := codec.Axis{Spacing: math.Abs(float64(d.Length)) / float64(d.Count-1), Unit: d.Unit}
	if length := step.SpacingIn(micrometre); length > 0 {
		a.Spacing, a.Unit = length, micrometre
	} else if time := step.Seconds(); time > 0 {
		a.Spacing, a.Unit = time, "s"
	}
	return a
}

// sweep repeats the bands at each wavelength of a dimension.
func (l *layout) sweep(d dimension) {
	const nanometres = 1e9
	light := "emission"
	if d.ID == alongExcitation {
		light = "excitation"
	}
	var bands []band
	for i := range d.Count {
		at := fmt.Sprintf("%s %d", light, i+1)
		if d.Unit == "m" {
			at = fmt.Sprintf("%s %.5g nm", light, nanometres*(d.Origin+d.Length*measure(i)/measure(max(1, d.Count-1))))
		}
		for _, b := range l.bands {
			swept := band{name: at}
			if len(l.bands) > 1 {
				swept.name = b.name + ", " + at
			}
			for _, offset := range b.offsets {
				swept.offsets = append(swept.offsets, offset+int64(i)*d.Stride)
			}
			bands = append(bands, swept)
		}
	}
	l.bands = bands
}

// tables gives the colours of the lookup tables that have just one.
var tables = map[string]color.RGBA{
	"red": {255, 0, 0, 255}, "green": {0, 255, 0, 255}, "blue": {0, 0, 255, 255},
	"cyan": {0, 255, 255, 255}, "magenta": {255, 0, 255, 255}, "yellow": {255, 255, 0, 255},
	"gray": {255, 255, 255, 255}, "grey": {255, 255, 255, 255},
}

// setChannels finds the type of the samples, and the bands in the order in which they are stored.
// Samples keep their numbers, however few of their bits the detector fills.
func (l *layout) setChannels(channels []channel, size int64) error {
	if err := codec.CheckSize(1, 1, int64(len(channels))); err != nil {
		return err
	}
	slices.SortStableFunc(channels, func(a, b channel) int { return cmp.Compare(a.Offset, b.Offset) })
	l.page.Sample, l.page.Channels = channels[0].sample(), codec.GrayOnly
	for _, c := range channels {
		switch {
		case !c.sample().Valid() || c.BitOffset != 0:
			return codec.Unsupported("this type of LIF sample, of %d bits; %s", c.Bits, converter)
		case c.sample() != l.page.Sample:
			return codec.Unsupported("a LIF image with channels of both %v and %v; LAS X exports them as TIFF", l.page.Sample, c.sample())
		case c.Offset < 0 || c.Offset > size-int64(c.sample().Size()):
			return codec.Malformed("a channel of the LIF image lies outside its block of %d bytes", size)
		}
		l.bands = append(l.bands, band{c.name(), tables[strings.ToLower(c.Table)], []int64{c.Offset}})
	}
	if cameras := colorCameras(channels); cameras != nil {
		l.page.Channels, l.bands = codec.RGB, cameras
	}
	return nil
}

// colorCameras returns a band for each three channels, if all are red, green and blue in some order.
func colorCameras(channels []channel) (bands []band) {
	for triple := range slices.Chunk(channels, 3) {
		var b band
		for i, table := range []string{"Red", "Green", "Blue"} {
			interleaved := triple[len(triple)-1].Offset-triple[0].Offset == 2*int64(triple[0].sample().Size())
			at := slices.IndexFunc(triple, func(c channel) bool { return c.Tag == i+1 || c.Tag == 0 && interleaved && c.Table == table })
			if at < 0 {
				return nil
			}
			b.offsets = append(b.offsets, triple[at].Offset)
		}
		bands = append(bands, b)
	}
	return bands
}

// sample returns the smallest type that has the channel's bits, which is not valid if there is none.
func (c channel) sample() (s codec.Sample) {
	for size := 8; size > 0 && c.Bits > 0 && c.Bits <= 8*size; size /= 2 {
		s, _ = codec.FindSample(map[int]byte{0: 'u', 1: 'f'}[c.IsFloat], size)
	}
	return s
}

// name returns that of the dye, or else of the detector or the lookup table.
func (c channel) name() string {
	properties := map[string]string{}
	for _, p := range c.Properties {
		properties[p.Key] = p.Value
	}
	return clip(cmp.Or(strings.TrimPrefix(properties["DyeName"], "Leica/"), properties["DetectorName"], c.Table))
}

// clip keeps the end of an absurdly long name, which would be copied for each series or band.
func clip(name string) string {
	const most = 500
	return strings.ToValidUTF8(name[max(0, len(name)-most):], "")
}

// offsets returns where the samples of a page start within a tile.
func (l *layout) offsets(page int) []int64 {
	var offset int64
	b := l.bands[0]
	for _, a := range slices.Backward(l.axes) {
		if a.Name == 'C' {
			b = l.bands[page%a.Length]
		} else {
			offset += int64(page%a.Length) * a.stride
		}
		page /= a.Length
	}
	offsets := slices.Clone(b.offsets)
	for i := range offsets {
		offsets[i] += offset
	}
	return offsets
}
