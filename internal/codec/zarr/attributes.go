package zarr

import (
	"cmp"
	"encoding/json"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"strconv"

	"example.com/exactpath/internal/codec"
)

type object = map[string]any

// writeMetadata describes the levels, and then their group.
func (e *encoder) writeMetadata() error {
	for i := range e.levels {
		if err := e.writeNode(strconv.Itoa(i), arrayFile, e.describeLevel(&e.levels[i]), nil); err != nil {
			return err
		}
	}
	p, all := &e.pages[0], object{}
	for key, value := range nativeOf(p).others {
		all[key] = value
	}
	if r := (record{p.Meta.Lines(), p.White}); len(r.History) > 0 || r.White != 0 {
		all[recordKey] = r
	}
	m, omero := e.multiscale(), e.omero()
	if e.version == 3 {
		all["ome"] = object{"version": "0.5", "multiscales": []multiscale{m}, "omero": omero}
		return e.writeNode("", groupFile, object{"node_type": "group"}, all)
	}
	m.Version, omero["version"] = "0.4", "0.4"
	all["multiscales"], all["omero"] = []multiscale{m}, omero
	return e.writeNode("", groupFile, object{}, all)
}

// writeNode writes a node, whose file in Zarr 2 has the given name.
func (e *encoder) writeNode(folder, name string, node, attributes object) error {
	write := func(name string, v object) error {
		text, err := json.MarshalIndent(v, "", "  ")
		if err != nil {
			return err
		}
		return writeFile(filepath.Join(e.sink.Folder, folder, name), append(text, '\n'))
	}
	if node["zarr_format"] = e.version; e.version == 3 {
		if name = nodeFile; attributes != nil {
			node["attributes"] = attributes
		}
	} else if attributes != nil {
		if err := write(attributesFile, attributes); err != nil {
			return err
		}
	}
	return write(name, node)
}

func axisName(axis int) string { return "tczyx"[axis : axis+1] }

func (e *encoder) describeLevel(l *level) object {
	const effort = 1 // the level of compression, which only informs
	s, lines := e.pages[0].Sample, e.grid.lines
	lines[axisY].Length, lines[axisX].Length = l.rows, l.cols
	shape := present(e.grid, func(axis int) int { return lines[axis].Length })
	chunk := present(e.grid, func(axis int) int { return [axisCount]int{1, 1, 1, l.chunkRows, l.chunkCols}[axis] })
	if e.version == 2 {
		order := map[bool]byte{true: '|', false: '<'}[s.Size() == 1]
		return object{
			"shape": shape, "chunks": chunk, "dtype": fmt.Sprintf("%c%c%d", order, s.Kind(), s.Size()), "fill_value": 0,
			"order": "C", "filters": nil, "dimension_separator": "/",
			"compressor": object{"id": "blosc", "cname": "zstd", "clevel": effort, "shuffle": 1, "blocksize": 0},
		}
	}
	named := func(name string, settings object) object { return object{"name": name, "configuration": settings} }
	return object{
		"node_type": "array", "shape": shape, "data_type": s.String(), "fill_value": 0, "dimension_names": present(e.grid, axisName),
		"chunk_grid": named("regular", object{"chunk_shape": chunk}), "chunk_key_encoding": named("default", object{"separator": "/"}),
		"codecs": []object{
			named("bytes", object{"endian": "little"}),
			named("blosc", object{"cname": "zstd", "clevel": effort, "shuffle": "shuffle", "typesize": s.Size(), "blocksize": 0}),
		},
	}
}

func (e *encoder) multiscale() multiscale {
	m := multiscale{
		Name: cmp.Or(e.pages[0].Name, "image"), Type: "mean",
		Metadata: object{"description": "each level halves y and x, by the mean of the samples that are not missing"},
	}
	if name, ok := nativeOf(&e.pages[0]).name.(string); ok {
		m.Name = name
	}
	m.Axes = present(e.grid, func(axis int) omeAxis {
		a, l := omeAxis{Name: axisName(axis), Type: [axisCount]string{"time", "channel", "space", "space", "space"}[axis]}, e.grid.lines[axis]
		if l.Spacing != 0 && l.Unit != "" && axis != axisC {
			if a.Unit = unitName(l.Unit); a.Unit == "" {
				e.sink.Notef("OME-Zarr has no unit %q, so the spacing along %s has none", l.Unit, a.Name)
			}
		}
		return a
	})
	for k := range e.levels {
		var scale, shift [axisCount]float64
		for axis, l := range e.grid.lines {
			spacing, pixels := cmp.Or(l.Spacing, 1), 1.0
			if axis >= axisY {
				pixels = math.Ldexp(1, k)
			}
			// Coordinates are those of a pixel's centre.
			scale[axis], shift[axis] = spacing*pixels, l.origin+float64(spacing*(pixels-1)/2)
		}
		m.Datasets = append(m.Datasets, dataset{strconv.Itoa(k), []transform{
			{Type: "scale", Scale: present(e.grid, func(axis int) float64 { return scale[axis] })},
			{Type: "translation", Translation: present(e.grid, func(axis int) float64 { return shift[axis] })},
		}})
	}
	return m
}

