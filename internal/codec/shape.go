package codec

import (
	"fmt"
	"image/color"
	"slices"
	"strings"
)

// Role is the part that an axis plays in a list of pages.
type Role uint8

// The roles, in the order in which an interleaved file nests them.
const (
	CountsPages Role = iota
	CountsRows
	CountsCols
	CountsChannels
)

// Axis is one dimension of an array.
type Axis struct {
	// Name is T, Z, C (separate dyes or bands), S (the samples of a colour), Y or X.
	// A file may give other letters, which count as Z does.
	Name   byte
	Role   Role
	Length int
	// Ordinal is the axis's place in the file's array, whose first runs slowest.
	Ordinal int
	// Spacing is the distance between neighbours in Unit, or 0 if it is unknown.
	Spacing float64
	Unit    string
}

// Basis says how the names of a shape's axes are known.
type Basis uint8

// The bases.
const (
	Described Basis = iota
	Guessed
	Doubtful // a guess that is often wrong
	Given    // by the user
)

// Shape is the array that a run of like pages makes. The axes that count pages come
// first, but for any of length 1. That of the channels is last, or else just before
// the rows, where the file stores one channel after another.
type Shape struct {
	Axes  []Axis
	Basis Basis
	// Names and Colors are those of the channels along C, if they are known.
	Names  []string
	Colors []color.RGBA
	// Affine, if not nil, says where the array lies in a scanner.
	Affine *Affine
}

// NewShape returns that of pages like p, which the leading axes count.
func NewShape(p *Page, planar bool, leading ...Axis) *Shape {
	upright := p.Upright()
	axes := append(slices.Clone(leading),
		Axis{Name: 'Y', Role: CountsRows, Length: upright.Rows}, Axis{Name: 'X', Role: CountsCols, Length: upright.Cols})
	if n := len(Measured(p.Channels)); n > 1 {
		at := len(axes)
		if planar {
			at -= 2
		}
		axes = slices.Insert(axes, at, Axis{Name: PixelAxis(p.Channels), Role: CountsChannels, Length: n})
	}
	return &Shape{Axes: axes}
}

// Measured returns the channels without a mask, which is no part of the array.
func Measured(channels []Channel) []Channel {
	if last := len(channels) - 1; last > 0 && channels[last] == Mask {
		return channels[:last]
	}
	return channels
}

// PixelAxis returns the name of the axis that runs over the channels of a pixel.
func PixelAxis(channels []Channel) byte {
	if slices.Contains(channels, Extra) {
		return 'C'
	}
	return 'S'
}

// ChannelsOf returns the n channels along an axis of that name, or nil if no colour has so many.
func ChannelsOf(name byte, n int) []Channel {
	switch {
	case name != 'S':
		return append([]Channel{Gray}, slices.Repeat([]Channel{Extra}, n-1)...)
	case n > len(RGBA):
		return nil
	}
	return [][]Channel{GrayOnly, GrayAlpha, RGB, RGBA}[n-1]
}

// Attach numbers the axes, and gives the shape to its pages.
func (s *Shape) Attach(pages []Page) {
	for i := range s.Axes {
		s.Axes[i].Ordinal = i
	}
	for i := range pages {
		pages[i].Shape, pages[i].Place = s, i
	}
}

// Count returns the product of the lengths of the axes that have a role.
func (s *Shape) Count(role Role) int {
	n := 1
	for _, a := range s.Axes {
		if a.Role == role {
			n *= a.Length
		}
	}
	return n
}

// Find returns the first axis of that name. That of an absent one has length 0.
func (s *Shape) Find(name byte) Axis {
	if i := slices.IndexFunc(s.Axes, func(a Axis) bool { return a.Name == name }); i >= 0 {
		return s.Axes[i]
	}
	return Axis{}
}

// Leading returns the axes that count more than one page, the slowest first. A nil shape has none.
func (s *Shape) Leading() []Axis {
	if s == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(s.Axes), func(a Axis) bool { return a.Role != CountsPages || a.Length == 1 })
}

// Kinds lists what the shape says beyond its lengths and the pixel's size.
func (s *Shape) Kinds() (kinds []Kind) {
	if s == nil {
		return nil
	}
	var names []string
	for _, a := range s.Axes {
		if a.Length == 1 || a.Role == CountsRows || a.Role == CountsCols || a.Name == 'S' {
			continue
		}
		if names = append(names, string(a.Name)); a.Spacing > 0 && a.Name == 'T' {
			kinds = append(kinds, KindInterval)
		} else if a.Spacing > 0 {
			kinds = append(kinds, KindSpacing)
		}
	}
	// Pages that have no name are taken for slices anyway.
	if (s.Basis == Described || s.Basis == Given) && names != nil && !slices.Equal(names, []string{"Z"}) {
		kinds = append(kinds, KindAxes.With(names))
	}
	if slices.ContainsFunc(s.Names, func(name string) bool { return name != "" }) {
		kinds = append(kinds, KindNames)
	}
	if s.Affine != nil {
		kinds = append(kinds, KindAffine)
	}
	return kinds
}

