// Package nd2 reads the ND2 files of Nikon's NIS-Elements, versions 2 and 3, a rectangle at a
// time. Each position of the stage is a series, and each channel of a frame a page.
package nd2

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"image/color"
	"maps"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// Format is the ND2 format.
var Format = codec.Format{
	Name: "ND2",
	Magic: func(head []byte) bool {
		return bytes.HasPrefix(head, []byte(chunkMagic)) && bytes.Contains(head, []byte(firstChunk))
	},
	Open:       open,
	HasSeries:  true,
	Microscope: true,
}

const (
	converter  = "Bio-Formats converts it: bfconvert IN OUT.ome.tif"
	micrometre = "µm"
)

// The values of eCompression.
const lossless, lossy, uncompressed = 0, 1, 2

func open(_ context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	c, err := readMap(src, limits)
	if err != nil {
		return nil, err
	}
	attributes, err1 := c.tree("ImageAttributes", "!")
	picture, err2 := c.tree("ImageMetadataSeq", "|0!")
	experiment, err3 := c.tree("ImageMetadata", "!")
	if err := cmp.Or(err1, err2, err3); err != nil {
		return nil, err
	}
	page, reader, err := describeFrame(c, attributes)
	if err != nil {
		return nil, err
	}
	file := &codec.File{Streams: true, Buffers: codec.Limits.SpoolMemory, Scratch: reader.cache}
	axes, frames, basis, err := chooseFrames(c, experiment, &page, file)
	if err != nil {
		return nil, err
	}
	channels := readChannels(picture.child("sPicturePlanes"), attributes.count("uiComp"))
	if len(channels[0].components) > 1 {
		if page.Channels = codec.RGB; channels[0].color.A == 0 {
			file.Notes = append(file.Notes, "the file does not describe its three components; they are read as a colour camera's")
		}
	}
	if reader.masked = page.Blanks && limits.Masks; reader.masked {
		page.Blanks, page.Channels = false, append(slices.Clip(page.Channels), codec.Mask)
	}
	if err := limits.AffordPages(int64(len(frames)) * int64(len(channels))); err != nil {
		return nil, err
	}
	for _, frame := range frames {
		if _, found := c.frames[frame]; found {
			if err := reader.check(frame); err != nil {
				return nil, err
			}
		}
	}
	page.Meta.Native = c.dropped()
	file.Pages = slices.Repeat([]codec.Page{page}, len(frames)*len(channels))
	width, height := pixelSize(picture, file)
	codec.Calibrate(file.Pages, basis, width, height, micrometre, append(axes, codec.Axis{Name: 'C', Length: len(channels)})...)
	if shape := file.Pages[0].Shape; channels[0].color.A > 0 {
		for _, c := range channels {
			shape.Names, shape.Colors = append(shape.Names, c.name), append(shape.Colors, c.color)
		}
	}
	file.Read = func(ctx context.Context, index int, dst *codec.Window) error {
		return reader.read(ctx, frames[index/len(channels)], channels[index%len(channels)].components, dst)
	}
	return file, nil
}

// describeFrame returns a grey page of the frames' size, and their reader. Samples keep
// their numbers, however few of their bits the camera fills.
func describeFrame(c *chunks, attributes *node) (codec.Page, *frameReader, error) {
	p := codec.Page{Rows: attributes.count("uiHeight"), Cols: attributes.count("uiWidth"), Channels: codec.GrayOnly}
	components, bits := int64(attributes.count("uiComp")), attributes.count("uiBpcInMemory")
	kind := byte('u')
	if given := attributes.child("ePixelType"); given != nil {
		kind = map[float64]byte{0: 'i', 1: 'u', 2: 'f'}[given.value]
	} else if bits == 32 {
		kind = 'f'
	}
	p.Sample, _ = codec.FindSample(kind, codec.CeilDiv(bits, 8))
	compression := attributes.number("eCompression", uncompressed)
	switch {
	case attributes == nil:
		return p, nil, codec.Malformed("the ND2 file does not give the size of its frames")
	case !p.Sample.Valid():
		return p, nil, codec.Unsupported("this type of ND2 sample, of %d bits; %s", bits, converter)
	case compression == lossy:
		return p, nil, codec.Unsupported("ND2 with lossy compression (JPEG 2000); %s", converter)
	}
	if err := codec.CheckSize(int64(p.Rows), int64(p.Cols), components); err != nil {
		return p, nil, err
	}
	size, row := int64(p.Sample.Size()), int64(attributes.count("uiWidthBytes"))
	if row < int64(p.Cols)*components*size {
		return p, nil, codec.Malformed("an ND2 row of %d bytes cannot hold %d pixels of %d", row, p.Cols, components*size)
	}
	return p, &frameReader{
		chunks: c, size: row * int64(p.Rows), deflated: compression == lossless,
		layout: codec.Array{Coding: p.Coding(false), Col: components * size, Row: row, Channel: size},
		cache:  codec.NewCache[int](c.limits),
	}, nil
}

