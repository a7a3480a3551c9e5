package jump

import (
	"slices"

	"example.com/exactpath/internal/sys/parallel"
)

// bandRows is the most rows in a thread's share.
const bandRows = 32

// step takes one, and writes Dφ − z to move. It returns the largest size of that.
func (it *Iteration) step(move []float32) float64 {
	cols, bands := it.cols, (it.rows+bandRows-1)/bandRows
	eachRow := func(do func(y int)) {
		parallel.For(it.threads, bands, func(_, band int) {
			for y := band * bandRows; y < min((band+1)*bandRows, it.rows); y++ {
				do(y)
			}
		})
	}
	v := it.v
	eachRow(func(y int) {
		above := (2*(y+it.rows) - 1) % (2 * it.rows) * cols // the last row's lead off the image too
		g, right, up, down := it.grid.Row(y), v[2*y*cols:], v[above:], v[(2*y+1)*cols:]
		g[0] = mirror(up[0], it.rho) - mirror(down[0], it.rho) - mirror(right[0], it.rho)
		reflect(g[1:], right, up[1:], down[1:], it.rho)
	})
	it.grid.Filter(it.gain, it.bias)
	largest := make([]maxima, bands)
	eachRow(func(y int) {
		phi, at, most := it.grid.Row(y), 2*y*cols, &largest[y/bandRows]
		relax(v[at:at+cols-1], move[at:], phi, phi[1:], it.rho, most)
		if at += cols; y+1 < it.rows {
			relax(v[at:at+cols], move[at:], phi, it.grid.Row(y+1), it.rho, most)
		}
	})
	var all float64
	for _, most := range largest {
		all = max(all, slices.Max(most[:]))
	}
	return all
}
