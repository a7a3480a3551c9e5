package sparsechol

import (
	"context"
	"fmt"
	"math"

	"github.com/james-bowman/sparse"
)

const widestBand = 80

// bandIsFaster reports whether a band solves faster than the sparse factor,
// although it has more entries: when it is narrow, or small enough to stay in the
// processor's cache beside the caller's data. BenchmarkGridSolve compares them.
func bandIsFaster(rows, cols int) bool {
	width := min(rows, cols)
	return width <= 40 || width <= widestBand && rows*cols <= (1<<19)/width
}

// FactorGrid factorises [GridMatrix]: as a band of width min(rows, cols) or
// under [GridOrder], whichever solves faster at that size. Either way, Solve
// takes an image in row-major order.
func FactorGrid(ctx context.Context, rows, cols int) (Factor, error) {
	if err := checkGrid(rows, cols); err != nil {
		return nil, err
	}
	if bandIsFaster(rows, cols) {
		band, err := NewBand(ctx, GridMatrix(max(rows, cols), min(rows, cols)))
		if err != nil {
			return nil, err
		}
		return orient(band, rows, cols), nil
	}
	a := GridMatrix(rows, cols)
	pattern, err := Analyze(ctx, a, GridOrder(rows, cols))
	if err != nil {
		return nil, err
	}
	f, err := pattern.Factorize(ctx, a)
	if err != nil {
		return nil, err
	}
	return f, nil
}

func checkGrid(rows, cols int) error {
	if rows < 1 || cols < 1 || rows > math.MaxInt32/cols {
		return fmt.Errorf("%w: a grid of %d×%d", ErrShape, rows, cols)
	}
	return nil
}

// GridMatrix returns VᵀV for an image of at least one pixel, in row-major order.
// V has a row for the difference of each pair of horizontal or vertical
// neighbours, and a last row that picks the last pixel.
func GridMatrix(rows, cols int) Matrix {
	p := rows * cols
	starts, pixels, values := make([]int, 1, 2*p+1), make([]int, 0, 4*p), make([]float64, 0, 4*p)
	difference := func(from, to int) {
		pixels, values = append(pixels, from, to), append(values, -1, 1)
		starts = append(starts, len(pixels))
	}
	for i := range p {
		if i%cols < cols-1 {
			difference(i, i+1)
		}
		if i+cols < p {
			difference(i, i+cols)
		}
	}
	pixels, values = append(pixels, p-1), append(values, 1)
	v := sparse.NewCSR(len(starts), p, append(starts, len(pixels)), pixels, values)
	var product sparse.CSR
	product.Mul(v.T(), v)
	return &product
}

// GridOrder returns an order of the pixels that keeps the factor sparse. It is
// a nested dissection: two halves of the grid, each ordered in the same way, and
// then the line between them. The lines are diagonals, because diagonals enclose
// twice as many pixels as rows and columns of the same length.
func GridOrder(rows, cols int) []int {
	order := make([]int, 0, rows*cols)
	// The pixel (i, j) lies on the diagonals i + j and i − j + shift. Only even
	// ones are cut, so half of the pixels go first, with four neighbours each.
	shift := cols &^ 1
	pixels := make([]diagonals, 0, rows*cols)
	for i := range rows {
		for j := range cols {
			pixels = append(pixels, diagonals{int32(i + j), int32(i - j + shift)})
		}
	}
	dissect(pixels, make([]diagonals, len(pixels)))
	for _, d := range pixels {
		i := (int(d[0]) + int(d[1]) - shift) / 2
		order = append(order, i*cols+int(d[0])-i)
	}
	return order
}

type diagonals [2]int32

// dissect sorts pixels into their order of elimination.
func dissect(pixels, scratch []diagonals) {
	if len(pixels) < 3 {
		return
	}
	low, high := pixels[0], pixels[0]
	for _, d := range pixels {
		low, high = diagonals{min(low[0], d[0]), min(low[1], d[1])}, diagonals{max(high[0], d[0]), max(high[1], d[1])}
	}
	axis := 0
	if high[1]-low[1] > high[0]-low[0] {
		axis = 1
	}
	cut := int32((int(low[axis])+int(high[axis])+2)/4) * 2
	before, after, on := 0, 0, len(pixels)
	for _, d := range pixels {
		switch {
		case d[axis] < cut:
			pixels[before] = d
			before++
		case d[axis] > cut:
			scratch[after] = d
			after++
		default:
			on--
			scratch[on] = d
		}
	}
	copy(pixels[before:], scratch[:after])
	copy(pixels[on:], scratch[on:len(pixels)])
	dissect(pixels[:before], scratch)
	dissect(pixels[before:on], scratch)
}
