package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"example.com/exactpath/internal/sys/memlimit"
)

const usage = `Usage:
  exactpath -in problem.qps
  exactpath -example qcqp -plot path.png

exactpath minimises a convex program by following the minimiser of its exact
penalty function as the penalty's weight, rho, rises. It prints where the path
hits and exits each constraint, and the optimum.

  -in FILE          an MPS or QPS file, in fixed or free form; - is standard input
  -example NAME     halfdisc, qcqp, gp, sdp, nnls, nmf, lasso or fused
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
		return o, fmt.Errorf("there is no example %q: choose from %s", o.example, strings.Join(slices.Sorted(maps.Keys(examples)), ", "))
	case o.plot != "" && format != "png" && format != "svg":
		return o, fmt.Errorf("-plot %s: the name must end in .png or .svg", o.plot)
	case o.csv == "-":
		return o, errors.New("-csv needs a file's name")
	case o.csv != "" && filepath.Clean(o.csv) == filepath.Clean(o.plot):
		return o, errors.New("-csv and -plot name the same file")
	case o.maxSteps < 0:
		return o, errors.New("-max-steps must not be negative")
	}
	return o, nil
}

func plotFormat(name string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
}
