package sparsechol

import (
	"fmt"
	"math"
	"slices"
)

// Matrix is a symmetric matrix that can list its entries, as gonum's band
// matrices and the types of github.com/james-bowman/sparse can.
//
// It may list both triangles, which must then agree, or only one of them.
// Entries listed twice are added.
type Matrix interface {
	Dims() (rows, cols int)
	DoNonZero(visit func(i, j int, v float64))
}

type entry struct {
	row, col int32
	value    float64
}

// triangle is a symmetric matrix as its diagonal and its entries on one side.
type triangle struct {
	diagonal []float64
	entries  []entry // row > col
}

func readTriangle(a Matrix) (t triangle, err error) {
	n, cols := a.Dims()
	if n != cols || n < 0 || n > math.MaxInt32 {
		return t, fmt.Errorf("%w: the matrix is %d×%d", ErrShape, n, cols)
	}
	t = triangle{make([]float64, n), make([]entry, 0, 2*n)}
	mirrored := make([]entry, 0, 2*n)
	a.DoNonZero(func(i, j int, v float64) {
		switch {
		case min(i, j) < 0 || max(i, j) >= n:
			err = fmt.Errorf("%w: a matrix of %d rows lists the entry (%d, %d)", ErrShape, n, i, j)
		case math.IsNaN(v) || math.IsInf(v, 0):
			err = fmt.Errorf("%w at (%d, %d)", ErrNotFinite, i, j)
		case i > j:
			t.entries = append(t.entries, entry{int32(i), int32(j), v})
		case i < j:
			mirrored = append(mirrored, entry{int32(j), int32(i), v})
		default:
			t.diagonal[i] += v
		}
	})
	switch {
	case err != nil || len(mirrored) == 0:
		return t, err
	case len(t.entries) == 0:
		t.entries = mirrored
		return t, nil
	}
	return t, t.checkMirror(mirrored)
}

// checkMirror allows the other triangle to differ by rounding.
func (t triangle) checkMirror(mirrored []entry) error {
	n := len(t.diagonal)
	lower, upper := byColumn(n, t.entries), byColumn(n, mirrored)
	difference := make([]float64, n)
	for j := range n {
		for _, e := range lower.column(j) {
			difference[e.row] += e.value
		}
		for _, e := range upper.column(j) {
			difference[e.row] -= e.value
		}
		for _, side := range [][]entry{lower.column(j), upper.column(j)} {
			for _, e := range side {
				d := math.Abs(difference[e.row])
				if d > 0 && d > 1e-12*math.Sqrt(math.Abs(t.diagonal[j]))*math.Sqrt(math.Abs(t.diagonal[e.row])) {
					return fmt.Errorf("%w at (%d, %d)", ErrNotSymmetric, e.row, j)
				}
				difference[e.row] = 0
			}
		}
	}
	return nil
}

// columns holds entries grouped by column.
type columns struct {
	start   []int
	entries []entry
}

func (c columns) column(j int) []entry { return c.entries[c.start[j]:c.start[j+1]] }

func byColumn(n int, entries []entry) columns {
	c := columns{make([]int, n+1), make([]entry, len(entries))}
	for _, e := range entries {
		c.start[e.col+1]++
	}
	for j := range n {
		c.start[j+1] += c.start[j]
	}
	next := slices.Clone(c.start)
	for _, e := range entries {
		c.entries[next[e.col]] = e
		next[e.col]++
	}
	return c
}

// permuted returns the entries below the diagonal once order[k] has become k.
func (t triangle) permuted(order []int32) columns {
	place := make([]int32, len(order))
	for k, i := range order {
		place[i] = int32(k)
	}
	entries := make([]entry, len(t.entries))
	for k, e := range t.entries {
		i, j := place[e.row], place[e.col]
		entries[k] = entry{max(i, j), min(i, j), e.value}
	}
	return byColumn(len(order), entries)
}
