package tiles

import (
	"image"
	"math"
	"sort"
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

// plan cuts a page into tiles whose windows hold at most capacity pixels.
//
// A tile leaves room for the margins that a usual ρ needs. Where its seams need
// more, its four quarters are solved apart, each with up to maxMargin.
type plan struct {
	capacity  int
	tile      image.Point // the largest width and height
	maxMargin int
}

func newPlan(page image.Point, capacity int) plan {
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
	return plan{capacity, tile, maxMargin}
}

// span is the half-open range [from, to).
type span struct{ from, to int }

func (s span) len() int { return s.to - s.from }

// share returns part i of n nearly equal parts.
func (s span) share(i, n int) span {
	edge := func(i int) int { return s.from + int(int64(s.len())*int64(i)/int64(n)) }
	return span{edge(i), edge(i + 1)}
}

// cut returns the fewest nearly equal parts that are no longer than most.
func (s span) cut(most int) []span {
	parts := make([]span, (s.len()+most-1)/most)
	for i := range parts {
		parts[i] = s.share(i, len(parts))
	}
	return parts
}

func rect(cols, rows span) image.Rectangle {
	return image.Rect(cols.from, rows.from, cols.to, rows.to)
}

// halves returns the two halves of [from, to), or the whole if it has one element.
func halves(from, to int) []span { return span{from, to}.cut((to - from + 1) / 2) }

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
