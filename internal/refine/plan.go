package refine

import (
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/refine/group"
)

// plan says how an image is cut up and searched.
type plan struct {
	// patches are those of the even rounds and of the odd ones, which are no shallower.
	patches [2]engine.Point
	search  engine.Point
	// spacing is that of the reference patches, where they are as long.
	spacing int
	// tile is the largest, and margin the distance beyond which its surroundings hardly matter.
	tile, margin engine.Point
	// firstKept is the share of the noise that the data keeps before the first round. It falls evenly to 0.
	firstKept float32
	// strength multiplies the ridge. Volumes gain 0.1 dB from a little more.
	strength float32
}

var square, slab, cube = engine.Point{8, 8, 1}, engine.Point{8, 4, 2}, engine.Point{4, 4, 4}

// flat serves a picture, and each slice of a volume whose slices are not joined.
var flat = plan{
	patches: [2]engine.Point{square, square}, search: engine.Point{32, 32, 1}, spacing: 5,
	tile: engine.Point{512, 512, 1}, margin: engine.Point{24, 24, 0},
	firstKept: 0.85, strength: 1,
}

// planFor goes by the guide's weight between slices, which was sought from their spacing
// on and falls as they differ, and by the correlation of the noise between slices.
func planFor(size engine.Point, zWeight, zCorrelation float64) plan {
	const (
		// Slices count as alike from this weight on, which is that of a step of about two pixels.
		alikeWeight = 0.35
		// Noise that is repeated through a deep patch leaves it too few samples.
		mostCorrelation = 0.6
		// A cube needs a few slices to move in.
		cubeSlices = 6
	)
	slices, deep := size[engine.Z], cube
	if slices == 1 || zWeight == 0 {
		return flat
	} else if slices < cubeSlices {
		deep = slab
	}
	p := plan{
		patches: [2]engine.Point{square, deep}, search: engine.Point{16, 16, 4}, spacing: 8,
		tile: engine.Point{120, 64, 32}, margin: cube, // with which tiles of 40×40×12 lose only 0.01 dB
		firstKept: 0.72, strength: 1.1,
	}
	places := slices - deep[engine.Z] + 1
	if zWeight >= alikeWeight && zCorrelation < mostCorrelation {
		if p.patches[0], p.strength = deep, 1.2; places >= 8 {
			p.search = engine.Point{16, 8, 8}
		}
	}
	if p.search[engine.Z] = min(p.search[engine.Z], places); places == 1 {
		p.search, p.spacing, p.strength = flat.search, flat.spacing, flat.strength
	}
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

// fits reports whether a box of this size has a group in every round.
func (p plan) fits(size engine.Point) bool {
	for _, patch := range p.patches {
		places := 1
		for axis, most := range p.search {
			places *= max(0, min(size[axis]-patch[axis]+1, most))
		}
		if places < group.Size {
			return false
		}
	}
	return true
}

// strides returns the distances between the samples of a box whose slices have a border for the search.
// Rows and slices are an odd number of cache lines apart, so that they do not evict each other.
func (p plan) strides(size engine.Point) engine.Point {
	odd := func(samples int) int { return (samples+15)/32*32 + 16 }
	row := odd(size[engine.X] + p.search[engine.X])
	return engine.Point{1, row, odd(row * (size[engine.Y] + p.search[engine.Y]))}
}

// bytes returns the most that one plane of a window takes.
func (p plan) bytes(size engine.Point) int64 {
	for axis := range size {
		size[axis] = min(size[axis], p.tile[axis]+2*p.margin[axis])
	}
	return int64(size.Product()*sampleBytes + size[engine.Z]*p.strides(size)[engine.Z]*borderedBytes)
}
