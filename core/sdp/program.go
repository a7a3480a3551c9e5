package sdp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Program is the task of minimising Linearᵀx while F(x) = F₀ + x₁F₁ + … + xₘFₘ is
// positive semidefinite. The matrices are symmetric, and have the same block-diagonal
// structure.
//
// Each eigenvalue is a constraint. The constraints are numbered from zero, block by
// block. Within a block they go from the least eigenvalue up, or by row if the block
// is Diagonal.
type Program struct {
	Linear []float64
	Blocks []Block
}

// Block is one diagonal block, shared by all the matrices of a [Program].
type Block struct {
	Order int
	// Diagonal says that all entries are on the diagonal, so that the block is
	// Order linear inequalities.
	Diagonal bool
	Entries  []Entry
}

// Entry sets both (Row, Col) and (Col, Row) of a block, counted from zero. Matrix is 0
// for F₀, and k for the matrix that x[k−1] multiplies. Entries in the same place are
// added.
type Entry struct {
	Matrix, Row, Col int
	Value            float64
}

// Bytes estimates the memory that [Solve] needs. It is a float so that absurd
// sizes do not overflow.
func (p Program) Bytes() float64 {
	const (
		schurCopies = 3   // the Schur complement, its factor and a spare
		blockCopies = 400 // the temporaries of a step, and Y at each point of the path
		header      = 10  // the words that go with any matrix or entry, however small
	)
	m := float64(len(p.Linear))
	words := schurCopies * m * m
	costs := float64(floats.Count(func(c float64) bool { return c != 0 }, p.Linear))
	for _, b := range p.Blocks {
		// The search for the least ρ adds one matrix to each that has a cost.
		counts, fullest := map[int]float64{}, 0.0
		for _, e := range b.Entries {
			if counts[e.Matrix]++; e.Matrix > 0 {
				fullest = max(fullest, counts[e.Matrix])
			}
		}
		n, entries := float64(b.Order), float64(len(b.Entries))+costs*fullest
		words += 2 * header * entries
		if b.Diagonal {
			words += blockCopies * header * n
		} else {
			words += blockCopies*(n*n+header) + n*min(2*entries, m*n) + m*(n+panelWidth)
		}
	}
	return 8 * words
}

func (p Program) validate() error {
	if len(p.Linear) == 0 || len(p.Blocks) == 0 {
		return errors.New("sdp: a program needs a variable and a block")
	}
	for i, b := range p.Blocks {
		if b.Order < 1 {
			return fmt.Errorf("sdp: Blocks[%d] has order %d", i, b.Order)
		}
		for _, e := range b.Entries {
			switch {
			case e.Matrix < 0 || e.Matrix > len(p.Linear):
				return fmt.Errorf("sdp: Blocks[%d] names matrix %d, with %d variables", i, e.Matrix, len(p.Linear))
			case min(e.Row, e.Col) < 0 || max(e.Row, e.Col) >= b.Order:
				return fmt.Errorf("sdp: Blocks[%d] has order %d, and no entry (%d, %d)", i, b.Order, e.Row, e.Col)
			case b.Diagonal && e.Row != e.Col:
				return fmt.Errorf("sdp: Blocks[%d] is diagonal, and has no entry (%d, %d)", i, e.Row, e.Col)
			}
		}
	}
	return nil
}

func (p Program) finite() bool {
	infinite := func(v float64) bool { return math.IsNaN(v - v) }
	return !slices.ContainsFunc(p.Linear, infinite) && !slices.ContainsFunc(p.Blocks, func(b Block) bool {
		return slices.ContainsFunc(b.Entries, func(e Entry) bool { return infinite(e.Value) })
	})
}

// sortedProgram is a Program sorted for the solver, with the units that its errors are
// measured in. The units come from the data alone, so a growing x hides nothing.
type sortedProgram struct {
	c      []float64
	blocks []block
	order  int       // of F
	norms  []float64 // the largest entry of each Fₖ, or 1 if it has none
	// constantUnit is the largest entry of F₀, or 1. dualUnit is the largest |cₖ|/normsₖ.
	constantUnit, dualUnit float64
}