// chooseFrames returns the axes of the series that is asked for, and the numbers of its frames.
// Notes tell where the file departs from the experiment's plan.
func chooseFrames(c *chunks, experiment *node, page *codec.Page, file *codec.File) (axes []codec.Axis, frames []int, basis codec.Basis, err error) {
	note := func(format string, args ...any) { file.Notes = append(file.Notes, fmt.Sprintf(format, args...)) }
	if len(c.frames) == 0 {
		return nil, nil, 0, codec.Malformed("the ND2 file holds no frames")
	}
	last := slices.Max(slices.Collect(maps.Keys(c.frames)))
	if err := c.limits.AffordPages(int64(last) + 1); err != nil {
		return nil, nil, 0, err
	}
	loops, regular := readPlan(experiment)
	if planned := loops.frames(); planned != last+1 && (planned == 1 || !regular) {
		loops, basis = plan{{Axis: codec.Axis{Name: 'T', Length: last + 1}}}, codec.Guessed
		note("the experiment's loops do not arrange the %d frames, which are read as one run in time", last+1)
	} else if planned <= last {
		note("the experiment's loops cover %d of the file's %d frames, and the others are not read; %s", planned, last+1, converter)
	}
	names, err := loops.positions(c.limits)
	if err != nil {
		return nil, nil, 0, err
	}
	position, notes, err := c.limits.ChooseSeries(names)
	if err != nil {
		return nil, nil, 0, err
	}
	page.Name, file.Notes = names[position], append(file.Notes, notes...)
	if axes, frames = loops.series(position, last); len(frames) == 0 {
		return nil, nil, 0, codec.Malformed("the acquisition stopped before series %d", position+1)
	}
	planned, taken := loops.frames()/len(names), len(frames)
	if frames = frames[:shorten(axes, taken)]; len(frames) < taken {
		note("the acquisition stopped after %d of %d frames; the first %d make whole stacks, and are read", taken, planned, len(frames))
	} else if taken < planned {
		note("the acquisition stopped after %d of %d frames", taken, planned)
	}
	absent := slices.DeleteFunc(slices.Clone(frames), func(frame int) bool { _, found := c.frames[frame]; return found })
	if len(absent) == len(frames) {
		return nil, nil, 0, codec.Malformed("series %d holds no frames", position+1)
	} else if len(absent) > 0 {
		page.Blanks = !page.Sample.IsFloat() // unless a mask takes their place
		note("the file lacks %d of the %d frames; their samples are read as missing", len(absent), len(frames))
	}
	times, err := c.read("CustomData|AcqTimesCache!")
	file.Notes = append(file.Notes, measureStep(axes, frames, times)...)
	return axes, frames, basis, err
}

// channel is a dye, or the picture of a colour camera.
type channel struct {
	name  string
	color color.RGBA // zero if the file describes no channels
	// components are its places within a pixel: one, or those of red, green and blue.
	components []int
}

// readChannels deals out the components of a pixel. A colour camera stores blue, green and red,
// which become three channels if others in the file are grey.
func readChannels(planes *node, components int) (channels []channel) {
	list, total := planes.child("sPlaneNew").items(), 0
	if len(list) == 0 {
		list = planes.child("sPlane").items()
	}
	for _, plane := range list {
		total += max(1, plane.count("uiCompCount"))
	}
	if total == 0 && components == 3 { // as the maker's own reader takes them
		return []channel{{components: []int{2, 1, 0}}}
	}
	if total != components {
		for i := range components {
			channels = append(channels, channel{components: []int{i}})
		}
		return channels
	}
	colored := !slices.ContainsFunc(list, func(plane *node) bool { return plane.count("uiCompCount") != 3 })
	first := 0
	for _, plane := range list {
		name, abgr, n := plane.string("sDescription"), int64(plane.number("uiColor", 0)), max(1, plane.count("uiCompCount"))
		shown := color.RGBA{byte(abgr), byte(abgr >> 8), byte(abgr >> 16), 255}
		switch {
		case colored:
			channels = append(channels, channel{name, color.RGBA{255, 255, 255, 255}, []int{first + 2, first + 1, first}})
		case n == 3:
			channels = append(channels,
				channel{name + " blue", color.RGBA{B: 255, A: 255}, []int{first}},
				channel{name + " green", color.RGBA{G: 255, A: 255}, []int{first + 1}},
				channel{name + " red", color.RGBA{R: 255, A: 255}, []int{first + 2}})
		default:
			for i := range n {
				channels = append(channels, channel{name, shown, []int{first + i}})
			}
		}
		first += n
	}
	return channels
}

// pixelSize returns the width and the height of a pixel in micrometres, or 0 if it is unknown.
func pixelSize(picture *node, file *codec.File) (width, height float64) {
	const alongY = 1 // of the stage; a line scan has time or depth
	if picture.number("bCalibrated", 0) == 0 {
		return 0, 0
	}
	size := picture.number("dCalibration", 0)
	if picture.number("ePictureXAxis", 0) > alongY || picture.number("ePictureYAxis", 0) > alongY {
		file.Notes = append(file.Notes, "the picture is a scan along time or depth, so the size of its pixels is left out")
		return 0, 0
	}
	if aspect := picture.number("dAspect", 1); aspect > 0 && aspect != 1 {
		file.Notes = append(file.Notes, fmt.Sprintf("the file gives its pixels an aspect of %g; they are read as square", aspect))
	}
	return size, size
}

// dropped names what the file holds beside its pixels, axes and channels.
func (c *chunks) dropped() codec.Kind {
	details := []string{"optics", "camera settings", "stage positions", "times of the frames"}
	for _, part := range [][2]string{
		{"ImageTextInfo", "description"}, {"ImageEvents", "events"}, {"CustomData|ExperimentEvents", "events"},
		{"CustomDataSeq|RleZipBinary", "binary layers"},
	} {
		for name := range c.named {
			if strings.HasPrefix(name, part[0]) {
				details = append(details, part[1])
			}
		}
	}
	return codec.Kind("the ND2 metadata").With(slices.Compact(details))
}
