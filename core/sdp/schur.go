package sdp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"example.com/exactpath/internal/num/dense"
)

const (
	// panelWidth is how many entries of each transformed Fₖ are held at once, to stay in the cache.
	panelWidth = 256
	// leastShift is the share by which the diagonal of the Schur complement is raised, a few roundings.
	// It grows by shiftGrowth until Cholesky succeeds, as it must where x is not unique.
	leastShift, shiftGrowth = 1e-15, 30
	// refinements is the number of rounds of iterative refinement, which take back the shift and rounding.
	refinements = 2
)

// response says how a block of Y answers a change ΔF of F(x). In a basis U it
// does so entry by entry:
//
//	ΔY = U·(R − weights∘(UᵀΔF·U))·Uᵀ.
//
// Both Newton methods take this form, and neither divides by a gap between eigenvalues.
type response struct {
	basis, weights matrix
}

// schur is the factorised Schur complement, Mₖₗ = Σᵢⱼ weightsᵢⱼ (UᵀFₖU)ᵢⱼ (UᵀFₗU)ᵢⱼ.
type schur struct {
	*sortedProgram
	responses []response
	factor    matrix
}

// newSchur reports false if the responses are not finite.
func newSchur(m *sortedProgram, responses []response) (schur, bool) {
	sum := newMatrix(len(m.c))
	for i := range m.blocks {
		m.blocks[i].addSchur(sum, responses[i])
	}
	for shift := leastShift; shift < 1; shift *= shiftGrowth {
		shifted := sum.transpose()
		for k := range sum.n {
			if shifted.row(k)[k] *= 1 + shift; shifted.row(k)[k] == 0 {
				shifted.row(k)[k] = 1 // nothing depends on this variable
			}
		}
		if factor, ok := shifted.cholesky(); ok {
			return schur{m, responses, factor}, true
		}
	}
	return schur{}, false
}

// addSchur adds the block's part to the lower triangle of sum. UᵀFₖU is built
// from the rows of Fₖ that hold entries.
func (b *block) addSchur(sum matrix, r response) {
	count, stride := len(b.terms), min(panelWidth+b.order, b.order*(b.order+1)/2)
	products := make([][]float64, count)
	for k, t := range b.terms {
		products[k] = t.rowsTimes(r.basis)
	}
	panel, dots, roots := make([]float64, count*stride), make([]float64, count), make([]float64, b.order)
	width := 0
	for i := range b.order {
		for j := range i + 1 {
			roots[j] = math.Sqrt(multiplicity(i, j) * r.weights.row(i)[j])
		}
		for k, t := range b.terms {
			out := panel[k*stride+width:][:i+1]
			clear(out)
			for place, row := range t.rows {
				dense.Axpy(r.basis.row(row)[i], products[k][place*b.order:][:i+1], out)
			}
			floats.Mul(out, roots[:i+1])
		}
		if width += i + 1; width < panelWidth && i < b.order-1 {
			continue
		}
		for k, t := range b.terms {
			clear(dots)
			addDots(dots[:k+1], panel[k*stride:][:width], panel, stride)
			for l, dot := range dots[:k+1] {
				sum.row(t.variable)[b.terms[l].variable] += dot
			}
		}
		width = 0
	}
}

// rowsTimes returns the rows t.rows of FₖU, one after another.
func (t term) rowsTimes(u matrix) []float64 {
	product := make([]float64, len(t.rows)*u.n)
	add := func(i, j int, value float64) {
		place, _ := slices.BinarySearch(t.rows, i)
		dense.Axpy(value, u.row(j), product[place*u.n:][:u.n])
	}
	for _, e := range t.entries {
		if add(e.i, e.j, e.value); e.i != e.j {
			add(e.j, e.i, e.value)
		}
	}
	return product
}

// solve returns the Δx for which tr(FₖΔY) = −residualₖ, for the responses with
// R = free. It gives ΔY too, both in their bases and as it is.
func (s schur) solve(residual []float64, free []matrix, rounds int) (dx []float64, inBasis, dy []matrix) {
	dx, inBasis, dy = make([]float64, len(s.c)), slices.Clone(free), make([]matrix, len(free))
	for i, r := range s.responses {
		dy[i] = free[i].congruence(r.basis)
	}
	n := len(dx)
	factor := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: n, Stride: n, Data: s.factor.data}
	for range rounds {
		step := slices.Clone(residual)
		for i := range s.blocks {
			s.blocks[i].addTraces(step, dy[i])
		}
		lapack64.Potrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: step})
		floats.Add(dx, step)
		for i, r := range s.responses {
			change := s.blocks[i].at(0, step).congruence(r.basis.transpose()).hadamard(r.weights)
			inBasis[i], dy[i] = inBasis[i].plus(-1, change), dy[i].plus(-1, change.congruence(r.basis))
		}
	}
	return dx, inBasis, dy
}
