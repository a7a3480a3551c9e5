// Package view solves any part of a file at any ρ, as a job would solve the whole.
package view

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/app/budget"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/output"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/app/scene"
	"example.com/exactpath/internal/app/tiling"
	"example.com/exactpath/internal/app/tuning"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

// View is an open file. It is not safe for concurrent use.
type View struct {
	file   *picture.File
	tuner  tuning.Tuner
	scenes []scene.Scene
	// kinds gives each scene's index in exemplars. Scenes of one kind share their channels and size.
	kinds     []int
	exemplars []*exemplar
	given     []viewer.Number // the command's own list of ρ

	// windows has one for each page of the scene that was solved last.
	windows []*window
	fence   *tiled.Window
	ranges  map[*picture.Page][]tiling.Extent // of each solved plane, where a proof has needed them
}

// exemplar is the middle scene of a kind. Its layers serve them all, so that a stack's slices look alike.
type exemplar struct {
	scene  scene.Scene
	layers []viewer.Layer // nil until they are needed
}

// Outline describes a file as one of its scenes shows it.
type Outline struct {
	Scene viewer.Scene `json:"scene"`
	// Index is the scene's. The scenes lie along Axes, the last fastest. Those
	// whose Kinds are equal have the same outline.
	Index int    `json:"index"`
	Axes  []Axis `json:"axes"`
	Kinds []int  `json:"kinds"`
	// Rhos is the list that the command was given, with an entry for every strength of the file.
	Rhos []viewer.Number `json:"rhos"`
	// Suggested has the same entries. Those that are neither the scene's nor wanted may be NaN.
	Suggested []viewer.Number `json:"suggested"`
	// Scales takes each of those entries to the units of the command's -rho.
	Scales []option.Scale `json:"scales"`
	// MostPixels bounds the area that is solved at once.
	MostPixels int `json:"mostPixels"`
	// Output is a name for the result, in a format that holds it.
	Output string   `json:"output"`
	Notes  []string `json:"notes"`
}

// Axis is one along which scenes lie.
type Axis struct {
	Name   string `json:"name"`
	Length int    `json:"length"`
}

// Open opens a command's input, which is a file. The caller closes the view.
func Open(ctx context.Context, c option.Command) (*View, error) {
	f, err := picture.Open(ctx, c)
	if err != nil {
		return nil, err
	}
	v := &View{file: f, tuner: tuning.Tuner{Meter: new(progress.Meter), InParts: true}, scenes: scene.Of(f.Pages)}
	v.ranges = map[*picture.Page][]tiling.Extent{}
	report.RemarkOnOptions(f)
	tuning.ChooseJumps(f, v.tuner.Meter)
	if _, err := budget.Capacity(f); err != nil && !f.Engine().Tiles { // before any time goes into choosing ρ
		f.Warnf("the result cannot be saved: %v", err)
	}
	for _, c := range f.Channels {
		for k := range c.Entries(false) {
			v.given = append(v.given, viewer.Number(c.Rho[min(k, len(c.Rho)-1)]))
		}
	}
	kinds, alike := map[string]int{}, [][]scene.Scene{}
	for _, s := range v.scenes {
		key := fmt.Sprint(s[0].Stored.StackChannel, s[0].Area, len(s))
		if _, seen := kinds[key]; !seen {
			kinds[key], alike = len(alike), append(alike, nil)
		}
		v.kinds, alike[kinds[key]] = append(v.kinds, kinds[key]), append(alike[kinds[key]], s)
	}
	for _, scenes := range alike {
		v.exemplars = append(v.exemplars, &exemplar{scene: scenes[len(scenes)/2]})
	}
	return v, nil
}

// Close closes the files.
func (v *View) Close() { v.file.Close() }

// Outline describes the scene of that index, or if there is none the middle one of the first kind.
// It also finds the suggested ρ of the wanted entries of -rho.
func (v *View) Outline(ctx context.Context, index int, wanted ...int) (*Outline, error) {
	if index < 0 || index >= len(v.scenes) {
		index = slices.IndexFunc(v.scenes, func(s scene.Scene) bool { return s[0] == v.exemplars[0].scene[0] })
	}
	s, layers, err := v.scene(ctx, index)
	if err != nil {
		return nil, err
	}
	suggested, err := v.suggested(ctx, v.kinds[index], wanted)
	if err != nil {
		return nil, err
	}
	format, _ := output.FrameFormat(s[0]) // which fails only for one that was asked for
	o := &Outline{
		Scene: s.Describe(), Index: index, Axes: v.axes(), Kinds: v.kinds, Rhos: v.given, Suggested: suggested,
		MostPixels: v.mostPixels(s), Output: output.ProposedName(v.file, format),
		Notes: []string{},
	}
	if o.Scales = v.file.RhoScales(false); v.file.Given.Units != option.FileUnits {
		o.Scales = slices.Repeat([]option.Scale{1}, len(o.Scales))
	}
	for _, warning := range v.file.Warnings {
		o.Notes = append(o.Notes, "Warning: "+warning+".")
	}
	for _, note := range v.file.Notes {
		o.Notes = append(o.Notes, "Note: "+note+".")
	}
	o.Scene.Layers = layers
	if name := s[0].ChannelName(0, false); name != "" && layers[0].Look.Names == nil { // such as a FITS extension
		o.Scene.Name += ", " + name
	}
	return o, nil
}

