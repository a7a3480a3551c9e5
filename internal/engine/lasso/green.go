package lasso

import (
	"context"
	"math"

	"example.com/exactpath/internal/num/dense"
)

// greenSides is the largest rows + cols at which the tables are worth building.
const greenSides = 1100

// green looks up the Gram matrix D·L⁺²·Dᵀ of the unblurred columns, L = DᵀD.
//
// Mirroring the image makes a torus of twice its size, on which L² has a
// Green's function g. The entry of L⁺² between two pixels is the sum of g from
// one to the four mirror images of the other. The tables hold differences of g,
// each summed from its own spectrum, because subtracting would cancel digits.
type green struct {
	grid
	across, down table // minus the second difference, along a row or a column
	mixed        table // the forward difference along both
}

type table struct {
	stride int
	values []float64
}

func (t table) at(i, j int) float64 { return t.values[i*t.stride+j] }

// even extends the table to negative offsets, as a second difference goes on.
func (t table) even(i, j int) float64 { return t.at(max(i, -i), max(j, -j)) }

// odd extends it as a forward difference does, which is odd about −½.
func (t table) odd(i, j int) float64 {
	v := t.at(max(i, -1-i), max(j, -1-j))
	if (i < 0) != (j < 0) {
		return -v
	}
	return v
}

func newGreen(ctx context.Context, g grid) (*green, error) {
	tables := &green{g, tabulate(ctx, g, 0, 2), tabulate(ctx, g, 2, 0), tabulate(ctx, g, 1, 1)}
	return tables, ctx.Err()
}

func (g *green) products(dst []float64, j int, others []int) {
	for k, other := range others {
		switch {
		case j != g.level() && other != g.level():
			dst[k] = g.product(min(j, other), max(j, other))
		case j == other:
			dst[k] = 1
		default:
			dst[k] = 0
		}
	}
}

func (g *green) product(first, second int) float64 {
	i, j, firstDown := g.locate(first)
	k, l, secondDown := g.locate(second)
	switch {
	case firstDown:
		t := g.down
		return t.even(i-k, j-l) + t.even(i-k, j+l+1) - t.even(i+k+2, j-l) - t.even(i+k+2, j+l+1)
	case secondDown:
		t := g.mixed
		return t.odd(i+k+1, j-l) + t.odd(i+k+1, j+l+1) - t.odd(i-k-1, j-l) - t.odd(i-k-1, j+l+1)
	}
	t := g.across
	return t.even(i-k, j-l) + t.even(i+k+1, j-l) - t.even(i-k, j+l+2) - t.even(i+k+1, j+l+2)
}

// tabulate sums the waves of the torus, each divided by its eigenvalue squared
// and differenced to the given orders. Plain sums cost less than a few dozen
// kinks, whatever the prime factors of the size. It gives up when ctx is done.
func tabulate(ctx context.Context, g grid, downOrder, acrossOrder int) table {
	vertical, horizontal := newWaves(g.rows, downOrder), newWaves(g.cols, acrossOrder)
	t := table{2 * g.cols, make([]float64, 4*g.pixels())}
	line := make([]float64, t.stride)
	for a := 0; a < g.rows && ctx.Err() == nil; a++ {
		clear(line)
		for b, wave := range horizontal.samples {
			if eigenvalue := vertical.eigenvalues[a] + horizontal.eigenvalues[b]; eigenvalue > 0 {
				dense.Axpy(1/(eigenvalue*eigenvalue), wave, line)
			}
		}
		for i, v := range vertical.samples[a] {
			dense.Axpy(v, line, t.values[i*t.stride:])
		}
	}
	return t
}

// waves are the cosines on a circle of 2n points, with their weights in the
// inverse transform. The fastest is left out: its mirror image cancels it.
type waves struct {
	eigenvalues []float64
	samples     [][]float64
}

func newWaves(n, order int) (w waves) {
	angle := func(halfSteps int) float64 { return math.Pi * float64(halfSteps%(4*n)) / float64(2*n) }
	for k := range n {
		chord, weight := 2*math.Sin(angle(k)), float64(min(k+1, 2))/float64(2*n)
		weight *= math.Pow(chord, float64(order))
		wave := make([]float64, 2*n)
		for i := range wave {
			if order == 1 {
				wave[i] = -weight * math.Sin(angle(k*(2*i+1)))
			} else {
				wave[i] = weight * math.Cos(angle(k*2*i))
			}
		}
		w.eigenvalues, w.samples = append(w.eigenvalues, chord*chord), append(w.samples, wave)
	}
	return w
}
