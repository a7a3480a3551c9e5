package main

import (
	"cmp"
	"errors"
	"fmt"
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
	response, err := findResponse(t, o.response)
	if err != nil {
		return nil, err
	}
	c, p := &cases{options: o}, &program{downward: o.model != "nnls"}
	if o.model == "logistic" {
		c.y, p.warnings, err = classes(t, response)
	} else {
		c.y, err = t.Numbers(response)
	}
	if err != nil {
		return nil, err
	}
	if p.variables, c.columns, err = numbersOf(t, 0, response); err != nil {
		return nil, err
	}
	if len(c.columns) == 0 {
		return nil, errors.New("there is no column beside the response")
	}
	if p.constraints = p.variables; o.model == "group-lasso" {
		if p.constraints, c.members, err = parseGroups(o.groups, t.Names, response); err != nil {
			return nil, fmt.Errorf("-groups: %w", err)
		}
	}
	if p.problem, p.scaling, err = c.state(indices(t.Len())); err == nil && p.problem.Norms != nil {
		err = checkMemory(p.problem, o.maxMemory)
	}
	p.split = c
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

// classes reads a column of two numbers or words as 0 and 1. The greater is 1.
func classes(t *table.Table, j int) (y []float64, warnings []string, err error) {
	texts, err := t.Text(j)
	if err != nil {
		return nil, nil, err
	}
	compare := func(a, b int) int { return strings.Compare(strings.ToLower(texts[a]), strings.ToLower(texts[b])) }
	values, _ := t.Numbers(j) // if they are not numbers, they are words
	if values != nil {
		compare = func(a, b int) int { return cmp.Compare(values[a], values[b]) }
	}
	var seen []int
	for i, text := range texts {
		if table.Missing(text) {
			return nil, nil, t.Fault(i, j, "%.40q stands for no value", text)
		}
		if !slices.ContainsFunc(seen, func(other int) bool { return compare(i, other) == 0 }) {
			if seen = append(seen, i); len(seen) > 2 {
				return nil, nil, t.Fault(i, j, "%.40q is a third class, after %.40q", text, pick(texts, seen[:2]))
			}
		}
	}
	if len(seen) < 2 {
		return nil, nil, fmt.Errorf("the column %.40q has only one class", t.Names[j])
	}
	slices.SortFunc(seen, compare)
	y = make([]float64, len(texts))
	for i := range y {
		if compare(i, seen[1]) == 0 {
			y[i] = 1
		}
	}
	if !slices.Equal(y, values) {
		warnings = []string{fmt.Sprintf("the odds are those of %.40q against %.40q", texts[seen[1]], texts[seen[0]])}
	}
	return y, warnings, nil
}

// parseGroups reads "name=a,b;c,d" as groups of the columns but the response. Any
// column left out is a group by itself.
func parseGroups(list string, columns []string, response int) (names []string, groups [][]int, err error) {
	taken := map[int]bool{response: true}
	add := func(name string, members []int) {
		names = append(names, cmp.Or(strings.TrimSpace(name), strings.Join(pick(columns, members), "+")))
		for k, j := range members {
			if j > response {
				members[k]--
			}
		}
		groups = append(groups, members)
	}
	for group := range strings.SplitSeq(strings.Trim(list, "; "), ";") {
		name, rest, named := strings.Cut(group, "=")
		if !named {
			name, rest = "", group
		}
		var members []int
		for member := range strings.SplitSeq(rest, ",") {
			j, err := findColumn(columns, member)
			if err != nil {
				return nil, nil, err
			}
			if taken[j] {
				return nil, nil, fmt.Errorf("the column %.40q is the response, or is given twice", columns[j])
			}
			taken[j], members = true, append(members, j)
		}
		add(name, members)
	}
	for j := range columns {
		if !taken[j] {
			add("", []int{j})
		}
	}
	return names, groups, nil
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
