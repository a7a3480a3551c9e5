package zarr

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"image/color"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// multiscale describes a pyramid.
type multiscale struct {
	Version  string    `json:"version,omitempty"`
	Name     any       `json:"name,omitempty"`
	Axes     []omeAxis `json:"axes"`
	Datasets []dataset `json:"datasets"`
	// Transforms apply after those of a level.
	Transforms []transform `json:"coordinateTransformations,omitempty"`
	// Type and Metadata say how the levels were made.
	Type     any `json:"type,omitempty"`
	Metadata any `json:"metadata,omitempty"`
}

type dataset struct {
	Path       string      `json:"path"`
	Transforms []transform `json:"coordinateTransformations"`
}

type transform struct {
	Type        string    `json:"type"`
	Scale       []float64 `json:"scale,omitempty"`
	Translation []float64 `json:"translation,omitempty"`
}

type omeAxis struct {
	Name string `json:"name"`
	Type string `json:"type,omitempty"`
	Unit string `json:"unit,omitempty"`
}

// UnmarshalJSON also takes a bare name, as OME-Zarr 0.3 has it.
func (a *omeAxis) UnmarshalJSON(text []byte) error {
	if bytes.HasPrefix(text, []byte(`"`)) {
		return json.Unmarshal(text, &a.Name)
	}
	type plain omeAxis
	return json.Unmarshal(text, (*plain)(a))
}

// record is the attribute recordKey, which holds what we know and OME has no place for.
type record struct {
	History []string `json:"history,omitempty"`
	White   float64  `json:"white,omitempty"`
}

const recordKey = "exactpath"

// The kinds of metadata that are peculiar to a store.
const (
	kindPosition   codec.Kind = "the position of the image"
	kindAttributes codec.Kind = "the Zarr attributes"
	kindXML        codec.Kind = "the store's METADATA.ome.xml"
	kindPlate      codec.Kind = "the image's place in its plate"
)

// native is what a store says beyond its Shape.
type native struct {
	// version is Zarr's.
	version int
	name    any
	// origins has the place of the first sample along each axis, by its name and ordinal.
	origins map[[2]int]float64
	// channels are omero's.
	channels []attributes
	// others are the attributes that OME does not define.
	others attributes
	kinds  []codec.Kind
}

func (n *native) Kinds() []codec.Kind { return n.kinds }

// picture is an array, and what its store says of it.
type picture struct {
	*array
	// axes is empty if they have no names. Scale and shift go by them.
	axes         []omeAxis
	scale, shift []float64
	native       native
	record       record
	notes        []string
}

func (s *store) describe(chosen series) (*picture, error) {
	n, err := s.node(chosen.path)
	if err != nil || n == nil {
		return nil, changed(err)
	}
	p := &picture{native: native{version: n.Version, others: maps.Clone(n.Attributes), origins: map[[2]int]float64{}}}
	n.Attributes.get(recordKey, &p.record)
	// These speak of the input's arrays, or are written anew.
	for _, key := range []string{"ome", "multiscales", "omero", "image-label", "bioformats2raw.layout", "_creator", "_ARRAY_DIMENSIONS", recordKey} {
		delete(p.native.others, key)
	}
	if len(p.native.others) > 0 {
		p.native.kinds = append(p.native.kinds, kindAttributes.With([]string{some(slices.Sorted(maps.Keys(p.native.others)))}))
	}
	var transforms []transform
	if n.isArray() {
		for _, name := range n.DimensionNames {
			p.axes = append(p.axes, omeAxis{Name: name})
		}
	} else if n, transforms, err = p.describePyramid(s, n, chosen.pyramid); err != nil {
		return nil, err
	}
	if p.array, err = s.array(n); err != nil {
		return nil, err
	}
	if len(p.axes) > 0 && len(p.axes) != len(p.lengths) {
		return nil, codec.Malformed("%d axes are named, and the array has %d", len(p.axes), len(p.lengths))
	}
	return p, p.place(transforms)
}

func changed(err error) error {
	if err == nil {
		return codec.Malformed("the store has changed while it was read")
	}
	return err
}

