package imgio

import (
	"errors"
	"fmt"
	"image/color"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// Axis is one dimension of the array that a page is part of.
type Axis struct {
	// Name is T, Z, C (separate dyes or bands), S (the samples of a colour), Y or X. A file may give
	// other letters. Such an axis runs over pages, as Z does.
	Name   byte
	Length int
	// Index is the page's place along the axis, or −1 if the axis lies within the page.
	Index int
	// Spacing is the distance between neighbours in Unit, or 0 if it is unknown.
	Spacing float64
	Unit    string
}

// Basis says how the names of axes are known.
type Basis uint8

// The ways in which the names of axes are known.
const (
	Described = Basis(codec.Described) // the file names them
	Guessed   = Basis(codec.Guessed)   // they are guessed from their lengths
	Doubtful  = Basis(codec.Doubtful)  // they are guessed, and such a guess is often wrong
	Given     = Basis(codec.Given)     // ReadOptions.Axes names them
)

// Layout describes the array that a page is part of, as it is before any crop.
type Layout struct {
	// Axes are in NumPy's order: the first runs slowest.
	Axes  []Axis
	Basis Basis
	// Names lists the names of the channels along C, if the file gives them.
	Names []string
	// Colors lists the display colours of those channels, if the file gives them.
	Colors []color.RGBA
}

// Layout returns the layout of the array that p was read from. It is empty if p was not read from
// a file.
func (p Page) Layout() Layout {
	shape := p.source.Shape
	if shape == nil {
		return Layout{}
	}
	l := Layout{Axes: make([]Axis, len(shape.Axes)), Basis: Basis(shape.Basis), Names: slices.Clone(shape.Names), Colors: slices.Clone(shape.Colors)}
	position := shape.Position(p.source.Place)
	for _, a := range shape.Axes {
		if l.Axes[a.Ordinal] = (Axis{a.Name, a.Length, position[a.Ordinal], a.Spacing, a.Unit}); a.Role != codec.CountsPages {
			l.Axes[a.Ordinal].Index = -1
		}
	}
	return l
}

// ZStep returns the distance between neighbouring pages along Z, in widths of a pixel.
// It is 0 unless the file gives both, in units that can be compared.
func (p Page) ZStep() float64 {
	size, _ := p.source.Voxel()
	return codec.Amount(size[2] / size[0])
}

// Letters returns the names of the axes, such as "ZCYX".
func (l Layout) Letters() (letters string) {
	for _, a := range l.Axes {
		letters += string(a.Name)
	}
	return letters
}

// Shape returns the lengths of the axes, such as "(3, 512, 512)".
func (l Layout) Shape() string {
	var lengths []string
	for _, a := range l.Axes {
		lengths = append(lengths, fmt.Sprint(a.Length))
	}
	return "(" + strings.Join(lengths, ", ") + ")"
}

// ParseAxes checks a value for [ReadOptions.Axes], and returns it in capitals.
func ParseAxes(letters string) (string, error) {
	letters = strings.ToUpper(strings.TrimSpace(letters))
	for _, letter := range letters {
		if !strings.ContainsRune("TZCSYX", letter) || strings.Count(letters, string(letter)) > 1 {
			return "", errors.New("must be some of T, Z, C, S, Y and X, each once, such as ZCYX")
		}
	}
	if !strings.Contains(letters, "X") || !strings.Contains(letters, "Y") {
		return "", errors.New("must have Y and X, as ZCYX does")
	}
	return letters, nil
}

// array is a run of a file's pages, which the names of its axes may cut into others.
type array struct {
	format *codec.Format
	// stored holds the file's own pages, upright, from the one numbered first on.
	stored []codec.Page
	first  int
	// seen is the shape of the pages that the caller gets. It is theirs unless the array is rearranged.
	seen *codec.Shape
	// misplaced says that the file's affine does not fit that shape. stacked says that each slice is a file.
	misplaced, stacked bool
}

func (a *array) rearranged() bool { return a.seen != a.stored[0].Shape }

// renames reports whether the pages that are seen differ from the stored ones, if only in their channels' names.
func (a *array) renames() bool {
	return a.rearranged() || !slices.Equal(a.channels(a.stored[0].Channels), a.stored[0].Channels)
}

// keepsPicture reports whether the stored rows and columns are those that are seen.
func (a *array) keepsPicture() bool {
	return a.seen.SameRoles(a.stored[0].Shape, codec.CountsRows, codec.CountsCols)
}

// arraysOf cuts a file's pages into arrays, with the given names if there are any.
func arraysOf(format *codec.Format, pages []codec.Page, letters string) (arrays []*array, err error) {
	for first := 0; first < len(pages); {
		a := &array{format: format, first: first}
		for _, p := range pages[first:] {
			if p.Shape != pages[first].Shape || !p.Like(&pages[first]) {
				break
			}
			a.stored = append(a.stored, p.Upright())
		}
		shape := pages[first].Shape
		if shape == nil {
			shape = codec.NewShape(&a.stored[0], false, []codec.Axis{{Name: 'Z', Length: len(a.stored)}}[:min(1, len(a.stored)-1)]...)
			shape.Attach(nil)
		}
		if err := a.name(shape, letters); err != nil {
			return nil, fmt.Errorf("the axes %s do not fit the shape %v, which is read as %s: %w", letters, shape, shape.Letters(), err)
		}
		arrays, first = append(arrays, a), first+len(a.stored)
	}
	return arrays, nil
}

func (a *array) name(shape *codec.Shape, letters string) (err error) {
	if letters != "" {
		placed := shape.Affine != nil
		if shape, err = shape.Renamed(letters, codec.Given); err != nil {
			return err
		}
		a.misplaced = placed && shape.Affine == nil
	}
	shape.Attach(a.stored)
	if a.seen, err = shape.Seen(); err == nil && a.rearranged() && slices.Contains(a.stored[0].Channels, codec.Mask) {
		return errors.New("the mask would not follow")
	}
	return err
}

// pages returns those that the caller gets, each with the number of its channel along C.
func (a *array) pages() (pages []Page, channels []int) {
	for place := range a.seen.Count(codec.CountsPages) {
		position, source := a.seen.Position(place), 0
		for _, axis := range a.stored[0].Shape.Axes {
			if axis.Role == codec.CountsPages {
				source = source*axis.Length + position[axis.Ordinal]
			}
		}
		q := a.stored[source]
		q.Rows, q.Cols, q.Shape, q.Place = a.seen.Count(codec.CountsRows), a.seen.Count(codec.CountsCols), a.seen, place
		if q.Channels = a.channels(q.Channels); len(q.Channels) > 1 || !a.keepsPicture() {
			q.Mosaic = ""
		}
		if !a.keepsPicture() {
			q.Meta.Native, q.Meta.Resolution = ofPages.instead(q.Meta.Native), codec.Resolution{}
		}
		channel := 0
		if c := a.seen.Find('C'); c.Length > 0 {
			channel = position[c.Ordinal]
		}
		pages, channels = append(pages, newPage(&q, a)), append(channels, channel)
	}
	return pages, channels
}

// channels returns those of a page that is seen, given those of one that is stored.
func (a *array) channels(stored []codec.Channel) []codec.Channel {
	i := slices.IndexFunc(a.seen.Axes, func(axis codec.Axis) bool { return axis.Role == codec.CountsChannels })
	measured := codec.Measured(stored)
	switch {
	case i < 0 && len(measured) > 1:
		return codec.GrayOnly
	case i < 0, a.seen.Axes[i].Name == codec.PixelAxis(stored) && a.seen.SameRoles(a.stored[0].Shape, codec.CountsChannels):
		return stored
	}
	axis := a.seen.Axes[i]
	if channels := codec.ChannelsOf(axis.Name, axis.Length); channels != nil {
		return slices.Concat(channels, stored[len(measured):])
	}
	return stored
}

// numberChannels gives the pages of all arrays their stack channels.
func numberChannels(arrays []*array) (all []Page) {
	numbers := map[[2]int]int{}
	for _, a := range arrays {
		pages, channels := a.pages()
		c := a.seen.Find('C')
		for i, p := range pages {
			key := [2]int{p.StackChannel, 0}
			if a.seen.Basis == codec.Given || c.Length > 1 && c.Role == codec.CountsPages {
				key = [2]int{a.stored[0].StackChannel, channels[i]}
			}
			if _, known := numbers[key]; !known {
				numbers[key] = len(numbers)
			}
			p.StackChannel = numbers[key]
			all = append(all, p)
		}
	}
	return all
}

// displaced stands for metadata that speaks of the stored pages, and cannot follow them.
type displaced codec.Kind

const ofPages, ofSlices displaced = "what the file says of its own pages", "each slice's own metadata"

func (d displaced) Kinds() []codec.Kind { return []codec.Kind{codec.Kind(d)} }

func (d displaced) instead(n codec.Native) codec.Native {
	if n == nil || len(n.Kinds()) == 0 {
		return nil
	}
	return d
}
