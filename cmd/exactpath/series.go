package main

import (
	"fmt"
	"slices"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/core/nnls"
	"example.com/exactpath/internal/codec/table"
)

// series is one column, as evenly spaced points.
type series struct {
	y        []float64 // centred, so that the level costs the differences no digits
	degree   int
	isotonic bool
}

func stateSeries(t *table.Table, o options) (*program, error) {
	j, err := findResponse(t, o.response)
	if err != nil {
		return nil, err
	}
	y, err := t.Numbers(j)
	if err != nil {
		return nil, err
	}
	s := &series{y: slices.Clone(y), isotonic: o.model == "isotonic"}
	if o.model == "trend" {
		s.degree = o.order
	}
	level := centre(s.y)
	p := &program{downward: !s.isotonic, series: y, split: s, toVariable: func(v float64) float64 { return v + level }}
	for i := 1; i <= len(y); i++ {
		p.variables = append(p.variables, fmt.Sprintf("%s[%d]", t.Names[j], i))
		if last := i + s.degree + 1; last <= len(y) {
			p.constraints = append(p.constraints, fmt.Sprintf("%s[%d..%d]", t.Names[j], i, last))
		}
	}
	p.problem, err = s.state(indices(len(y)))
	return p, err
}

func (s *series) state(points []int) (core.Problem, error) {
	if s.isotonic {
		return nnls.Isotonic(pick(s.y, points))
	}
	positions := make([]float64, len(points))
	for k, i := range points {
		positions[k] = float64(i)
	}
	return lasso.Trend(pick(s.y, points), positions, s.degree)
}

// order deals the points in turn, and keeps the ends, so that each point left out
// has a neighbour on either side.
func (s *series) order() (dealt, kept []int) {
	last := len(s.y) - 1
	return indices(last)[1:], []int{0, last}
}

// fold scores by the squared error of the mean of those neighbours.
func (s *series) fold(train, test []int) (core.Problem, func(x []float64) float64, error) {
	p, err := s.state(train)
	return p, func(x []float64) (loss float64) {
		for _, i := range test {
			next, _ := slices.BinarySearch(train, i)
			miss := s.y[i] - (x[next-1]+x[next])/2
			loss += miss * miss
		}
		return loss
	}, err
}
