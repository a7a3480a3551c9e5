package qps

import (
	"math"

	"github.com/james-bowman/sparse"

	"example.com/exactpath/core"
	"example.com/exactpath/core/qp"
)

// program states what was parsed as a core.Problem.
func (p *parser) program() (*Program, error) {
	out := &Program{Name: p.name, Maximize: p.maximize}
	b := builder{n: len(p.columns)}
	for _, r := range p.rows {
		if r.kind != 'N' {
			lower, upper := r.limits()
			b.constrain(r, lower, upper, r.spans && lower != upper)
		}
	}
	for j, c := range p.columns {
		out.Variables = append(out.Variables, c.name)
		b.constrain(&row{name: c.name, linear: map[int]float64{j: 1}}, c.lower, c.upper, true)
		if !c.hasLower && c.lower < 0 {
			p.warn("%s has a negative upper bound and no lower bound, so it is taken to have none, not zero", quote(c.name))
		}
	}
	objective := qp.Quadratic{Q: make([]float64, b.n)}
	if p.objective != nil {
		sign := 1.0
		if p.maximize {
			sign = -1
		}
		objective = p.objective.function(b.n, sign, p.objective.rhs)
	}
	out.Constraints = append(append(b.equalities.names, b.inequalities.names...), b.curvedNames...)
	out.Warnings = p.warnings
	var err error
	out.Problem, err = qp.New(objective, b.equalities.affine(b.n), b.inequalities.affine(b.n), b.curved...)
	return out, err
}

// limits returns the interval that a row's type, right side and range allow.
func (r *row) limits() (lower, upper float64) {
	width := math.Abs(r.span)
	switch {
	case r.kind == 'N':
		return math.Inf(-1), math.Inf(1)
	case !r.spans && r.kind == 'L':
		return math.Inf(-1), r.rhs
	case !r.spans && r.kind == 'G':
		return r.rhs, math.Inf(1)
	case r.kind == 'L' || r.kind == 'E' && r.span < 0:
		return r.rhs - width, r.rhs
	}
	return r.rhs, r.rhs + width
}

// function returns sign·(the row's value − level).
func (r *row) function(n int, sign, level float64) qp.Quadratic {
	f := qp.Quadratic{Q: make([]float64, n), R: -sign * level}
	for j, v := range r.linear {
		f.Q[j] = sign * v
	}
	if len(r.squares) == 0 {
		return f
	}
	if r.form == "QCMATRIX" {
		sign *= 2 // this form alone has no factor ½
	}
	p := sparse.NewCOO(n, n, nil, nil, nil)
	for at, s := range r.squares {
		p.Set(at[0], at[1], sign*s.value)
		if _, given := r.squares[[2]int{at[1], at[0]}]; !given {
			p.Set(at[1], at[0], sign*s.value)
		}
	}
	f.P = p.ToCSR()
	return f
}

// builder sorts constraints into core's kinds.
type builder struct {
	n                        int
	equalities, inequalities block
	curved                   []qp.Quadratic
	curvedNames              []string
}

// constrain keeps a row's value between the limits. The names get suffixes if tagged.
func (b *builder) constrain(r *row, lower, upper float64, tagged bool) {
	name := func(suffix string) string {
		if tagged {
			return r.name + suffix
		}
		return r.name
	}
	atMost := func(name string, sign, level float64) {
		switch {
		case math.IsInf(level, 0):
		case len(r.squares) > 0:
			b.curved, b.curvedNames = append(b.curved, r.function(b.n, sign, level)), append(b.curvedNames, name)
		default:
			b.inequalities.add(name, r.linear, sign, level)
		}
	}
	if lower == upper && len(r.squares) == 0 {
		b.equalities.add(name(".fixed"), r.linear, 1, lower)
		return
	}
	atMost(name(".lower"), -1, lower)
	atMost(name(".upper"), 1, upper)
}

// block is a sparse matrix with its right side, built row by row.
type block struct {
	names         []string
	rows, columns []int
	values, sides []float64
}

func (b *block) add(name string, linear map[int]float64, sign, level float64) {
	for j, v := range linear {
		b.rows, b.columns, b.values = append(b.rows, len(b.names)), append(b.columns, j), append(b.values, sign*v)
	}
	b.names, b.sides = append(b.names, name), append(b.sides, sign*level)
}

func (b *block) affine(n int) core.Affine {
	if len(b.names) == 0 {
		return core.Affine{}
	}
	return core.Affine{A: sparse.NewCOO(len(b.names), n, b.rows, b.columns, b.values), B: b.sides}
}
