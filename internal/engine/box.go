package engine

import (
	"image"
	"iter"
)

// Span is the half-open range [From, To).
type Span struct{ From, To int }

// Len returns the number of elements.
func (s Span) Len() int { return s.To - s.From }

// Share returns part i of n nearly equal parts.
func (s Span) Share(i, n int) Span {
	edge := func(i int) int { return s.From + int(int64(s.Len())*int64(i)/int64(n)) }
	return Span{edge(i), edge(i + 1)}
}

// Cut returns the fewest nearly equal parts that are no longer than most.
func (s Span) Cut(most int) []Span {
	parts := make([]Span, (s.Len()+most-1)/most)
	for i := range parts {
		parts[i] = s.Share(i, len(parts))
	}
	return parts
}

// The axes: columns, rows and slices.
const (
	X = iota
	Y
	Z
)

// Point is a place or a size, by axis.
type Point [3]int

// Product returns the number of samples in a box of this size.
func (p Point) Product() int { return p[X] * p[Y] * p[Z] }

// Box is a part of a volume, by axis. A plane is a volume of one slice.
type Box [3]Span

// BoxOf returns a rectangle of some slices.
func BoxOf(r image.Rectangle, slices Span) Box {
	return Box{{r.Min.X, r.Max.X}, {r.Min.Y, r.Max.Y}, slices}
}

// Box returns all of the problem.
func (p Problem) Box() Box { return Box{{0, p.Cols}, {0, p.Height()}, {0, max(p.Slices, 1)}} }

// Rect returns the box's part of each slice.
func (b Box) Rect() image.Rectangle { return image.Rect(b[X].From, b[Y].From, b[X].To, b[Y].To) }

// Size returns the lengths of the sides.
func (b Box) Size() Point { return Point{b[X].Len(), b[Y].Len(), b[Z].Len()} }

// Len returns the number of samples.
func (b Box) Len() int { return b.Size().Product() }

// With returns the box with another range along one axis.
func (b Box) With(axis int, s Span) Box {
	b[axis] = s
	return b
}

// Widen returns the box with a margin on every side, as far as that lies within bounds.
func (b Box) Widen(margin int, bounds Box) Box {
	for axis, s := range b {
		b[axis] = Span{max(s.From-margin, bounds[axis].From), min(s.To+margin, bounds[axis].To)}
	}
	return b
}

// Union returns the least box that holds both.
func (b Box) Union(other Box) Box {
	for axis, s := range other {
		b[axis] = Span{min(b[axis].From, s.From), max(b[axis].To, s.To)}
	}
	return b
}

// Intersect returns the part that both hold, which may have no samples.
func (b Box) Intersect(other Box) Box {
	for axis, s := range other {
		if b[axis] = (Span{max(b[axis].From, s.From), min(b[axis].To, s.To)}); b[axis].Len() <= 0 {
			return Box{}
		}
	}
	return b
}

// In reports whether outer holds the box.
func (b Box) In(outer Box) bool { return b.Union(outer) == outer }

// Within returns the box as it is seen from the corner of outer.
func (b Box) Within(outer Box) Box {
	for axis, s := range b {
		b[axis] = Span{s.From - outer[axis].From, s.To - outer[axis].From}
	}
	return b
}

// Index returns the place of a point among the box's samples.
func (b Box) Index(at Point) int {
	return ((at[Z]-b[Z].From)*b[Y].Len()+at[Y]-b[Y].From)*b[X].Len() + at[X] - b[X].From
}

// Rows gives the first point of each row, in the order of the samples.
func (b Box) Rows() iter.Seq[Point] {
	return func(yield func(Point) bool) {
		for z := b[Z].From; z < b[Z].To; z++ {
			for y := b[Y].From; y < b[Y].To; y++ {
				if !yield(Point{b[X].From, y, z}) {
					return
				}
			}
		}
	}
}

// Points gives each point, in the order of the samples.
func (b Box) Points() iter.Seq[Point] {
	return func(yield func(Point) bool) {
		for at := range b.Rows() {
			for ; at[X] < b[X].To; at[X]++ {
				if !yield(at) {
					return
				}
			}
		}
	}
}

// Split returns the boxes of a grid, in the order of the samples. cut gives the parts of a side.
func (b Box) Split(cut func(axis int, s Span) []Span) (parts []Box) {
	for _, z := range cut(Z, b[Z]) {
		for _, y := range cut(Y, b[Y]) {
			for _, x := range cut(X, b[X]) {
				parts = append(parts, Box{x, y, z})
			}
		}
	}
	return parts
}
