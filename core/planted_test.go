package core_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/qp"
)

var seeds = flag.Int("seeds", 28, "how many programs of each family to draw")

// family describes random programs with a planted optimum.
type family struct {
	maxVariables int
	rank         float64 // of the Hessian, as a share of n
	integer      bool    // small whole numbers, which tie everywhere
	rowDecades   float64 // the rows' scales spread this far each way
	colDecades   float64
	quadrics     int // at most this many quadratic constraints
}

var families = map[string]family{
	"definite":        {maxVariables: 20, rank: 2},
	"definite-tied":   {maxVariables: 12, rank: 2, integer: true},
	"singular":        {maxVariables: 20, rank: 0.5},
	"singular-tied":   {maxVariables: 25, rank: 0.3, integer: true},
	"linear":          {maxVariables: 20},
	"linear-tied":     {maxVariables: 30, integer: true},
	"definite-scaled": {maxVariables: 15, rank: 2, integer: true, rowDecades: 6, colDecades: 3},
	"singular-scaled": {maxVariables: 15, rank: 0.4, integer: true, rowDecades: 6, colDecades: 3},
	"linear-scaled":   {maxVariables: 15, rowDecades: 5, colDecades: 4},
	"curved":          {maxVariables: 6, rank: 2, quadrics: 4},
	"curved-tied":     {maxVariables: 5, rank: 2, integer: true, quadrics: 4},
	"curved-singular": {maxVariables: 5, rank: 0.4, quadrics: 3},
	"curved-linear":   {maxVariables: 5, integer: true, quadrics: 3},
	"curved-scaled":   {maxVariables: 5, rank: 2, rowDecades: 3, colDecades: 2, quadrics: 3},
}

// planter draws a program around the point x, which it makes optimal. Active
// constraints outnumber the variables, repeat each other and lack multipliers.
type planter struct {
	family
	*rand.Rand
	n           int
	x, units    []float64
	pull        []float64 // the sum of the constraints' gradients by their multipliers
	unscaledRow [][]float64
}

func (p *planter) draw() float64 {
	if p.integer {
		return float64(p.IntN(5)-2) * float64(p.IntN(2))
	}
	return p.NormFloat64()
}

func (p *planter) spread(decades float64) float64 { return math.Pow(10, decades*(2*p.Float64()-1)) }

func (p *planter) vector() []float64 {
	v := make([]float64, p.n)
	for j := range v {
		v[j] = p.draw() / p.units[j]
	}
	return v
}

func (p *planter) gram(rank int) *mat.SymDense {
	h := mat.NewSymDense(p.n, nil)
	for range rank {
		h.SymRankOne(h, 1, mat.NewVecDense(p.n, p.vector()))
	}
	return h
}

// row returns a fresh row, a bound, or a copy or combination of earlier rows.
func (p *planter) row() []float64 {
	a := p.vector()
	switch earlier, kind := p.unscaledRow, p.IntN(8); {
	case kind < 2 && len(earlier) > 0:
		floats.AddScaledTo(a, earlier[p.IntN(len(earlier))], float64(kind), earlier[p.IntN(len(earlier))])
	case kind < 4:
		clear(a)
		j := p.IntN(p.n)
		a[j] = float64(2*p.IntN(2)-1) / p.units[j]
	}
	p.unscaledRow = append(p.unscaledRow, a)
	return a
}

// slack returns a new constraint's slack at x, and adds its pull if it has none.
func (p *planter) slack(gradient []float64, equality bool) float64 {
	switch kind := p.IntN(3); {
	case equality:
		floats.AddScaled(p.pull, p.draw(), gradient)
	case kind == 0:
		return math.Abs(p.draw())
	case kind == 1:
		floats.AddScaled(p.pull, math.Abs(p.draw()), gradient)
	}
	return 0
}

func (p *planter) affine(m int, equality bool) core.Affine {
	if m == 0 {
		return core.Affine{}
	}
	a, b := mat.NewDense(m, p.n, nil), make([]float64, m)
	for i := range m {
		row, scale := p.row(), p.spread(p.rowDecades)
		floats.ScaleTo(a.RawRowView(i), scale, row)
		b[i] = scale * (floats.Dot(row, p.x) + p.slack(row, equality))
	}
	return core.Affine{A: a, B: b}
}

// quadric returns a convex quadratic constraint that x meets.
func (p *planter) quadric() qp.Quadratic {
	h, x := p.gram(1+p.IntN(p.n+1)), mat.NewVecDense(p.n, p.x)
	gradient := p.vector()
	var hx mat.VecDense
	hx.MulVec(h, x)
	q := floats.SubTo(make([]float64, p.n), gradient, hx.RawVector().Data)
	r := -mat.Dot(&hx, x)/2 - floats.Dot(q, p.x) - p.slack(gradient, false)
	scale := p.spread(p.rowDecades)
	h.ScaleSym(scale, h)
	floats.Scale(scale, q)
	return qp.Quadratic{P: h, Q: q, R: scale * r}
}

// plant returns a program of the family, its optimum, and the size of that
// optimum's terms.
func (f family) plant(t *testing.T, seed uint64) (problem core.Problem, optimum, size float64) {
	p := &planter{family: f, Rand: rand.New(rand.NewPCG(seed, 7))}
	p.n = 1 + p.IntN(f.maxVariables)
	p.pull = make([]float64, p.n)
	for range p.n {
		unit := p.spread(f.colDecades)
		p.units, p.x = append(p.units, unit), append(p.x, p.draw()*unit)
	}
	equalities, inequalities := p.affine(p.IntN(p.n/2+2), true), p.affine(p.IntN(4*p.n), false)
	var quadrics []qp.Quadratic
	if f.quadrics > 0 {
		for range 1 + p.IntN(f.quadrics) {
			quadrics = append(quadrics, p.quadric())
		}
	}
	h, x := p.gram(int(f.rank*float64(p.n))), mat.NewVecDense(p.n, p.x)
	var c mat.VecDense
	c.MulVec(h, x)
	c.AddVec(&c, mat.NewVecDense(p.n, p.pull))
	c.ScaleVec(-1, &c)
	problem, err := qp.New(qp.Quadratic{P: h, Q: c.RawVector().Data}, equalities, inequalities, quadrics...)
	if err != nil {
		t.Fatal(err)
	}
	curvature, slope := mat.Inner(x, h, x)/2, mat.Dot(&c, x)
	return problem, curvature + slope, 1 + curvature + math.Abs(slope)
}

