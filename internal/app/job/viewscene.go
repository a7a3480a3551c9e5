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

// Scene is the pages that are shown together: the channels of a stack at one slice and time.
type Scene []*Page

// scenesOf sorts pages into scenes, in the order of their first.
func scenesOf(pages []*Page) (scenes []Scene) {
	latest := map[string]int{}
	for _, p := range pages {
		l := p.Stored.Layout()
		place, dye := fmt.Sprint(l.Shape(), p.Stored.Name(), p.Area), false
		for _, axis := range l.Axes {
			if isDyes(axis) {
				dye = true
			} else {
				place += fmt.Sprint(" ", axis.Index)
			}
		}
		i, seen := latest[place]
		sameChannel := func(other *Page) bool { return other.Stored.StackChannel == p.Stored.StackChannel }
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
func (r *run) describe(s Scene) viewer.Scene {
	p := s[0]
	described := viewer.Scene{Name: filepath.Base(r.name), Model: r.Model()}
	if described.Rows, described.Cols, _ = p.Size(); p.Area != p.Stored.Bounds() {
		described.Crop = fmt.Sprintf("a crop at x %d, y %d of the %d × %d image",
			p.Area.Min.X, p.Area.Min.Y, p.Stored.Cols, p.Stored.Rows)
	}
	return described
}

// look returns how p is shown among the pages of its scene.
func (r *run) look(s Scene, p *Page) viewer.Look {
	look := viewer.Look{Gray: p.Settings().Color == tvpath.Gray}
	look.Levels, look.Step = p.Stored.Scale(), p.Stored.Step()
	for k := range p.Entries(false) {
		look.Entries = append(look.Entries, r.firstEntry(p)+k)
	}
	planes := p.Map().Planes()
	switch {
	case p.Mosaic != "" || planes == 3 && p.Stored.IsRGB(): // a mosaic is a colour picture of half the size
		look.Names, look.RGB = []string{"Red", "Green", "Blue"}, true
	case planes == 4 && p.Stored.Channels[0] == imgio.Cyan:
		look.Names = []string{"Cyan", "Magenta", "Yellow", "Black"}
	case len(s)*planes > 1:
		names, first := s.dyeNames(), slices.Index(s, p)*planes
		if look.Names = names[first:][:planes]; len(names) <= dyes.Most {
			look.Colours = dyes.Colours(names, p.Stored.Layout().Colors)[first:][:planes]
		}
	}
	return look
}

// dyeNames returns those of all the channels of a scene.
func (s Scene) dyeNames() (names []string) {
	for _, p := range s {
		planes := p.Map().Planes()
		for k := range planes {
			names = append(names, cmp.Or(p.ChannelName(k, planes > 1), fmt.Sprint("Channel ", len(names)+1)))
		}
	}
	return names
}

// firstEntry returns the place of p's first ρ in the list that [run.frameRho] and a [View] give to -rho.
func (r *run) firstEntry(p *Page) (entry int) {
	if r.Page != nil && p.Entries(false) == 1 {
		return 0
	}
	for _, pages := range groupByChannel(r.all) {
		if pages[0].Stored.StackChannel == p.Stored.StackChannel {
			break
		}
		entry += pages[0].Entries(false)
	}
	return entry
}
