package main

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/core/nnls"
	"example.com/exactpath/internal/codec/table"
)

// cases are the data of a regression of one column on all the others.
type cases struct {
	options
	columns [][]float64
	y       []float64
	members [][]int // of each group
}

func stateRegression(t *table.Table, o options) (*program, error) {
	j, err := findResponse(t, o.response)
	if err != nil {
		return nil, err
	}
	response, err := readColumn(t, j)
	if o.model != "logistic" {
		response.values, err = t.Values(j)
	}
	if err != nil {
		return nil, err
	}
	c := &cases{options: o}
	p := &program{downward: o.model != "nnls", split: c}
	columns, err := p.usableColumns(t, o.drop, j)
	if err != nil {
		return nil, err
	}
	if len(columns) == 0 {
		return nil, errors.New(strings.Join(append(p.warnings, "there is no column beside the response"), "; "))
	}
	rows, err := p.completeRows(t, append([]column{response}, columns...), j)
	if err != nil {
		return nil, err
	}
	if o.model != "logistic" {
		c.y = pick(response.values, rows)
	} else if c.y, err = p.classes(t, response, rows); err != nil {
		return nil, err
	}
	terms, err := c.design(p, columns, rows)
	if err != nil {
		return nil, err
	}
	if p.constraints = p.variables; o.model == "group-lasso" {
		if p.constraints, c.members, err = parseGroups(o.groups, t.Names, terms); err != nil {
			return nil, err
		}
	}
	p.problem, p.scaling, err = c.state(indices(len(rows)))
	return p, err
}

// state returns the problem of these rows, in centred and scaled columns.
func (c *cases) state(rows []int) (p core.Problem, s *scaling, err error) {
	n := len(c.columns)
	s = &scaling{hasIntercept: !c.noIntercept, means: make([]float64, n), units: slices.Repeat([]float64{1}, n)}
	columns, y := mat.NewDense(n, len(rows), nil), pick(c.y, rows)
	for j, all := range c.columns {
		column := pick(all, rows)
		if s.hasIntercept {
			s.means[j] = centre(column)
		}
		if c.standardize {
			s.units[j] = cmp.Or(floats.Norm(column, 2)/math.Sqrt(float64(len(rows))), 1)
		}
		floats.ScaleTo(columns.RawRowView(j), 1/s.units[j], column)
	}
	if s.hasIntercept && c.model != "logistic" {
		s.level = centre(y)
	}
	switch x := columns.T(); c.model {
	case "logistic":
		p, err = lasso.Logistic(x, y, s.hasIntercept)
	case "group-lasso":
		p, err = lasso.Group(x, y, c.members)
	case "nnls":
		p, err = nnls.New(x, y)
	default:
		p, err = lasso.New(x, y)
	}
	return p, s, err
}

// centre subtracts the mean, and returns it. Starting from the first value makes a
// constant column exactly zero, where rounding would otherwise be fitted.
func centre(v []float64) float64 {
	first := v[0]
	floats.AddConst(-first, v)
	rest := floats.Sum(v) / float64(len(v))
	floats.AddConst(-rest, v)
	return first + rest
}

// scaling leads from a problem's x back to the table's units.
type scaling struct {
	hasIntercept bool
	means, units []float64
	level        float64 // taken from the response
}

func (s *scaling) coefficients(x []float64) []float64 {
	return floats.DivTo(make([]float64, len(s.units)), x[:len(s.units)], s.units)
}

// intercept adds the problem's own, if it has one after the coefficients.
func (s *scaling) intercept(x []float64) float64 {
	return s.level + floats.Sum(x[len(s.units):]) - floats.Dot(s.means, s.coefficients(x))
}

// order deals the rows at random, but the same each time, and each class by itself.
func (c *cases) order() (dealt, kept []int) {
	dealt = rand.New(rand.NewPCG(1, 0)).Perm(len(c.y))
	if c.model == "logistic" {
		slices.SortStableFunc(dealt, func(a, b int) int { return cmp.Compare(c.y[a], c.y[b]) })
	}
	return dealt, nil
}

// fold scores by the squared error, or for classes by the deviance.
func (c *cases) fold(train, test []int) (core.Problem, func(x []float64) float64, error) {
	p, s, err := c.state(train)
	return p, func(x []float64) (loss float64) {
		fitted := slices.Repeat([]float64{s.intercept(x)}, len(test))
		for j, b := range s.coefficients(x) {
			if b != 0 {
				floats.AddScaled(fitted, b, pick(c.columns[j], test))
			}
		}
		for k, y := range pick(c.y, test) {
			if c.model == "logistic" {
				loss += 2 * floats.LogSumExp([]float64{0, (1 - 2*y) * fitted[k]})
			} else {
				loss += (y - fitted[k]) * (y - fitted[k])
			}
		}
		return loss
	}, err
}

func pick[T any](all []T, which []int) []T {
	picked := make([]T, len(which))
	for k, i := range which {
		picked[k] = all[i]
	}
	return picked
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
