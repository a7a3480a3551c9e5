package sdp

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
)

// pencil is the symmetric matrix F(x) = F₀ + Σ xₖFₖ.
type pencil struct {
	order    int
	constant []entry
	terms    [][]entry
}

// entry is a non-zero of a lower triangle.
type entry struct {
	i, j  int
	value float64
}

func entries(a mat.Symmetric) (list []entry) {
	for i := range a.SymmetricDim() {
		for j := range i + 1 {
			if v := a.At(i, j); v != 0 {
				list = append(list, entry{i, j, v})
			}
		}
	}
	return list
}

// function returns minus the least eigenvalue of F(x).
func (p pencil) function() core.Function {
	return core.Function{Func: p.value, Grad: p.gradient, Hess: p.hessian, Repeated: p.repeated, Data: p}
}

// spectrum returns the eigenvalues of F(x), rising, and if asked the eigenvectors
// as rows. The least is NaN if there are none to be had.
func (p pencil) spectrum(x []float64, withVectors bool) ([]float64, *mat.Dense) {
	f := mat.NewSymDense(p.order, nil)
	add := func(list []entry, weight float64) {
		for _, e := range list {
			f.SetSym(e.i, e.j, f.At(e.i, e.j)+weight*e.value)
		}
	}
	add(p.constant, 1)
	for k := range min(len(x), len(p.terms)) {
		add(p.terms[k], x[k])
	}
	var eigen mat.EigenSym
	sum := floats.Sum(f.RawSymmetric().Data)
	if len(x) != len(p.terms) || math.IsNaN(sum-sum) || !eigen.Factorize(f, withVectors) {
		return []float64{math.NaN()}, mat.NewDense(1, p.order, nil)
	}
	if !withVectors {
		return eigen.Values(nil), nil
	}
	var columns mat.Dense
	eigen.VectorsTo(&columns)
	return eigen.Values(nil), mat.DenseCopyOf(columns.T())
}

// couplings writes uᵀFₖv for each k.
func (p pencil) couplings(out, u, v []float64) {
	for k := range min(len(out), len(p.terms)) {
		out[k] = 0
		for _, e := range p.terms[k] {
			out[k] += e.value * (u[e.i]*v[e.j] + u[e.j]*v[e.i]) * multiplicity(e.i, e.j) / 2
		}
	}
}

func (p pencil) value(x []float64) float64 {
	values, _ := p.spectrum(x, false)
	return -values[0]
}

// gradient is −uᵀFₖu, for the least eigenvalue's vector u.
func (p pencil) gradient(grad, x []float64) {
	_, vectors := p.spectrum(x, true)
	p.couplings(grad, vectors.RawRowView(0), vectors.RawRowView(0))
	floats.Scale(-1, grad)
}

// hessian is 2 Σᵢ (uᵀFₖuᵢ)(uᵀFₗuᵢ)/(λᵢ − λ₀), over the other eigenvalues.
func (p pencil) hessian(hess *mat.SymDense, x []float64) {
	values, vectors := p.spectrum(x, true)
	coupling := make([]float64, len(x))
	for i, value := range values {
		if gap := value - values[0]; gap > 0 {
			p.couplings(coupling, vectors.RawRowView(0), vectors.RawRowView(i))
			hess.SymRankOne(hess, 2/gap, mat.NewVecDense(len(x), coupling))
		}
	}
}

// repeated measures the gap against the size of F's terms, which may cancel.
func (p pencil) repeated(x []float64) bool {
	values, _ := p.spectrum(x, false)
	if len(values) == 1 {
		return false
	}
	size := floats.Norm(values, math.Inf(1))
	for k, term := range p.terms {
		for _, e := range term {
			size = max(size, math.Abs(x[k]*e.value))
		}
	}
	return values[1]-values[0] <= 1e-6*size
}