// suggested returns the list of -rho with the suggested ρ in each entry that is wanted, or is of the kind that is shown.
func (v *View) suggested(ctx context.Context, shown int, wanted []int) ([]viewer.Number, error) {
	list := slices.Repeat([]viewer.Number{viewer.Number(math.NaN())}, len(v.given))
	for kind, e := range v.exemplars {
		isWanted := func(p *picture.Page) bool {
			return slices.ContainsFunc(e.scene.Look(p).Entries, func(entry int) bool { return slices.Contains(wanted, entry) })
		}
		if kind != shown && !slices.ContainsFunc(e.scene, isWanted) {
			continue
		}
		_, layers, err := v.scene(ctx, slices.Index(v.kinds, kind))
		if err != nil {
			return nil, err
		}
		for _, l := range layers {
			for _, own := range l.Strengths {
				list[own.Entry] = own.Suggested
			}
		}
	}
	return list, nil
}

// axes returns those of the file's array, or else one that counts its scenes.
func (v *View) axes() []Axis {
	axes, count := []Axis{}, 1
	for _, a := range v.scenes[0][0].Stored.Layout().Axes {
		if a.Index >= 0 && a.Length > 1 && !scene.IsDyes(a) {
			axes, count = append(axes, Axis{string(a.Name), a.Length}), count*a.Length
		}
	}
	if count != len(v.scenes) {
		return []Axis{{"Page", len(v.scenes)}}
	}
	return axes
}

// scene returns that of an index, and its layers. It measures their noise on the first call.
func (v *View) scene(ctx context.Context, index int) (scene.Scene, []viewer.Layer, error) {
	if index < 0 || index >= len(v.scenes) {
		return nil, nil, fmt.Errorf("%s: there is no scene %d", v.file.Name, index)
	}
	e := v.exemplars[v.kinds[index]]
	if e.layers != nil {
		return v.scenes[index], e.layers, nil
	}
	v.windows, v.fence = nil, nil // the search needs their memory
	if err := budget.Require(v.file, v.leastBytes(e.scene)); err != nil {
		return nil, nil, picture.About(v.file.Name, err)
	}
	var layers []viewer.Layer
	for _, p := range e.scene {
		layer, err := v.measure(ctx, e.scene, p)
		if err != nil {
			return nil, nil, picture.About(v.file.Name, err)
		}
		layers = append(layers, layer)
	}
	e.layers = layers
	return v.scenes[index], layers, nil
}

func (v *View) measure(ctx context.Context, s scene.Scene, p *picture.Page) (viewer.Layer, error) {
	err := v.tuner.Suggest(ctx, p, true)
	if err == nil && p.Channel.Suggestion == nil { // it is sought along a lone page's path, or the sample is blank
		p.Channel.Suggestion, err = tvpath.Suggest(ctx, v.tuner.SearchSettings(p), picture.Volume{p}.Source(ctx))
	}
	if err != nil && !errors.Is(err, tvpath.ErrNoValidPixel) {
		return viewer.Layer{}, err
	}
	input, err := sample(ctx, p)
	if err != nil {
		return viewer.Layer{}, err
	}
	look, g := s.Look(p), tiling.NewGroup(p)
	report.RemarkOnLaw(v.file, tvpath.NoiseLevel(g.Noise))
	if g.Shares == nil {
		g.PlaneSigmas = nil
	}
	layer := viewer.NewLayer(look.Shown(input), look, tvpath.NoiseLevel(g.Noise), g.PlaneSigmas)
	if found := p.Channel.Suggestion; found != nil {
		layer.Suggest(found)
	}
	return layer, nil
}

// sample returns the whole of a small page, and a grid of squares from a large one, as one long row.
func sample(ctx context.Context, p *picture.Page) (tvpath.Image, error) {
	const squares, side = 4, 128
	spans := func(length int) (parts []tiled.Span) {
		for i := range min(squares, length) {
			share := tiled.Span{To: length}.Share(i, min(squares, length))
			from := share.From + max(share.Len()-side, 0)/2
			parts = append(parts, tiled.Span{From: from, To: min(from+side, share.To)})
		}
		return parts
	}
	height, width, channels := p.Size()
	all := tvpath.Image{Rows: 1, Planes: make([][]float64, channels)}
	for _, rows := range spans(height) {
		for _, cols := range spans(width) {
			part, _, err := p.Unmended().Read(ctx, image.Rect(cols.From, rows.From, cols.To, rows.To), nil)
			if err != nil {
				return all, err
			}
			for c, plane := range part.Planes {
				all.Planes[c] = append(all.Planes[c], plane...)
			}
		}
	}
	all.Cols = len(all.Planes[0])
	return all, nil
}

// checkRhos checks a list of ρ for the view's file. NaN stands for the suggested one.
func (v *View) checkRhos(rhos []float64) error {
	if len(rhos) != len(v.given) {
		return fmt.Errorf("%s: it has %s, not %d", v.file.Name, picture.Count(len(v.given), "strength"), len(rhos))
	}
	if slices.ContainsFunc(rhos, func(rho float64) bool { return rho < 0 || math.IsInf(rho, 0) }) {
		return errors.New("ρ must be finite and not negative")
	}
	return nil
}
