package noise

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// block is the spectrum of 8×8 samples.
type block struct {
	// power holds each band's mean squared coefficient. The coefficients are split
	// like a chessboard, so that each half can choose the blocks for the other.
	power      [2][Bands]float64
	coarse     [2]float64 // that of each half under coarseBands
	brightness float64
	place      int // which of the sample's places it lies in
	ties       tieKind
	// fullness is the squared mean size of the steps between its samples over their
	// mean square: 2/π in Gaussian noise, and less where a few edges make them.
	fullness float64
	// spread is the same measure of its coefficients, within each band. A direction or a period lowers it.
	spread float64
	tied   float64 // the share of those steps that are 0
	around [8]*block
	// level is its noise's variance, relative to that of others, as far as is known.
	level float64
	// score says how busy it is beside its level, without looking at each half.
	score [2]float64
	// calm is the same from its neighbours alone.
	calm float64
}

// tieKind says how many of a block's neighbouring samples are equal.
type tieKind int

const (
	fewTies  tieKind = iota
	edgeTies         // a whole row or column: the edge of a flat border
	manyTies         // over half: a drawing, few photons, or noise below one level
	allTies
)

// phases are the corners of the grids of blocks. None is JPEG's own grid, on
// which quantised noise is far from Gaussian.
var phases = [][2]int{{3, 3}, {7, 7}, {3, 7}, {7, 3}}

// cut returns the blocks of patches that were halved so many times, with samples
// divided by unit. A small sample is cut along several grids, and overlap says how many.
func cut(patches []Patch, where []places, halvings int, unit float64) (blocks []*block, overlap int) {
	const plenty = 4096
	pixels := 0
	for _, p := range patches {
		pixels += len(p.Pix)
	}
	overlap = max(1, min(len(phases), plenty*area>>halvings/max(pixels, 1)))
	for i, p := range patches {
		for _, phase := range phases[:overlap] {
			if halvings > 0 { // there is no grid to avoid, and no pixel to spare
				phase = [2]int{phase[0] - 3, phase[1] - 3}
			}
			// Averaging lowers the power of white noise, which the unit gives back.
			blocks = cutGrid(blocks, p, phase, unit/float64(int(1)<<halvings), func(row, col int) int {
				return where[i].at(row<<halvings, col<<halvings)
			})
		}
	}
	return blocks, overlap
}

func cutGrid(blocks []*block, p Patch, phase [2]int, unit float64, place func(row, col int) int) []*block {
	if p.Rows < side || p.Cols < side {
		return blocks
	}
	top, left := min(phase[0], p.Rows-side), min(phase[1], p.Cols-side)
	rows, cols := (p.Rows-top)/side, (p.Cols-left)/side
	grid, valid := make([]block, rows*cols), make([]bool, rows*cols)
	for i := range grid {
		row, col := top+i/cols*side, left+i%cols*side
		valid[i] = grid[i].read(p, row, col, unit)
		grid[i].place = place(row+side/2, col+side/2)
	}
	for i := range grid {
		if !valid[i] {
			continue
		}
		around := grid[i].around[:0]
		for y := max(i/cols-1, 0); y < min(i/cols+2, rows); y++ {
			for x := max(i%cols-1, 0); x < min(i%cols+2, cols); x++ {
				if j := y*cols + x; j != i && valid[j] && grid[j].ties != allTies {
					around = append(around, &grid[j])
				}
			}
		}
		blocks = append(blocks, &grid[i])
	}
	return blocks
}

// read reports false if over half of the samples are missing. Fewer are filled
// with the mean of the rest, which keeps white noise white.
func (b *block) read(p Patch, top, left int, unit float64) bool {
	const huge = 1e60 // keeps the powers finite beside a wild sample
	var pix [area]float64
	valid, mean := 0, 0.0
	for i := range pix {
		v := p.Pix[(top+i/side)*p.Cols+left+i%side]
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
		return false
	}
	mean /= float64(valid)
	b.ties, b.tied = classifyTies(&pix)
	b.level, b.brightness = 1, p.brightness(top, left, top+side, left+side)
	if b.ties == allTies {
		return true
	}
	for i, v := range pix {
		if pix[i] = v - mean; !engine.Finite(v) {
			pix[i] = 0
		}
	}
	b.fullness = fullness(&pix)
	transform(&pix, &cosines)
	var sizes [Bands]float64
	for i := 1; i < area; i++ {
		b.power[halfOf(i)][bandOf[i]] += pix[i] * pix[i]
		sizes[bandOf[i]] += math.Abs(pix[i])
	}
	for band := 2; band <= 4; band++ {
		b.spread += square(sizes[band]) / (b.power[0][band] + b.power[1][band] + 1e-300) / (bandSizes[0][band] + bandSizes[1][band]) / 3
	}
	for half := range b.power {
		for band := range Bands {
			b.power[half][band] *= (area - 1) / float64(valid-1) / bandSizes[half][band]
		}
		b.coarse[half] = coarseBands.of(half, &b.power[half])
	}
	return true
}

func fullness(pix *[area]float64) float64 {
	var sizes, squares float64
	for i := range side {
		for j := 1; j < side; j++ {
			across, down := pix[i*side+j]-pix[i*side+j-1], pix[j*side+i]-pix[(j-1)*side+i]
			sizes, squares = sizes+math.Abs(across)+math.Abs(down), squares+across*across+down*down
		}
	}
	return sizes * sizes / (squares + 1e-300) / (2 * side * (side - 1))
}

func classifyTies(pix *[area]float64) (kind tieKind, share float64) {
	const pairs, rounding = 2 * side * (side - 1), 1e-13
	total, line := 0, false
	for i := range side {
		inRow, inColumn := 0, 0
		for j := 1; j < side; j++ {
			if math.Abs(pix[i*side+j]-pix[i*side+j-1]) <= rounding {
				inRow++
			}
			if math.Abs(pix[j*side+i]-pix[(j-1)*side+i]) <= rounding {
				inColumn++
			}
		}
		total += inRow + inColumn
		line = line || inRow == side-1 || inColumn == side-1
	}
	switch {
	case total == pairs:
		kind = allTies
	case total > pairs/2:
		kind = manyTies
	case line:
		kind = edgeTies
	}
	return kind, float64(total) / pairs
}

// varying drops flat borders, masks and saturated areas. Where ties run all through
// the picture they are no border but its nature, and only constant blocks go.
func varying(blocks []*block) []*block {
	var count [allTies + 1]int
	for _, b := range blocks {
		count[b.ties]++
	}
	worst := manyTies
	if count[fewTies] > count[edgeTies]+count[manyTies] {
		worst = fewTies
	}
	return slices.DeleteFunc(slices.Clone(blocks), func(b *block) bool { return b.ties > worst })
}
