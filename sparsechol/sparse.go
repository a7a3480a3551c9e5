package sparsechol

import (
	"iter"
	"slices"
	"sync"
)

// Sparse is the factor of a reordered matrix: A[order[i], order[j]] = (LLᵀ)[i, j].
type Sparse struct {
	pattern *Pattern
	values  []float64 // column after column
	tallest int       // the most rows in a supernode
	scratch sync.Pool // of *[]float64
}

func newSparse(p *Pattern, values []float64) *Sparse {
	f := &Sparse{pattern: p, values: values}
	for s, width := range p.widths {
		f.tallest = max(f.tallest, int(width+p.heights[s]))
	}
	f.scratch.New = func() any { return new(make([]float64, f.Len()+f.tallest)) }
	return f
}

// supernode is a dense trapezoid of L: columns [first, first+width), in the
// rows of those numbers and then the rows below.
type supernode struct {
	first, width int
	below        []int32
	values       []float64
}

// column returns the k'th column, from its diagonal down.
func (s *supernode) column(k int) []float64 {
	rows := s.width + len(s.below)
	return s.values[k*rows-k*(k-1)/2:][:rows-k]
}

func (f *Sparse) supernodes() iter.Seq[supernode] {
	return func(yield func(supernode) bool) {
		first, rows, values := 0, f.pattern.rows, f.values
		for s, w := range f.pattern.widths {
			width, height := int(w), int(f.pattern.heights[s])
			if !yield(supernode{first, width, rows[:height], values}) {
				return
			}
			first, rows, values = first+width, rows[height:], values[entriesOf(width, height):]
		}
	}
}

// Len returns the number of A's rows.
func (f *Sparse) Len() int { return len(f.pattern.order) }

// NonZeros returns the number of L's entries, with the diagonal.
func (f *Sparse) NonZeros() int { return len(f.values) }

// Order returns the rows of A in their order of elimination.
func (f *Sparse) Order() []int {
	order := make([]int, f.Len())
	for k, i := range f.pattern.order {
		order[k] = int(i)
	}
	return order
}

// DoNonZero visits the entries of L, down each column in turn.
func (f *Sparse) DoNonZero(visit func(i, j int, v float64)) {
	for s := range f.supernodes() {
		for k := range s.width {
			j, column := s.first+k, s.column(k)
			visit(j, j, 1/column[0])
			for i := 1; i < s.width-k; i++ {
				visit(j+i, j, column[i])
			}
			for i, row := range s.below {
				visit(int(row), j, column[s.width-k+i])
			}
		}
	}
}

// Solve replaces x with A⁻¹x, in four operations for each entry of L.
func (f *Sparse) Solve(x []float64) {
	checkLength(x, f.Len())
	scratch := f.scratch.Get().(*[]float64)
	defer f.scratch.Put(scratch)
	y, gathered := (*scratch)[:len(x)], (*scratch)[len(x):]
	for k, i := range f.pattern.order {
		y[k] = x[i]
	}
	f.forward(y, gathered)
	f.backward(y, gathered)
	for k, i := range f.pattern.order {
		x[i] = y[k]
	}
}

// forward replaces x with L⁻¹x. Most supernodes are one short column, which is
// quickest in place. Wider ones go through the vector kernels.
func (f *Sparse) forward(x, gathered []float64) {
	for s := range f.supernodes() {
		if s.width > 1 {
			s.forward(x, gathered)
			continue
		}
		xj, column := x[s.first]*s.values[0], s.values[1:][:len(s.below)]
		x[s.first] = xj
		for i, row := range s.below {
			x[row] -= column[i] * xj
		}
	}
}

// backward replaces x with L⁻ᵀx.
func (f *Sparse) backward(x, gathered []float64) {
	p := f.pattern
	first, rowsEnd, valuesEnd := len(x), len(p.rows), len(f.values)
	for node, w := range slices.Backward(p.widths) {
		width, height := int(w), int(p.heights[node])
		first, rowsEnd, valuesEnd = first-width, rowsEnd-height, valuesEnd-entriesOf(width, height)
		below, values := p.rows[rowsEnd:][:height], f.values[valuesEnd:]
		if width > 1 {
			(&supernode{first, width, below, values}).backward(x, gathered)
			continue
		}
		xj, column := x[first], values[1:][:height]
		for i, row := range below {
			xj -= column[i] * x[row]
		}
		x[first] = xj * values[0]
	}
}

func (s *supernode) forward(x, gathered []float64) {
	own, t := x[s.first:][:s.width], gathered[:s.width+len(s.below)]
	below := t[s.width:][:len(s.below)]
	copy(t, own)
	clear(below)
	k := 0
	for ; k+4 <= s.width; k += 4 {
		forwardFour(s.column(k), s.column(k+1), s.column(k+2), s.column(k+3), t[k:])
	}
	for ; k < s.width; k++ {
		forwardOne(s.column(k), t[k:])
	}
	copy(own, t)
	for i, row := range s.below {
		x[row] += below[i]
	}
}

func (s *supernode) backward(x, gathered []float64) {
	own, t := x[s.first:][:s.width], gathered[:s.width+len(s.below)]
	below := t[s.width:][:len(s.below)]
	copy(t, own)
	for i, row := range s.below {
		below[i] = x[row]
	}
	whole := s.width &^ 3
	for k := s.width - 1; k >= whole; k-- {
		backwardOne(s.column(k), t[k:])
	}
	for k := whole - 4; k >= 0; k -= 4 {
		backwardFour(s.column(k), s.column(k+1), s.column(k+2), s.column(k+3), t[k:])
	}
	copy(own, t)
}
