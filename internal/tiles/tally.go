package tiles

import (
	"image"
	"math"

	"example.com/exactpath/internal/engine"
)

// tally sums up finished tiles. Its fields, in this order, are part of the shard file's format.
type tally struct {
	Tiles, Margin         int64
	Regions, Nanoseconds  int64
	Bound, Objective, Gap float64
	// Unproved says that a bound was above its tolerance, and Stalled that a solve was not optimal.
	Unproved, Stalled bool
}

func (t *tally) add(other tally) {
	t.Tiles += other.Tiles
	t.Margin = max(t.Margin, other.Margin)
	t.Regions += other.Regions
	t.Nanoseconds += other.Nanoseconds
	t.Bound = max(t.Bound, other.Bound)
	t.Objective += other.Objective
	t.Gap += other.Gap
	t.Unproved = t.Unproved || other.Unproved
	t.Stalled = t.Stalled || other.Stalled
}

// measure adds the share of r, which lies in the solved window.
func (t *tally) measure(win *window, p *plane, r image.Rectangle) {
	t.Objective += objective(win, p, r)
	t.Regions += regions(win, r)
}

// objective sums the loss of r's pixels and the penalty of their edges to the right and down.
func objective(win *window, p *plane, r image.Rectangle) float64 {
	var total float64
	cols := win.Dx()
	for y := r.Min.Y; y < r.Max.Y; y++ {
		var loss, variation float64
		for x, i := r.Min.X, win.index(image.Pt(r.Min.X, y)); x < r.Max.X; x, i = x+1, i+1 {
			w, u := win.w[i], win.u[i]
			switch {
			case !engine.Finite(w):
				continue
			case !p.poisson:
				loss += (w - u) * (w - u) / 2
			case w > 0 && u > 0:
				loss += u - w*math.Log(u)
			default:
				loss += u
			}
			if x+1 < win.Max.X && engine.Finite(win.u[i+1]) {
				variation += math.Abs(u - win.u[i+1])
			}
			if y+1 < win.Max.Y && engine.Finite(win.u[i+cols]) {
				variation += math.Abs(u - win.u[i+cols])
			}
		}
		total += loss + p.rho*variation
	}
	return total
}

// regions counts the flat regions of the window whose first pixel is in r.
// One that reaches beyond the window may be counted by two tiles, or by none.
func regions(win *window, r image.Rectangle) int64 {
	u, parents, cols := win.u, win.parents, win.Dx()
	root := func(i int32) int32 {
		for parents[i] != i {
			parents[i] = parents[parents[i]]
			i = parents[i]
		}
		return i
	}
	for start := 0; start < len(u); start += cols {
		for i := start; i < start+cols; i++ {
			parents[i] = int32(i)
			if i > start && u[i] == u[i-1] {
				parents[i] = parents[i-1]
			}
			if start > 0 && u[i] == u[i-cols] {
				a, b := root(int32(i)), root(int32(i-cols))
				parents[max(a, b)] = min(a, b)
			}
		}
	}

	var count int64
	for y := r.Min.Y; y < r.Max.Y; y++ {
		start := win.index(image.Pt(r.Min.X, y))
		for i := start; i < start+r.Dx(); i++ {
			if parents[i] == int32(i) && engine.Finite(u[i]) {
				count++
			}
		}
	}
	return count
}
