package core

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/gram"
	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/dense"
)

// hessian is the objective's Hessian at a point, as a sum of terms of which only
// the entries that are asked for are computed.
type hessian struct {
	formed [][]pivot.Row
	roots  []root
}

// root is the term (DX)ᵀ(DX), with D diagonal.
type root struct {
	columns *mat.Dense // has a row for each column of X
	scales  []float64  // D
}

// quadraticPart returns the Hessian of the Quadratic alone.
func (p *program) quadraticPart() hessian {
	if p.H != nil {
		return hessian{formed: [][]pivot.Row{p.H}}
	}
	return hessian{roots: []root{p.squaresRoot()}}
}

func (p *program) squaresRoot() root {
	return root{p.squares.Columns, slices.Repeat([]float64{1}, len(p.squares.Y))}
}

// unformed returns h with X in the place of XᵀX, whose products lose twice the digits.
func (p *program) unformed(h hessian) hessian {
	if p.H == nil || p.squares == nil || p.squares.Columns == nil {
		return h
	}
	return hessian{h.formed[1:], append(slices.Clone(h.roots), p.squaresRoot())}
}

// hessianAt forms the Hessian of Smooth only if it has no Root.
func (e evaluator) hessianAt(x []float64) hessian {
	h := e.quadraticPart()
	switch f := e.smooth; {
	case f == nil || f.Hess == nil:
	case f.Root != nil:
		columns, scales := f.Root(x)
		h.roots = append(h.roots, root{columns, scales})
	default:
		h.formed = append(h.formed, symmetricRows(e.hessianOf(f, x), e.n))
	}
	return h
}

// addProduct adds Hd to sum.
func (h hessian) addProduct(sum, d []float64) {
	for _, rows := range h.formed {
		for j, v := range d {
			rows[j].AddTo(sum, v)
		}
	}
	for _, r := range h.roots {
		image := make([]float64, len(r.scales))
		for j, v := range d {
			if v != 0 {
				dense.Axpy(v, r.columns.RawRowView(j), image)
			}
		}
		floats.Mul(image, r.scales)
		floats.Mul(image, r.scales)
		for j := range sum {
			sum[j] += dense.Dot(r.columns.RawRowView(j), image)
		}
	}
}

// addBlock adds these rows and columns of H to block. Work is space that it may grow.
func (h hessian) addBlock(block *mat.Dense, variables []int, work *mat.Dense) {
	for _, rows := range h.formed {
		for a, i := range variables {
			addEntries(block.RawRowView(a), rows[i], variables)
		}
	}
	for _, r := range h.roots {
		work.Reset()
		work.ReuseAs(len(variables), len(r.scales))
		for a, j := range variables {
			floats.MulTo(work.RawRowView(a), r.columns.RawRowView(j), r.scales)
		}
		addSymmetric(block, 1, gram.OfRows(work))
	}
}

// addEntries adds the entries of r at these places to sum.
func addEntries(sum []float64, r pivot.Row, places []int) {
	if r.Index == nil {
		for b, j := range places {
			sum[b] += r.Value[j]
		}
	} else if len(r.Index) > 0 {
		for b, j := range places {
			if k, found := slices.BinarySearch(r.Index, j); found {
				sum[b] += r.Value[k]
			}
		}
	}
}

// addSymmetric adds weight·s to the leading block of sum.
func addSymmetric(sum *mat.Dense, weight float64, s *mat.SymDense) {
	upper, full := s.RawSymmetric(), sum.RawMatrix()
	for i := range upper.N {
		row := upper.Data[i*upper.Stride:][i:upper.N]
		dense.Axpy(weight, row, full.Data[i*full.Stride+i:])
		for k, v := range row[1:] {
			full.Data[(i+1+k)*full.Stride+i] += weight * v
		}
	}
}
