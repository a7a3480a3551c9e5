package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"example.com/exactpath/core"
	"example.com/exactpath/core/sdp"
	"example.com/exactpath/internal/codec/qps"
	"example.com/exactpath/internal/sys/memlimit"
)

// program is a problem with what it takes to report it in its author's terms.
type program struct {
	name, source           string
	problem                core.Problem
	downward               bool
	variables, constraints []string
	warnings               []string
	// toVariable and toObjective undo a change of variables or of sense, if set.
	toVariable, toObjective func(float64) float64
	// toX, if set, maps the solver's variables to the reported ones, before toVariable.
	toX func([]float64) []float64

	semidefinite *sdp.Program // in the place of problem

	// The rest is for the models of a table.
	scaling   *scaling  // of a regression
	series    []float64 // what a series fits
	positions []float64 // of the series' points, or nil if they are evenly spaced
	leftOut   int       // rows with a missing value, which readTable and the report tell of
	gapsNote  string    // where most of those values are missing
	split     splitter  // nil if there is nothing to cross-validate
	factors   *factors  // for nmf, in the place of problem
}

func (p *program) x(point core.Point) []float64 {
	if p.scaling != nil && point.X != nil {
		return p.scaling.coefficients(point.X)
	}
	x := append([]float64{}, point.X...)
	if p.toX != nil && point.X != nil {
		x = p.toX(x)
	}
	for j := range x {
		if p.toVariable != nil {
			x[j] = p.toVariable(x[j])
		}
	}
	return x
}

func (p *program) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

func (p *program) hasIntercept() bool { return p.scaling != nil && p.scaling.hasIntercept }

func load(ctx context.Context, o options, stdin io.Reader) (*program, error) {
	if o.example != "" {
		p, err := examples[o.example](ctx)
		if err != nil {
			return nil, err
		}
		p.name, p.source = o.example, o.example
		return p, nil
	}
	source := "standard input"
	if o.in != "-" {
		file, err := os.Open(o.in)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		stdin, source = file, o.in
	}
	read := readQPS
	if o.model != "" {
		read = readTable
	} else if isSDPA(o.in) {
		read = readSDPA
	}
	p, err := read(stdin, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	p.name, p.source = cmp.Or(p.name, source), source
	return p, nil
}

func readQPS(r io.Reader, o options) (*program, error) {
	read, err := qps.Read(r)
	if err == nil {
		err = checkMemory(read.Problem, o.maxMemory)
	}
	if err != nil {
		return nil, err
	}
	p := &program{
		name: read.Name, problem: read.Problem,
		variables: read.Variables, constraints: read.Constraints, warnings: read.Warnings,
	}
	if read.Maximize {
		p.toObjective = func(v float64) float64 { return 0 - v }
	}
	return p, nil
}

// checkMemory refuses a program whose dense factors, about five n×n matrices
// at the worst moment, would not fit.
func checkMemory(p core.Problem, limit int64) error {
	n := int64(max(len(p.Linear), len(p.Start)))
	if need := 5 * 8 * n * n; need > limit {
		return fmt.Errorf("%d variables need about %s of dense factors, but -max-memory is %s",
			n, memlimit.Format(need), memlimit.Format(limit))
	}
	return nil
}
