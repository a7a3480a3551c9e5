package tiff

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

const (
	omeNamespace    = "http://www.openmicroscopy.org/Schemas/OME/2016-06"
	moduloNamespace = "openmicroscopy.org/omero/dimension/modulo"
	// arbitraryUnit is OME's for lengths of which only the proportions are known.
	arbitraryUnit = "reference frame"
)

// moduloTypes gives OME's words for further axes, by tifffile's letters.
var moduloTypes = map[byte]string{'A': "angle", 'P': "phase", 'R': "tile", 'H': "lifetime", 'E': "lambda"}

// describeOME returns new OME-XML, with an image for each array among the pages.
// The directories are numbered as given.
func describeOME(sink *codec.Sink, pages []codec.Page, directories []int, bigEndian bool) string {
	var images, annotations strings.Builder
	for index, first := 0, 0; first < len(pages); index++ {
		p, end := &pages[first], first+1
		for end < len(pages) && pages[end].Shape == p.Shape && pages[end].Like(p) {
			end++
		}
		shape := shapeOf(pages[first:end])
		dims := omeDimensions(sink, shape)
		fmt.Fprintf(&images, `<Image ID="Image:%d"%s><Pixels ID="Pixels:%[1]d" DimensionOrder="XY%[3]c%c%c" Type="%s" BigEndian="%t" Interleaved="%t" SizeX="%d" SizeY="%d"`,
			index, attribute("Name", imageName(p)), dims[0].name, dims[1].name, dims[2].name, omeType(p.Sample), bigEndian, len(p.Channels) > planesOf(p), p.Cols, p.Rows)
		channels, modulo := "", ""
		for _, d := range dims {
			size := d.length()
			if modulo += d.modulo(); d.name == 'C' {
				size, channels = size*len(p.Channels), d.channels(index, shape, len(p.Channels))
			}
			fmt.Fprintf(&images, ` Size%c="%d"`, d.name, size)
		}
		images.WriteString(omeSpacing(sink, p) + ">" + channels + tiffData(dims, shape, directories[first:end]) + "</Pixels>")
		if modulo != "" {
			fmt.Fprintf(&images, `<AnnotationRef ID="Annotation:%d"/>`, index)
			fmt.Fprintf(&annotations, `<XMLAnnotation ID="Annotation:%d" Namespace="%s"><Value>`+
				`<Modulo namespace="http://www.openmicroscopy.org/Schemas/Additions/2011-09">%s</Modulo></Value></XMLAnnotation>`, index, moduloNamespace, modulo)
		}
		images.WriteString("</Image>")
		first = end
	}
	if annotations.Len() > 0 {
		images.WriteString("<StructuredAnnotations>" + annotations.String() + "</StructuredAnnotations>")
	}
	return fmt.Sprintf(`<?xml version="1.0" encoding="UTF-8"?><OME xmlns="%s" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" `+
		`xsi:schemaLocation="%[1]s %[1]s/ome.xsd">%s</OME>`, omeNamespace, images.String())
}

// attribute returns one with the space before it, or nothing for an empty value.
func attribute(name, value string) string {
	if value == "" {
		return ""
	}
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(value)) // a builder cannot fail
	return " " + name + `="` + escaped.String() + `"`
}

func imageName(p *codec.Page) string {
	if n, ok := p.Meta.Native.(*native); ok && n.stack.ome != nil && len(n.stack.ome.images) > 0 {
		image, _ := n.stack.ome.locate(n.number)
		return n.stack.ome.images[image].image.text("Name")
	}
	return p.Name
}

// dimension is one of OME's Z, C and T.
type dimension struct {
	name byte
	// own is the axis of that name, or has length 0. Further axes run within it, the last fastest.
	own     codec.Axis
	further []codec.Axis
}