func eachPlanted(t *testing.T, keep func(family) bool, test func(t *testing.T, f family, seed uint64)) {
	for name, f := range families {
		count := *seeds
		if f.quadrics > 0 {
			count /= 4
		}
		for seed := range count {
			if keep(f) {
				t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) { test(t, f, uint64(seed)) })
			}
		}
	}
}

func TestPlantedOptimaAreReached(t *testing.T) {
	eachPlanted(t, func(family) bool { return true }, func(t *testing.T, f family, seed uint64) {
		p, optimum, size := f.plant(t, seed)
		r := solve(t, p, nil)
		if r.Status != core.Optimal || math.Abs(r.Objective-optimum) > 1e-7*size {
			t.Fatalf("%s with %.12g at ρ = %g after %d steps, residual %g; want %.12g", r.Status, r.Objective, r.Rho, r.Steps, r.Residual, optimum)
		}
		if f.rowDecades == 0 && f.quadrics == 0 {
			checkPath(t, p, r, 1e-8)
			checkEvents(t, p, r)
		}
	})
}

// These have right sides that are nothing but rounding, which say nothing of x's size.
func TestRoundingInTheRightSides(t *testing.T) {
	for _, seed := range []uint64{1470, 2072} {
		p, optimum, _ := families["definite-scaled"].plant(t, seed)
		r := solve(t, p, nil)
		wantOptimum(t, r, r.Objective, optimum)
	}
}

func TestDownwardPathRetracesTheUpward(t *testing.T) {
	eachPlanted(t, func(f family) bool { return f.rowDecades == 0 && (f.quadrics == 0 || f.rank > 1 && !f.integer) }, func(t *testing.T, f family, seed uint64) {
		p, _, size := f.plant(t, seed)
		up, down := solve(t, p, nil), solve(t, p, &core.Settings{Downward: true})
		least, want := up.At(0).Rho, core.Optimal
		if least > 1e-9 {
			want = core.Unbounded
		}
		if down.Status != want || math.Abs(down.Rho-least) > 1e-7 {
			t.Fatalf("%s at ρ = %g, residual %g; want %s at %g", down.Status, down.Rho, down.Residual, want, least)
		}
		checkPath(t, p, down, 1e-6)
		for _, share := range []float64{0, 0.01, 0.2, 0.7} {
			rho := least + share*min(up.Rho, 100)
			if a, b := penalised(p, rho, up.At(rho).X), penalised(p, rho, down.At(rho).X); math.Abs(a-b) > 1e-6*(size+math.Abs(a)) {
				t.Errorf("at ρ = %g: %.12g going up, %.12g going down", rho, a, b)
			}
		}
	})
}

// The sum of some inequalities, turned round and tightened, contradicts them.
func TestContradictionIsInfeasible(t *testing.T) {
	eachPlanted(t, func(family) bool { return true }, func(t *testing.T, f family, seed uint64) {
		p, _, _ := f.plant(t, seed)
		old, n := p.Inequalities, len(p.Linear)
		contrary, level := make([]float64, n), 0.0
		for i, b := range old.B[:min(len(old.B), 3)] {
			row := mat.Row(nil, i, old.A)
			if norm := floats.Norm(row, 2); norm > 0 {
				floats.AddScaled(contrary, -1/norm, row)
				level -= b / norm
			}
		}
		a := mat.NewDense(len(old.B)+1, n, nil)
		if old.A != nil {
			a.Copy(old.A)
		}
		a.SetRow(len(old.B), contrary)
		p.Inequalities = core.Affine{A: a, B: append(old.B, level-0.01*(1+math.Abs(level)))}
		if r := solve(t, p, nil); r.Status != core.Infeasible {
			t.Fatalf("%s at ρ = %g, residual %g", r.Status, r.Rho, r.Residual)
		}
	})
}

// A new variable with a reward and no curvature, which only loosens the
// inequalities, can grow for ever.
func TestFreeRewardIsUnbounded(t *testing.T) {
	eachPlanted(t, func(f family) bool { return f.quadrics == 0 }, func(t *testing.T, f family, seed uint64) {
		p, _, _ := f.plant(t, seed)
		n := len(p.Linear)
		widen := func(a mat.Matrix, extraRows int, loosen float64) mat.Matrix {
			if a == nil {
				return nil
			}
			m, _ := a.Dims()
			wide := mat.NewDense(m+extraRows, n+1, nil)
			wide.Copy(a)
			for i := 0; i < m; i += 2 {
				wide.Set(i, n, -loosen*floats.Norm(wide.RawRowView(i), 2))
			}
			return wide
		}
		p.Quadratic, p.Linear = widen(p.Quadratic, 1, 0), append(p.Linear, -1)
		p.Equalities.A, p.Inequalities.A = widen(p.Equalities.A, 0, 0), widen(p.Inequalities.A, 0, 1)
		if r := solve(t, p, nil); r.Status != core.Unbounded {
			t.Fatalf("%s at ρ = %g, residual %g", r.Status, r.Rho, r.Residual)
		}
	})
}
