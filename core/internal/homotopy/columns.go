package homotopy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/basis"
	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/internal/sys/parallel"
	"example.com/exactpath/qrupdate"
)

// dependence is the sine of the angle at which a column lies in the span of the
// active ones. Leaving it out then breaks stationarity by a tenth of pivot.Accuracy
// at most, and taking it in would call for coefficients that cancel to ten digits.
const dependence = 1e-10

// refinements is how many rounds of iterative refinement the last point gets. Each
// gains the digits that the active columns' condition leaves: six at the least.
const refinements = 3

// design is X and y in the coordinates θ, of which the first are the constraints' values.
type design struct {
	Program
	basis   *basis.Basis
	columns [][]float64 // column k is unit[k] times this, so that X need not be copied
	unit    []float64
	y       []float64
	// size is each column's length, or that of the terms it was summed from. Its
	// rounding, and so its dependence, goes by that.
	size []float64
}

// columns keeps a QR factorisation of the active columns: those of the θ that are
// free or off their bounds. An event costs one pass over X.
type columns struct {
	*design
	t             *Tracker
	qr            qrupdate.Thin
	active        []int
	theta, dTheta []float64 // by place in active
	r, dr         []float64 // the residual
}

func newColumns(t *Tracker) system {
	n, m := len(t.Linear), len(t.A)
	b := basis.New(t.A, t.B, n)
	if b == nil {
		return nil
	}
	c := &columns{design: newDesign(t.Program, b), t: t, dr: make([]float64, len(t.Y))}
	for k := m; k < n; k++ {
		c.change(k, pivot.Above)
	}
	c.r = slices.Clone(c.y)
	c.qr.Solve(c.r, c.theta)
	c.correlate(t.level, c.r)
	size := floats.Norm(c.y, 2)
	for i := range m {
		t.valueNoise[i], t.multiplierNoise[i] = noise*size/c.size[i], noise*size*c.size[i]
	}
	return c
}

func newDesign(p Program, b *basis.Basis) *design {
	n, cases := p.Columns.Dims()
	d := &design{Program: p, basis: b, columns: make([][]float64, n), unit: b.Unit, y: p.Residual(b.Origin)}
	d.size = make([]float64, n)
	if b.Variable != nil {
		for k, j := range b.Variable {
			d.columns[k] = p.Columns.RawRowView(j)
			d.size[k] = math.Abs(d.unit[k]) * length(d.columns[k])
		}
		return d
	}
	changed := mat.NewDense(n, cases, nil)
	for i := range cases {
		changed.SetCol(i, b.Gradient(mat.Col(nil, i, p.Columns)))
	}
	for j := range n {
		d.columns[j] = changed.RawRowView(j)
		lone := make([]float64, n)
		lone[j] = length(p.Columns.RawRowView(j))
		for k, term := range b.Gradient(lone) {
			d.size[k] = math.Hypot(d.size[k], term)
		}
	}
	d.unit = slices.Repeat([]float64{1}, n)
	return d
}

// correlate fills u with the products of the first columns and r. An X that is
// beyond the cache is read on every core.
func (d *design) correlate(u, r []float64) {
	const partEntries = 1 << 20
	part := max(partEntries/max(len(r), 1)&^3, 4)
	parallel.For(0, (len(u)+part-1)/part, func(_, i int) {
		x, k, end := d.columns, i*part, min((i+1)*part, len(u))
		for ; k+4 <= end; k += 4 {
			u[k], u[k+1], u[k+2], u[k+3] = dense.Dot4(x[k], x[k+1], x[k+2], x[k+3], r)
		}
		for ; k < end; k++ {
			u[k] = dense.Dot(x[k], r)
		}
	})
	floats.Mul(u, d.unit[:len(u)])
}

// spread returns all of θ, given its active entries.
func (d *design) spread(active []int, values []float64) []float64 {
	theta := make([]float64, len(d.columns))
	for place, k := range active {
		theta[k] = values[place]
	}
	return theta
}

func (c *columns) change(k int, to pivot.Side) bool {
	if to == pivot.On {
		place := slices.Index(c.active, k)
		c.qr.Delete(place)
		c.active, c.theta = slices.Delete(c.active, place, place+1), slices.Delete(c.theta, place, place+1)
		return true
	}
	column := floats.ScaleTo(make([]float64, len(c.y)), c.unit[k], c.columns[k])
	if length(column) == 0 {
		return false
	}
	c.qr.Tolerance = dependence * c.size[k] / length(column)
	if c.qr.Append(column) != nil {
		return false
	}
	c.active, c.theta = append(c.active, k), append(c.theta, 0)
	return true
}

// direct solves dr + X dθ = 0, Xᵀdr = −slopes on the active columns.
func (c *columns) direct() {
	t := c.t
	c.dTheta = c.dTheta[:0]
	for _, k := range c.active {
		var slope float64
		if k < len(t.A) {
			slope = t.slope(k)
		}
		c.dTheta = append(c.dTheta, -slope)
	}
	clear(c.dr)
	c.qr.Solve(c.dr, c.dTheta)
	c.correlate(t.rate, c.dr)
	for place, k := range c.active {
		if k < len(t.A) {
			t.rate[k] = c.dTheta[place]
		}
	}
}

func (c *columns) move(length float64) {
	dense.Axpy(length, c.dTheta, c.theta)
	dense.Axpy(length, c.dr, c.r)
}

// present returns the active θ, with those that are zero but for rounding set to it.
func (c *columns) present() []float64 {
	theta := slices.Clone(c.theta)
	for place, k := range c.active {
		if k < len(c.A) && float64(c.t.side[k])*theta[place] <= c.t.valueNoise[k] {
			theta[place] = 0
		}
	}
	return theta
}

func (c *columns) snapshot() func() (beta, multipliers []float64) {
	d, rho, active, values := c.design, c.t.rho, slices.Clone(c.active), c.present()
	return func() (beta, u []float64) {
		theta := d.spread(active, values)
		beta, u = d.basis.Point(theta), make([]float64, len(d.A))
		d.correlate(u, d.Residual(beta))
		for i := range u {
			u[i] = d.multiplier(i, pivot.SideOf(theta[i]), rho, u[i])
		}
		return beta, u
	}
}

// solution refines β and the residual together, against the data as given (Björck,
// 1967). That may push a θ across zero, so the check chooses among the rounds.
func (c *columns) solution(rho float64) Solution {
	t, theta := c.t, c.present()
	beta, r := c.basis.Point(c.spread(c.active, theta)), slices.Clone(c.r)
	var best Solution
	for round := 0; ; round++ {
		correlations := c.Correlations(r)
		changed := c.basis.Gradient(correlations)
		u := make([]float64, len(t.A))
		for i := range u {
			u[i] = c.multiplier(i, t.side[i], rho, changed[i])
		}
		if s := c.check(rho, beta, u, r, correlations); round == 0 || s.Error < best.Error {
			best = s
		}
		if round == refinements || best.Error <= noise {
			return best
		}
		dr, step := c.Residual(beta), make([]float64, len(c.active))
		floats.Sub(dr, r)
		for place, k := range c.active {
			if step[place] = -changed[k]; k < len(u) {
				step[place] += u[k]
			}
		}
		c.qr.Solve(dr, step)
		floats.Add(r, dr)
		beta = slices.Clone(beta)
		c.basis.Add(beta, c.spread(c.active, step))
	}
}
