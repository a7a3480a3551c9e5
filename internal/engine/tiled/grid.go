package tiled

import (
	"image"
	"math"
	"sort"

	"example.com/exactpath/internal/engine/exact"
)

const (
	firstMargin = 16
	// widestMargin ends the widening under a large budget, where a ρ that
	// flattens everything would have each seam solve the whole image.
	widestMargin = 2048
	// largestTile is in pixels. Larger tiles save next to nothing, and an
	// interrupted run would lose more.
	largestTile = 4096 * 4096
	// largestWindow holds the largest tile with the widest margin.
	largestWindow = (4096 + 2*widestMargin + 1) * (4096 + 2*widestMargin + 1)
)

// Capacity returns the pixels that a window may hold within a budget, and the least
// budget that is worth having. So many planes of this size take turns with it.
func Capacity(budget int64, size image.Point, planes int) (pixels int, least int64) {
	const leastSide = 256 // of a window that has room for margins
	// Each plane keeps both bounds of the seam above a stripe.
	seams := 2 * 8 * int64(size.X) * int64(planes)
	// A window holds w and u. The solver's padding weighs much on a thin plane.
	all, padded := int64(area(size)), int64(area(size.Add(image.Pt(16, 3))))
	pixelBytes := (8 + 8 + exact.ReservedBytesPerPixel) * padded / all
	return int(min((budget-seams)/pixelBytes, largestWindow)), seams + pixelBytes*min(leastSide*leastSide, all)
}

// grid cuts a page into tiles whose windows hold at most capacity pixels.
//
// A tile leaves room for the margins that a usual ρ needs. Where its seams need
// more, its four quarters are solved apart, each with up to maxMargin.
type grid struct {
	capacity  int
	tile      image.Point // the largest width and height
	maxMargin int
}

func newGrid(page image.Point, capacity int) grid {
	side := int(math.Sqrt(float64(capacity)))
	// Both margins, and the seam that lies just outside the tile.
	room := min(2*max(4*firstMargin, side/16)+1, side/2)
	tile := image.Pt(side-room, side-room)
	switch {
	case area(page) <= capacity && area(page) <= largestTile:
		tile = page
	case page.X <= side && page.X <= page.Y:
		tile = image.Pt(page.X, capacity/page.X-room)
	case page.Y <= side:
		tile = image.Pt(capacity/page.Y-room, page.Y)
	}
	tile = clip(tile, page)
	for area(tile) > largestTile {
		if tile.X > tile.Y {
			tile.X -= tile.X / 8
		} else {
			tile.Y -= tile.Y / 8
		}
	}

	quarter := tile.Add(image.Pt(1, 1)).Div(2)
	maxMargin := sort.Search(widestMargin, func(m int) bool {
		wider := 2*(m+1) + 1
		return area(clip(quarter.Add(image.Pt(wider, wider)), page)) > capacity
	})
	return grid{capacity, tile, maxMargin}
}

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

func rect(cols, rows Span) image.Rectangle {
	return image.Rect(cols.From, rows.From, cols.To, rows.To)
}

// halves returns the two halves of [from, to), or the whole if it has one element.
func halves(from, to int) []Span { return Span{from, to}.Cut((to - from + 1) / 2) }

func quarters(r image.Rectangle) []image.Rectangle {
	var parts []image.Rectangle
	for _, rows := range halves(r.Min.Y, r.Max.Y) {
		for _, cols := range halves(r.Min.X, r.Max.X) {
			parts = append(parts, rect(cols, rows))
		}
	}
	return parts
}

func area(size image.Point) int { return size.X * size.Y }

func clip(size, most image.Point) image.Point {
	return image.Pt(min(size.X, most.X), min(size.Y, most.Y))
}
