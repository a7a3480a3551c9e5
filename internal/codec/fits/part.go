package fits

import (
	"fmt"
	"image"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"example.com/exactpath/internal/codec"
)

// part is what is written of a picture. Its header, and its companions, follow it.
type part struct {
	pages []codec.Page
	// area lies within whole.
	area, whole image.Rectangle
	// shape is nil unless every plane is written.
	shape *codec.Shape
}

func newPart(pages []codec.Page) *part {
	p := &pages[0]
	area := image.Rect(0, 0, p.Cols, p.Rows).Add(p.Meta.Origin)
	part := &part{pages: pages, area: area, whole: area, shape: codec.WholeShape(pages)}
	if n := nativeOf(p); n != nil {
		part.whole = image.Rect(0, 0, int(n.axes[0]), int(n.rows()))
	}
	return part
}

func (p *part) cropped() bool { return p.area != p.whole }

// axes returns the lengths for the header.
func (p *part) axes() []int64 {
	page := &p.pages[0]
	if p.shape != nil && (nativeOf(page) != nil || p.shape.Basis == codec.Given) && (len(page.Channels) == 1 || p.shape.Planar()) {
		axes := p.shape.Lengths()
		slices.Reverse(axes)
		if axes[0] == int64(page.Cols) && (len(axes) == 1 || axes[1] == int64(page.Rows)) {
			return axes
		}
	}
	axes := p.axesOver(len(page.Channels))
	if leading := p.shape.Leading(); len(leading) > 1 {
		axes = axes[:len(axes)-1]
		for _, a := range slices.Backward(leading) {
			axes = append(axes, int64(a.Length))
		}
	}
	return axes
}

func (p *part) axesOver(channels int) []int64 {
	return slices.Concat([]int64{int64(p.area.Dx()), int64(p.area.Dy())},
		slices.DeleteFunc([]int64{int64(channels), int64(len(p.pages))}, func(n int64) bool { return n == 1 }))
}

// start returns where the part starts along each FITS axis.
func (p *part) start() []int {
	page, start := &p.pages[0], []int{p.area.Min.X, p.area.Min.Y}
	if page.Shape != nil && len(page.Shape.Axes) > len(start) {
		position := page.Shape.Position(page.Place)
		slices.Reverse(position)
		start = append(start, position[len(start):]...)
	}
	return start
}

// planesOf returns those of a companion of the picture that go with the part, and their axes.
func (p *part) planesOf(u, picture *unit) (planes, axes []int64) {
	shape := p.pages[0].Shape
	if p.shape != nil || shape == nil || !slices.Equal(u.axes, picture.axes) {
		for i := range u.planes() {
			planes = append(planes, i)
		}
		return planes, slices.Concat([]int64{int64(p.area.Dx()), int64(p.area.Dy())}[:min(2, len(u.axes))], u.axes[min(2, len(u.axes)):])
	}
	channels := shape.Count(codec.CountsChannels)
	for _, page := range p.pages {
		position := shape.Position(page.Place)
		for c := range channels {
			if channels > 1 {
				position[shape.Find('S').Ordinal] = c
			}
			var plane int64
			for i, at := range position[:max(0, len(position)-2)] {
				plane = plane*u.axes[len(u.axes)-1-i] + int64(at)
			}
			planes = append(planes, plane)
		}
	}
	return planes, p.axesOver(channels)
}

// follow returns the cards of an image of which the part is taken, from start on.
func (p *part) follow(h header, start []int) header {
	h = slices.Clone(h)
	for i, shift := range start {
		if shift != 0 {
			h = h.shifted(i+1, shift)
		}
	}
	if !p.cropped() {
		return h
	}
	shift := p.area.Min
	if h.bottomUp() { // the pattern then starts in the last row
		shift.Y = p.whole.Max.Y - p.area.Max.Y
	}
	for i, c := range h {
		value, comment := c.value()
		if pattern := strings.ToUpper(value); slices.Contains(mosaicKeys, c.key()) && codec.IsMosaic(pattern) {
			h[i] = newCard(c.key(), quoted(codec.MosaicFrom(pattern, shift)), comment)
		}
	}
	return h.sections(p.area)
}

