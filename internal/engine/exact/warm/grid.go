// Package warm approximates the total-variation flow in float32, fast.
//
// It runs the Arrow–Hurwicz iteration with a falling primal step, as Zhu and
// Chan's PDHG does: each edge's flow follows the difference across it, then each
// pixel relaxes towards its input minus its outflow. This damped wave travels
// twice as fast as accelerated projected gradient, and needs no momentum arrays.
//
// Flows are in units of their capacity. The result does not depend on the
// number of threads.
package warm

import (
	"math"
	"unsafe"

	"example.com/exactpath/internal/sys/parallel"
)

const lanes = 16 // float32 values in the widest vector, and in a cache line

// rows holds each row's U and W in pixels, and its Down and Right in flows. They lie apart, so
// that their memory can go to other uses in turn. Down's zero padding doubles as the flow
// into the row's first pixel.
type rows struct{ pixels, flows []float32 }

const planes = 2 // of a row in either

func (r rows) from(i, width int) rows {
	return rows{r.pixels[i*planes*width:], r.flows[i*planes*width:]}
}

// Row is one row of a Grid, padded with at least one missing pixel.
type Row struct {
	U, W        []float32 // the iterate and the input; NaN where missing
	Down, Right []float32 // the flow to the next row and column, in [−1, 1]
	Behind      []float32 // that to the next slice, in a Volume
}

func (r rows) at(i, width int) Row {
	r = r.from(i, width)
	return Row{U: r.pixels[:width], W: r.pixels[width:][:width], Down: r.flows[:width], Right: r.flows[width:][:width]}
}

// pad marks the pixels from column cols on as missing.
func (r Row) pad(cols int) {
	nan := float32(math.NaN())
	for j := cols; j < len(r.U); j++ {
		r.U[j], r.W[j], r.Down[j], r.Right[j] = nan, nan, 0, 0
	}
	clear(r.Behind[min(cols, len(r.Behind)):])
}

// A Grid is the iteration's state, split into one band of rows for each thread.
type Grid struct {
	rows, cols int
	width      int // cols with its padding, in which a double step may run a vector past each end
	bandRows   int
	round      int // iterations between two exchanges of ghost rows
	bands      []band
}

// A band holds its own rows [top, bottom), copies of the neighbours' nearest
// rows out to [first, last), and rows of padding: two above and one below. The copies let
// it run a round of iterations alone.
type band struct {
	first, top, bottom, last int
	rows
}

// NewGrid lays a Grid out in memory from alloc, which it calls once with the number of
// values needed for the pixels, and as many for the flows. It leaves that memory as it is.
func NewGrid(rows, cols, threads int, alloc func(n int) (pixels, flows []float32)) *Grid {
	const leastBandRows, leastBandPixels = 64, 1 << 14
	count := max(1, min(parallel.Threads(threads), rows/leastBandRows, rows*cols/leastBandPixels))
	g := &Grid{rows: rows, cols: cols, width: roundUp(cols) + lanes, bandRows: (rows + count - 1) / count}
	// Longer rounds need more ghost rows, and more rows in the cache at once.
	g.round = min(max(g.bandRows/8, 8), 32)
	if cols > 1024 {
		g.round = min(g.round, 16)
	}

	size := func(b band) int { return (b.last - b.first + 3) * planes * g.width }
	total := lanes
	for top := 0; top < rows; top += g.bandRows {
		bottom := min(top+g.bandRows, rows)
		b := band{first: max(top-g.round, 0), top: top, bottom: bottom, last: min(bottom+g.round, rows)}
		g.bands = append(g.bands, b)
		total += size(b)
	}
	pixels, flows := alloc(total)
	pixels, flows = onCacheLine(pixels), onCacheLine(flows)
	for k := range g.bands {
		b := &g.bands[k]
		b.pixels, pixels = pixels[:size(*b)], pixels[size(*b):]
		b.flows, flows = flows[:size(*b)], flows[size(*b):]
	}
	return g
}

func onCacheLine(memory []float32) []float32 {
	return memory[-uintptr(unsafe.Pointer(&memory[0]))/4%lanes:]
}

func roundUp(n int) int { return (n + lanes - 1) / lanes * lanes }

// Row returns row i, for i from −1 to the number of rows. The two outer ones
// are padding.
func (g *Grid) Row(i int) Row {
	b := &g.bands[min(max(i, 0), g.rows-1)/g.bandRows]
	return b.at(i-b.first+2, g.width)
}

// Near returns row i + step.
func (g *Grid) Near(i, step int) Row { return g.Row(i + step) }

// Fill calls set, from several goroutines, to give each row its starting values.
func (g *Grid) Fill(set func(i int, r Row)) {
	parallel.For(len(g.bands), len(g.bands), func(_, k int) {
		b := &g.bands[k]
		b.at(0, g.width).pad(0)
		b.at(1, g.width).pad(0)
		b.at(b.last-b.first+2, g.width).pad(0)
		for i := b.top; i < b.bottom; i++ {
			r := g.Row(i)
			set(i, r)
			r.pad(g.cols)
		}
	})
}

// exchange refreshes each band's copies of its neighbours' rows.
func (g *Grid) exchange() {
	stride := planes * g.width
	parallel.For(len(g.bands), len(g.bands), func(_, k int) {
		b := &g.bands[k]
		for _, ghosts := range [2][2]int{{b.first, b.top}, {b.bottom, b.last}} {
			for i := ghosts[0]; i < ghosts[1]; i++ {
				owner := &g.bands[i/g.bandRows]
				to, from := b.from(i-b.first+2, g.width), owner.from(i-owner.first+2, g.width)
				copy(to.pixels[:stride], from.pixels)
				copy(to.flows[:stride], from.flows)
			}
		}
	})
}
