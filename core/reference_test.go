package core_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/gp"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/core/project"
	"example.com/exactpath/core/sdp"
	"example.com/exactpath/internal/codec/qps"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// table returns the rows of a file of tab-separated values, less its heading.
func table(name string) (rows [][]string) {
	for line := range strings.Lines(string(must(os.ReadFile(name)))) {
		if line[0] != '#' {
			rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
		}
	}
	return rows[1:]
}

func numbers(fields ...string) (v []float64) {
	for _, field := range strings.Fields(strings.Join(fields, " ")) {
		v = append(v, must(strconv.ParseFloat(field, 64)))
	}
	return v
}

func corpus(t *testing.T, name string) string {
	if os.Getenv("EXACTPATH_CORPUS") == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	return filepath.Join(os.Getenv("EXACTPATH_CORPUS"), "programs", name)
}

// eachOptimum runs a test for each of the count programs of a class.
func eachOptimum(t *testing.T, class string, count int, test func(t *testing.T, name, file string, optimum float64)) {
	for _, row := range table("testdata/optima.tsv") {
		if row[1] == class && row[2] != "example_events.tsv" {
			t.Run(row[0], func(t *testing.T) { test(t, row[0], row[2], numbers(row[3])[0]) })
			count--
		}
	}
	if count != 0 {
		t.Errorf("%d programs are missing", count)
	}
}

// wantOptimum allows a millionth, and 1e-9 for the optima that are zero.
func wantOptimum(t *testing.T, r *core.Result, got, want float64) {
	t.Helper()
	if r.Status != core.Optimal || !(math.Abs(got-want) <= 1e-6*math.Abs(want) || math.Abs(want) < 1e-9 && math.Abs(got) < 1e-9) {
		t.Errorf("%s with %.10g at ρ = %g, residual %g; want %.10g", r.Status, got, r.Rho, r.Residual, want)
	}
}

func TestMarosMeszaros(t *testing.T) {
	eachOptimum(t, "QP", 21, func(t *testing.T, _, file string, optimum float64) {
		text := must(os.ReadFile(corpus(t, file)))
		r := solve(t, must(qps.Read(strings.NewReader(string(text)))).Problem, nil)
		wantOptimum(t, r, r.Objective, optimum)
	})
}

func TestHockSchittkowski(t *testing.T) {
	rows := table("testdata/hs_convex.tsv")
	eachOptimum(t, "NLP", 11, func(t *testing.T, name, _ string, optimum float64) {
		row := rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == name })]
		n := 10
		for !strings.Contains(row[1]+row[2], fmt.Sprint("x", n)) {
			n--
		}
		p := formulas(t, slices.Repeat([]float64{1}, n), row[1], strings.Split(row[2], ";")...)
		if row[3] != "" {
			g, origin, normal := function(t, row[3]), make([]float64, n), make([]float64, n)
			g.Grad(normal, origin)
			p.Equalities = core.Affine{A: mat.NewDense(1, n, normal), B: []float64{-g.Func(origin)}}
		}
		r := solve(t, p, nil)
		wantOptimum(t, r, r.Objective, optimum)
	})
}

func TestGeometricPrograms(t *testing.T) {
	eachOptimum(t, "GP", 5, func(t *testing.T, name, _ string, optimum float64) {
		var posynomials []gp.Posynomial
		for _, row := range table("testdata/gp_boyd.tsv") {
			if v := numbers(row[1:]...); row[0] == name {
				if int(v[0]) == len(posynomials) {
					posynomials = append(posynomials, nil)
				}
				posynomials[int(v[0])] = append(posynomials[int(v[0])], gp.Monomial{Coefficient: v[1], Exponents: v[2:]})
			}
		}
		r := solve(t, must(gp.New(posynomials[0], nil, posynomials[1:])), nil)
		wantOptimum(t, r, math.Exp(r.Objective), optimum)
	})
}

// An SDPA file minimises cᵀx subject to Σ xₖFₖ − F₀ being positive semidefinite.
func TestSDPLIB(t *testing.T) {
	eachOptimum(t, "SDP", 3, func(t *testing.T, _, file string, optimum float64) {
		v := numbers(string(must(os.ReadFile(corpus(t, file)))))
		n, count := int(v[0]), int(v[1])
		p, blocks := core.Problem{Linear: v[2+count:][:n]}, make([][]mat.Symmetric, count)
		for b := range blocks {
			for range n + 1 {
				blocks[b] = append(blocks[b], mat.NewSymDense(int(v[2+b]), nil))
			}
		}
		for e := range slices.Chunk(v[2+count+n:], 5) {
			if e[0] == 0 {
				e[4] = -e[4]
			}
			blocks[int(e[1])-1][int(e[0])].(*mat.SymDense).SetSym(int(e[2])-1, int(e[3])-1, e[4])
		}
		for _, f := range blocks {
			p.Convex = append(p.Convex, must(sdp.Inequality(f[0], f[1:]...)))
		}
		r := solve(t, p, nil)
		t.Logf("%s at ρ = %g with %g", r.Status, r.Rho, r.Objective)
		if r.Status != core.RepeatedEigenvalue {
			wantOptimum(t, r, r.Objective, optimum)
		} else if !slices.ContainsFunc(p.Convex, func(h core.Function) bool { return h.Repeated(r.X) }) {
			t.Error("no eigenvalue is repeated at the last point")
		}
	})
}

