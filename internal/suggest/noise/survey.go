package noise

import (
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/parallel"
)

// tileSide is about that of a tile, which is what the network is asked about.
const tileSide = 64

// Quarters is the number of ranges of brightness within a tile.
const Quarters = 4

// These divide the blocks of a tile, and of a sample, by their rank in brightness.
// The bright ranges are narrow, since a few bright blocks can hold most of the noise.
var (
	quarterEnds = []float64{0.35, 0.65, 0.88, 1}
	shadeEnds   = []float64{0.1, 0.25, 0.42, 0.6, 0.76, 0.88, 0.96, 1}
)

// Tile is a part of a patch, and what the network is told of it.
type Tile struct {
	Patch int
	image.Rectangle
	// Features is nil where no block varies. Scale is the logarithm of the amplitude that they are relative to.
	Features []float64
	Scale    float64
	// Gauges are levels over that scale, each of which may be the noise's in a quarter.
	Gauges [Quarters][Gauges]float64

	blocks [scales][]*block
	// cut, valid and varying count the places of the finest blocks.
	cut, valid, varying float64
	summary             summary
	shades              []shade // its quarters
}

// shade is the blocks in a range of brightness.
type shade struct {
	blocks     []*block
	brightness float64
	quiet      pool
}

// Corners returns those of the tile's 8×8 blocks that vary, from its darkest quarter to its brightest.
func (t *Tile) Corners(quarter int) (corners []image.Point) {
	for _, b := range t.shades[quarter].blocks {
		corners = append(corners, image.Pt(b.left, b.top))
	}
	return corners
}

// survey describes the patches of one plane.
type survey struct {
	tiles []Tile
	// Samples are divided by unit. Brightness counts from low, in multiples of span.
	unit, low, span float64
	whole           summary
	shades          [2][]shade // at the two finer scales
	valid, varying  float64
	change          *survey // of the difference from the next page, if that is known
}

// strides are the steps between blocks at each scale. They are odd, so that few blocks lie on
// JPEG's own grid, where quantised noise is far from Gaussian.
var strides = [scales]int{7, 5, 3}

func surveyOf(patches []Patch, brightness []Patch, threads int) *survey {
	const wild = 6 // the most that a block's level counts above the median
	s := &survey{unit: Contrast(patches)}
	s.low, s.span = rangeOf(brightness)
	parts := make([][]Tile, len(patches))
	parallel.For(threads, len(patches), func(_, i int) { parts[i] = s.cut(i, patches[i].Plane, brightness[i].Plane) })
	s.tiles = slices.Concat(parts...)
	var all [scales][]*block
	for _, t := range s.tiles {
		s.valid, s.varying = s.valid+t.valid, s.varying+t.varying
		for scale := range all {
			all[scale] = append(all[scale], t.blocks[scale]...)
		}
	}
	if len(all[0]) > 0 {
		most := busyness(sortedBy(all[0], busyness)[len(all[0])/2]) + wild
		for _, b := range slices.Concat(all[:]...) {
			b.limit(most)
		}
	}
	unit := math.Log(s.unit)
	parallel.For(threads, 2+len(s.tiles), func(_, i int) {
		switch i {
		case 0:
			s.whole = summarise(all, unit)
		case 1:
			s.shades = [2][]shade{shadesOf(all[0], shadeEnds, unit), shadesOf(all[1], shadeEnds, unit)}
		default:
			t := &s.tiles[i-2]
			t.summary, t.shades = summarise(t.blocks, unit), shadesOf(t.blocks[0], quarterEnds, unit)
		}
	})
	return s
}

// cut divides a patch into tiles, and gives each the blocks whose middles it holds.
func (s *survey) cut(index int, p, brightness engine.Plane) (tiles []Tile) {
	rows, cols := p.Rows, p.Cols
	down, across := max(1, (rows+tileSide/2)/tileSide), max(1, (cols+tileSide/2)/tileSide)
	edge := func(i, count, length int) int { return (i*length + count - 1) / count }
	for i := range down * across {
		y, x := i/across, i%across
		tiles = append(tiles, Tile{Patch: index, Rectangle: image.Rect(edge(x, across, cols), edge(y, down, rows), edge(x+1, across, cols), edge(y+1, down, rows))})
	}
	for scale, stride := range strides {
		if scale > 0 {
			if same := &p.Pix[0] == &brightness.Pix[0]; same {
				p = Halved(p)
				brightness = p
			} else {
				p, brightness = Halved(p), Halved(brightness)
			}
		}
		if min(p.Rows, p.Cols) < side || s.unit == 0 {
			break
		}
		if p.Rows*p.Cols < square(tileSide/2>>scale) { // a small image has no block to spare
			stride = 3 - scale
		}
		blocks := make([]block, 0, ((p.Rows-side)/stride+1)*((p.Cols-side)/stride+1))
		for top := (p.Rows - side) % stride / 2; top+side <= p.Rows; top += stride {
			for left := (p.Cols - side) % stride / 2; left+side <= p.Cols; left += stride {
				var b block
				t := &tiles[(top+side/2)<<scale*down/rows*across+(left+side/2)<<scale*across/cols]
				// Averaging lowers the power of white noise, which the unit gives back.
				valid, varies := b.read(p, top, left, s.unit/float64(int(1)<<scale))
				if scale == 0 {
					t.cut, t.valid, t.varying = t.cut+1, t.valid+count(valid), t.varying+count(varies)
				}
				if varies {
					b.brightness = s.relative(meanOf(brightness, top, left, top+side, left+side))
					blocks = append(blocks, b)
					t.blocks[scale] = append(t.blocks[scale], &blocks[len(blocks)-1])
				}
			}
		}
	}
	return tiles
}

func count(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

// relative takes a brightness to multiples of the span, and absolute takes it back.
func (s *survey) relative(brightness float64) float64 {
	const farthest = 1e5
	return max(-farthest, min((brightness/2-s.low/2)/(s.span/2+math.SmallestNonzeroFloat64), farthest))
}

func (s *survey) absolute(brightness float64) float64 {
	return engine.Bounded(s.low + brightness*s.span)
}

// shadesOf divides blocks by their brightness. Where they are few, the shades share them.
func shadesOf(blocks []*block, ends []float64, unit float64) (shades []shade) {
	blocks = sortedBy(blocks, func(b *block) float64 { return b.brightness })
	for i, from := 0, 0; len(blocks) > 0 && i < len(ends); i++ {
		end := int(ends[i] * float64(len(blocks)))
		some := blocks[from:max(from+1, end)]
		from = end
		next := shade{blocks: some, quiet: poolOf(first(sortedBy(some, busyness), 2), unit)}
		for _, b := range some {
			next.brightness += b.brightness / float64(len(some))
		}
		shades = append(shades, next)
	}
	return shades
}
