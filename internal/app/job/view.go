package job

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/tvpath"
)

// View solves any part of a file at any ρ, as the job would solve the whole. It takes the
// job's own steps of selecting, reading and suggesting. It is not safe for concurrent use.
type View struct {
	r      *run
	scenes []Scene
	// kinds gives each scene's index in exemplars. Scenes of one kind share their channels and size.
	kinds     []int
	exemplars []*exemplar
	given     []Number // the job's own list of ρ

	// windows has one for each page of the scene that was solved last.
	windows []*window
	fence   *tiled.Window
	ranges  map[*Page][]Extent // of each solved plane, where a proof has needed them
}

// exemplar is the middle scene of a kind. Its layers serve them all, so that a stack's slices look alike.
type exemplar struct {
	scene  Scene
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
	// Rhos is the list that the job was given, with an entry for every strength of the file.
	Rhos []Number `json:"rhos"`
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

// View opens the job's input, which is a file. The caller closes the view.
func (j Job) View(ctx context.Context) (*View, error) {
	j.Out, j.Snapshots, j.Page, j.Progress = "", "", nil, nil
	r, err := j.open(ctx)
	if err != nil {
		return nil, err
	}
	r.chooseJumps()
	r.capacity = 1 // as in tiles, no page is read whole to find its own ρ
	v := &View{r: r, scenes: scenesOf(r.pages), ranges: map[*Page][]Extent{}}
	for _, pages := range r.channels() {
		for k := range pages[0].Entries(false) {
			v.given = append(v.given, Number(pages[0].rhos[min(k, len(pages[0].rhos)-1)]))
		}
	}
	kinds, alike := map[string]int{}, [][]Scene{}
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
func (v *View) Close() { v.r.close() }

// Outline describes the scene of that index, or for −1 the middle one of the first kind.
func (v *View) Outline(ctx context.Context, index int) (*Outline, error) {
	r := v.r
	if index == -1 {
		index = slices.IndexFunc(v.scenes, func(s Scene) bool { return s[0] == v.exemplars[0].scene[0] })
	}
	s, layers, err := v.scene(ctx, index)
	if err != nil {
		return nil, err
	}
	format, _ := r.frameFormat(s[0].Output()) // which fails only for one that was asked for
	command := r.command(format)
	o := &Outline{
		Scene: r.describe(s), Index: index, Axes: v.axes(), Kinds: v.kinds, Rhos: v.given,
		MostPixels: v.mostPixels(s), Output: command[len(command)-1],
		Notes: append(append([]string{}, r.report.Warnings...), r.report.Notes...),
	}
	o.Scene.Layers = layers
	if name := s[0].ChannelName(0, false); name != "" && layers[0].Look.Names == nil { // such as a FITS extension
		o.Scene.Name += ", " + name
	}
	return o, nil
}

// axes returns those of the file's array, or else one that counts its scenes.
func (v *View) axes() []Axis {
	axes, count := []Axis{}, 1
	for _, a := range v.scenes[0][0].Stored.Layout().Axes {
		if a.Index >= 0 && a.Length > 1 && !isDyes(a) {
			axes, count = append(axes, Axis{string(a.Name), a.Length}), count*a.Length
		}
	}
	if count != len(v.scenes) {
		return []Axis{{"Page", len(v.scenes)}}
	}
	return axes
}

// scene returns that of an index, and its layers. It measures their noise on the first call.
func (v *View) scene(ctx context.Context, index int) (Scene, []viewer.Layer, error) {
	if index < 0 || index >= len(v.scenes) {
		return nil, nil, fmt.Errorf("%s: there is no scene %d", v.r.name, index)
	}
	e := v.exemplars[v.kinds[index]]
	if e.layers != nil {
		return v.scenes[index], e.layers, nil
	}
	v.windows, v.fence = nil, nil // the search needs their memory
	if err := v.r.require(v.leastBytes(e.scene)); err != nil {
		return nil, nil, About(v.r.name, err)
	}
	var layers []viewer.Layer
	for _, p := range e.scene {
		layer, err := v.measure(ctx, e.scene, p)
		if err != nil {
			return nil, nil, About(v.r.name, err)
		}
		layers = append(layers, layer)
	}
	e.layers = layers
	return v.scenes[index], layers, nil
}

func (v *View) measure(ctx context.Context, s Scene, p *Page) (viewer.Layer, error) {
	r, channel := v.r, p.Stored.StackChannel
	err := r.suggest(ctx, p, true)
	if err == nil && r.suggestions[channel] == nil { // it is sought along a lone page's path, or the sample is blank
		r.suggestions[channel], err = tvpath.Suggest(ctx, r.searchSettings(p), source{ctx, p})
	}
	if err != nil && !errors.Is(err, tvpath.ErrNoValidPixel) {
		return viewer.Layer{}, err
	}
	sample, err := p.sample(ctx)
	if err != nil {
		return viewer.Layer{}, err
	}
	look, g := r.look(s, p), r.newGroup(p)
	if g.Shares == nil {
		g.PlaneSigmas = nil
	}
	layer := viewer.NewLayer(look.Shown(sample), look, tvpath.NoiseLevel(g.Noise), g.PlaneSigmas)
	if found := r.suggestions[channel]; found != nil {
		layer.Suggest(found)
	}
	return layer, nil
}

// Unfilled returns the page as its file has it, hot pixels and all.
func (p *Page) Unfilled() *Page {
	plain := *p
	plain.hot = nil
	return &plain
}

// sample returns the whole of a small page, and a grid of squares from a large one, as one long row.
func (p *Page) sample(ctx context.Context) (tvpath.Image, error) {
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
			part, _, err := p.Unfilled().Read(ctx, image.Rect(cols.From, rows.From, cols.To, rows.To), nil)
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
		return fmt.Errorf("%s: it has %s, not %d", v.r.name, Count(len(v.given), "strength"), len(rhos))
	}
	if slices.ContainsFunc(rhos, func(rho float64) bool { return rho < 0 || math.IsInf(rho, 0) }) {
		return errors.New("ρ must be finite and not negative")
	}
	return nil
}
