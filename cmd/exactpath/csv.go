package main

import (
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strconv"
)

// formula matches where a spreadsheet that splits at semicolons would find one.
var formula = regexp.MustCompile(`;([ "]*[=+\-@])`)

// heading keeps a name text in a spreadsheet: the prefix guards its start, and an
// apostrophe each later part.
func heading(prefix, name string) string {
	return prefix + formula.ReplaceAllString(printable(name), ";'$1")
}

// writeCSV writes a row for each point of the path.
func writeCSV(w io.Writer, p *program, path *outcome) error {
	out := csv.NewWriter(w)
	record := []string{"rho"}
	if p.hasIntercept() {
		record = append(record, "intercept")
	}
	for _, name := range p.variables {
		record = append(record, heading("x:", name))
	}
	for _, name := range p.constraints {
		record = append(record, heading("multiplier:", name))
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for point := range path.points {
		first := []float64{point.Rho}
		if p.hasIntercept() {
			first = append(first, p.scaling.intercept(point.X))
		}
		for i, v := range slices.Concat(first, p.x(point), point.Multipliers) {
			record[i] = strconv.FormatFloat(v, 'g', -1, 64)
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
