package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/core/lasso"
	"example.com/exactpath/internal/sys/memlimit"
)

const usage = `Usage:
  exactpath -model lasso -in table.csv -response price -folds 10
  exactpath -in problem.qps
  exactpath -example qcqp -plot path.png

exactpath minimises a convex program by following the minimiser of its exact
penalty function as the penalty's weight, rho, changes. It prints where the path
hits and exits each constraint, and where it ends.

  -in FILE          a table for -model; MPS, QPS or SDPA (.dat-s); - is standard input
  -example NAME     halfdisc, qcqp, gp, sdp, nnls, nmf, lasso or fused
  -rho R            end the path at R

  -model NAME       a regression: lasso, logistic, group-lasso or nnls
                    a series: fused, trend or isotonic
                    nmf, or gp with a row for each monomial
  -response COLUMN  what a regression or a series fits, by name or by number
  -x COLUMN         where each point of a series lies: numbers or dates, in any order
  -drop LIST        columns that a regression or nmf leaves out, as in 'id,notes'
  -folds K          choose rho by K-fold cross-validation
  -no-intercept     fit a regression through the origin
  -standardize      penalise a regression's columns as if each had variance 1
  -groups LIST      for group-lasso, as in 'size=length,width;colour=r,g,b';
                    a column of words is a group without it
  -order N          for trend: the degree of the pieces, 0 to 3 (default: 1)
  -rank N           for nmf: the number of parts

  -json             print one JSON object, not tables
  -csv FILE         write rho, x and the multipliers at each point of the path
  -plot FILE        draw the path, as .png or .svg
  -max-steps N      stop after N pivots and integration steps
  -max-memory SIZE  refuse a program that needs more, as in 2G (default: 3/4 of all)
  -quiet            print no progress or warnings
  -version          print the version

The exit code is 0 for an optimum, 1 for any other end or a failure, 2 for wrong
usage and 130 for an interrupt.
`

type options struct {
	in, example, csv, plot string
	json, quiet, version   bool
	maxSteps               int
	maxMemory              int64
	rho                    *float64

	model, response, groups  string
	x, drop                  string
	noIntercept, standardize bool
	folds, order, rank       int
}

func parseFlags(args []string) (o options, err error) {
	f := flag.NewFlagSet("exactpath", flag.ContinueOnError)
	f.SetOutput(io.Discard)
	f.StringVar(&o.in, "in", "", "")
	f.StringVar(&o.example, "example", "", "")
	f.StringVar(&o.csv, "csv", "", "")
	f.StringVar(&o.plot, "plot", "", "")
	f.BoolVar(&o.json, "json", false, "")
	f.BoolVar(&o.quiet, "quiet", false, "")
	f.BoolVar(&o.version, "version", false, "")
	f.IntVar(&o.maxSteps, "max-steps", 0, "")
	f.StringVar(&o.model, "model", "", "")
	f.StringVar(&o.response, "response", "", "")
	f.StringVar(&o.groups, "groups", "", "")
	f.StringVar(&o.x, "x", "", "")
	f.StringVar(&o.drop, "drop", "", "")
	f.BoolVar(&o.noIntercept, "no-intercept", false, "")
	f.BoolVar(&o.standardize, "standardize", false, "")
	f.IntVar(&o.folds, "folds", 0, "")
	f.IntVar(&o.order, "order", 1, "")
	f.IntVar(&o.rank, "rank", 0, "")
	f.Func("rho", "", func(text string) error {
		rho, err := strconv.ParseFloat(text, 64)
		if o.rho = &rho; err != nil || !(rho >= 0) || math.IsInf(rho, 1) {
			return errors.New("it must be a finite number, not below 0")
		}
		return nil
	})
	o.maxMemory = memlimit.Default()
	f.Func("max-memory", "", func(text string) (err error) {
		o.maxMemory, err = memlimit.Parse(text)
		return err
	})
	if err := f.Parse(args); err != nil || o.version {
		return o, err
	}
	switch format := plotFormat(o.plot); {
	case f.NArg() > 0:
		return o, fmt.Errorf("unexpected %q: name the input with -in", f.Arg(0))
	case (o.in == "") == (o.example == ""):
		return o, errors.New("give one of -in FILE and -example NAME")
	case o.example != "" && examples[o.example] == nil:
		return o, fmt.Errorf("there is no example %q: choose from %s", o.example, choices(examples))
	case o.plot != "" && format != "png" && format != "svg":
		return o, fmt.Errorf("-plot %s: the name must end in .png or .svg", o.plot)
	case o.csv == "-":
		return o, errors.New("-csv needs a file's name")
	case o.csv != "" && filepath.Clean(o.csv) == filepath.Clean(o.plot):
		return o, errors.New("-csv and -plot name the same file")
	case isSDPA(o.in) && o.rho != nil && *o.rho == 0:
		return o, errors.New("-rho must be above 0 for a semidefinite program")
	case o.maxSteps < 0:
		return o, errors.New("-max-steps must not be negative")
	}
	var given []string
	f.Visit(func(f *flag.Flag) { given = append(given, f.Name) })
	return o, checkModelFlags(o, given)
}

// checkModelFlags refuses a flag that the model would ignore, and asks for those it needs.
func checkModelFlags(o options, given []string) error {
	m, known := models[o.model]
	switch extension := strings.ToLower(filepath.Ext(o.in)); {
	case o.model != "" && !known:
		return fmt.Errorf("there is no model %q: choose from %s", o.model, choices(models))
	case known && o.in == "":
		return errors.New("-model needs a table: give -in FILE")
	case !known && (extension == ".csv" || extension == ".tsv"):
		return fmt.Errorf("a table needs -model: choose from %s", choices(models))
	}
	for _, name := range given {
		var takers []string
		for _, other := range slices.Sorted(maps.Keys(models)) {
			if slices.Contains(slices.Concat(models[other].needs, models[other].takes), name) {
				takers = append(takers, other)
			}
		}
		if takers != nil && !slices.Contains(takers, o.model) {
			return fmt.Errorf("-%s is only for -model %s", name, strings.Join(takers, ", "))
		}
	}
	for _, name := range m.needs {
		if !slices.Contains(given, name) {
			return fmt.Errorf("-model %s needs -%s", o.model, name)
		}
	}
	switch {
	case slices.Contains(given, "folds") && o.folds < 2:
		return errors.New("-folds must be at least 2")
	case o.folds > 0 && o.rho != nil:
		return errors.New("-folds chooses rho, so leave out -rho")
	case o.order < 0 || o.order > lasso.MaxOrder:
		return fmt.Errorf("-order must be from 0 to %d", lasso.MaxOrder)
	case slices.Contains(given, "rank") && o.rank < 1:
		return errors.New("-rank must be at least 1")
	}
	return nil
}

func choices[V any](named map[string]V) string {
	return strings.Join(slices.Sorted(maps.Keys(named)), ", ")
}

func plotFormat(name string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
}
