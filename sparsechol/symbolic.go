package sparsechol

import (
	"context"
	"fmt"
	"slices"
)

// Pattern is an order of elimination and the places of L's entries under it.
// It never changes, and is safe for concurrent use.
type Pattern struct {
	order []int32 // order[k] is the row of A that is eliminated k'th

	// A supernode is a run of columns that share their rows below the run.
	// Supernode s has widths[s] columns and the next heights[s] of rows.
	widths, heights []int32
	rows            []int32
}

// Analyze finds the pattern of a's factor. The rows are eliminated in the given
// order, which lists each once. If it is nil, approximate minimum degree
// chooses one that keeps the factor sparse.
func Analyze(ctx context.Context, a Matrix, order []int) (*Pattern, error) {
	t, err := readTriangle(a)
	if err != nil {
		return nil, err
	}
	if order == nil {
		if order, err = minimumDegree(ctx, t); err != nil {
			return nil, err
		}
	}
	if !isPermutation(order, len(t.diagonal)) {
		return nil, fmt.Errorf("%w: the order does not list each of %d rows once", ErrShape, len(t.diagonal))
	}
	p := &Pattern{order: make([]int32, len(order))}
	for k, i := range order {
		p.order[k] = int32(i)
	}
	if err := p.findSupernodes(ctx, t.permuted(p.order)); err != nil {
		return nil, err
	}
	return p, nil
}

func isPermutation[T int | int32](order []T, n int) bool {
	seen := make([]bool, n)
	for _, i := range order {
		if i < 0 || int(i) >= n || seen[i] {
			return false
		}
		seen[i] = true
	}
	return len(order) == n
}

// NonZeros returns the number of L's entries, with the diagonal.
func (p *Pattern) NonZeros() int {
	count := 0
	for s, width := range p.widths {
		count += entriesOf(int(width), int(p.heights[s]))
	}
	return count
}

func entriesOf(width, height int) int { return width*height + width*(width+1)/2 }

// findSupernodes uses that column j of L has the rows of A's column, and those
// of each earlier supernode whose first row is j: its children.
func (p *Pattern) findSupernodes(ctx context.Context, a columns) error {
	n := len(p.order)
	children := newLists(n)
	holder := make([]int32, n) // 1 + the last supernode to have each row
	var starts []int           // of each supernode in p.rows
	var open, fresh []int32    // the rows of the growing supernode, and those that j adds
	add := func(row int32) {
		if id := int32(len(p.widths)); holder[row] != id {
			holder[row], fresh = id, append(fresh, row)
		}
	}
	gather := func(j int) {
		for _, e := range a.column(j) {
			add(e.row)
		}
		for child := children.first[j]; child >= 0; child = children.next[child] {
			for _, row := range p.rows[starts[child]:][1:p.heights[child]] {
				add(row)
			}
		}
	}
	for j := 0; j < n; {
		if len(p.widths)%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		first, s := j, len(p.widths)
		p.widths, fresh = append(p.widths, 0), fresh[:0]
		gather(j)
		slices.Sort(fresh)
		open = append(open[:0], fresh...)
		for j++; j-first <= len(open) && int(open[j-first-1]) == j; j++ {
			fresh = fresh[:0]
			if gather(j); len(fresh) > 0 {
				break
			}
		}
		below := open[j-first-1:]
		p.widths[s], p.heights = int32(j-first), append(p.heights, int32(len(below)))
		starts, p.rows = append(starts, len(p.rows)), append(p.rows, below...)
		if len(below) > 0 {
			children.push(below[0], int32(s))
		}
	}
	return nil
}

// lists are singly linked lists of numbers below n, each ended by −1. A number
// is in at most one.
type lists struct{ first, next []int32 }

func newLists(n int) lists { return lists{slices.Repeat([]int32{-1}, n), make([]int32, n)} }

func (l lists) push(list, item int32) { l.next[item], l.first[list] = l.first[list], item }
