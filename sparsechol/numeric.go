package sparsechol

import (
	"context"
	"fmt"

	"example.com/exactpath/internal/num/dense"
)

// Factorize computes the factor of a, which may have no entry that the analysed
// matrix lacked. It takes eight bytes for each of [Pattern.NonZeros].
func (p *Pattern) Factorize(ctx context.Context, a Matrix) (*Sparse, error) {
	t, err := readTriangle(a)
	if err != nil {
		return nil, err
	}
	if len(t.diagonal) != len(p.order) {
		return nil, fmt.Errorf("%w: %d rows, and the pattern has %d", ErrShape, len(t.diagonal), len(p.order))
	}
	f := newSparse(p, make([]float64, p.NonZeros()))
	e := newElimination(f, t)
	for s := range e.nodes {
		if err := e.eliminate(ctx, int32(s)); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// elimination is a left-looking factorisation: each supernode takes its updates
// from the finished ones that have rows among its columns.
type elimination struct {
	order    []int32
	diagonal []float64
	a        columns
	nodes    []supernode
	nodeOf   []int32 // by column
	waiting  lists   // for each supernode, those whose next update is for it
	used     []int32 // how many of its rows below each supernode has served
	place    []int32 // of each row within the current supernode, or −1
	update   []float64
}

func newElimination(f *Sparse, t triangle) *elimination {
	p, n := f.pattern, f.Len()
	e := &elimination{
		order: p.order, diagonal: t.diagonal, a: t.permuted(p.order),
		nodes: make([]supernode, 0, len(p.widths)), nodeOf: make([]int32, n),
		waiting: newLists(len(p.widths)), used: make([]int32, len(p.widths)),
		place: make([]int32, n), update: make([]float64, f.tallest),
	}
	for s := range f.supernodes() {
		for j := s.first; j < s.first+s.width; j++ {
			e.nodeOf[j], e.place[j] = int32(len(e.nodes)), -1
		}
		e.nodes = append(e.nodes, s)
	}
	return e
}

func (e *elimination) eliminate(ctx context.Context, node int32) error {
	s := &e.nodes[node]
	if err := e.load(s); err != nil {
		return err
	}
	for from := e.waiting.first[node]; from >= 0; {
		if e.nodes[from].width >= 32 && ctx.Err() != nil {
			return ctx.Err()
		}
		next := e.waiting.next[from]
		e.subtract(s, from)
		e.passOn(from)
		from = next
	}
	for k := range s.width {
		if (s.first+k)%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		column, row := s.column(k), e.order[s.first+k]
		s.subtractProducts(column, k, k)
		if err := finishColumn(column, e.diagonal[row], int(row)); err != nil {
			return err
		}
	}
	for _, row := range s.below {
		e.place[row] = -1
	}
	e.passOn(node)
	return nil
}

// load numbers the rows of s and fills it with A's entries.
func (e *elimination) load(s *supernode) error {
	for k := range s.width {
		e.place[s.first+k] = int32(k)
	}
	for i, row := range s.below {
		e.place[row] = int32(s.width + i)
	}
	for k := range s.width {
		column := s.column(k)
		column[0] = e.diagonal[e.order[s.first+k]]
		for _, a := range e.a.column(s.first + k) {
			if e.place[a.row] < 0 {
				return fmt.Errorf("%w: (%d, %d)", ErrPattern, e.order[a.row], e.order[a.col])
			}
			column[int(e.place[a.row])-k] += a.value
		}
	}
	return nil
}

// subtract takes from s what the finished supernode from contributes to it.
func (e *elimination) subtract(s *supernode, from int32) {
	d := &e.nodes[from]
	i := int(e.used[from])
	for ; i < len(d.below) && int(d.below[i]) < s.first+s.width; i++ {
		rows, k := d.below[i:], int(d.below[i])-s.first
		column, update := s.column(k), e.update[:len(rows)]
		clear(update)
		d.subtractProducts(update, d.width, d.width+i)
		for r, row := range rows {
			column[int(e.place[row])-k] += update[r]
		}
	}
	e.used[from] = int32(i)
}

// passOn queues a finished supernode at the next one that it updates.
func (e *elimination) passOn(node int32) {
	if rest := e.nodes[node].below[e.used[node]:]; len(rest) > 0 {
		e.waiting.push(e.nodeOf[rest[0]], node)
	}
}

// subtractProducts takes L[row,k]·L[row:,k] from y for the first count columns
// k. The row is numbered within s.
func (s *supernode) subtractProducts(y []float64, count, row int) {
	from := func(k int) []float64 { return s.column(k)[row-k:] }
	k := 0
	for ; k+4 <= count; k += 4 {
		a, b, c, d := from(k), from(k+1), from(k+2), from(k+3)
		dense.Axpy4(-a[0], -b[0], -c[0], -d[0], a, b, c, d, y)
	}
	for ; k < count; k++ {
		a := from(k)
		dense.Axpy(-a[0], a, y)
	}
}
