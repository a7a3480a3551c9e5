package core_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"regexp"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/num/hyperdual"

	"example.com/exactpath/core"
)

var square = regexp.MustCompile(`(x\d+|\([^()]*\))\^2`)

// function turns a formula in x1, x2, … into a Function, with exact derivatives
// from hyperdual numbers. Division is defined for positive divisors alone.
func function(t *testing.T, formula string) core.Function {
	t.Helper()
	tree, err := parser.ParseExpr(square.ReplaceAllString(formula, "($1*$1)"))
	if err != nil {
		t.Fatal(err)
	}
	return core.Function{
		Func: func(x []float64) float64 { return evaluate(tree, x, -1, -1).Real },
		Grad: func(grad, x []float64) {
			for i := range x {
				grad[i] = evaluate(tree, x, i, -1).E1mag
			}
		},
		Hess: func(hess *mat.SymDense, x []float64) {
			for i := range x {
				for j := range i + 1 {
					hess.SetSym(i, j, evaluate(tree, x, i, j).E1E2mag)
				}
			}
		},
	}
}

// evaluate returns an expression's value with its derivatives along xᵢ and xⱼ.
func evaluate(e ast.Expr, x []float64, i, j int) (v hyperdual.Number) {
	switch e := e.(type) {
	case *ast.BasicLit:
		v.Real, _ = strconv.ParseFloat(e.Value, 64)
	case *ast.Ident:
		k, _ := strconv.Atoi(e.Name[1:])
		if v.Real = x[k-1]; k-1 == i {
			v.E1mag = 1
		}
		if k-1 == j {
			v.E2mag = 1
		}
	case *ast.ParenExpr:
		return evaluate(e.X, x, i, j)
	case *ast.UnaryExpr:
		return hyperdual.Scale(-1, evaluate(e.X, x, i, j))
	case *ast.CallExpr:
		functions := map[string]func(hyperdual.Number) hyperdual.Number{"exp": hyperdual.Exp, "log": hyperdual.Log, "sqrt": hyperdual.Sqrt}
		return functions[e.Fun.(*ast.Ident).Name](evaluate(e.Args[0], x, i, j))
	case *ast.BinaryExpr:
		a, b := evaluate(e.X, x, i, j), evaluate(e.Y, x, i, j)
		switch {
		case e.Op == token.ADD:
			return hyperdual.Add(a, b)
		case e.Op == token.SUB:
			return hyperdual.Sub(a, b)
		case e.Op == token.MUL:
			return hyperdual.Mul(a, b)
		case b.Real > 0:
			return hyperdual.Mul(a, hyperdual.Inv(b))
		}
		v.Real = math.NaN()
	}
	return v
}

// formulas returns the program that minimises the objective, from the start, with
// each of the constraints at most zero.
func formulas(t *testing.T, start []float64, objective string, constraints ...string) core.Problem {
	t.Helper()
	f := function(t, objective)
	p := core.Problem{Smooth: &f, Start: start}
	for _, h := range constraints {
		p.Convex = append(p.Convex, function(t, h))
	}
	return p
}