// describePyramid returns the first level of one of a group's pyramids, and the transforms that place it.
func (p *picture) describePyramid(s *store, group *node, index int) (*node, []transform, error) {
	ome := group.ome()
	var version string
	if ome.get("version", &version); version != "" && version != "0.5" && version != "0.4" {
		return nil, nil, codec.Unsupported("OME-Zarr %.20s; the newest that is read is 0.5", version)
	}
	var pyramids []multiscale
	if err := json.Unmarshal(ome["multiscales"], &pyramids); err != nil {
		return nil, nil, codec.Blame("the multiscales", err)
	} else if index >= len(pyramids) || len(pyramids[index].Datasets) == 0 {
		return nil, nil, codec.Malformed("the pyramid has no level")
	}
	m := pyramids[index]
	folder := path.Join(group.path, m.Datasets[0].Path)
	level, err := s.node(folder)
	if err != nil {
		return nil, nil, err
	} else if level == nil || !level.isArray() {
		return nil, nil, codec.Malformed("the array %q, which is the pyramid's first level, is missing", folder)
	}
	if p.axes, p.native.name = m.Axes, m.Name; m.Axes == nil && len(level.Shape) == 5 { // as before 0.3
		p.axes = []omeAxis{{Name: "t"}, {Name: "c"}, {Name: "z"}, {Name: "y"}, {Name: "x"}}
	}
	var omero struct{ Channels []attributes }
	ome.get("omero", &omero)
	p.native.channels = omero.Channels
	p.noteSurroundings(s, group)
	return level, slices.Concat(m.Datasets[0].Transforms, m.Transforms), nil
}

// noteSurroundings tells of what lies beside an image, and is not read.
func (p *picture) noteSurroundings(s *store, group *node) {
	if _, err := fs.Stat(s.FS, "OME/METADATA.ome.xml"); err == nil {
		p.native.kinds = append(p.native.kinds, kindXML)
	}
	if root, _ := s.node("."); root != nil && root.ome()["plate"] != nil {
		p.native.kinds = append(p.native.kinds, kindPlate)
	}
	for _, part := range []string{"labels", "tables"} {
		var names []string
		if n, _ := s.node(path.Join(group.path, part)); n != nil && n.ome().get(part, &names) && len(names) > 0 {
			p.notes = append(p.notes, fmt.Sprintf("the %s of the image (%s) are not read, and no output has them", part, some(names)))
		}
	}
}

// place composes the transforms.
func (p *picture) place(transforms []transform) error {
	n := len(p.lengths)
	p.scale, p.shift = slices.Repeat([]float64{1}, n), make([]float64, n)
	for _, t := range transforms {
		switch {
		case t.Type == "scale" && len(t.Scale) == n:
			for i, s := range t.Scale {
				p.scale[i], p.shift[i] = s*p.scale[i], s*p.shift[i]
			}
		case t.Type == "translation" && len(t.Translation) == n:
			for i, s := range t.Translation {
				p.shift[i] += s
			}
		case t.Type != "identity":
			p.notes = append(p.notes, fmt.Sprintf("a transformation of the type %q does not give %d numbers, and is ignored", t.Type, n))
		}
	}
	if _, err := json.Marshal(p.shift); err != nil {
		return codec.Malformed("the translation is not finite")
	}
	return nil
}

// nameChannels gives the shape the labels and colours of omero, if that has one for each channel.
func (p *picture) nameChannels(shape *codec.Shape) {
	channels := p.native.channels
	if len(channels) != max(1, shape.Find('C').Length) {
		if p.native.channels = nil; len(channels) > 0 {
			p.notes = append(p.notes, fmt.Sprintf("omero describes %d channels, which the array does not have, and is ignored", len(channels)))
		}
		return
	}
	names := make([]string, len(channels))
	for i, channel := range channels {
		var digits string
		channel.get("label", &names[i])
		channel.get("color", &digits)
		if rgb, err := hex.DecodeString(strings.TrimPrefix(digits, "#")); err == nil && len(rgb) == 3 {
			shape.Colors = append(shape.Colors, color.RGBA{rgb[0], rgb[1], rgb[2], 255})
		}
	}
	if slices.Max(names) != "" {
		shape.Names = names
	}
	if len(shape.Colors) != len(channels) {
		shape.Colors = nil
	}
}
