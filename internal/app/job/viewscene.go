package job

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/dyes"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/tvpath"
)

// scene is the pages that are shown together: the channels of a stack at one slice and time.
type scene []*page

// scenesOf sorts pages into scenes, in the order of their first.
func scenesOf(pages []*page) (scenes []scene) {
	latest := map[string]int{}
	for _, p := range pages {
		l := p.stored.Layout()
		place, dye := fmt.Sprint(l.Shape(), p.stored.Name(), p.area), false
		for _, axis := range l.Axes {
			if isDyes(axis) {
				dye = true
			} else {
				place += fmt.Sprint(" ", axis.Index)
			}
		}
		i, seen := latest[place]
		sameChannel := func(other *page) bool { return other.stored.StackChannel == p.stored.StackChannel }
		if !dye || !seen || slices.ContainsFunc(scenes[i], sameChannel) {
			i, scenes = len(scenes), append(scenes, nil)
		}
		latest[place], scenes[i] = i, append(scenes[i], p)
	}
	return scenes
}

// isDyes reports whether the pages along an axis make up one scene.
func isDyes(a imgio.Axis) bool { return a.Name == 'C' && a.Index >= 0 && a.Length <= dyes.Most }

// describe returns the scene without its layers.
func (r *run) describe(s scene) viewer.Scene {
	p := s[0]
	described := viewer.Scene{Name: filepath.Base(r.name), Model: r.Model()}
	if described.Rows, described.Cols, _ = p.Size(); p.area != p.stored.Bounds() {
		described.Crop = fmt.Sprintf("a crop at x %d, y %d of the %d × %d image",
			p.area.Min.X, p.area.Min.Y, p.stored.Cols, p.stored.Rows)
	}
	return described
}

// look returns how p is shown among the pages of its scene.
func (r *run) look(s scene, p *page) viewer.Look {
	look := viewer.Look{Gray: p.settings().Color == tvpath.Gray}
	look.Levels, look.Step = p.stored.Scale(), p.stored.Step()
	for k := range p.entries(false) {
		look.Entries = append(look.Entries, r.firstEntry(p)+k)
	}
	planes := p.planeMap().Planes()
	switch {
	case p.mosaic != "" || planes == 3 && p.stored.IsRGB(): // a mosaic is a colour picture of half the size
		look.Names, look.RGB = []string{"Red", "Green", "Blue"}, true
	case planes == 4 && p.stored.Channels[0] == imgio.Cyan:
		look.Names = []string{"Cyan", "Magenta", "Yellow", "Black"}
	case len(s)*planes > 1:
		names, first := s.dyeNames(), slices.Index(s, p)*planes
		if look.Names = names[first:][:planes]; len(names) <= dyes.Most {
			look.Colours = dyes.Colours(names, p.stored.Layout().Colors)[first:][:planes]
		}
	}
	return look
}

// dyeNames returns those of all the channels of a scene.
func (s scene) dyeNames() (names []string) {
	for _, p := range s {
		planes := p.planeMap().Planes()
		for k := range planes {
			names = append(names, cmp.Or(p.channelName(k, planes > 1), fmt.Sprint("Channel ", len(names)+1)))
		}
	}
	return names
}

// firstEntry returns the place of p's first ρ in the list that [run.frameRho] and a [View] give to -rho.
func (r *run) firstEntry(p *page) (entry int) {
	if r.Page != nil && p.entries(false) == 1 {
		return 0
	}
	for _, pages := range groupByChannel(r.all) {
		if pages[0].stored.StackChannel == p.stored.StackChannel {
			break
		}
		entry += pages[0].entries(false)
	}
	return entry
}
