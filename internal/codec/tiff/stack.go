package tiff

import (
	"cmp"
	"fmt"
	"image/color"
	"regexp"
	"slices"
	"strings"
	"sync"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// stack is what the first directory says of the whole file, in any of these dialects.
type stack struct {
	imageJ *imageJ
	ome    *ome
	shaped *shaped
	// scan is a maker's own record, which cannot be written again.
	scan *scan
	// detectors is the number of ScanImage's channels, which take turns.
	detectors int
	pages     int
	// unfilled says that the OME-XML names axes which the pages do not fill in any order.
	unfilled bool
	// oldRules takes the axes of OME-XML as the first two releases did.
	oldRules bool
}

// scan is the calibration of a Zeiss or MetaMorph file.
type scan struct {
	axes       []codec.Axis // that count pages
	names      []string
	resolution codec.Resolution
}

func (p *parser) newStack(first ifd.Dir, pages int) *stack {
	s := &stack{oldRules: p.limits.FirstRules || p.limits.SecondRules}
	for _, text := range descriptions(first) {
		switch {
		case strings.HasPrefix(text, imageJPrefix) && s.imageJ == nil:
			s.imageJ = parseImageJ(text, first, p.dirs.BigEndian)
		case isOME(text) && s.ome == nil && (text[0] == '<' || !s.oldRules):
			s.ome = parseOME(text, p.src.Name(), pages)
			if !s.oldRules {
				s.ome.splitAxes()
			}
		case s.shaped == nil:
			s.shaped = parseShaped(text)
		}
	}
	if s.imageJ != nil || s.ome != nil {
		s.shaped = nil
	}
	switch {
	case p.limits.FirstRules || s.imageJ != nil || s.ome != nil:
	case first.Has(tagZeiss):
		s.scan = p.parseLSM(first.Get(tagZeiss).Data)
	case first.Has(tagMetaMorphPlanes):
		s.scan = p.parseSTK(first)
	default:
		s.detectors = scanImageChannels(first.Get(tagSoftware).Text() + "\n" + first.Get(tagDescription).Text())
	}
	return s
}

func descriptions(d ifd.Dir) (texts []string) {
	for _, f := range only(d, tagDescription) {
		texts = append(texts, f.Text())
	}
	return texts
}

// savedChannels matches ScanImage's list of them, or in version 3 their number.
var savedChannels = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\.channels?Save\s*=\s*\[([\d;, ]+)\]|state\.acq\.numberOfChannelsSave\s*=\s*(\d)`)
})

func scanImageChannels(text string) int {
	if !strings.Contains(text, "Save") {
		return 0
	}
	switch found := savedChannels().FindStringSubmatch(text); {
	case found == nil:
		return 0
	case found[2] != "":
		return int(found[2][0] - '0')
	default:
		return len(strings.FieldsFunc(found[1], func(r rune) bool { return r < '0' || r > '9' }))
	}
}

// describesStack reports whether a description speaks of sizes, so that it must
// not be copied blindly.
func describesStack(text string) bool {
	return strings.HasPrefix(text, imageJPrefix) || isOME(text) || parseShaped(text) != nil
}

func (s *stack) kinds() (kinds []codec.Kind) {
	if s.imageJ != nil {
		kinds = append(kinds, codec.KindImageJ)
	}
	if s.ome != nil {
		kinds = append(kinds, codec.KindOME)
	}
	if s.shaped != nil && s.shaped.saysMore() {
		kinds = append(kinds, codec.KindTags)
	}
	return kinds
}

// claimedPages returns the number of pages that the first directory speaks of.
func (s *stack) claimedPages(first ifd.Dir) int64 {
	switch {
	case s.imageJ != nil:
		return s.imageJ.count("images")
	case s.shaped != nil && s.shaped.truncated:
		return s.shaped.samples() / max(1, first.Int(tagWidth, 1)*first.Int(tagLength, 1)*first.Int(tagSamplesPerPixel, 1))
	}
	return int64(first.Get(tagMetaMorphPlanes).Len())
}

// attach tells each page its place in the stack, its channel and its calibration.
func (s *stack) attach(pages []codec.Page, layouts []*layout, firstRules bool) {
	s.pages = len(pages)
	numbers, series := map[string]int{}, make([]int, len(pages))
	for i := range pages {
		p := &pages[i]
		n := *p.Meta.Native.(*native)
		n.index, p.Meta.Native = i, &n
		channel, stated := 0, p.Meta.Resolution
		if s.imageJ != nil {
			channel = int(int64(i) % s.imageJ.channels(p))
			p.Meta.Resolution = s.imageJ.trueResolution(stated)
		}
		if s.ome != nil {
			series[i], channel = s.ome.locate(n.number)
			if own := s.ome.resolution(series[i]); !p.Meta.Resolution.Informative() || own.Valid() && stated.X == 1 && stated.Y == 1 {
				p.Meta.Resolution = own
			}
		}
		if s.scan != nil && s.scan.resolution.Valid() {
			p.Meta.Resolution = s.scan.resolution
		}
		key := fmt.Sprintf("%d %d %d %d", series[i], channel, p.Channels, p.Sample)
		if _, known := numbers[key]; !known {
			numbers[key] = len(numbers)
		}
		p.StackChannel = numbers[key]
	}
	for first, end := 0, 1; end <= len(pages); end++ {
		if end == len(pages) || !pages[end].Like(&pages[first]) || pages[end].Orientation != pages[first].Orientation || series[end] != series[first] {
			shape := s.shape(pages[first:end], layouts[first].planes > 1, firstRules)
			s.setPixel(shape, &pages[first], series[first])
			shape.Attach(pages[first:end])
			first = end
		}
	}
}

// setPixel gives the shape of p the pixel's size that the description goes with.
func (s *stack) setPixel(shape *codec.Shape, p *codec.Page, image int) {
	var width, height float64
	var unit string
	switch r := s.imageJ.storedResolution(p.Meta.Resolution); {
	case s.ome != nil && image < len(s.ome.images):
		x := omeAxis(s.ome.images[image].pixels, 'X', 0)
		width, height, unit = x.Spacing, omeAxis(s.ome.images[image].pixels, 'Y', 0).SpacingIn(x.Unit), x.Unit
	case s.imageJ != nil && r.Unit == codec.NoUnit:
		unit = s.imageJ.value("unit")
		width, height = 1/r.X, codec.Axis{Spacing: 1 / r.Y, Unit: cmp.Or(s.imageJ.value("yunit"), unit)}.SpacingIn(unit)
	case s.shaped != nil && r.Unit == codec.NoUnit && s.shaped.unitless(shape):
		width, height = 1/r.X, 1/r.Y
	case s.imageJ != nil && r.Valid():
		r = r.In(codec.Centimetre)
		width, height, unit = 1/r.X, 1/r.Y, "cm"
	}
	if p.Orientation.Swaps() {
		width, height = height, width
	}
	shape.SetPixel(width, height, unit)
}

// shape returns that of a run of like pages.
func (s *stack) shape(pages []codec.Page, planar, firstRules bool) *codec.Shape {
	p := &pages[0]
	var leading []codec.Axis
	var names []string
	var colors []color.RGBA
	switch {
	case s.ome != nil:
		if box := s.ome.box(pages, s.oldRules); box != nil {
			leading, names, colors = box.Axes, box.Names, box.Colors
		}
	case s.imageJ != nil:
		leading, names, colors = s.imageJ.axes(p), s.imageJ.names(int(s.imageJ.channels(p))), s.imageJ.colors()
	case s.scan != nil:
		leading, names = s.scan.axes, s.scan.names
	case s.detectors > 1:
		leading = []codec.Axis{{Name: 'T', Length: len(pages) / s.detectors}, {Name: 'C', Length: s.detectors}}
	case s.shaped != nil && p.Meta.Native.(*native).index == 0:
		if shape := s.shaped.shapeOf(p, len(pages), planar, firstRules); shape != nil {
			return shape
		}
	}
	count := 1.0
	for _, a := range leading {
		count *= float64(a.Length)
	}
	if count == float64(len(pages)) {
		shape := codec.NewShape(p, planar, slices.DeleteFunc(slices.Clone(leading), func(a codec.Axis) bool { return a.Length == 1 })...)
		if shape.Colors = colors; len(names) == max(1, shape.Find('C').Length) {
			shape.Names = names
		}
		return shape
	}
	if len(pages) == 1 {
		return codec.NewShape(p, planar)
	}
	shape := codec.NewShape(p, planar, codec.Axis{Name: 'Z', Length: len(pages)})
	if s.ome != nil && len(s.ome.planes) > 0 {
		s.unfilled = true
	} else {
		shape.Basis = codec.Guessed
	}
	if s.detectors > 1 { // an acquisition that was cut short, or some of its pages
		for i := range pages {
			pages[i].StackChannel = i % s.detectors
		}
		shape.Basis = codec.Described
	}
	return shape
}
