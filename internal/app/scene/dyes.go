package scene

import (
	"fmt"
	"image/color"
	"slices"
	"strings"
)

// usual are the colours that ImageJ gives the channels of a composite, with a blue that can be seen.
var usual = [...]string{"#ff0000", "#00ff00", "#2060ff", "#ffffff", "#00ffff", "#ff00ff", "#ffff00"}

// mostDyes is the most channels that make a composite. More are bands, and are shown one at a time.
const mostDyes = len(usual)

// dyeColours returns one, such as "#00ff00", for each of up to mostDyes channels: those that their file
// has stored, if they tell the channels apart; or else that of a well-known dye in the name; or else
// the first usual one that is free.
func dyeColours(names []string, own []color.RGBA) []string {
	var stored []string
	for _, c := range own {
		stored = append(stored, fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B))
	}
	alike := len(slices.Compact(slices.Clone(stored))) == 1
	if len(stored) == len(names) && !alike && !slices.Contains(stored, "#000000") {
		return stored
	}
	colours := make([]string, len(names))
	for i, name := range names {
		if colour := byName(name); !slices.Contains(colours, colour) {
			colours[i] = colour
		}
	}
	for i := range colours {
		if colours[i] == "" {
			colours[i] = usual[slices.IndexFunc(usual[:], func(c string) bool { return !slices.Contains(colours, c) })]
		}
	}
	return colours
}

func byName(name string) string {
	for i, words := range []string{"red rfp cherry tomato tritc cy3", "green gfp fitc", "blue dapi hoechst"} {
		for word := range strings.FieldsSeq(words) {
			if strings.Contains(strings.ToLower(name), word) {
				return usual[i]
			}
		}
	}
	return ""
}
