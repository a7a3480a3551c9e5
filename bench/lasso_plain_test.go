package bench_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/sparsechol"
)

// plainLasso is the yardstick for the lasso engine: its path written directly on
// gonum, with four Pbtrs solves and three triangular ones at each join. It is
// meant for noisy images, whose ties are simple.
func plainLasso(w engine.Plane, target float64) (u []float64, kinks int) {
	l := newPlainLasso(w)
	mean := floats.Sum(w.Pix) / float64(len(w.Pix))
	c := l.correlate(slices.Clone(w.Pix))
	for rho := floats.Norm(c, math.Inf(1)); ; kinks++ {
		d := slices.Clone(l.signs)
		l.solve(blas.Trans, d)
		l.solve(blas.NoTrans, d)
		a := l.correlate(l.image(l.active, d))

		step, leaving, joining := rho-target, -1, -1
		for k, x := range l.x {
			if l.signs[k]*d[k] < 0 && -x/d[k] < step {
				step, leaving = -x/d[k], k
			}
		}
		for j := range c {
			for _, sign := range [2]float64{-1, 1} {
				// The speed is zero for an active edge, and for one that would close a cycle.
				if speed := 1 - sign*a[j]; speed > 1e-6 && rho-sign*c[j] < step*speed {
					step, leaving, joining = max(0, rho-sign*c[j])/speed, -1, j
				}
			}
		}
		floats.AddScaled(l.x, step, d)
		floats.AddScaled(c, -step, a)
		switch rho -= step; {
		case joining >= 0:
			l.join(joining, math.Copysign(1, c[joining]))
		case leaving >= 0:
			l.leave(leaving)
		default:
			u = l.image(l.active, l.x)
			floats.AddConst(mean, u)
			return u, kinks
		}
	}
}

type plainLassoPath struct {
	factor   blas64.TriangularBand
	edges    [][2]int
	active   []int
	signs, x []float64
	r        *mat.Dense // with room for half as many edges as pixels
}

func plainLassoBand(rows, cols int) blas64.SymmetricBand {
	band := mat.NewSymBandDense(rows*cols, cols, nil)
	sparsechol.GridMatrix(rows, cols).DoNonZero(band.SetSymBand)
	return band.RawSymBand()
}

func newPlainLasso(w engine.Plane) *plainLassoPath {
	p := len(w.Pix)
	l := &plainLassoPath{r: mat.NewDense(p/2, p/2, nil)}
	l.factor, _ = lapack64.Pbtrf(plainLassoBand(w.Rows, w.Cols))
	for i := range p {
		if (i+1)%w.Cols != 0 {
			l.edges = append(l.edges, [2]int{i, i + 1})
		}
		if i+w.Cols < p {
			l.edges = append(l.edges, [2]int{i, i + w.Cols})
		}
	}
	return l
}

func (l *plainLassoPath) pbtrs(x []float64) {
	lapack64.Pbtrs(l.factor, blas64.General{Rows: len(x), Cols: 1, Stride: 1, Data: x})
}

// image returns Bx, centred.
func (l *plainLassoPath) image(edges []int, x []float64) []float64 {
	u := make([]float64, l.factor.N)
	for k, j := range edges {
		u[l.edges[j][0]] -= x[k]
		u[l.edges[j][1]] += x[k]
	}
	l.pbtrs(u)
	floats.AddConst(-floats.Sum(u)/float64(len(u)), u)
	return u
}

// correlate returns Bᵀr for the centred r, and overwrites r.
func (l *plainLassoPath) correlate(r []float64) []float64 {
	floats.AddConst(-floats.Sum(r)/float64(len(r)), r)
	l.pbtrs(r)
	c := make([]float64, len(l.edges))
	for j, ends := range l.edges {
		c[j] = r[ends[1]] - r[ends[0]]
	}
	return c
}

func (l *plainLassoPath) solve(transpose blas.Transpose, x []float64) {
	raw := l.r.RawMatrix()
	r := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: len(x), Stride: raw.Stride, Data: raw.Data}
	blas64.Trsv(transpose, r, blas64.Vector{N: len(x), Inc: 1, Data: x})
}

func (l *plainLassoPath) join(edge int, sign float64) {
	products, n := l.correlate(l.image([]int{edge}, []float64{1})), len(l.active)
	column := make([]float64, n)
	for k, j := range l.active {
		column[k] = products[j]
	}
	l.solve(blas.Trans, column)
	for k, v := range append(column, math.Sqrt(products[edge]-floats.Dot(column, column))) {
		l.r.Set(k, n, v)
	}
	l.active, l.signs, l.x = append(l.active, edge), append(l.signs, sign), append(l.x, 0)
}

func (l *plainLassoPath) leave(k int) {
	n := len(l.active) - 1
	for i := range n + 1 {
		row := l.r.RawRowView(i)
		copy(row[k:n], row[k+1:])
	}
	for i := k; i < n; i++ {
		upper, lower := l.r.RawRowView(i)[i:n], l.r.RawRowView(i + 1)[i:n]
		c, s, _, _ := blas64.Rotg(upper[0], lower[0])
		blas64.Rot(blas64.Vector{N: n - i, Inc: 1, Data: upper}, blas64.Vector{N: n - i, Inc: 1, Data: lower}, c, s)
	}
	l.active, l.signs, l.x = slices.Delete(l.active, k, k+1), slices.Delete(l.signs, k, k+1), slices.Delete(l.x, k, k+1)
}