// shade is how a channel is called and shown.
type shade struct{ name, color string }

var (
	shades = map[codec.Channel]shade{
		codec.Red: {"red", "FF0000"}, codec.Green: {"green", "00FF00"}, codec.Blue: {"blue", "0000FF"}, codec.Cyan: {"cyan", "00FFFF"},
		codec.Magenta: {"magenta", "FF00FF"}, codec.Yellow: {"yellow", "FFFF00"}, codec.Black: {"black", white}, codec.Alpha: {"alpha", white},
	}
	// OME needs a colour for each channel. Those that have none take these in turn, as in ImageJ.
	usualColors = []string{"FF0000", "00FF00", "0000FF", white, "00FFFF", "FF00FF", "FFFF00"}
)

const white = "FFFFFF"

// omero returns how to show the channels.
func (e *encoder) omero() object {
	channels := make([]object, len(e.ranges))
	for page := range e.pages {
		for c := range e.pyramids {
			if at := e.channel(page, c); channels[at] == nil {
				channels[at] = e.describeChannel(page, c)
			}
		}
	}
	model := map[bool]string{true: "greyscale", false: "color"}[len(channels) == 1 && channels[0]["color"] == white]
	return object{"channels": channels, "rdefs": object{"model": model, "defaultT": 0, "defaultZ": e.grid.lines[axisZ].Length / 2}}
}

func (e *encoder) describeChannel(page, c int) object {
	p, at, source := &e.pages[page], e.channel(page, c), e.grid.sources[page]
	var names []string
	var colors []color.RGBA
	if source >= 0 {
		if names, colors = p.Shape.Names, p.Shape.Colors; p.Shape.Find('C').Role == codec.CountsChannels {
			if source = c; p.Shape.Find('C').Length != len(p.Channels) {
				source = -1
			}
		}
	}
	has := func(n int) bool { return source >= 0 && source < n }
	look, ofColor := shades[p.Channels[c]]
	switch {
	case has(len(names)) && names[source] != "" && ofColor:
		look.name = names[source] + " " + look.name
	case has(len(names)) && !ofColor:
		look.name = names[source]
	}
	switch {
	case ofColor:
	case has(len(colors)):
		look.color = fmt.Sprintf("%02X%02X%02X", colors[source].R, colors[source].G, colors[source].B)
	case len(e.ranges) == 1 || len(p.Channels) > 1 && codec.PixelAxis(p.Channels) == 'S':
		look.color = white
	default:
		look.color = usualColors[at%len(usualColors)]
	}
	channel := object{"active": p.Channels[c] != codec.Alpha, "coefficient": 1, "family": "linear", "inverted": false}
	var former attributes
	if own := nativeOf(p).channels; has(len(own)) {
		former = own[source]
	}
	for key, value := range former {
		channel[key] = value
	}
	if channel["color"], channel["window"] = look.color, window(p, e.ranges[at], former, ofColor); look.name != "" {
		channel["label"] = look.name
	}
	return channel
}

// window returns the numbers that a viewer shows from black to full brightness, and those that the user may choose.
// They are the input's if those still fit, the type's for a colour, and else the samples' own extremes.
func window(p *codec.Page, seen extremes, former attributes, ofColor bool) object {
	c := p.Coding(false)
	var shown struct{ Start, End float64 }
	switch {
	case !p.Retyped && former.get("window", &shown) && shown.Start < shown.End:
	case ofColor && !p.Sample.IsFloat():
		shown.Start, shown.End = 0, c.High
	case seen.low < seen.high:
		shown.Start, shown.End = seen.low, seen.high
	default:
		shown.Start, shown.End = min(0, seen.low), max(1, seen.high)
	}
	if p.Sample.IsFloat() {
		c.Low, c.High = seen.low, seen.high
	}
	return object{"min": min(c.Low, shown.Start), "max": max(c.High, shown.End), "start": shown.Start, "end": shown.End}
}
