package lasso

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
)

// oracle states a problem with a dense B = (VᵀV)⁻¹Vᵀ, and shares no arithmetic
// with the engine.
type oracle struct {
	engine.Problem
	b, kb *mat.Dense
}

// newOracle numbers V's rows as grid does, with zeros for the edges that do not exist.
func newOracle(t testing.TB, problem engine.Problem) *oracle {
	p := len(problem.Pix)
	v := mat.NewDense(2*p+1, p, nil)
	for i := range p {
		if (i+1)%problem.Cols != 0 {
			v.Set(i, i, -1)
			v.Set(i, i+1, 1)
		}
		if i+problem.Cols < p {
			v.Set(p+i, i, -1)
			v.Set(p+i, i+problem.Cols, 1)
		}
	}
	v.Set(2*p, p-1, 1)
	o := &oracle{Problem: problem, b: new(mat.Dense)}
	var vtv mat.Dense
	vtv.Mul(v.T(), v)
	must(t, o.b.Solve(&vtv, v.T()))
	o.kb = mat.DenseCopyOf(o.b)
	if problem.Blur != nil {
		k, err := blur.New[float64](problem.Blur, problem.Box().Size(), 1)
		must(t, err)
		column := make([]float64, p)
		for j := range 2*p + 1 {
			k.Apply(column, mat.Col(nil, j, o.b))
			o.kb.SetCol(j, column)
		}
	}
	return o
}

func times(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// expand turns the engine's active x into the paper's x, in the caller's units.
func (o *oracle) expand(s *Solver, active []float64) []float64 {
	return o.expandAt(s.scaled, s.path.point(), active)
}

func (o *oracle) expandAt(m *scaledProblem, here *point, active []float64) []float64 {
	p := len(o.Pix)
	x := make([]float64, 2*p+1)
	for place, j := range here.active[1:] {
		x[j] = m.scale * active[place+1]
	}
	mean := m.offset + m.scale*active[0]/math.Sqrt(float64(p))
	x[2*p] = mean - floats.Sum(times(o.b, x))/float64(p)
	return x
}

// violation returns how far x is from the optimality conditions at rho. An x
// below zero in size has no sign.
func (o *oracle) violation(x []float64, rho, zero float64) (worst float64) {
	r := slices.Clone(o.Pix)
	for i, v := range times(o.kb, x) {
		switch {
		case !o.Poisson:
			r[i] -= v
		case r[i] == 0:
			r[i], worst = -1, max(worst, -v)
		default:
			r[i] = r[i]/v - 1
		}
	}
	for j, c := range times(o.kb.T(), r) {
		switch {
		case j == len(x)-1:
			worst = max(worst, math.Abs(c))
		case math.Abs(x[j]) > zero:
			worst = max(worst, math.Abs(c-math.Copysign(rho, x[j])))
		default:
			worst = max(worst, math.Abs(c)-rho)
		}
	}
	return worst
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newSolver(t testing.TB, problem engine.Problem, options Options) *Solver {
	t.Helper()
	s, err := New(problem, options)
	must(t, err)
	must(t, s.Prepare(t.Context()))
	return s
}

func solve(t testing.TB, s *Solver, rho float64) ([]float64, engine.Fit) {
	t.Helper()
	u := make([]float64, len(s.problem.Pix))
	fit, err := s.Solve(t.Context(), rho, u)
	must(t, err)
	return u, fit
}

// checkPath follows a path down to ρ = 0. At every kink and at the end, it holds
// the optimality conditions to 1e-8·ρmax, and the reports to the active set.
func checkPath(t testing.TB, problem engine.Problem, batchFrom int) ([]float64, engine.Fit) {
	t.Helper()
	o, s := newOracle(t, problem), newSolver(t, problem, Options{})
	if s.FlatRho() == 0 {
		return solve(t, s, 0)
	}
	check := func(what string, x []float64, rho float64) {
		if v := o.violation(o.expand(s, x), rho, 1e-9*s.scaled.scale) / s.FlatRho(); !(v <= 1e-8) {
			t.Fatalf("%s %d at ρ = %g: the conditions fail by %g·ρmax", what, s.path.kinks, rho, v)
		}
	}
	active, last := map[Kink]bool{}, Kink{Rho: s.FlatRho()}
	s.scaled.batchFrom = batchFrom
	s.options.OnKink = func(k Kink) {
		edge := Kink{Row: k.Row, Col: k.Col, Down: k.Down}
		wasActive := active[edge]
		if active[edge] = true; !k.Joined {
			delete(active, edge)
		}
		if k.Rho > last.Rho || k.Count != last.Count+1 || k.Joined == wasActive || k.Active != len(active) {
			t.Fatalf("%+v follows %+v", k, last)
		}
		last = k
		check("kink", s.path.point().x, k.Rho)
	}
	u := make([]float64, len(problem.Pix))
	fit, err := s.descend(t.Context(), 0, u)
	must(t, err)
	x := make([]float64, len(s.path.point().x))
	must(t, s.path.at(t.Context(), fit.Rho/s.scaled.rhoScale, x))
	check("the end after kink", x, fit.Rho)
	if !floats.EqualApprox(u, times(o.b, o.expand(s, x)), 1e-8*s.scaled.scale) {
		t.Fatal("the image is not Bx")
	}
	return u, fit
}
