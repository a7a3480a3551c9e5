package noise

import (
	"slices"

	"example.com/exactpath/internal/engine"
)

// block is the spectrum of 8×8 samples.
type block struct {
	power      [area]float64 // the squared coefficients
	brightness float64
	// busy is the mean power of the coarse coefficients, and around is the
	// mean of that over the eight neighbours.
	busy, around float64
	// weight is the block's part in the plane's variance, per unit of power.
	weight float64
	// overlap is the number of blocks that share each of its samples.
	overlap int
	defects int // samples that are clipped or missing
	ties    tieKind
}

// tieKind says how many of a block's neighbouring samples are equal.
type tieKind int

const (
	fewTies  tieKind = iota
	edgeTies         // a whole row or column: the edge of a flat border
	manyTies         // over half: a drawing, or noise below one level
	allTies
)

var coarse = coefficients(0, 3)

// phases are the corners of the grids of blocks. None is JPEG's own grid, on
// which quantised noise is far from Gaussian.
var phases = [][2]int{{3, 3}, {7, 7}, {3, 7}, {7, 3}}

// cut returns the blocks that can show the noise, with samples divided by unit.
// A small sample is cut along several grids.
func cut(patches []Patch, unit float64) []*block {
	const plenty = 4096
	pixels := 0
	for _, p := range patches {
		pixels += len(p.Pix)
	}
	grids := max(1, min(len(phases), plenty*area/pixels))
	var blocks []*block
	for _, p := range patches {
		for _, phase := range phases[:grids] {
			blocks = append(blocks, cutGrid(p, phase, unit)...)
		}
	}
	for _, b := range blocks {
		b.overlap = grids
	}
	return usable(blocks)
}

func cutGrid(p Patch, phase [2]int, unit float64) []*block {
	if p.Rows < side || p.Cols < side {
		return nil
	}
	top, left := min(phase[0], p.Rows-side), min(phase[1], p.Cols-side)
	rows, cols := (p.Rows-top)/side, (p.Cols-left)/side
	grid := make([]*block, rows*cols)
	for i := range grid {
		grid[i] = readBlock(p, top+i/cols*side, left+i%cols*side, unit)
	}
	for i, b := range grid {
		if b != nil {
			b.around = busyAround(grid, rows, cols, i/cols, i%cols)
		}
	}
	return slices.DeleteFunc(grid, func(b *block) bool { return b == nil })
}

// readBlock returns nil if over half of the samples are missing. Fewer are
// filled with the mean of the rest, which keeps white noise white. The power that
// missing and clipped samples took away is given back.
func readBlock(p Patch, top, left int, unit float64) *block {
	const huge = 1e100 // keeps the powers finite beside a wild sample
	b := &block{weight: 1, brightness: p.brightness(top, left, top+side, left+side)}
	pix := &b.power
	valid, mean, clipped := 0, 0.0, 0.0
	for i := range pix {
		at := (top+i/side)*p.Cols + left + i%side
		v := p.Pix[at]
		if !engine.Finite(v) {
			b.defects++
		} else if p.Clipped != nil && p.Clipped[at] > 0 {
			b.defects++
			clipped += float64(p.Clipped[at])
		}
		if engine.Finite(v) {
			if v /= unit; v > huge || v < -huge {
				v = huge
			}
			mean += v
			valid++
		}
		pix[i] = v
	}
	if valid < area/2 {
		return nil
	}
	mean /= float64(valid)
	b.ties = classifyTies(pix)
	for i, v := range pix {
		if pix[i] = v - mean; !engine.Finite(v) || b.ties == allTies {
			pix[i] = 0
		}
	}
	transform(pix, &cosines)
	scale := (area - 1) / float64(valid-1) / keptVariance(clipped/float64(valid))
	if p.Mixed { // a channel passes its noise on only where it is not clipped
		scale *= 1 - min(clipped/float64(valid), 0.5)
	}
	for i, c := range pix {
		b.power[i] = scale * c * c
	}
	b.busy = meanAt(&b.power, coarse)
	return b
}

func classifyTies(pix *[area]float64) tieKind {
	const pairs = 2 * side * (side - 1)
	total, line := 0, false
	for i := range side {
		inRow, inColumn := 0, 0
		for j := 1; j < side; j++ {
			if pix[i*side+j] == pix[i*side+j-1] {
				inRow++
			}
			if pix[j*side+i] == pix[(j-1)*side+i] {
				inColumn++
			}
		}
		total += inRow + inColumn
		line = line || inRow == side-1 || inColumn == side-1
	}
	switch {
	case total == pairs:
		return allTies
	case total > pairs/2:
		return manyTies
	case line:
		return edgeTies
	}
	return fewTies
}

// busyAround averages over the neighbours that are not flat. A block that has
// none stands for them itself.
func busyAround(grid []*block, rows, cols, row, col int) float64 {
	self := grid[row*cols+col]
	var sum, n float64
	for y := max(row-1, 0); y < min(row+2, rows); y++ {
		for x := max(col-1, 0); x < min(col+2, cols); x++ {
			if b := grid[y*cols+x]; b != nil && b != self && b.ties != allTies {
				sum += b.busy
				n++
			}
		}
	}
	if n == 0 || self.ties == allTies {
		return self.busy
	}
	return sum / n
}

// usable drops flat borders, masks and saturated areas. Where ties run all
// through the picture they are no border but its nature, and they stay.
func usable(blocks []*block) []*block {
	var count [allTies + 1]int
	for _, b := range blocks {
		count[b.ties]++
	}
	switch {
	case count[fewTies] > count[edgeTies]+count[manyTies]:
		blocks = slices.DeleteFunc(blocks, func(b *block) bool { return b.ties != fewTies })
	case count[allTies] > len(blocks)/10: // a drawing, whose black and white are not clipped noise
		return blocks
	}
	return leastDefective(blocks)
}

// leastDefective keeps the blocks with next to no clipped or missing sample,
// and in any case the best quarter.
func leastDefective(blocks []*block) []*block {
	if len(blocks) == 0 {
		return nil
	}
	var count [area + 1]int
	for _, b := range blocks {
		count[b.defects]++
	}
	allowed, kept := 1, count[0]+count[1]
	for kept < max(len(blocks)/4, min(len(blocks), minBlocks)) {
		allowed++
		kept += count[allowed]
	}
	return slices.DeleteFunc(blocks, func(b *block) bool { return b.defects > allowed })
}

// scale multiplies the block's powers by factor.
func (b *block) scale(factor float64) {
	for i := range b.power {
		b.power[i] *= factor
	}
	b.busy *= factor
	b.around *= factor
}