func TestDiabetesKnots(t *testing.T) {
	rows := table(corpus(t, "diabetes.tsv"))
	data := mat.NewDense(11, len(rows), nil)
	for i, row := range rows {
		data.SetCol(i, numbers(row...))
	}
	for j := range 11 {
		column := data.RawRowView(j)
		if floats.AddConst(-stat.Mean(column, nil), column); j < 10 {
			floats.Scale(1/floats.Norm(column, 2), column)
		}
	}
	p := must(lasso.New(data.Slice(0, 10, 0, len(rows)).T(), data.RawRowView(10)))
	r := solve(t, p, &core.Settings{Downward: true})
	knots, path := table("testdata/diabetes_knots.tsv"), slices.Collect(r.Path())
	if r.Status != core.Optimal || len(r.Events) != 12 || len(path) != len(knots) {
		t.Fatalf("%s with %d points and the events %v", r.Status, len(path), r.Events)
	}
	for k, row := range knots {
		want := numbers(row...)
		if math.Abs(path[k].Rho-want[0]) > 1e-8*want[0] || !floats.EqualApprox(path[k].X, want[1:], 1e-8) || k < 12 && r.Events[k].Rho != path[k].Rho {
			t.Errorf("knot %d is %v, want %v", k, path[k], want)
		}
	}
}

// workedExample returns a program of example_events.tsv.
func workedExample(t *testing.T, name string) core.Problem {
	term := func(c, a, b float64) gp.Monomial { return gp.Monomial{Coefficient: c, Exponents: []float64{a, b}} }
	matrix := func(a, b, c float64) mat.Symmetric { return mat.NewSymDense(2, []float64{a, b, b, c}) }
	switch name {
	case "qcqp15":
		return formulas(t, []float64{0, 0}, "x1^2/2+x2^2-x1*x2+x1/2-2*x2", "(x1-0.5)^2+x2^2-1", "(x1+0.5)^2+x2^2-1", "x1^2+(x2-0.5)^2-1")
	case "gp18_log":
		return must(gp.New(gp.Posynomial{term(1, -3, 0), term(3, -1, -2), term(1, 1, 1)}, nil, []gp.Posynomial{{term(1./6, 0.5, 0), term(2./3, 0, 1)}}))
	case "gp18_raw":
		return formulas(t, []float64{0, 0}, "exp(-3*x1)+3*exp(-x1-2*x2)+exp(x1+x2)", "exp(x1/2)/6+2*exp(x2)/3-1")
	case "sdp":
		return must(sdp.New(matrix(0, 0.5, 0), []mat.Symmetric{matrix(1, 0, 0), matrix(0, 0, 1)}, []float64{1, 2}))
	}
	b := numbers(strings.Split(strings.Trim(strings.TrimPrefix(name, "halfdisc_b="), "()"), ",")...)
	return must(project.Onto(b, project.Ball([]float64{0, 0}, 1), project.Sublevel(function(t, "-x1"))))
}

func TestWorkedExamples(t *testing.T) {
	byName := map[string][][]string{}
	for _, row := range table("testdata/example_events.tsv") {
		byName[row[0]] = append(byName[row[0]], row)
	}
	for name, rows := range byName {
		t.Run(name, func(t *testing.T) {
			r := solve(t, workedExample(t, name), nil)
			var want []core.Event
			for _, row := range rows {
				rho, x := numbers(row[1])[0], numbers(row[4])
				for i := range row[2] {
					if row[2][i] != row[3][i] {
						want = append(want, core.Event{Rho: rho, Kind: map[bool]core.Kind{true: core.Hit, false: core.Exit}[row[3][i] == 'Z'], Constraint: i})
					}
				}
				for j, got := range r.At(rho).X {
					if strings.HasPrefix(name, "gp") {
						got = math.Exp(got)
					}
					if math.Abs(got-x[j]) > 1e-7 {
						t.Errorf("at ρ = %g, x%d is %.10f, want %.10f", rho, j+1, got, x[j])
					}
				}
			}
			same := func(a, b core.Event) bool {
				return a.Kind == b.Kind && a.Constraint == b.Constraint && math.Abs(a.Rho-b.Rho) < 1e-7*b.Rho
			}
			if r.Status != core.Optimal || !slices.EqualFunc(r.Events, want, same) {
				t.Errorf("%s with the events %v, want %v", r.Status, r.Events, want)
			}
		})
	}
}