// omeDimensions deals the axes that count pages to the three dimensions, and returns the fastest first.
func omeDimensions(sink *codec.Sink, shape *codec.Shape) []dimension {
	dims := []dimension{{name: 'C'}, {name: 'Z'}, {name: 'T'}}
	var further []codec.Axis
	for _, a := range shape.Axes {
		switch i := strings.IndexByte("CZT", a.Name); {
		case a.Role != codec.CountsPages || a.Length == 1:
		case i >= 0 && dims[i].own.Length == 0:
			dims[i].own = a
		default:
			further = append(further, a)
		}
	}
	for _, a := range further {
		// Programs that know no Modulo show wavelengths best as channels, and the rest as times.
		hosts := []*dimension{&dims[2], &dims[1], &dims[0]}
		if a.Name == 'E' {
			hosts = []*dimension{&dims[0], &dims[2], &dims[1]}
		} else if dims[2].own.Length > 0 && dims[1].own.Length == 0 {
			hosts[0], hosts[1] = hosts[1], hosts[0]
		}
		host := hosts[max(0, slices.IndexFunc(hosts, func(d *dimension) bool { return d.further == nil }))]
		if host.further != nil {
			sink.Notef("OME-TIFF has no room for the axis %c, which is folded into %c", a.Name, host.further[0].Name)
		} else if a.Spacing > 0 {
			sink.Notef("OME-TIFF has no place for the spacing along %c", a.Name)
		}
		host.further = append(host.further, a)
	}
	pace := func(d dimension) (fastest int) {
		for _, a := range d.axes() {
			fastest = max(fastest, 1+slices.Index(shape.Axes, a))
		}
		return fastest
	}
	slices.SortStableFunc(dims, func(a, b dimension) int { return pace(b) - pace(a) })
	return dims
}

func (d dimension) axes() []codec.Axis {
	return append([]codec.Axis{d.own}[:min(1, d.own.Length)], d.further...)
}

func (d dimension) length() int { return (&codec.Shape{Axes: d.axes()}).Count(codec.CountsPages) }

// within returns how many planes run within one step of the dimension's own axis.
func (d dimension) within() int { return d.length() / max(1, d.own.Length) }

// modulo returns the element that names the further axis, if there is one.
func (d dimension) modulo() string {
	if d.further == nil {
		return ""
	}
	letter := d.further[0].Name
	return fmt.Sprintf(`<ModuloAlong%c Type="%s"%s Start="0" Step="1" End="%d"/>`,
		d.name, cmp.Or(moduloTypes[letter], "other"), attribute("TypeDescription", string(rune(letter))), d.within()-1)
}

// channels returns the elements of those along the dimension C.
func (d dimension) channels(image int, shape *codec.Shape, samples int) string {
	var b strings.Builder
	dyes := max(1, d.own.Length)
	for i := range d.length() {
		fmt.Fprintf(&b, `<Channel ID="Channel:%d:%d" SamplesPerPixel="%d"`, image, i, samples)
		if len(shape.Names) == dyes {
			b.WriteString(attribute("Name", shape.Names[i/d.within()]))
		}
		if len(shape.Colors) == dyes && samples == 1 {
			c := shape.Colors[i/d.within()]
			fmt.Fprintf(&b, ` Color="%d"`, int32(c.R)<<24|int32(c.G)<<16|int32(c.B)<<8|0xff)
		}
		b.WriteString("/>")
	}
	return b.String()
}

// omeSpacing returns the attributes of Pixels that calibrate a page.
func omeSpacing(sink *codec.Sink, p *codec.Page) (attributes string) {
	size, unit := voxelInMicrometres(p)
	if unit != micrometre {
		if unit != "" && size != [3]float64{} {
			sink.Notef("OME-TIFF has no unit %q, so the spacing is written without one", unit)
		}
		unit = arbitraryUnit
	}
	for i, length := range size {
		if length > 0 {
			attributes += fmt.Sprintf(` PhysicalSize%c="%.14g" PhysicalSize%[1]cUnit="%[3]s"`, "XYZ"[i], length, unit)
		}
	}
	if p.Shape == nil {
		return attributes
	}
	if t := p.Shape.Find('T'); t.Seconds() > 0 {
		attributes += fmt.Sprintf(` TimeIncrement="%.14g" TimeIncrementUnit="s"`, t.Seconds())
	}
	return attributes
}

// tiffData returns the elements that tell which plane each directory holds: one for each run that is in OME's order.
func tiffData(dims []dimension, shape *codec.Shape, directories []int) string {
	locate := func(page int) (plane int, first [3]int) {
		position := shape.Position(page)
		for k, d := range slices.Backward(dims) {
			for _, a := range d.axes() {
				first[k] = first[k]*a.Length + position[a.Ordinal]
			}
			plane = plane*d.length() + first[k]
		}
		return plane, first
	}
	var b strings.Builder
	for start, count := 0, 0; start < len(directories); start += count {
		plane, first := locate(start)
		for count = 1; start+count < len(directories) && directories[start+count] == directories[start]+count; count++ {
			if next, _ := locate(start + count); next != plane+count {
				break
			}
		}
		fmt.Fprintf(&b, `<TiffData IFD="%d" PlaneCount="%d" First%c="%d" First%c="%d" First%c="%d"/>`,
			directories[start], count, dims[0].name, first[0], dims[1].name, first[1], dims[2].name, first[2])
	}
	return b.String()
}
