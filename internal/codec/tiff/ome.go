package tiff

import (
	"cmp"
	"image/color"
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
	axes            []codec.Axis // that count its planes
}

type omePlane struct{ image, channel, place int }

func isOME(text string) bool {
	return strings.HasPrefix(text, "<") && (strings.Contains(text, "<OME") || strings.Contains(text, ":OME "))
}

// parseOME returns the description of a file of so many pages.
func parseOME(text string, pages int) *ome {
	o := &ome{text: text, root: parseXML(text), planes: map[int]omePlane{}}
	budget := 4*int64(pages) + 1024 // whatever the text claims
	for _, image := range o.root.all("Image") {
		for _, pixels := range image.all("Pixels") {
			o.images = append(o.images, omeImage{image: image, pixels: pixels})
			o.mapPlanes(len(o.images)-1, &budget)
		}
	}
	return o
}

// mapPlanes follows the TiffData elements of an image, for at most budget planes.
func (o *ome) mapPlanes(index int, budget *int64) {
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
		image.axes = slices.Insert(image.axes, 0, omeAxis(pixels, byte(axis), int(length)))
	}
	for _, data := range pixels.all("TiffData") {
		if uuids := data.all("UUID"); len(uuids) > 0 && strings.TrimSpace(uuids[0].content) != o.root.attribute("UUID") && o.root.attribute("UUID") != "" {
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
	if a.Unit == arbitraryUnit {
		a.Unit = ""
	}
	return a
}

// axes returns those that count the pages and the channels' names and colours, if the pages are an image in its order.
func (o *ome) axes(pages []codec.Page) (axes []codec.Axis, names []string, colors []color.RGBA) {
	for i := range pages {
		if plane, ok := o.planes[pages[i].Meta.Native.(*native).number]; !ok || plane.place != i {
			return nil, nil, nil
		}
	}
	index, _ := o.locate(pages[0].Meta.Native.(*native).number)
	for _, channel := range o.images[index].pixels.all("Channel") {
		names = append(names, channel.text("Name"))
		if rgba, err := strconv.ParseInt(channel.attribute("Color"), 10, 64); err == nil {
			colors = append(colors, color.RGBA{byte(rgba >> 24), byte(rgba >> 16), byte(rgba >> 8), 255})
		}
	}
	if len(colors) < len(names) {
		colors = nil
	}
	if strings.Join(names, "") == "" {
		names = nil
	}
	return o.images[index].axes, names, colors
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
	along := func(size string) float64 {
		pixels := o.images[image].pixels
		length, _ := strconv.ParseFloat(pixels.attribute(size), 64)
		return codec.PerCentimetre(cmp.Or(pixels.attribute(size+"Unit"), "µm")) / length
	}
	return codec.Resolution{X: along("PhysicalSizeX"), Y: along("PhysicalSizeY"), Unit: codec.Centimetre}
}
