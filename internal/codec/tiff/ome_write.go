package tiff

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"html"
	"image"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

// omeType returns OME's word for a type, or "" if it has none.
func omeType(s codec.Sample) string {
	switch s {
	case codec.Float32:
		return "float"
	case codec.Float64:
		return "double"
	case codec.Float16, codec.Int64, codec.Uint64:
		return ""
	}
	return s.String()
}

// amended returns the text with the pages' sizes and types. It mentions no file, since
// readers would follow that to the pixels of the input, unless all of the set are written
// together. It fails unless the pages are whole images, in the directories that they came from.
func (o *ome) amended(pages []codec.Page, bigEndian bool) (string, bool) {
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
	if o.isAmong(pages[0].Meta.Siblings) {
		return o.linked(&pages[0], firstPage, bigEndian), true
	}
	edits := append(o.movedShapes(pages[0].Meta.Origin), o.root.retagged(o.root.tag.without("UUID")))
	for i, image := range o.images {
		p := firstPage[i]
		switch {
		case image.here && (image.elsewhere || p == nil):
			return "", false
		case image.elsewhere:
			edits = append(edits, image.image.removed())
		case image.here:
			edits = append(edits, image.pixels.retagged(pixelsTag(image.pixels.tag, p, bigEndian)))
			for _, data := range image.pixels.all("TiffData") {
				for _, uuid := range data.all("UUID") {
					edits = append(edits, uuid.removed())
				}
			}
		}
	}
	return applyEdits(o.text, edits), len(firstPage) > 0
}

// files returns the elements that name those of the set.
func (o *ome) files() []*element { return o.root.all("Image", "Pixels", "TiffData", "UUID") }

// isAmong reports whether the file is one of a set whose files all have these names.
func (o *ome) isAmong(names []string) bool {
	missing, others := map[string]bool{}, o.root.all("BinaryOnly")
	for _, file := range others {
		missing[html.UnescapeString(file.attribute("MetadataFile"))] = true
	}
	for _, file := range o.files() {
		missing[html.UnescapeString(file.attribute("FileName"))] = true
	}
	for _, name := range names {
		delete(missing, name)
	}
	return len(missing) == 0 && (len(others) > 0 || o.inSet())
}

// linked returns the text for one file of a set, all of which are cropped and retyped as p is.
func (o *ome) linked(p *codec.Page, firstPage map[int]*codec.Page, bigEndian bool) string {
	edits := append(o.movedShapes(p.Meta.Origin), o.root.retagged(o.root.tag.with("UUID", successor(o.root.attribute("UUID")))))
	own, _ := o.locate(0)
	for i, image := range o.images {
		tag := image.pixels.tag
		alike := func(name string) bool { return tag.value(name) == o.images[own].pixels.attribute(name) }
		if page := firstPage[i]; page != nil || alike("SizeX") && alike("SizeY") && alike("Type") {
			edits = append(edits, image.pixels.retagged(pixelsTag(tag, cmp.Or(page, p), bigEndian)))
		}
	}
	for _, file := range o.files() {
		start := file.start + len(file.tag)
		if file.content != "" {
			edits = append(edits, edit{start, start + len(file.content), successor(file.content)})
		}
	}
	for _, file := range o.root.all("BinaryOnly") {
		edits = append(edits, file.retagged(file.tag.with("UUID", successor(file.attribute("UUID")))))
	}
	return applyEdits(o.text, edits)
}

// successor returns the UUID of a file's output, on which all files of a set agree.
func successor(uuid string) string {
	sum := sha256.Sum256([]byte(strings.TrimSpace(uuid)))
	sum[6], sum[8] = sum[6]&0x0f|0x80, sum[8]&0x3f|0x80 // version 8, for those made by a rule of one's own
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", sum[:4], sum[4:6], sum[6:8], sum[8:10], sum[10:16])
}

// movedShapes returns the edits that keep regions of interest in place under a crop.
func (o *ome) movedShapes(origin image.Point) (edits []edit) {
	shift := func(number string, axis int) string {
		x, _ := strconv.ParseFloat(strings.TrimSpace(number), 64) // the schema allows only numbers
		return strconv.FormatFloat(x-float64([]int{origin.X, origin.Y}[axis%2]), 'f', -1, 64)
	}
	var move func(e *element)
	move = func(e *element) {
		names, target := []string{"X", "Y", "X1", "Y1", "X2", "Y2"}, e
		if transforms := e.all("Transform"); len(transforms) > 0 { // it applies last
			names, target = []string{"A02", "A12"}, transforms[0]
		}
		tag := target.tag
		for axis, name := range names {
			tag = tag.with(name, shift(tag.value(name), axis))
		}
		points := strings.Fields(tag.value("Points"))
		for i, point := range points {
			x, y, _ := strings.Cut(point, ",")
			points[i] = shift(x, 0) + "," + shift(y, 1)
		}
		edits = append(edits, target.retagged(tag.with("Points", strings.Join(points, " "))))
		for i := 0; target == e && i < len(e.children); i++ {
			move(e.children[i])
		}
	}
	for _, roi := range o.root.all("ROI") {
		if origin != (image.Point{}) {
			move(roi)
		}
	}
	return edits
}

func pixelsTag(tag startTag, p *codec.Page, bigEndian bool) startTag {
	if tag.value("Type") != omeType(p.Sample) {
		tag = tag.without("SignificantBits")
	}
	return tag.with("SizeX", strconv.Itoa(p.Cols)).with("SizeY", strconv.Itoa(p.Rows)).with("Type", omeType(p.Sample)).
		with("BigEndian", strconv.FormatBool(bigEndian)).with("Interleaved", strconv.FormatBool(len(p.Channels) > planesOf(p)))
}
