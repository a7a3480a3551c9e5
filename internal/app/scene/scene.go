// Package scene says which pages of a file are shown together, and in which colours.
package scene

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

// Scene is the pages that are shown together: the channels of a stack at one slice and time.
type Scene []*picture.Page

// Of sorts pages into scenes, in the order of their first.
func Of(pages []*picture.Page) (scenes []Scene) {
	latest := map[string]int{}
	for _, p := range pages {
		l := p.Stored.Layout()
		place, dye := fmt.Sprint(l.Shape(), p.Stored.Name(), p.Area), false
		for _, axis := range l.Axes {
			if IsDyes(axis) {
				dye = true
			} else {
				place += fmt.Sprint(" ", axis.Index)
			}
		}
		i, seen := latest[place]
		sameChannel := func(other *picture.Page) bool { return other.Stored.StackChannel == p.Stored.StackChannel }
		if !dye || !seen || slices.ContainsFunc(scenes[i], sameChannel) {
			i, scenes = len(scenes), append(scenes, nil)
		}
		latest[place], scenes[i] = i, append(scenes[i], p)
	}
	return scenes
}

// IsDyes reports whether the pages along an axis make up one scene.
func IsDyes(a imgio.Axis) bool { return a.Name == 'C' && a.Index >= 0 && a.Length <= mostDyes }

// Describe returns the scene without its layers.
func (s Scene) Describe() viewer.Scene {
	p := s[0]
	described := viewer.Scene{Name: filepath.Base(p.File.Name), Model: p.File.Choices()}
	described.Place = viewer.Place{Left: p.Area.Min.X, Top: p.Area.Min.Y, Right: p.Area.Max.X, Bottom: p.Area.Max.Y, Pitch: 1}
	if p.Mosaic != "" {
		described.Place.Pitch = 2
	}
	if described.Rows, described.Cols, _ = p.Size(); p.Area != p.Stored.Bounds() {
		described.Crop = fmt.Sprintf("a crop at x %d, y %d of the %d × %d image",
			p.Area.Min.X, p.Area.Min.Y, p.Stored.Cols, p.Stored.Rows)
	}
	return described
}

// Look returns how p is shown among the pages of its scene.
func (s Scene) Look(p *picture.Page) viewer.Look {
	look := viewer.Look{Gray: p.Settings().Color == tvpath.Gray, Joint: len(s) > 1}
	look.Storage = viewer.Storage{Levels: p.Stored.Scale(), Step: p.Stored.Step(), Mirror: p.Stored.Number(0)}
	look.Units = viewer.Units{Rho: p.RhoScale(), Sigma: p.SigmaScale(), Name: p.Stored.Unit(), OfRho: p.File.RhoHasUnit()}
	for k := range p.Channel.Entries(false) {
		look.Entries = append(look.Entries, firstEntry(p)+k)
	}
	planes := p.Map().Planes()
	switch {
	case p.Mosaic != "" || planes == 3 && p.Stored.IsRGB(): // a mosaic is a colour picture of half the size
		look.Names, look.RGB = []string{"Red", "Green", "Blue"}, true
	case planes == 4 && p.Stored.Channels[0] == imgio.Cyan:
		look.Names = []string{"Cyan", "Magenta", "Yellow", "Black"}
	case len(s)*planes > 1:
		names, first := s.dyeNames(), slices.Index(s, p)*planes
		if look.Names = names[first:][:planes]; len(names) <= mostDyes {
			look.Colours = dyeColours(names, p.Stored.Layout().Colors)[first:][:planes]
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

// firstEntry returns the place of p's first ρ in the list that the pages give to -rho.
func firstEntry(p *picture.Page) (entry int) {
	for _, c := range p.File.Channels[:slices.Index(p.File.Channels, p.Channel)] {
		entry += c.Entries(false)
	}
	return entry
}