// Planar reports whether the file stores one channel of a page after another.
func (s *Shape) Planar() bool {
	at := func(role Role) int { return slices.IndexFunc(s.Axes, func(a Axis) bool { return a.Role == role }) }
	return s != nil && s.Count(CountsChannels) > 1 && at(CountsChannels) < at(CountsCols)
}

// Position returns where a page lies along each axis, by ordinal.
func (s *Shape) Position(place int) []int {
	position := make([]int, len(s.Axes))
	for _, a := range slices.Backward(s.Axes) {
		if a.Role == CountsPages {
			position[a.Ordinal], place = place%a.Length, place/a.Length
		}
	}
	return position
}

// Letters returns the names of the axes, such as "ZCYX".
func (s *Shape) Letters() (letters string) {
	for _, a := range s.Axes {
		letters += string(a.Name)
	}
	return letters
}

// Lengths returns those of the axes.
func (s *Shape) Lengths() (lengths []int64) {
	for _, a := range s.Axes {
		lengths = append(lengths, int64(a.Length))
	}
	return lengths
}

// String returns the lengths as NumPy prints them.
func (s *Shape) String() string {
	return "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(s.Lengths()), "[]"), " ", ", ") + ")"
}

// Renamed returns the shape with other names. Axes of length 1 may go without.
func (s *Shape) Renamed(letters string, basis Basis) (*Shape, error) {
	named := &Shape{Axes: slices.Clone(s.Axes), Basis: basis}
	var places []int
	for i, a := range s.Axes {
		if len(letters) == len(s.Axes) || a.Length > 1 || a.Role == CountsRows || a.Role == CountsCols {
			places = append(places, i)
		} else {
			named.Axes[i].Name = 'Q'
		}
	}
	if len(places) != len(letters) {
		return nil, fmt.Errorf("it names %d axes", len(letters))
	}
	for k, i := range places {
		if a := &named.Axes[i]; a.Name != letters[k] {
			a.Name, a.Spacing, a.Unit = letters[k], 0, ""
		}
	}
	if named.Find('C') == s.Find('C') {
		named.Names, named.Colors = s.Names, s.Colors
	}
	named.Affine = s.affineAs(named)
	_, err := named.Seen()
	return named, err
}

// Seen returns the same array as the pages that its names call for: pictures of
// Y by X, in the colours of S. C stays within the pixel if it is stored there.
func (s *Shape) Seen() (*Shape, error) {
	letters := s.Letters()
	if strings.Count(letters, "Y") > 1 || strings.Count(letters, "X") != 1 || strings.Count(letters, "S") > 1 {
		return nil, fmt.Errorf("it needs one X, and at most one Y and one S")
	}
	seen := &Shape{Axes: slices.Clone(s.Axes), Basis: s.Basis, Names: s.Names, Colors: s.Colors, Affine: s.Affine}
	for i, a := range seen.Axes {
		role := map[byte]Role{'Y': CountsRows, 'X': CountsCols, 'S': CountsChannels}[a.Name]
		if a.Name == 'C' && a.Role == CountsChannels && !strings.Contains(letters, "S") {
			role = CountsChannels
		}
		if role == CountsChannels && a.Role != role && ChannelsOf('S', a.Length) == nil {
			return nil, fmt.Errorf("a colour has at most 4 samples, not %d; C is for separate channels", a.Length)
		}
		seen.Axes[i].Role = role
	}
	if seen.SameRoles(s) {
		return s, nil
	}
	slices.SortStableFunc(seen.Axes, func(a, b Axis) int { return int(a.Role) - int(b.Role) })
	return seen, CheckSize(int64(seen.Count(CountsRows)), int64(seen.Count(CountsCols)), 1)
}

// SameRoles reports whether two arrangements of an array agree in which axes have
// the given roles, or any role if none is given.
func (s *Shape) SameRoles(other *Shape, roles ...Role) bool {
	for _, a := range s.Axes {
		for _, b := range other.Axes {
			counts := roles == nil || slices.Contains(roles, a.Role) || slices.Contains(roles, b.Role)
			if a.Ordinal == b.Ordinal && a.Length > 1 && a.Role != b.Role && counts {
				return false
			}
		}
	}
	return true
}

// WholeShape returns the array that the pages make at their present size, or nil
// unless they are all of one shape, in order.
func WholeShape(pages []Page) *Shape {
	p := &pages[0]
	if p.Shape == nil || p.Shape.Count(CountsPages) != len(pages) {
		return nil
	}
	for i := range pages {
		if pages[i].Shape != p.Shape || pages[i].Place != i || !pages[i].Like(p) {
			return nil
		}
	}
	whole, lengths := *p.Shape, [...]int{CountsRows: p.Rows, CountsCols: p.Cols, CountsChannels: len(Measured(p.Channels))}
	whole.Axes = nil
	for _, a := range p.Shape.Axes {
		if a.Role == CountsChannels && a.Length > 1 && lengths[a.Role] == 1 { // it has become grey
			continue
		}
		if a.Role != CountsPages {
			a.Length = lengths[a.Role]
		}
		whole.Axes = append(whole.Axes, a)
	}
	if whole.Count(CountsRows) != p.Rows || whole.Count(CountsChannels) != lengths[CountsChannels] {
		return nil
	}
	return &whole
}
