package lasso

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/internal/gram"
	"example.com/exactpath/internal/num/dense"
)

// Logistic returns the problem whose path minimises
//
//	Σ (ln(1 + exp ηᵢ) − yᵢηᵢ) + ρ‖β‖₁,  η = β₀ + Xβ,
//
// where each yᵢ is 0 or 1. Constraint j is βⱼ = 0. With an intercept, β₀ is an extra,
// last variable. If a plane separates the classes, there is no minimum at ρ = 0, so
// give a positive MinRho.
func Logistic(x mat.Matrix, y []float64, intercept bool) (core.Problem, error) {
	if x == nil {
		return core.Problem{}, errors.New("lasso: there is no X")
	}
	m, penalised := x.Dims()
	if m != len(y) || m == 0 || penalised == 0 {
		return core.Problem{}, fmt.Errorf("lasso: X is %d×%d, and y has %d entries", m, penalised, len(y))
	}
	if i := slices.IndexFunc(y, func(v float64) bool { return v != 0 && v != 1 }); i >= 0 {
		return core.Problem{}, fmt.Errorf("lasso: y[%d] is %g, and neither 0 nor 1", i, y[i])
	}
	n := penalised
	if intercept {
		if n++; slices.Min(y) == slices.Max(y) {
			return core.Problem{}, errors.New("lasso: y has only one class")
		}
	}
	l := logistic{mat.NewDense(n, m, slices.Repeat([]float64{1}, n*m))}
	l.columns.Copy(x.T())
	l.columns.Apply(func(_, i int, v float64) float64 { return v * (1 - 2*y[i]) }, l.columns)
	p := core.Problem{Smooth: &core.Function{Func: l.value, Grad: l.gradient, Hess: l.hessian, Root: l.root}}
	for j := range penalised { // as norms, only the columns off zero are factorised
		p.Norms = append(p.Norms, core.Affine{A: gram.Select(n, []int{j}, 1)})
	}
	p.Start = make([]float64, n)
	return p, nil
}

// logistic is Σ ln(1 + exp zᵢ), with z = Xβ negated for the cases of class 1.
type logistic struct{ columns *mat.Dense }

// margins returns z.
func (l logistic) margins(beta []float64) []float64 {
	_, m := l.columns.Dims()
	z := make([]float64, m)
	for j, b := range beta {
		if b != 0 {
			dense.Axpy(b, l.columns.RawRowView(j), z)
		}
	}
	return z
}

func (l logistic) value(beta []float64) (sum float64) {
	for _, z := range l.margins(beta) {
		sum += max(z, 0) + math.Log1p(math.Exp(-math.Abs(z)))
	}
	return sum
}

func (l logistic) gradient(grad, beta []float64) {
	wrong := l.margins(beta) // the probability of the other class
	for i, z := range wrong {
		wrong[i] = 1 / (1 + math.Exp(-z))
	}
	for j := range grad {
		grad[j] = dense.Dot(l.columns.RawRowView(j), wrong)
	}
}

// root returns X and each case's √(p(1 − p)).
func (l logistic) root(beta []float64) (columns *mat.Dense, deviation []float64) {
	deviation = l.margins(beta)
	for i, z := range deviation {
		deviation[i] = 0.5 / math.Cosh(z/2)
	}
	return l.columns, deviation
}

func (l logistic) hessian(hess *mat.SymDense, beta []float64) {
	_, deviation := l.root(beta)
	weighted := mat.DenseCopyOf(l.columns)
	for j := range beta {
		row := weighted.RawRowView(j)
		for i, d := range deviation {
			row[i] *= d
		}
	}
	hess.CopySym(gram.OfRows(weighted))
}
