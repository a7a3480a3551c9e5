package tiff

import (
	"fmt"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// stack is what the first page's description says of the whole file. At most
// one of its three dialects is set.
type stack struct {
	imageJ *imageJ
	ome    *ome
	shaped *shaped
	pages  int
}

func newStack(first ifd.Dir, pages int, bigEndian bool) *stack {
	text := first.Get(tagDescription).Text()
	return &stack{imageJ: parseImageJ(text, first, bigEndian), ome: parseOME(text, pages), shaped: parseShaped(text)}
}

// describesStack reports whether a description speaks of sizes, so that it must
// not be copied blindly.
func describesStack(text string) bool {
	return strings.HasPrefix(text, imageJPrefix) || isOME(text) || parseShaped(text) != nil
}

func (s *stack) kinds() []codec.Kind {
	switch {
	case s.imageJ != nil:
		return []codec.Kind{codec.KindImageJ}
	case s.ome != nil:
		return []codec.Kind{codec.KindOME}
	case s.shaped != nil && len(s.shaped.others) > 0:
		return []codec.Kind{codec.KindTags}
	}
	return nil
}

// claimedPages returns the number of pages that the first directory speaks of.
func (s *stack) claimedPages(first ifd.Dir) int64 {
	switch {
	case s.imageJ != nil:
		return s.imageJ.count("images")
	case s.shaped != nil && s.shaped.truncated:
		return s.shaped.samples() / (first.Int(tagWidth, 1) * first.Int(tagLength, 1) * first.Int(tagSamplesPerPixel, 1))
	}
	return int64(first.Get(tagMetaMorphPlanes).Len())
}

// attach tells each page its place in the stack, its channel and its calibration.
func (s *stack) attach(pages []codec.Page) {
	s.pages = len(pages)
	numbers := map[string]int{}
	for i := range pages {
		p := &pages[i]
		n := *p.Meta.Native.(*native)
		n.index, p.Meta.Native = i, &n
		var series, channel int
		switch {
		case s.imageJ != nil:
			channel = int(int64(i) % s.imageJ.channels(p))
			p.Meta.Resolution = s.imageJ.trueResolution(p.Meta.Resolution)
		case s.ome != nil:
			series, channel = s.ome.locate(n.number)
			if !p.Meta.Resolution.Informative() {
				p.Meta.Resolution = s.ome.resolution(series)
			}
		case s.shaped != nil:
			channel = s.shaped.channel(i, len(pages))
		}
		key := fmt.Sprintf("%d %d %d %d", series, channel, p.Channels, p.Sample)
		if _, known := numbers[key]; !known {
			numbers[key] = len(numbers)
		}
		p.StackChannel = numbers[key]
	}
}

// stackFields returns the tags for the first of the pages that describe them all.
func stackFields(sink *codec.Sink, pages []codec.Page) (fields ifd.Dir, bigEndian bool) {
	first, ok := pages[0].Meta.Native.(*native)
	if !ok {
		return nil, false
	}
	s := first.stack
	// whole says that the pages are those that were read, in their order.
	whole := len(pages) == s.pages
	for i := range pages {
		n, ok := pages[i].Meta.Native.(*native)
		whole = whole && ok && n.stack == s && n.index == i
	}
	switch {
	case s.imageJ != nil:
		whole = whole && s.imageJ.count("images") == int64(len(pages))
		return s.imageJ.fields(sink, pages, whole, pages[0].Sample != first.sample)
	case s.ome != nil:
		return s.ome.fields(sink, pages, whole), false
	case s.shaped != nil:
		return s.shaped.fields(pages, whole), false
	}
	return nil, false
}

// allAlike reports whether the pages make one array.
func allAlike(pages []codec.Page) bool {
	for i := range pages {
		if !pages[i].Like(&pages[0]) {
			return false
		}
	}
	return true
}

// perCentimetre returns how many of a unit of length make a centimetre, or 0.
func perCentimetre(unit string) float64 {
	switch unit {
	case "nm":
		return 1e7
	case "um", "µm", "μm", "\xb5m", `\u00B5m`, "&#181;m", "micron", "microns":
		return 1e4
	case "mm":
		return 10
	}
	return 0
}
