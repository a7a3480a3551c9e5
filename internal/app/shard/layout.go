package shard

import (
	"slices"

	"example.com/exactpath/internal/engine/tiled"
)

// Block is the shape of a page's solved planes.
type Block struct {
	Cols, Planes int
	// Rows is the page's place among the rows of all pages.
	Rows tiled.Span
}

// Layout lists the pages. It follows from the input's headers and the flags alone.
type Layout []Block

// Append returns l with one more page.
func (l Layout) Append(rows, cols, planes int) Layout {
	top := 0
	if len(l) > 0 {
		top = l[len(l)-1].Rows.To
	}
	return append(l, Block{cols, planes, tiled.Span{From: top, To: top + rows}})
}

// Within returns those of the layout's rows that are on p, counted from its top.
func (p Block) Within(rows tiled.Span) tiled.Span {
	from := max(rows.From, p.Rows.From)
	return tiled.Span{From: from - p.Rows.From, To: max(from, min(rows.To, p.Rows.To)) - p.Rows.From}
}

// Share returns the rows of one shard: whole pages if there are enough, since
// they have no seams.
func (l Layout) Share(index, count int) tiled.Span {
	if len(l) < count {
		return tiled.Span{To: l[len(l)-1].Rows.To}.Share(index, count)
	}
	pages := tiled.Span{To: len(l)}.Share(index, count)
	return tiled.Span{From: l[pages.From].Rows.From, To: l[pages.To-1].Rows.To}
}

// Samples returns the number of solved samples in rows.
func (l Layout) Samples(rows tiled.Span) (n int) {
	for _, p := range l {
		n += p.Within(rows).Len() * p.Cols * p.Planes
	}
	return n
}

// pageAt returns the index of the page that holds a row.
func (l Layout) pageAt(row int) int {
	i, _ := slices.BinarySearchFunc(l, row+1, func(p Block, end int) int { return p.Rows.To - end })
	return i
}
