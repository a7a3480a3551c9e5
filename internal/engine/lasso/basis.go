package lasso

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/engine/lasso/jump"
)

// grid numbers the variables of an image of p pixels. Variable i is the edge to
// the right of pixel i, p + i the edge below it, and 2p the image's level. The
// edges that would leave the image have zero columns, and so never join.
type grid struct{ rows, cols int }

func (g grid) pixels() int    { return g.rows * g.cols }
func (g grid) level() int     { return 2 * g.pixels() }
func (g grid) variables() int { return g.level() + 1 }

// ends returns the pixels of an edge, whose difference is u[to] − u[from].
func (g grid) ends(edge int) (from, to int) {
	if p := g.pixels(); edge >= p {
		return edge - p, edge - p + g.cols
	}
	return edge, edge + 1
}

func (g grid) locate(edge int) (row, col int, down bool) {
	from, _ := g.ends(edge)
	return from / g.cols, from % g.cols, edge >= g.pixels()
}

// basis applies B and KB without forming them: each product is one solve with
// the factor of VᵀV, or one cosine filter. The edges' columns are centred and the level's is scaled
// to unit length, which changes no image and makes R better conditioned.
type basis struct {
	grid
	factor  interface{ Solve(centred []float64) } // gives L⁺ times an image, plus any constant
	blur    *blur.Operator[float64]               // nil for the identity
	scratch []float64
}

// image sets u = Bx, for the x that is zero outside variables.
func (b *basis) image(u []float64, variables []int, x []float64) {
	clear(u)
	level := 0.0
	for k, j := range variables {
		if j == b.level() {
			level = x[k] / math.Sqrt(float64(len(u)))
			continue
		}
		from, to := b.ends(j)
		u[from] -= x[k]
		u[to] += x[k]
	}
	b.factor.Solve(u)
	floats.AddConst(level-floats.Sum(u)/float64(len(u)), u)
}

// predict sets v = KBx.
func (b *basis) predict(v []float64, variables []int, x []float64) {
	if b.blur == nil {
		b.image(v, variables, x)
		return
	}
	b.image(b.scratch, variables, x)
	b.blur.Apply(v, b.scratch)
}

// correlate sets c = BᵀKᵀr, for every variable.
func (b *basis) correlate(c, r []float64) {
	potential, p := b.scratch, b.pixels()
	if b.blur == nil {
		copy(potential, r)
	} else {
		b.blur.Adjoint(potential, r)
	}
	sum := floats.Sum(potential)
	c[b.level()] = sum / math.Sqrt(float64(p))
	floats.AddConst(-sum/float64(p), potential)
	b.factor.Solve(potential)
	floats.SubTo(c[:p-1], potential[1:], potential[:p-1])
	for last := b.cols - 1; last < p; last += b.cols {
		c[last] = 0
	}
	floats.SubTo(c[p:2*p-b.cols], potential[b.cols:], potential[:p-b.cols])
	clear(c[2*p-b.cols : 2*p])
}

// A gram gives entries of the Gram matrix of KB's columns.
type gram interface {
	// products sets dst[k] to the product of the columns j and others[k].
	products(dst []float64, j int, others []int)
}

// filteredGram finds the products of an edge's column by one cosine filter.
type filteredGram struct {
	*basis
	operators *jump.Operators
}

func (g filteredGram) products(dst []float64, j int, others []int) {
	potential := g.scratch
	clear(potential)
	from, to := g.ends(j)
	potential[from], potential[to] = -1, 1
	g.operators.Gram(potential)
	for k, other := range others {
		if dst[k] = 0; other != g.level() {
			from, to := g.ends(other)
			dst[k] = potential[to] - potential[from]
		}
	}
}

// solvedGram finds a column's products by two solves. With weights, they are
// those of the Poisson loss's Hessian.
type solvedGram struct {
	basis   *basis
	weights []float64 // nil for ones
	v, c    []float64
}

func newSolvedGram(b *basis, weights []float64) *solvedGram {
	return &solvedGram{b, weights, make([]float64, b.pixels()), make([]float64, b.variables())}
}

func (g *solvedGram) products(dst []float64, j int, others []int) {
	g.basis.predict(g.v, []int{j}, []float64{1})
	if g.weights != nil {
		floats.Mul(g.v, g.weights)
	}
	g.basis.correlate(g.c, g.v)
	for k, other := range others {
		dst[k] = g.c[other]
	}
}
