package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/core/nnls"
	"example.com/exactpath/internal/codec/table"
)

// series is one column, as points in the order of their positions.
type series struct {
	x        []float64
	y        []float64 // centred, so that the level costs the differences no digits
	axis     axis      // zero if the positions are the rows' numbers
	degree   int
	isotonic bool
}

func stateSeries(t *table.Table, o options) (*program, error) {
	response, axis, err := seriesColumns(t, o)
	if err != nil {
		return nil, err
	}
	y, err := t.Values(response)
	if err != nil {
		return nil, err
	}
	x, err := positionsOf(t, axis)
	if err != nil {
		return nil, err
	}
	rows := slices.DeleteFunc(indices(t.Len()), func(i int) bool { return math.IsNaN(x[i]) || math.IsNaN(y[i]) })
	if len(rows) == 0 {
		return nil, fmt.Errorf("no row has both a position and a value of %.40q", t.Names[response])
	}
	sorted := slices.SortedStableFunc(slices.Values(rows), func(a, b int) int { return cmp.Compare(x[a], x[b]) })
	s := &series{x: pick(x, sorted), y: pick(y, sorted), isotonic: o.model == "isotonic"}
	if o.model == "trend" {
		s.degree = o.order
	}
	level := centre(s.y)
	p := &program{
		downward: !s.isotonic, series: pick(y, rows), positions: pick(x, rows), leftOut: t.Len() - len(rows),
		split: s, toVariable: func(v float64) float64 { return v + level },
	}
	var distinct []float64
	if p.problem, distinct, err = s.state(indices(len(rows))); err != nil {
		if len(distinct) < len(rows) {
			err = fmt.Errorf("rows of the same %.40q count as one point: %w", t.Names[axis], err)
		}
		return nil, err
	}
	places := make([]int, len(rows)) // of each row among the distinct positions
	for k, i := range rows {
		places[k], _ = slices.BinarySearch(distinct, x[i])
		p.variables = append(p.variables, fmt.Sprintf("%s[%d]", t.Names[response], i+1))
	}
	p.toX = func(fit []float64) []float64 { return pick(fit, places) }

	// A difference is named by where it begins and ends: by rows, or else by x as it is written.
	name, ends := t.Names[response], make([]string, len(distinct))
	if axis < 0 {
		for k, i := range rows {
			ends[k] = fmt.Sprint(i + 1)
		}
		p.warnings = s.passedOver(t, response, rows)
	} else {
		cells := t.Cells(axis)
		for k, i := range rows {
			ends[places[k]] = cells[i]
		}
		name, s.axis = t.Names[axis], axisOf(t, axis)
	}
	for k, last := range ends[s.degree+1:] {
		p.constraints = append(p.constraints, fmt.Sprintf("%s[%s..%s]", name, ends[k], last))
	}
	return p, nil
}

// state returns the problem of these points, which has a variable for each distinct position.
// Points at one position enter as their mean, weighed by their count, and their spread as a constant.
func (s *series) state(points []int) (p core.Problem, positions []float64, err error) {
	var means, counts []float64
	var spread float64
	for _, i := range points {
		if len(positions) == 0 || s.x[i] != positions[len(positions)-1] {
			positions, means, counts = append(positions, s.x[i]), append(means, 0), append(counts, 0)
		}
		k := len(positions) - 1
		miss := s.y[i] - means[k]
		counts[k]++
		means[k] += miss / counts[k]
		spread += miss * (s.y[i] - means[k])
	}
	if s.isotonic {
		p, err = nnls.WeightedIsotonic(means, counts)
	} else {
		p, err = lasso.WeightedTrend(means, counts, positions, s.degree)
	}
	p.Constant += spread / 2
	return p, positions, err
}

// order deals the points in turn, which spreads those of one position over the folds. It
// keeps the ends, so that each point left out has a neighbour on either side.
func (s *series) order() (dealt, kept []int) {
	last := len(s.y) - 1
	return indices(last)[1:], []int{0, last}
}

// fold scores by the squared error of the line between those neighbours.
func (s *series) fold(train, test []int) (core.Problem, func(x []float64) float64, error) {
	p, positions, err := s.state(train)
	return p, func(fit []float64) (loss float64) {
		for _, i := range test {
			next, tied := slices.BinarySearch(positions, s.x[i])
			miss := s.y[i] - fit[next]
			if !tied {
				miss -= (fit[next-1] - fit[next]) * (positions[next] - s.x[i]) / (positions[next] - positions[next-1])
			}
			loss += miss * miss
		}
		return loss
	}, err
}
