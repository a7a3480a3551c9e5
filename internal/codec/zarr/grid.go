package zarr

import (
	"cmp"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// The axes that OME-Zarr has, in its order.
const (
	axisT = iota
	axisC
	axisZ
	axisY
	axisX
	axisCount
)

// line is one axis of the output.
type line struct {
	// Length is 0 if the axis is absent.
	codec.Axis
	// origin is the place of the first sample.
	origin float64
}

// grid is the array that some pages become. A page's own channels run fastest along C.
type grid struct {
	lines [axisCount]line
	// places has where each page lies along T, C and Z, and sources its channel in the input, or −1.
	places  [][axisY]int
	sources []int
}

func newGrid(sink *codec.Sink, pages []codec.Page) *grid {
	p := &pages[0]
	g := &grid{places: make([][axisY]int, len(pages)), sources: slices.Repeat([]int{-1}, len(pages))}
	if indices := boxOf(pages); indices != nil {
		g.follow(sink, pages, indices)
	} else if len(pages) > 1 {
		if g.lines[axisZ].Length = len(pages); p.Shape != nil {
			sink.Notef("the pages do not make one array, so they are written as a stack along z, without a spacing")
		}
		for i := range pages {
			g.places[i][axisZ] = i
		}
	}
	if n := len(p.Channels); n > 1 {
		if p.Channels[0] == codec.Red {
			sink.Notef("OME-Zarr has no colour samples, so red, green and blue are written as channels, which read back as dyes")
		}
		g.lines[axisC].Length = max(1, g.lines[axisC].Length) * n
	}
	g.lines[axisY], g.lines[axisX] = pageLine(p, 'Y', p.Rows, p.Meta.Origin.Y), pageLine(p, 'X', p.Cols, p.Meta.Origin.X)
	return g
}

// boxOf returns the indices that the pages have along each axis of their shape, by its ordinal.
// It is nil unless they have one shape, and fill every place that those indices make.
func boxOf(pages []codec.Page) (indices [][]int) {
	shape, places := pages[0].Shape, map[int]bool{}
	if shape == nil {
		return nil
	}
	indices = make([][]int, len(shape.Axes))
	for _, p := range pages {
		if p.Shape != shape || places[p.Place] {
			return nil
		}
		places[p.Place] = true
		for k, at := range shape.Position(p.Place) {
			if i, found := slices.BinarySearch(indices[k], at); !found {
				indices[k] = slices.Insert(indices[k], i, at)
			}
		}
	}
	count := 1
	for _, list := range indices {
		count *= len(list)
	}
	if count != len(pages) {
		return nil
	}
	return indices
}

// follow takes the axes that count pages from their shape. One that OME lacks becomes Z, or else joins T.
func (g *grid) follow(sink *codec.Sink, pages []codec.Page, indices [][]int) {
	shape := pages[0].Shape
	targets := map[int]int{}
	for _, a := range shape.Axes {
		own, target := indices[a.Ordinal], strings.IndexByte("TCZ", a.Name)
		if a.Role != codec.CountsPages || target < 0 && len(own) == 1 {
			continue
		}
		if target < 0 {
			if target = axisT; shape.Find('Z').Length < 2 && g.lines[axisZ].Length < 2 {
				target = axisZ
			} else {
				sink.Notef("OME-Zarr has no axis %c, so its pages follow each other along t", a.Name)
			}
		}
		targets[a.Ordinal] = target
		if l := &g.lines[target]; l.Length < 2 && len(own) >= l.Length {
			*l = thinned(sink, a, originOf(&pages[0], a), own)
		} else if len(own) > 1 {
			*l = line{Axis: codec.Axis{Length: l.Length * len(own)}}
		}
	}
	for i, p := range pages {
		position := shape.Position(p.Place)
		for _, a := range shape.Axes {
			if target, ok := targets[a.Ordinal]; ok {
				at, _ := slices.BinarySearch(indices[a.Ordinal], position[a.Ordinal])
				g.places[i][target] = g.places[i][target]*len(indices[a.Ordinal]) + at
			}
		}
		if g.sources[i] = 0; shape.Find('C').Length > 0 {
			g.sources[i] = position[shape.Find('C').Ordinal]
		}
	}
}

// thinned returns what remains of an axis at some of its indices.
func thinned(sink *codec.Sink, a codec.Axis, origin float64, indices []int) line {
	l, step := line{a, origin + float64(indices[0])*a.Spacing}, 1
	if l.Length = len(indices); l.Length > 1 {
		step = indices[1] - indices[0]
	}
	for i, at := range indices {
		if at != indices[0]+i*step && a.Spacing != 0 {
			sink.Notef("the pages are not evenly spaced along %c, so that axis has no spacing", a.Name)
			return line{Axis: codec.Axis{Length: l.Length}}
		}
	}
	l.Spacing *= float64(step)
	return l
}

// pageLine returns the axis Y or X of a page, which a crop has cut from start on.
func pageLine(p *codec.Page, name byte, length, start int) (l line) {
	if p.Shape != nil {
		l.Axis = p.Shape.Find(name)
		l.origin = originOf(p, l.Axis)
	}
	i, r := strings.IndexByte("XY", name), p.Meta.Resolution
	if size, unit := p.Voxel(); l.Spacing == 0 && size[i] != 0 {
		l.Spacing, l.Unit = size[i], unit
	} else if l.Spacing == 0 && r.Informative() && r.Unit == codec.NoUnit {
		l.Spacing, l.Unit = 1/[]float64{r.X, r.Y}[i], ""
	}
	l.Length, l.origin = length, l.origin+float64(start)*cmp.Or(l.Spacing, 1)
	return l
}

func originOf(p *codec.Page, a codec.Axis) float64 {
	return nativeOf(p).origins[[2]int{int(a.Name), a.Ordinal}]
}

// nativeOf returns an empty one unless the page came from a store.
func nativeOf(p *codec.Page) *native {
	if n, ok := p.Meta.Native.(*native); ok {
		return n
	}
	return &native{}
}

// present returns the values of the axes that the output has.
func present[T any](g *grid, value func(axis int) T) (values []T) {
	for axis, l := range g.lines {
		if l.Length > 0 {
			values = append(values, value(axis))
		}
	}
	return values
}
