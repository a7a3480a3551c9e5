package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"example.com/exactpath/internal/codec/table"
)

// axis is the column that places a series' points.
type axis struct {
	name  string
	dates bool // its positions are days since 1970 began
}

// axisOf is for a column that has positions.
func axisOf(t *table.Table, j int) axis {
	_, err := t.Values(j)
	return axis{t.Names[j], err != nil}
}

// seriesColumns returns the response and the column of -x, which is −1 without that flag.
// Of two columns, the one that is not x is the response.
func seriesColumns(t *table.Table, o options) (response, x int, err error) {
	if x = -1; o.x != "" {
		if x, err = findColumn(t.Names, o.x); err != nil {
			return 0, 0, fmt.Errorf("-x: %w", err)
		}
		if o.response == "" && len(t.Names) == 2 {
			return 1 - x, x, nil
		}
	}
	if response, err = findResponse(t, o.response); err == nil && response == x {
		err = fmt.Errorf("-x: the column %.40q is the response", t.Names[x])
	}
	return response, x, err
}

// positionsOf returns column j, or the rows' numbers if j is −1.
func positionsOf(t *table.Table, j int) ([]float64, error) {
	if j >= 0 {
		return t.Positions(j)
	}
	x := make([]float64, t.Len())
	for i := range x {
		x[i] = float64(i + 1)
	}
	return x, nil
}

// axisName matches a name with a word that people give to an x.
var axisName = regexp.MustCompile(`(?i)(^|[^\pL])(x|t|time|timestamp|date|datetime|second|minute|hour|day|week|month|year|` +
	`age|dose|conc|concentration|pos|position|distance|depth|wavelength|frequency)s?($|[^\pL])`)

// passedOver warns of a column that looks like x, if it would change the fit of these rows.
// Dates and names are better signs than numbers that only rise or only fall, and come first.
func (s *series) passedOver(t *table.Table, response int, rows []int) (warnings []string) {
	for j, name := range t.Names {
		if j == response {
			continue
		}
		warning := []string{fmt.Sprintf(
			"the column %.40q is not used, and the rows are taken as evenly spaced in their order; if it is their x, give -x %q",
			name, name)}
		all, err := t.Positions(j)
		if err != nil && t.Kind(j) == table.Dated { // whose steps are unknown
			return warning
		} else if err != nil {
			continue
		}
		x := slices.DeleteFunc(pick(all, rows), math.IsNaN)
		levels := len(slices.Compact(slices.Sorted(slices.Values(x))))
		if levels < 2 || len(x) == len(rows) && s.spacedAs(x) {
			continue
		}
		if axisOf(t, j).dates || axisName.MatchString(name) {
			return warning
		}
		rises := slices.IsSorted(x)
		if slices.Reverse(x); warnings == nil && levels > 2 && (rises || slices.IsSorted(x)) {
			warnings = warning
		}
	}
	return warnings
}

// evenSteps is the share of a step by which printing may have moved an evenly spaced x.
const evenSteps = 0.01

// spacedAs reports whether these positions give the same fits as the series' own. Only an
// isotonic fit has a direction, and only a fit with slopes depends on the steps.
func (s *series) spacedAs(x []float64) bool {
	last := len(x) - 1
	unit := (x[last] - x[0]) / (s.x[last] - s.x[0])
	for i := range last {
		step := (x[i+1] - x[i]) / unit
		if unit == 0 || step <= 0 || s.degree > 0 && math.Abs(step-(s.x[i+1]-s.x[i])) > evenSteps {
			return false
		}
	}
	return unit > 0 || !s.isotonic
}
