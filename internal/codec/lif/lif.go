// Package lif reads the LIF files of Leica's LAS X a rectangle at a time. Each image is a series,
// as is each tile of a tile scan. Each channel is a page, and so is each wavelength of a sweep.
package lif

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// Format is the LIF format. It also knows Leica's other files, which it refuses by name.
var Format = codec.Format{
	Name: "LIF",
	Magic: func(head []byte) bool {
		const container = "<LMSDataContainer"
		narrow := bytes.ReplaceAll(head, []byte{0}, nil) // XML may be UTF-8 or UTF-16
		if isBlock(head) {
			return bytes.Contains(narrow, []byte(container)) || bytes.Contains(narrow, []byte(objectFile))
		}
		return bytes.HasPrefix(bytes.TrimLeft(narrow, "\xef\xbb\xbf\xfe\xff"), []byte("<")) && bytes.Contains(narrow, []byte(container))
	},
	Open:       open,
	HasSeries:  true,
	Microscope: true,
}

const (
	converter  = "Bio-Formats converts it: bfconvert IN OUT.ome.tif"
	objectFile = "LMS_Object_File"
	// photonsAdvice is for raw FLIM data, whose coding is Leica's secret.
	photonsAdvice = "LAS X exports them as TIFF or PTU"
)

// series is an image, or one of its tiles.
type series struct {
	*element
	tile int
}

// catalog lists a file's series under their paths in the project.
type catalog struct {
	series []series
	names  []string
	// photons names the images of raw FLIM data.
	photons []string
}

func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	if err := refuseRelatives(src); err != nil {
		return nil, err
	}
	h, err := readHeader(src, limits)
	if err != nil {
		return nil, err
	}
	var c catalog
	for i := range h.Elements {
		if err := c.add(&h.Elements[i], h.Elements[i].Name, "", limits); err != nil {
			return nil, err
		}
	}
	index, notes, err := c.choose(limits)
	if err != nil {
		return nil, err
	}
	s, name := c.series[index], c.names[index]
	blocks, fault := h.readBlocks(ctx, src)
	if fault == nil && slices.ContainsFunc(c.series, func(s series) bool { _, found := blocks[s.Memory.Block]; return !found }) {
		fault = codec.Malformed("the LIF file is cut off: the pixels of an image are missing")
	}
	b, found := blocks[s.Memory.Block]
	if !found {
		return nil, fault
	} else if fault != nil {
		notes = append(notes, fmt.Sprintf("this series is whole, but others may be lost (%v)", fault))
	}
	l, err := newLayout(s.Image, b.size, limits)
	if err != nil {
		return nil, err
	}
	if s.tile >= l.tiles.Count {
		return nil, codec.Malformed("the acquisition stopped before %q", name)
	}
	l.page.Name = name
	read := func(ctx context.Context, page int, dst *codec.Window) error {
		array := codec.Array{Coding: l.page.Coding(false), Col: l.cols.stride, Row: l.rows.stride}
		for i, offset := range l.offsets(page) {
			array.Offset = b.offset + int64(s.tile)*l.tiles.Stride + offset
			if err := array.Read(ctx, src, limits.Threads, dst.Channels(i, 1)); err != nil {
				return err
			}
		}
		return nil
	}
	return &codec.File{Pages: l.pages(s.Image), Notes: append(notes, l.notes...), Streams: true, Read: read}, nil
}

func refuseRelatives(src *codec.Source) error {
	const enhanced = "<LMSDataContainerEnhanced"
	head, err := src.Bytes(0, int64(xmlStart+2*len(enhanced)), "the LIF header")
	switch {
	case err != nil:
		return err
	case !isBlock(head):
		return codec.Unsupported("this is Leica's XLEF or XLIF, which lists other files; %s", converter)
	case strings.HasPrefix(decode(head[xmlStart:]), objectFile):
		return codec.Unsupported("this is Leica's LOF, which is not read; %s", converter)
	case decode(head[xmlStart:]) == enhanced:
		return codec.Unsupported("this is Leica's LIFEXT, which has only previews; open the LIF file beside it")
	}
	return nil
}

// add lists an element under a name, and its children under a folder.
func (c *catalog) add(e *element, name, folder string, limits codec.Limits) error {
	if e.Photons != nil && e.Photons.IsImage == "true" {
		c.photons = append(c.photons, name)
	} else if e.Image != nil && e.Memory.Block != "" && e.Memory.Size != "0" {
		tiles := 1
		if i := slices.IndexFunc(e.Image.Dimensions, dimension.isTiles); i >= 0 {
			tiles = min(max(1, e.Image.Dimensions[i].Count), codec.MaxPages+1)
		}
		if err := limits.AffordPages(int64(len(c.series) + tiles)); err != nil {
			return err
		}
		for tile := range tiles {
			if c.series, c.names = append(c.series, series{e, tile}), append(c.names, name); tiles > 1 {
				c.names[len(c.names)-1] += fmt.Sprintf("/tile %d", tile+1)
			}
		}
	}
	for i := range e.Children {
		path := clip(folder + e.Children[i].Name)
		if err := c.add(&e.Children[i], path, path+"/", limits); err != nil {
			return err
		}
	}
	return nil
}

func (c *catalog) choose(limits codec.Limits) (index int, notes []string, err error) {
	switch {
	case len(c.photons) > 0 && (len(c.series) == 0 || slices.Contains(c.photons, limits.Series)):
		return 0, nil, codec.Unsupported("the raw FLIM data of %q; %s", cmp.Or(limits.Series, c.photons[0]), photonsAdvice)
	case len(c.series) == 0:
		return 0, nil, codec.Malformed("the LIF file holds no images")
	}
	if index, notes, err = limits.ChooseSeries(c.names); len(c.photons) > 0 && limits.Series == "" {
		notes = append(notes, fmt.Sprintf("the file's raw FLIM data, such as %q, are not read; %s", c.photons[0], photonsAdvice))
	}
	return index, notes, err
}

// pages describes those of one tile.
func (l *layout) pages(im *image) []codec.Page {
	var axes []codec.Axis
	count := 1
	for _, a := range l.axes {
		axes, count = append(axes, a.Axis), count*a.Length
	}
	l.page.Meta.Native = im.dropped()
	pages := slices.Repeat([]codec.Page{l.page}, count)
	codec.Calibrate(pages, codec.Described, l.cols.SpacingIn(micrometre), l.rows.SpacingIn(micrometre), micrometre, axes...)
	shape := pages[0].Shape
	named := slices.ContainsFunc(l.bands, func(b band) bool { return b.name != "" })
	colored := slices.ContainsFunc(l.bands, func(b band) bool { return b.color.A > 0 })
	for _, b := range l.bands {
		if named {
			shape.Names = append(shape.Names, b.name)
		}
		if colored {
			shape.Colors = append(shape.Colors, cmp.Or(b.color, tables["gray"]))
		}
	}
	return pages
}

// dropped names what an image has beside its pixels, axes and channels.
func (im *image) dropped() codec.Kind {
	details := []string{"lookup tables"}
	if im.Times != nil {
		details = append(details, "times of the frames")
	}
	if slices.ContainsFunc(im.Channels, func(c channel) bool { return c.Unit != "" }) {
		details = append(details, "scale and unit of the values")
	}
	for _, a := range im.Attachments {
		if strings.HasPrefix(a.Name, "HardwareSetting") {
			details = append(details, "settings of the microscope")
		} else if a.Name == "TileScanInfo" {
			details = append(details, "stage positions")
		}
	}
	slices.Sort(details)
	return codec.Kind("the LIF metadata").With(slices.Compact(details))
}
