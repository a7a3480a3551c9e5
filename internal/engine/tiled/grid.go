package tiled

import (
	"math"
	"slices"
	"sort"

	"example.com/exactpath/internal/engine"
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
	// tallestBrick bounds the seams that wait between slices.
	tallestBrick = 512
)

// Span is a range of rows.
type Span = engine.Span

func isVolume(size engine.Point) bool { return size[engine.Z] > 1 }

// Capacity returns the pixels that a window may hold within a budget, and the least
// budget that is worth having. So many planes of this size take turns with it.
func Capacity(budget int64, size engine.Point, planes int) (pixels int, least int64) {
	const leastPixels, leastVoxels = 256 * 256, 64 * 64 * 64 // of a window that has room for margins
	// Each plane keeps both bounds of the seam above a stripe.
	seams := 2 * 8 * int64(size[engine.X]) * int64(size[engine.Z]) * int64(planes)
	// A window holds w and u. The solver's padding weighs much on a thin plane.
	all, padded := int64(size.Product()), int64(size[engine.X]+16)*int64(size[engine.Y]+3)
	pixelBytes, smallest := (8+8+exact.ReservedBytesPerPixel)*padded/all, min(leastPixels, all)
	if isVolume(size) { // also the seam behind a row of bricks, and those around one
		seams += 2 * 8 * int64(size[engine.X]) * int64(min(size[engine.Y], tallestBrick))
		seams *= 2 // the parts of a brick have their own
		pixelBytes, smallest = 8+8+2+exact.ReservedBytesPerVoxel, int64(min(leastVoxels, Need(size)))
	}
	return int(min((budget-seams)/pixelBytes, largestWindow)), seams + pixelBytes*smallest
}

// Need returns the capacity of a window that holds a box of this size.
// In a volume the solver's padding can exceed the eighth that is reserved for it.
func Need(size engine.Point) int {
	if !isVolume(size) {
		return size.Product()
	}
	return max(size.Product(), engine.Point{size[engine.X] + 16, size[engine.Y] + 1, size[engine.Z] + 1}.Product()/9*8)
}

// grid cuts a plane or a volume into tiles whose windows fit a capacity.
//
// A tile leaves room for the margins that a usual ρ needs. Where its seams need
// more, it is halved along each axis, and the parts are solved apart, each with up to maxMargin.
type grid struct {
	capacity  int
	tile      engine.Point // the largest sides
	maxMargin int
}

func newGrid(page engine.Point, capacity int) grid {
	g := grid{capacity: capacity, tile: page}
	side := g.longestSide(page)
	// Both margins, and the seam that lies just outside the tile.
	room := min(2*max(4*firstMargin, int(math.Sqrt(float64(capacity)))/16)+1, side/2)
	if isVolume(page) {
		room = min(4*firstMargin+1, side/2)
	}
	for axis, length := range page {
		if length > side {
			g.tile[axis] = side - room
		}
	}
	for g.tile.Product() > largestTile {
		longest := slices.Index(g.tile[:], slices.Max(g.tile[:]))
		g.tile[longest] -= g.tile[longest] / 8
	}
	if g.tile[engine.Z] < page[engine.Z] {
		g.tile[engine.Y] = min(g.tile[engine.Y], tallestBrick)
	}

	var part engine.Point
	for axis, length := range g.tile {
		part[axis] = (length+1)/2 + 1
	}
	g.maxMargin = g.room(part, page, 2*widestMargin) / 2
	return g
}

// room returns the most that can be added to each side of a window, within the page and up to a limit.
func (g grid) room(size, page engine.Point, limit int) int {
	return sort.Search(limit, func(more int) bool {
		return !g.holds(engine.Point{min(size[0]+more+1, page[0]), min(size[1]+more+1, page[1]), min(size[2]+more+1, page[2])})
	})
}

// longestSide returns that of the largest square or cube, cut to the page, that a window holds.
func (g grid) longestSide(page engine.Point) int {
	return g.room(engine.Point{}, page, slices.Max(page[:]))
}

func (g grid) holds(size engine.Point) bool { return Need(size) <= g.capacity }

// halves returns the two halves of a side, or the whole if it has one element.
func halves(_ int, s Span) []Span { return s.Cut((s.Len() + 1) / 2) }

func whole(_ int, s Span) []Span { return []Span{s} }
