package pivot

import (
	"context"
	"math"

	"example.com/exactpath/internal/num/dense"
)

// Semidefinite reports whether the symmetric h is positive semidefinite, by
// elimination with the largest pivot first. Once the diagonal is scaled to one,
// a defect of 1e-7 is put down to the digits that the data were written with.
// The answer means nothing if ctx is done.
func Semidefinite(ctx context.Context, h []Row) bool {
	const tolerance = 1e-7
	a, ok := correlations(h)
	if !ok {
		return false
	}
	done := make([]bool, len(a))
	for ctx.Err() == nil {
		p := -1
		for i := range a {
			if !done[i] && a[i][i] > tolerance/100 && (p < 0 || a[i][i] > a[p][p]) {
				p = i
			}
		}
		if p < 0 {
			break
		}
		done[p] = true
		for i := range a {
			if !done[i] && a[i][p] != 0 {
				dense.Axpy(-a[i][p]/a[p][p], a[p], a[i])
			}
		}
	}
	for i := range a {
		if !done[i] && largest(a[i]) > tolerance {
			return false
		}
	}
	return true
}

// correlations returns the part of h with a positive diagonal, scaled to a unit
// diagonal. It fails if the rest is more than rounding.
func correlations(h []Row) (a [][]float64, ok bool) {
	var size float64
	for _, r := range h {
		size = max(size, largest(r.Value))
	}
	place, root := make([]int, len(h)), make([]float64, len(h))
	count := 0
	for i, r := range h {
		place[i] = -1
		if d := r.at(i); d > 0 {
			place[i], root[i] = count, math.Sqrt(d)
			count++
		} else if largest(r.Value) > solveNoise*size {
			return nil, false
		}
	}
	for i, r := range h {
		if place[i] < 0 {
			continue
		}
		row := make([]float64, count)
		for j, v := range r.entries() {
			if place[j] >= 0 {
				row[place[j]] = v / root[i] / root[j]
			}
		}
		a = append(a, row)
	}
	return a, true
}