// coordinateKey matches a card of a coordinate system: its one or two axes, and the system's letter.
var coordinateKey = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:(?:CTYPE|CRVAL|CDELT|CUNIT)(\d+)|(?:CD|PC)(\d+)_(\d+))([A-Z]?)$`)
})

// shifted returns the cards for an image that lacks its first pixels along an axis.
func (h header) shifted(number, shift int) header {
	axis := strconv.Itoa(number)
	for _, c := range h {
		m := coordinateKey().FindStringSubmatch(c.key())
		if m != nil && slices.Contains(m[1:4], axis) && h.value("CRPIX"+axis+m[4]) == "" {
			h = append(h, newCard("CRPIX"+axis+m[4], "0.0", "")) // the default
		}
	}
	for j, c := range h {
		// A letter after CRPIXn names another coordinate system.
		switch key := c.key(); {
		case strings.TrimRight(key, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == "CRPIX"+axis, key == "LTV"+axis:
			h[j] = c.plus(-shift)
		case key == "CNPIX"+axis, key == "XORGSUBF" && number == 1, key == "YORGSUBF" && number == 2: // the corner on a plate or sensor
			h[j] = c.plus(shift)
		}
	}
	return h
}

// lookupFrom returns the cards of a table of distortions, whose CRVALn are pixels of the picture.
func (h header) lookupFrom(corner image.Point) header {
	h = slices.Clone(h)
	for i, shift := range []int{corner.X, corner.Y} {
		key := fmt.Sprint("CRVAL", i+1)
		if at := slices.IndexFunc(h, func(c card) bool { return c.key() == key }); at >= 0 {
			h[at] = h[at].plus(-shift)
		} else {
			h = append(h, intCard(key, -shift))
		}
	}
	return h
}

func (c card) plus(n int) card {
	value, comment := c.value()
	x, ok := parseNumber(value)
	if !ok {
		return c
	}
	text := formatNumber(x + float64(n))
	if strings.Contains(value, ".") && !strings.ContainsAny(text, ".E") {
		text += ".0"
	}
	return newCard(c.key(), text, comment)
}

// section is IRAF's [x1:x2,y1:y2]: for each axis the first and the last pixel, counted from 1.
type section [2][2]int

func parseSection(value string) (s section, ok bool) {
	_, err := fmt.Sscanf(strings.ReplaceAll(value, " ", ""), "[%d:%d,%d:%d]", &s[0][0], &s[0][1], &s[1][0], &s[1][1])
	return s, err == nil
}

// within returns the part of s in an area, in the pixels of s.
func (s section) within(area image.Rectangle) (_ section, ok bool) {
	for i, limits := range [2][2]int{{area.Min.X + 1, area.Max.X}, {area.Min.Y + 1, area.Max.Y}} {
		if max(s[i][0], s[i][1]) < limits[0] || min(s[i][0], s[i][1]) > limits[1] {
			return s, false
		}
		for end, at := range s[i] {
			s[i][end] = min(max(at, limits[0]), limits[1])
		}
	}
	return s, true
}

// trimmed returns s less what took data to kept. The two may differ by binning and in direction.
func (s section) trimmed(data, kept section) section {
	span := func(ends [2]int) int {
		if ends[1] < ends[0] {
			return ends[1] - ends[0] - 1
		}
		return ends[1] - ends[0] + 1
	}
	for i := range s {
		own, other := span(s[i]), span(data[i])
		for end := range s[i] {
			s[i][end] += (kept[i][end] - data[i][end]) * own / other
		}
	}
	return s
}

// sections returns the cards with their sections cut to an area, and without those that it misses.
func (h header) sections(area image.Rectangle) (cut header) {
	data, hasData := parseSection(h.value("DATASEC"))
	if !hasData {
		data, _ = parseSection(fmt.Sprintf("[1:%s,1:%s]", h.value("NAXIS1"), h.value("NAXIS2")))
	}
	keptData, meetsData := data.within(area)
	for _, c := range h {
		value, comment := c.value()
		s, ok := parseSection(value)
		switch key := c.key(); {
		case !ok:
			cut = append(cut, c)
			continue
		case key == "CCDSEC" || key == "DETSEC" || key == "AMPSEC": // where the data lie on the detector
			s, ok = s.trimmed(data, keptData), meetsData
		case slices.ContainsFunc([]string{"DATASEC", "BIASSEC", "TRIMSEC", "PRESEC", "POSTSEC", "DSEC", "BSEC", "TSEC"},
			func(prefix string) bool { return strings.HasPrefix(key, prefix) }):
			s, ok = s.within(area)
			s = section{{s[0][0] - area.Min.X, s[0][1] - area.Min.X}, {s[1][0] - area.Min.Y, s[1][1] - area.Min.Y}}
		}
		if ok {
			cut = append(cut, newCard(c.key(), quoted(fmt.Sprintf("[%d:%d,%d:%d]", s[0][0], s[0][1], s[1][0], s[1][1])), comment))
		}
	}
	return cut
}
