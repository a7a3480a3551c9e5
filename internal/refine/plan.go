package refine

import (
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/refine/group"
)

// plan says how an image is cut up and searched.
type plan struct {
	group.Shape
	// spacing is that of the reference patches.
	spacing engine.Point
	// tile is the largest, and margin the distance beyond which its surroundings hardly matter.
	tile, margin engine.Point
	// firstKept is the share of the noise that the data keeps before the first round. It falls evenly to 0.
	firstKept float32
	// strength multiplies the ridge. Cubes gain 0.1 dB from a little more.
	strength float32
}

// flat serves a picture, and each slice of a volume whose slices are not joined.
var flat = plan{
	Shape:   group.Shape{Patch: engine.Point{8, 8, 1}, Search: engine.Point{32, 32, 1}},
	spacing: engine.Point{5, 5, 1},
	tile:    engine.Point{512, 512, 1}, margin: engine.Point{24, 24, 0},
	firstKept: 0.85, strength: 1,
}

// planFor goes by the guide's weight between slices, which was sought from their spacing
// on and falls as they differ, and by the correlation of the noise between slices.
func planFor(size engine.Point, zWeight, zCorrelation float64) plan {
	// Cubes gain from this weight on, which is that of a step of about two pixels. They need a
	// few slices to move in, and noise that is repeated in their slices leaves them too few samples.
	const cubeWeight, cubeSlices, cubeCorrelation = 0.35, 6, 0.6
	slices := size[engine.Z]
	if slices == 1 || zWeight == 0 {
		return flat
	}
	// The margin is a patch: tiles of 40×40×12 then lose 0.01 dB.
	p := plan{tile: engine.Point{120, 64, 32}, margin: engine.Point{4, 4, 4}, firstKept: 0.72, strength: 1}
	p.Patch, p.Search = engine.Point{8, 4, 2}, engine.Point{16, 16, 4}
	if zWeight >= cubeWeight && slices >= cubeSlices && zCorrelation < cubeCorrelation {
		p.Patch, p.strength = engine.Point{4, 4, 4}, 1.2
		if p.places(size, engine.Z) >= 8 {
			p.Search = engine.Point{16, 8, 8}
		}
	}
	if p.Search[engine.Z] = min(p.Search[engine.Z], p.places(size, engine.Z)); p.Search[engine.Z] == 1 {
		p.Search = flat.Search
	}
	p.spacing = p.Patch
	wider := max(1, int(math.Sqrt(float64(p.tile[engine.Z]/slices)))) // in a thin stack
	p.tile[engine.X], p.tile[engine.Y] = wider*p.tile[engine.X], wider*p.tile[engine.Y]
	return p
}

// cut returns the tiles' parts of a side. A volume's are even, since its search needs some depth.
func (p plan) cut(axis int, side engine.Span) (parts []engine.Span) {
	if p != flat {
		return side.Cut(p.tile[axis])
	}
	for from := side.From; from < side.To; from += p.tile[axis] {
		parts = append(parts, engine.Span{From: from, To: min(from+p.tile[axis], side.To)})
	}
	return parts
}

// around returns a tile with its margin.
func (p plan) around(tile, bounds engine.Box) engine.Box {
	for axis, margin := range p.margin {
		tile[axis] = tile.Widen(margin, bounds)[axis]
	}
	return tile
}

// places returns the number that a patch has along an axis.
func (p plan) places(size engine.Point, axis int) int { return max(0, size[axis]-p.Patch[axis]+1) }

// fits reports whether a box of this size has a group.
func (p plan) fits(size engine.Point) bool {
	n := 1
	for axis, most := range p.Search {
		n *= min(p.places(size, axis), most)
	}
	return n >= group.Size
}

// strides returns the distances between the samples of a box whose slices have a border for the search.
// Rows and slices are an odd number of cache lines apart, so that they do not evict each other.
func (p plan) strides(size engine.Point) engine.Point {
	odd := func(samples int) int { return (samples+15)/32*32 + 16 }
	row := odd(size[engine.X] + p.Search[engine.X])
	return engine.Point{1, row, odd(row * (size[engine.Y] + p.Search[engine.Y]))}
}

// bytes returns the most that one plane of a window takes.
func (p plan) bytes(size engine.Point) int64 {
	for axis := range size {
		size[axis] = min(size[axis], p.tile[axis]+2*p.margin[axis])
	}
	return int64(size.Product()*sampleBytes + size[engine.Z]*p.strides(size)[engine.Z]*borderedBytes)
}
