package tiff

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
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
}

type omePlane struct{ image, channel int }

func isOME(text string) bool {
	return strings.HasPrefix(text, "<") && (strings.Contains(text, "<OME") || strings.Contains(text, ":OME "))
}

// parseOME returns the description of a file of so many pages, or nil.
func parseOME(text string, pages int) *ome {
	if !isOME(text) {
		return nil
	}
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
			o.planes[int(start+i)] = omePlane{index, int((first + i) / strides['C'] % channels)}
		}
	}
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
		return perCentimetre(cmp.Or(pixels.attribute(size+"Unit"), "µm")) / length
	}
	return codec.Resolution{X: along("PhysicalSizeX"), Y: along("PhysicalSizeY"), Unit: codec.Centimetre}
}

func omeType(s codec.Sample) string {
	switch s {
	case codec.Float32:
		return "float"
	case codec.Float64:
		return "double"
	}
	return s.String()
}

// fields returns the description of the pages.
func (o *ome) fields(sink *codec.Sink, pages []codec.Page, whole bool) ifd.Dir {
	text, ok := o.amended(pages)
	if !ok || !whole {
		if len(o.images) == 0 || !allAlike(pages) {
			sink.Notef("the OME metadata does not describe these pages, and is left out")
			return nil
		}
		sink.Notef("the OME metadata describes other pages than these, so only its calibration is kept")
		text = o.calibration(pages)
	}
	return ifd.Dir{ifd.Text(tagDescription, text)}
}

// amended returns the text with the pages' sizes and types, and without mention
// of any file: readers would follow it to the pixels of the input. It fails
// unless the pages are whole images, in the directories that they came from.
func (o *ome) amended(pages []codec.Page) (string, bool) {
	firstPage := map[int]*codec.Page{}
	for i := range slices.Backward(pages) {
		n, ok := pages[i].Meta.Native.(*native)
		if !ok || n.number != i || n.channels != len(pages[i].Channels) {
			return "", false
		}
		if plane, ok := o.planes[i]; ok {
			firstPage[plane.image] = &pages[i]
		}
	}
	edits := []edit{o.root.retagged(o.root.tag.without("UUID"))}
	for i, image := range o.images {
		p := firstPage[i]
		switch {
		case image.here && (image.elsewhere || p == nil):
			return "", false
		case image.elsewhere:
			edits = append(edits, image.image.removed())
		case image.here:
			edits = append(edits, image.pixels.retagged(pixelsTag(image.pixels.tag, p)))
			for _, data := range image.pixels.all("TiffData") {
				for _, uuid := range data.all("UUID") {
					edits = append(edits, uuid.removed())
				}
			}
		}
	}
	return applyEdits(o.text, edits), len(firstPage) > 0
}

func pixelsTag(tag startTag, p *codec.Page) startTag {
	if tag.value("Type") != omeType(p.Sample) {
		tag = tag.without("SignificantBits")
	}
	return tag.with("SizeX", strconv.Itoa(p.Cols)).with("SizeY", strconv.Itoa(p.Rows)).with("Type", omeType(p.Sample)).
		with("BigEndian", "false").with("Interleaved", strconv.FormatBool(len(p.Channels) > 1))
}

// calibration returns a new description of the pages as one z-stack, with the
// pixel size of the image that the first came from.
func (o *ome) calibration(pages []codec.Page) string {
	p := &pages[0]
	image, _ := o.locate(p.Meta.Native.(*native).number)
	var sizes strings.Builder
	for _, name := range []string{"PhysicalSizeX", "PhysicalSizeY", "PhysicalSizeZ", "TimeIncrement"} {
		for _, name := range []string{name, name + "Unit"} {
			if from, to := o.images[image].pixels.tag.find(name); from < to {
				sizes.WriteString(strings.ToValidUTF8(string(o.images[image].pixels.tag[from:to]), "µ"))
			}
		}
	}
	return fmt.Sprintf(`<?xml version="1.0" encoding="UTF-8"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06">`+
		`<Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYCZT" Type="%s" SizeX="%d" SizeY="%d" SizeC="%d" SizeZ="%d" SizeT="1"%s>`+
		`<Channel ID="Channel:0:0" SamplesPerPixel="%[4]d"/><TiffData IFD="0" PlaneCount="%[5]d"/></Pixels></Image></OME>`,
		omeType(p.Sample), p.Cols, p.Rows, len(p.Channels), len(pages), sizes.String())
}
