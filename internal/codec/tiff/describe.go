package tiff

import (
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// describe sets the tags of the first page that speak of all pages. Each dialect that they
// came with is kept. Other pages are described by their shape, in ImageJ's terms if it has
// them, and in OME's or else tifffile's.
func (e *encoder) describe(asOME bool) {
	pages, s := e.pages, new(stack)
	first, fromTIFF := pages[0].Meta.Native.(*native)
	if fromTIFF {
		s = first.stack
	}
	// whole says that the pages are those that were read, in their order.
	whole := len(pages) == s.pages
	for i := range pages {
		n, ok := pages[i].Meta.Native.(*native)
		whole = whole && ok && n.stack == s && n.index == i
	}
	if asOME = asOME || s.ome != nil; asOME && slices.ContainsFunc(pages, func(p codec.Page) bool { return omeType(p.Sample) == "" }) {
		e.sink.Notef("OME has no type for these samples, so the file is a plain TIFF")
		asOME = false
	}
	shape := shapeOf(pages)
	switch {
	case s.imageJ != nil:
		e.stack, e.bigEndian = s.imageJ.fields(e.sink, pages, whole && s.imageJ.count("images") == int64(len(pages)), pages[0].Sample != first.sample)
	case asOME:
		if s.ome == nil && shape != nil && len(pages) > 1 { // ImageJ without Bio-Formats reads no OME-XML
			e.stack = hyperstack(shape, pages)
		}
	case s.shaped != nil:
		e.stack = s.shaped.fields(shape, pages)
	case shape != nil && (shape.Basis == codec.Given || s.scan != nil || s.detectors == 0 && needsDescription(shape)):
		if e.stack = hyperstack(shape, pages); e.stack == nil {
			e.stack = (&shaped{named: shape.Basis != codec.Guessed, others: spacingKeys(shape)}).fields(shape, pages)
		}
	}
	if asOME { // Of two descriptions, OME's readers take the first, and ImageJ the last.
		e.stack = slices.Insert(e.stack, 0, ifd.Text(tagDescription, e.omeText(s.ome, whole)))
	}
}

// omeText returns the OME-XML that the pages came with, if any and if it is still true, or else a new one.
func (e *encoder) omeText(own *ome, whole bool) string {
	if own != nil {
		if text, ok := own.amended(e.pages, e.bigEndian); ok && whole {
			return text
		}
		e.sink.Notef("the OME metadata describes other pages than these, so only the axes, their spacing and the channels are kept")
	}
	var directories []int
	for i, masks := 0, 0; i < len(e.pages); i++ {
		if directories = append(directories, i+masks); e.maskCounts[i] != nil {
			masks++
		}
	}
	return describeOME(e.sink, e.pages, directories, e.bigEndian)
}

// needsDescription reports whether bare pages, which read as slices with a resolution, would lose some of a shape.
func needsDescription(shape *codec.Shape) bool {
	return len(shape.Names)+len(shape.Colors) > 0 || slices.ContainsFunc(shape.Axes, func(a codec.Axis) bool {
		if a.Role == codec.CountsPages {
			return a.Length > 1 && (a.Name != 'Z' || a.Spacing > 0)
		}
		return a.Unit == "" && a.Spacing > 0 && a.Spacing != 1
	})
}

// shapeOf returns the array that the pages make, or nil unless they are alike. If they are
// part of a larger one, it has the axes along which they fill a box, and failing that Z.
func shapeOf(pages []codec.Page) *codec.Shape {
	p := &pages[0]
	if whole := codec.WholeShape(pages); whole != nil || !allAlike(pages) {
		if whole != nil {
			whole.Attach(nil)
		}
		return whole
	}
	part := codec.NewShape(p, planesOf(p) > 1, []codec.Axis{{Name: 'Z', Length: len(pages)}}[:min(1, len(pages)-1)]...)
	part.Basis = codec.Guessed
	var places []int
	for i := range pages {
		if pages[i].Shape == p.Shape {
			places = append(places, pages[i].Place)
		}
	}
	if p.Shape != nil && len(places) == len(pages) {
		if box := boxOf(p.Shape, places); box != nil {
			part = codec.NewShape(p, planesOf(p) > 1, box.Axes...)
			part.Basis, part.Names, part.Colors = p.Shape.Basis, box.Names, box.Colors
		}
		x := p.Shape.Find('X')
		part.SetPixel(x.Spacing, p.Shape.Find('Y').SpacingIn(x.Unit), x.Unit)
	}
	part.Attach(nil)
	return part
}

// boxOf returns the axes that count some pages of an array, in the order that these have, and
// the names and colours of their channels. It returns nil unless they fill an evenly spaced box.
func boxOf(array *codec.Shape, places []int) *codec.Shape {
	positions := make([][]int, len(places))
	for i, place := range places {
		positions[i] = array.Position(place)
	}
	box, count := &codec.Shape{Names: array.Names, Colors: array.Colors}, 1
	strides := map[int]int{} // by ordinal
	for _, a := range array.Axes {
		if a.Role != codec.CountsPages {
			continue
		}
		along := []int{positions[0][a.Ordinal]}
		stride := slices.IndexFunc(positions, func(p []int) bool { return p[a.Ordinal] != along[0] })
		for i := stride; i > 0 && i < len(places) && positions[i][a.Ordinal] != along[0]; i += stride {
			along = append(along, positions[i][a.Ordinal])
		}
		step := along[min(1, len(along)-1)] - along[0]
		for i := 0; stride > 0 && i < len(places); i++ {
			if k := i / stride % len(along); positions[i][a.Ordinal] != along[k] || a.Name != 'C' && along[k] != along[0]+k*step {
				return nil
			}
		}
		if a.Name == 'C' {
			box.Names, box.Colors = pick(array.Names, along), pick(array.Colors, along)
		}
		if a.Length, a.Spacing = len(along), a.Spacing*float64(max(step, -step)); a.Length > 1 {
			box.Axes, strides[a.Ordinal] = append(box.Axes, a), stride
		}
	}
	slices.SortFunc(box.Axes, func(a, b codec.Axis) int { return strides[b.Ordinal] - strides[a.Ordinal] })
	for _, a := range slices.Backward(box.Axes) {
		if strides[a.Ordinal] != count {
			return nil
		}
		count *= a.Length
	}
	if count != len(places) {
		return nil
	}
	return box
}

// pick returns the values at some places, or nil if there are too few.
func pick[T any](values []T, places []int) (picked []T) {
	for _, place := range places {
		if place >= len(values) {
			return nil
		}
		picked = append(picked, values[place])
	}
	return picked
}

// allAlike reports whether the pages make one array.
func allAlike(pages []codec.Page) bool {
	return !slices.ContainsFunc(pages, func(p codec.Page) bool { return !p.Like(&pages[0]) })
}

const micrometre = "µm"

// voxelInMicrometres returns a page's Voxel, which keeps its unit if that is no known length.
func voxelInMicrometres(p *codec.Page) (size [3]float64, unit string) {
	if size, unit = p.Voxel(); codec.PerCentimetre(unit) == 0 {
		return size, unit
	}
	for i, length := range size {
		size[i] = codec.Axis{Spacing: length, Unit: unit}.SpacingIn(micrometre)
	}
	return size, micrometre
}
