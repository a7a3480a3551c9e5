package tiff

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

// ome is an OME-XML description. It is amended as text, so that all that is not
// understood stays as it was.
type ome struct {
	text   string
	root   *element
	images []omeImage
	// planes tells, by the number of a directory, what it holds.
	planes map[int]omePlane
}

type omeImage struct {
	image, pixels *element
	// here and elsewhere say in which files the image has planes.
	here, elsewhere bool
	// shape has the axes that count its planes, and its channels.
	shape codec.Shape
}

type omePlane struct{ image, channel, place int }

// beforeXML lists what some writers put before the first tag: a byte order mark, and space.
const beforeXML = "\ufeff \t\r\n"

func isOME(text string) bool {
	return strings.HasPrefix(strings.TrimLeft(text, beforeXML), "<") && (strings.Contains(text, "<OME") || strings.Contains(text, ":OME "))
}

// parseOME returns the description of a file of so many pages. Its name may be unknown.
func parseOME(text, name string, pages int) *ome {
	text = strings.TrimLeft(text, beforeXML)
	o := &ome{text: text, root: parseXML(text), planes: map[int]omePlane{}}
	for _, image := range o.root.all("Image") {
		for _, pixels := range image.all("Pixels") {
			o.images = append(o.images, omeImage{image: image, pixels: pixels})
		}
	}
	own := o.ownFile(name)
	budget := 4*int64(pages) + 1024 // whatever the text claims
	for i := range o.images {
		o.mapPlanes(i, own, &budget)
		o.images[i].nameChannels()
		o.images[i].shape.Attach(nil)
	}
	return o
}

// ownFile returns the test of whether an element UUID stands for this file. The root should tell.
// If not, a set of one file leaves no doubt, and in a larger one the name does.
func (o *ome) ownFile(name string) func(uuid *element) bool {
	root, files := o.root.attribute("UUID"), o.files()
	alone := !slices.ContainsFunc(files, func(e *element) bool {
		return e.content != files[0].content || e.text("FileName") != files[0].text("FileName")
	})
	return func(uuid *element) bool {
		if root != "" {
			return strings.TrimSpace(uuid.content) == root
		}
		return alone || name != "" && strings.EqualFold(uuid.text("FileName"), name)
	}
}

// mapPlanes follows the TiffData elements of an image, for at most budget planes.
func (o *ome) mapPlanes(index int, own func(uuid *element) bool, budget *int64) {
	image := &o.images[index]
	pixels, samples := image.pixels, int64(1)
	if channels := pixels.all("Channel"); len(channels) > 0 {
		samples = max(1, channels[0].number("SamplesPerPixel", 1))
	}
	channels := max(1, pixels.number("SizeC", 1)/samples)
	// The stride of each axis, in planes; the first in the order runs fastest.
	strides, total := map[rune]int64{'C': 1}, int64(1)
	for _, axis := range strings.TrimPrefix(cmp.Or(pixels.attribute("DimensionOrder"), "XYCZT"), "XY") {
		length := max(1, pixels.number("Size"+string(axis), 1))
		if axis == 'C' {
			length = channels
		}
		strides[axis], total = total, min(total*length, codec.MaxPages)
		image.shape.Axes = slices.Insert(image.shape.Axes, 0, omeAxis(pixels, byte(axis), int(length)))
	}
	for _, data := range pixels.all("TiffData") {
		if uuids := data.all("UUID"); len(uuids) > 0 && !own(uuids[0]) {
			image.elsewhere = true
			continue
		}
		image.here = true
		first := data.number("FirstC", 0)*strides['C'] + data.number("FirstZ", 0)*strides['Z'] + data.number("FirstT", 0)*strides['T']
		count := total
		if data.attribute("IFD") != "" {
			count = 1
		}
		count = min(data.number("PlaneCount", data.number("NumPlanes", count)), *budget)
		*budget -= count
		for i, start := int64(0), data.number("IFD", 0); i < count; i++ {
			o.planes[int(start+i)] = omePlane{index, int((first + i) / strides['C'] % channels), int(first + i)}
		}
	}
}

func omeAxis(pixels *element, name byte, length int) codec.Axis {
	a := codec.Axis{Name: name, Length: length}
	key := [2]string{"PhysicalSize" + string(name), "µm"}
	if name == 'T' {
		key = [2]string{"TimeIncrement", "s"}
	}
	if name != 'C' {
		spacing, _ := strconv.ParseFloat(pixels.attribute(key[0]), 64) // 0 unless stated
		a.Spacing, a.Unit = codec.Amount(spacing), cmp.Or(pixels.text(key[0]+"Unit"), key[1])
	}
	if unit, ok := omeUnits[a.Unit]; ok {
		a.Spacing, a.Unit = codec.Amount(a.Spacing*unit.Spacing), unit.Unit
	}
	return a
}

