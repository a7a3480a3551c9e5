package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"example.com/exactpath/core"
)

// report is what the command prints. Its JSON fields are kept for good.
type report struct {
	Name        string      `json:"name"`
	Status      core.Status `json:"status"`
	Objective   number      `json:"objective"`
	Rho         number      `json:"rho"`
	Residual    number      `json:"residual"`
	Steps       int         `json:"steps"`
	Seconds     float64     `json:"seconds"`
	Variables   []string    `json:"variables"`
	X           []number    `json:"x"`
	Constraints []string    `json:"constraints"`
	Multipliers []number    `json:"multipliers"`
	Events      []event     `json:"events"`

	Intercept  *number     `json:"intercept,omitempty"`
	Validation *validation `json:"cross_validation,omitempty"`
	Scores     [][]number  `json:"scores,omitempty"`
	LeftOut    int         `json:"rows_left_out,omitempty"`
}

type event struct {
	Rho        number    `json:"rho"`
	Kind       core.Kind `json:"kind"`
	Constraint string    `json:"constraint"`
	Index      int       `json:"index"`
}

// number is a float that JSON shows as null when it is not finite.
type number float64

func (v number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(v - v)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(v))
}

func numbers(values []float64) []number {
	out := make([]number, len(values))
	for i, v := range values {
		out[i] = number(v)
	}
	return out
}

func newReport(p *program, path *outcome, elapsed time.Duration) *report {
	r := &report{
		Name: p.name, Status: path.Status, Objective: number(path.Objective), Rho: number(path.Rho),
		Residual: number(path.Residual), Steps: path.Steps, Seconds: elapsed.Seconds(),
		Variables: p.variables, X: numbers(p.x(path.Point)),
		Constraints: append([]string{}, p.constraints...), Multipliers: numbers(path.Multipliers), Events: []event{},
	}
	if p.toObjective != nil {
		r.Objective = number(p.toObjective(path.Objective))
	}
	if p.hasIntercept() && path.X != nil {
		r.Intercept = new(number(p.scaling.intercept(path.X)))
	}
	r.Validation, r.Scores, r.LeftOut = path.validation, path.scores, p.leftOut
	for _, e := range path.Events {
		r.Events = append(r.Events, event{number(e.Rho), e.Kind, p.constraints[e.Constraint], e.Constraint})
	}
	return r
}

func (r *report) writeJSON(w io.Writer) error { return json.NewEncoder(w).Encode(r) }

// writeTable prints the events, x and, where the eye lands last, the outcome.
func (r *report) writeTable(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if len(r.Events) > 0 {
		fmt.Fprintln(table, "rho\tevent\tconstraint")
		for _, e := range r.Events {
			fmt.Fprintf(table, "%.8g\t%s\t%s\n", e.Rho, e.Kind, printable(e.Constraint))
		}
		fmt.Fprintln(table)
	}
	if len(r.X) > 0 {
		fmt.Fprintln(table, "variable\tvalue")
		for j, x := range r.X {
			fmt.Fprintf(table, "%s\t%.8g\n", printable(r.Variables[j]), x)
		}
		fmt.Fprintln(table)
	}
	fmt.Fprintf(table, "status\t%s\n", r.Status)
	if r.Intercept != nil {
		fmt.Fprintf(table, "intercept\t%.8g\n", *r.Intercept)
	}
	if len(r.X) > 0 {
		fmt.Fprintf(table, "objective\t%.10g\nrho\t%.8g\nevents\t%d\n", r.Objective, r.Rho, len(r.Events))
	}
	if v := r.Validation; v != nil {
		fmt.Fprintf(table, "cv error\t%.8g\n", slices.Min(v.Errors))
	}
	return table.Flush()
}

// printable keeps a file's names from acting on a terminal or breaking an SVG.
func printable(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return unicode.ReplacementChar
		}
		return r
	}, name)
}
