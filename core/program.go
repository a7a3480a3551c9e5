package core

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/gram"
	"example.com/exactpath/core/internal/pivot"
)

// program is a Problem whose dimensions agree, with its defaults filled in.
type program struct {
	pivot.Program   // the quadratic and affine parts
	n, m            int
	linear          []float64
	constant        float64
	smooth          *Function
	convex          []Function
	squares         *gram.Matrix // the Quadratic, if it is kept as data; H is then formed on demand
	groups          []int        // with Norms: how many rows of A each constraint has
	origin, weights []float64    // Start and Ridge
}

func newProgram(p Problem) (*program, error) {
	n, err := p.variables()
	if err != nil {
		return nil, err
	}
	prog := &program{
		n: n, constant: p.Constant, smooth: p.Smooth, convex: slices.Clone(p.Convex),
		linear: filled(p.Linear, n, 0), origin: filled(p.Start, n, 0), weights: filled(p.Ridge, n, 1),
	}
	if slices.Min(prog.weights) <= 0 {
		return nil, errors.New("core: the weights of Ridge must be positive")
	}
	if p.Smooth != nil && (p.Smooth.Func == nil || p.Smooth.Grad == nil) {
		return nil, errors.New("core: Smooth lacks Func or Grad")
	}
	if p.Smooth != nil && p.Smooth.Root != nil && p.Smooth.Hess == nil {
		return nil, errors.New("core: Smooth has Root, but lacks Hess")
	}
	for i, h := range p.Convex {
		if h.Func == nil || h.Grad == nil {
			return nil, fmt.Errorf("core: Convex[%d] lacks Func or Grad", i)
		}
	}
	if err := prog.addRows("Equalities", p.Equalities); err != nil {
		return nil, err
	}
	prog.Equalities = len(prog.A)
	if err := prog.addRows("Inequalities", p.Inequalities); err != nil {
		return nil, err
	}
	prog.m = len(prog.A) + len(p.Convex)
	if prog.squares, _ = p.Quadratic.(*gram.Matrix); prog.squares == nil {
		prog.H = symmetricRows(p.Quadratic, n)
	}
	if err := prog.addNorms(p); err != nil {
		return nil, err
	}
	return prog, prog.harden(p.Hard)
}

func (p *program) addNorms(from Problem) error {
	if len(from.Norms) == 0 {
		return nil
	}
	if p.m > p.Equalities || len(from.Hard) > 0 {
		return errors.New("core: Norms cannot stand beside Inequalities, Convex or Hard constraints")
	}
	p.groups = slices.Repeat([]int{1}, p.Equalities)
	for i, f := range from.Norms {
		rows, n := dims(f.A)
		if rows == 0 || n != p.n {
			return fmt.Errorf("core: Norms[%d] is %d×%d, for %d variables", i, rows, n, p.n)
		}
		if err := p.addRows(fmt.Sprintf("Norms[%d]", i), f); err != nil {
			return err
		}
		p.groups = append(p.groups, rows)
	}
	p.m = len(p.groups)
	return nil
}

func (p *program) harden(constraints []int) error {
	if len(constraints) > 0 {
		p.Hard = make([]bool, p.m)
	}
	for _, i := range constraints {
		if i < 0 || i >= p.m {
			return fmt.Errorf("core: Hard names constraint %d, but there are %d", i, p.m)
		}
		p.Hard[i] = true
	}
	return nil
}

// variables returns the n that all parts of p agree on.
func (p Problem) variables() (int, error) {
	qRows, qCols := dims(p.Quadratic)
	if qRows != qCols {
		return 0, fmt.Errorf("core: Quadratic is %d×%d, not square", qRows, qCols)
	}
	_, equalities := dims(p.Equalities.A)
	_, inequalities := dims(p.Inequalities.A)
	names := [...]string{"Quadratic", "Linear", "Equalities.A", "Inequalities.A", "Start", "Ridge"}
	n, source := 0, ""
	for i, size := range [...]int{qCols, len(p.Linear), equalities, inequalities, len(p.Start), len(p.Ridge)} {
		if n == 0 {
			n, source = size, names[i]
		} else if size != 0 && size != n {
			return 0, fmt.Errorf("core: %s has %d variables, but %s has %d", names[i], size, source, n)
		}
	}
	if n == 0 {
		return 0, errors.New("core: the problem has no variables; Start gives their number if nothing else does")
	}
	return n, nil
}

func (p *program) addRows(name string, f Affine) error {
	m, n := dims(f.A)
	if f.B != nil && len(f.B) != m {
		return fmt.Errorf("core: %s has %d rows in A, but %d entries in B", name, m, len(f.B))
	}
	p.B = append(p.B, filled(f.B, m, 0)...)
	if rows := rowsOf(f.A, m, n); p.A == nil {
		p.A = rows
	} else {
		p.A = append(p.A, rows...)
	}
	return nil
}

func (p *program) finite() bool {
	flawed := func(r pivot.Row) bool { return !finite(r.Value...) }
	if p.squares != nil && !finite(p.squares.Linear...) {
		return false
	}
	return finite(p.constant) && finite(p.B...) && finite(p.origin...) && finite(p.weights...) &&
		!slices.ContainsFunc(p.H, flawed) && !slices.ContainsFunc(p.A, flawed)
}

func finite(values ...float64) bool {
	for _, v := range values {
		if v-v != 0 {
			return false
		}
	}
	return true
}

// filled returns a copy of v, or n times the fallback if v is empty.
func filled(v []float64, n int, fallback float64) []float64 {
	if len(v) == 0 {
		return slices.Repeat([]float64{fallback}, n)
	}
	return slices.Clone(v)
}

// dims is Dims for a matrix that may be missing.
func dims(a mat.Matrix) (rows, cols int) {
	if a == nil || a == (*mat.Dense)(nil) || a == (*mat.SymDense)(nil) {
		return 0, 0
	}
	return a.Dims()
}
