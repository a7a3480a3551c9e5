package tiff

import (
	"encoding/json"
	"image/color"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// shaped is tifffile's description: a JSON object with the array's shape.
type shaped struct {
	shape     []int64
	axes      string   // a letter for each axis, or empty
	named     bool     // the axes are written
	truncated bool     // only the first page has a directory
	names     []string // of the channels
	colors    [][3]uint8
	others    map[string]json.RawMessage
}

// The keys of what tifffile has none for.
const namesKey, colorsKey = "channel_names", "channel_colors"

func parseShaped(text string) *shaped {
	s := new(shaped)
	if !strings.HasPrefix(text, "{") || json.Unmarshal([]byte(text), &s.others) != nil ||
		json.Unmarshal(s.others["shape"], &s.shape) != nil || s.samples() == 0 {
		return nil
	}
	if json.Unmarshal(s.others["axes"], &s.axes) != nil || len(s.axes) != len(s.shape) {
		s.axes = ""
	}
	s.named = s.axes != ""
	s.truncated = string(s.others["truncated"]) == "true"
	for _, key := range []string{"shape", "axes", "truncated"} {
		delete(s.others, key)
	}
	for key, list := range map[string]any{namesKey: &s.names, colorsKey: &s.colors} {
		if json.Unmarshal(s.others[key], list) == nil {
			delete(s.others, key)
		}
	}
	return s
}

// samples returns the size of the array, or 0 if it is absurd.
func (s *shaped) samples() int64 {
	const mostAxes = 32
	product := int64(1)
	for _, n := range s.shape {
		if n < 1 || product > 1<<60/n || len(s.shape) > mostAxes {
			return 0
		}
		product *= n
	}
	return product
}

// shapeOf returns the array as so many pages like p hold it, or nil if they do not.
func (s *shaped) shapeOf(p *codec.Page, pages int, planar, firstRules bool) *codec.Shape {
	within, free := codec.NewShape(p, planar).Axes, "ZT"
	shape := &codec.Shape{Axes: make([]codec.Axis, len(s.shape))}
	for i, n := range slices.Backward(s.shape) {
		a, last := codec.Axis{Name: 'Q', Length: int(n)}, len(within)-1
		switch {
		case last >= 0 && within[last].Length == a.Length:
			a, within = within[last], within[:last]
		case last >= 0 && n > 1:
			return nil
		case n > 1 && free != "":
			a.Name, free = free[0], free[1:]
		}
		shape.Axes[i] = a
	}
	if len(within) > 0 || shape.Count(codec.CountsPages) != pages {
		return nil
	}
	shape.Attach(nil)
	letters := s.axes
	if shape.Find('C').Length > 0 { // S is only tifffile's word for what lies within a pixel
		letters = strings.Replace(letters, "S", "C", 1)
	}
	if named, err := shape.Renamed(letters, codec.Described); err == nil {
		seen, _ := named.Seen()
		if s.space(named); !firstRules || seen == named && named.Find('C').Role == shape.Find('C').Role {
			return named
		}
	}
	if pages > 1 || planar || len(p.Channels) > len(codec.RGB) { // tifffile takes any three or four planes for a colour
		shape.Basis = codec.Guessed
	}
	return shape
}

// spacingKeys returns the spacings of a shape under ImageJ's keys, for a stack that ImageJ cannot hold.
func spacingKeys(shape *codec.Shape) map[string]json.RawMessage {
	keys := map[string]json.RawMessage{}
	put := func(key string, value any) { keys[key], _ = json.Marshal(value) } // a text or a finite number
	if x := shape.Find('X'); x.Spacing > 0 && x.Unit == "" {
		put("unit", "")
	}
	if z := shape.Find('Z'); codec.Amount(z.Spacing) > 0 {
		put("spacing", z.Spacing)
		put("unit", z.Unit)
	}
	if interval := shape.Find('T').Seconds(); interval > 0 {
		put("finterval", interval)
	}
	return keys
}

// space undoes spacingKeys, and names the channels.
func (s *shaped) space(shape *codec.Shape) {
	for i := range shape.Axes {
		a := &shape.Axes[i]
		if a.Name == 'Z' && json.Unmarshal(s.others["spacing"], &a.Spacing) == nil {
			_ = json.Unmarshal(s.others["unit"], &a.Unit) // there may be none
		} else if a.Name == 'T' && json.Unmarshal(s.others["finterval"], &a.Spacing) == nil {
			a.Unit = "s"
		}
		a.Spacing = codec.Amount(a.Spacing)
	}
	dyes := max(1, shape.Find('C').Length)
	if len(s.names) == dyes {
		shape.Names = s.names
	}
	for i := 0; len(s.colors) == dyes && i < dyes; i++ {
		shape.Colors = append(shape.Colors, color.RGBA{s.colors[i][0], s.colors[i][1], s.colors[i][2], 255})
	}
}

// saysMore reports whether it has keys beside those that a shape holds.
func (s *shaped) saysMore() bool {
	for key := range s.others {
		if key != "spacing" && key != "unit" && key != "finterval" {
			return true
		}
	}
	return false
}

// unitless reports whether the resolution gives the pixel's size, though it has no unit.
func (s *shaped) unitless(shape *codec.Shape) bool {
	z := shape.Find('Z')
	return string(s.others["unit"]) == `""` || z.Spacing > 0 && z.Unit == ""
}

// fields returns the description of the pages, whose shape is nil unless they are alike.
func (s *shaped) fields(shape *codec.Shape, pages []codec.Page) ifd.Dir {
	object := map[string]any{}
	for key, value := range s.others {
		object[key] = value
	}
	if shape == nil && len(object) == 0 {
		return nil
	} else if shape != nil {
		if p := &pages[0]; shape.Planar() && planesOf(p) == 1 {
			slices.SortStableFunc(shape.Axes, func(a, b codec.Axis) int { return int(a.Role) - int(b.Role) })
		}
		if object["shape"] = shape.Lengths(); s.named || shape.Basis == codec.Given {
			object["axes"] = shape.Letters()
		}
		var colors [][3]uint8
		for _, c := range shape.Colors {
			colors = append(colors, [3]uint8{c.R, c.G, c.B})
			object[colorsKey] = colors
		}
		if len(shape.Names) > 0 {
			object[namesKey] = shape.Names
		}
	}
	text, _ := json.Marshal(object) // all of it came from JSON
	return ifd.Dir{ifd.Text(tagDescription, string(text))}
}