// block is a block with the variables that occur in it. Each position of a
// Diagonal block is one of order 1.
type block struct {
	order    int
	constant term
	terms    []term  // by rising variable
	unit     float64 // of its eigenvalues
}

// term is the part of one matrix in one block.
type term struct {
	variable int
	entries  []entry
	rows     []int   // that hold an entry, in either triangle
	norm     float64 // the largest entry
}

func sortProgram(p Program) *sortedProgram {
	m := &sortedProgram{c: p.Linear, norms: make([]float64, len(p.Linear))}
	for _, b := range p.Blocks {
		m.order += b.Order
		if !b.Diagonal {
			m.blocks = append(m.blocks, newBlock(b.Order, b.Entries))
			continue
		}
		positions := make([][]Entry, b.Order)
		for _, e := range b.Entries {
			positions[e.Row] = append(positions[e.Row], Entry{Matrix: e.Matrix, Value: e.Value})
		}
		for _, list := range positions {
			m.blocks = append(m.blocks, newBlock(1, list))
		}
	}
	m.chooseUnits()
	return m
}

func newBlock(order int, given []Entry) block {
	list := slices.Clone(given)
	for i, e := range list {
		list[i].Row, list[i].Col = max(e.Row, e.Col), min(e.Row, e.Col)
	}
	byPlace := func(a, b Entry) int { return cmp.Or(a.Matrix-b.Matrix, a.Row-b.Row, a.Col-b.Col) }
	slices.SortStableFunc(list, byPlace)
	b := block{order: order}
	for i, e := range list {
		if i+1 < len(list) && byPlace(e, list[i+1]) == 0 {
			list[i+1].Value += e.Value
			continue
		}
		if e.Value == 0 {
			continue
		}
		t := &b.constant
		if e.Matrix > 0 {
			if len(b.terms) == 0 || b.terms[len(b.terms)-1].variable != e.Matrix-1 {
				b.terms = append(b.terms, term{variable: e.Matrix - 1})
			}
			t = &b.terms[len(b.terms)-1]
		}
		t.entries = append(t.entries, entry{e.Row, e.Col, e.Value})
		t.rows = append(t.rows, e.Row, e.Col)
		t.norm = max(t.norm, math.Abs(e.Value))
	}
	for i := range b.terms {
		slices.Sort(b.terms[i].rows)
		b.terms[i].rows = slices.Compact(b.terms[i].rows)
	}
	return b
}

func (m *sortedProgram) chooseUnits() {
	for _, b := range m.blocks {
		m.constantUnit = max(m.constantUnit, b.constant.norm)
		for _, t := range b.terms {
			m.norms[t.variable] = max(m.norms[t.variable], t.norm)
		}
	}
	m.constantUnit = cmp.Or(m.constantUnit, 1)
	for k, c := range m.c {
		m.norms[k] = cmp.Or(m.norms[k], 1)
		m.dualUnit = max(m.dualUnit, math.Abs(c)/m.norms[k])
	}
	// A block without a constant is measured at a modest x: 1, or less if that balances F₀.
	for i, b := range m.blocks {
		var linear float64
		for _, t := range b.terms {
			linear = max(linear, t.norm*min(1, m.constantUnit/m.norms[t.variable]))
		}
		m.blocks[i].unit = cmp.Or(b.constant.norm, linear, 1)
	}
}

// at returns the block of constant·F₀ + Σ xₖFₖ.
func (b *block) at(constant float64, x []float64) matrix {
	f := newMatrix(b.order)
	b.constant.addTo(f, constant)
	for _, t := range b.terms {
		t.addTo(f, x[t.variable])
	}
	return f
}

// addTraces adds tr(FₖY) to out[k].
func (b *block) addTraces(out []float64, y matrix) {
	for _, t := range b.terms {
		out[t.variable] += t.trace(y)
	}
}

func (t term) addTo(f matrix, weight float64) {
	for _, e := range t.entries {
		f.row(e.i)[e.j] += weight * e.value
		f.row(e.j)[e.i] = f.row(e.i)[e.j]
	}
}

func (t term) trace(y matrix) (sum float64) {
	for _, e := range t.entries {
		sum += multiplicity(e.i, e.j) * e.value * y.row(e.i)[e.j]
	}
	return sum
}