// omeUnits gives the size of those that codec does not know by OME's symbols.
var omeUnits = map[string]codec.Axis{
	arbitraryUnit: {Spacing: 1}, "pixel": {Spacing: 1},
	"in": {Spacing: 25.4, Unit: "mm"}, "ft": {Spacing: 304.8, Unit: "mm"}, "yd": {Spacing: 914.4, Unit: "mm"}, "mi": {Spacing: 1609.344, Unit: "m"},
	"thou": {Spacing: 25.4, Unit: micrometre}, "li": {Spacing: 25.4 / 12, Unit: "mm"}, "pt": {Spacing: 25.4 / 72, Unit: "mm"},
	"fm": {Spacing: 1e-3, Unit: "pm"}, "dm": {Spacing: 0.1, Unit: "m"}, "dam": {Spacing: 10, Unit: "m"}, "hm": {Spacing: 100, Unit: "m"}, "km": {Spacing: 1e3, Unit: "m"},
	"ps": {Spacing: 1e-6, Unit: "µs"}, "ns": {Spacing: 1e-3, Unit: "µs"}, "cs": {Spacing: 10, Unit: "ms"}, "ds": {Spacing: 100, Unit: "ms"}, "d": {Spacing: 24, Unit: "h"},
}

func (image *omeImage) nameChannels() {
	s := &image.shape
	for _, channel := range image.pixels.all("Channel") {
		s.Names = append(s.Names, channel.text("Name"))
		if rgba, err := strconv.ParseInt(channel.attribute("Color"), 10, 64); err == nil {
			s.Colors = append(s.Colors, color.RGBA{byte(rgba >> 24), byte(rgba >> 16), byte(rgba >> 8), 255})
		}
	}
	if len(s.Colors) < len(s.Names) {
		s.Colors = nil
	}
	if strings.Join(s.Names, "") == "" {
		s.Names = nil
	}
}

// splitAxes adds those that the annotations Modulo say run within Z, T or C.
func (o *ome) splitAxes() {
	moduli := map[string]*element{} // by the ID of their annotation
	for _, annotation := range o.root.all("StructuredAnnotations", "XMLAnnotation") {
		for _, modulo := range annotation.all("Value", "Modulo") {
			moduli[annotation.attribute("ID")] = modulo
		}
	}
	for i, image := range o.images {
		for _, reference := range image.image.all("AnnotationRef") {
			if modulo := moduli[reference.attribute("ID")]; modulo != nil {
				o.images[i].splitAxes(modulo)
				break
			}
		}
	}
}

func (image *omeImage) splitAxes(modulo *element) {
	s := &image.shape
	for i, a := range slices.Backward(s.Axes) {
		along := modulo.all("ModuloAlong" + string(rune(a.Name)))
		if len(along) == 0 {
			continue
		}
		inner := moduloAxis(along[0])
		if inner.Length < 2 || a.Length%inner.Length != 0 {
			continue
		}
		if a.Name == 'C' && !image.joinChannels(inner.Length) {
			continue
		}
		s.Axes[i].Length /= inner.Length
		s.Axes = slices.Insert(s.Axes, i+1, inner)
	}
	s.Attach(nil)
}

// joinChannels makes one of every n channels, unless those differ in their names.
func (image *omeImage) joinChannels(n int) bool {
	s := &image.shape
	var firsts []int
	for i := range max(len(s.Names), len(s.Colors)) {
		if i%n == 0 {
			firsts = append(firsts, i)
		} else if s.Names != nil && s.Names[i] != s.Names[i-1] {
			return false
		}
	}
	s.Names, s.Colors = pick(s.Names, firsts), pick(s.Colors, firsts)
	return true
}

// moduloAxis returns the axis of an element such as ModuloAlongZ.
func moduloAxis(along *element) codec.Axis {
	a := codec.Axis{Name: 'Q', Length: len(along.all("Label"))}
	if letter := along.attribute("TypeDescription"); len(letter) == 1 && strings.Contains("BDFGIJKLMNOUVW", letter) { // those without a meaning
		a.Name = letter[0]
	}
	for letter, kind := range moduloTypes {
		if kind == along.attribute("Type") {
			a.Name = letter
		}
	}
	number := func(name string) float64 {
		x, _ := strconv.ParseFloat(along.attribute(name), 64) // 0 unless stated
		return x
	}
	if steps := math.Round((number("End") - number("Start")) / cmp.Or(number("Step"), 1)); a.Length == 0 && steps > 0 && steps < codec.MaxPages {
		a.Length = int(steps) + 1
	}
	return a
}

// box returns what boxOf does for a run of pages from one image, or nil. Under
// onlyWhole they must be all of the image, in its order.
func (o *ome) box(pages []codec.Page, onlyWhole bool) *codec.Shape {
	var places []int
	for i := range pages {
		plane, ok := o.planes[pages[i].Meta.Native.(*native).number]
		if !ok || onlyWhole && (plane.place != i || len(pages) != o.images[plane.image].shape.Count(codec.CountsPages)) {
			return nil
		}
		places = append(places, plane.place)
	}
	image, _ := o.locate(pages[0].Meta.Native.(*native).number)
	return boxOf(&o.images[image].shape, places)
}

// inSet reports whether some planes lie in other files.
func (o *ome) inSet() bool {
	return slices.ContainsFunc(o.images, func(image omeImage) bool { return image.elsewhere })
}

// locate returns the image and the channel that a directory belongs to.
func (o *ome) locate(directory int) (image, channel int) {
	plane := o.planes[directory]
	return plane.image, plane.channel
}

// resolution returns that of an image, which is not valid if it is unknown.
func (o *ome) resolution(image int) codec.Resolution {
	if image >= len(o.images) {
		return codec.Resolution{}
	}
	along := func(name byte) float64 { return 1 / omeAxis(o.images[image].pixels, name, 0).SpacingIn("cm") }
	return codec.Resolution{X: along('X'), Y: along('Y'), Unit: codec.Centimetre}
}
