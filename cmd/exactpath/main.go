// Command exactpath follows the exact penalty path of a convex program, from a
// table, a QPS, MPS or SDPA file or a worked example, and prints its events and its end.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"syscall"
	"time"

	"example.com/exactpath/cmd/internal/terminal"
	"example.com/exactpath/core"
	"example.com/exactpath/internal/sys/atomicfile"
)

// The exit codes.
const (
	exitOptimal     = 0
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second interrupt ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	o, err := parseFlags(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(stdout, usage)
		return exitOptimal
	case err != nil:
		fmt.Fprintf(stderr, "exactpath: %v\nSee exactpath -help.\n", err)
		return exitUsage
	case o.version:
		fmt.Fprintln(stdout, terminal.Version("exactpath"))
		return exitOptimal
	}
	if err = solve(ctx, o, stdin, stdout, stderr); err == nil {
		return exitOptimal
	}
	if ctx.Err() != nil {
		fmt.Fprintln(stderr, "exactpath: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(stderr, "exactpath:", err)
	if errors.Is(err, errNoGroups) {
		return exitUsage
	}
	return exitFailure
}

// solve follows the path and reports it. Any end but an optimum is an error,
// which comes after the path so far has been reported.
func solve(ctx context.Context, o options, stdin io.Reader, stdout, stderr io.Writer) error {
	if err := checkOutputs(o); err != nil {
		return err
	}
	p, err := load(ctx, o, stdin)
	if err != nil {
		return err
	}
	if o.quiet {
		stderr = io.Discard
	}
	warn := func(warnings []string) {
		for _, warning := range warnings {
			fmt.Fprintf(stderr, "exactpath: %s: warning: %s\n", p.source, warning)
		}
	}
	warn(p.warnings)

	var progress terminal.Progress
	progress.Attach(stderr)
	began := time.Now()
	path, err := p.solve(ctx, o, func(text string) { progress.Show(text, 0, 0) })
	progress.Clear()
	if path == nil {
		return fmt.Errorf("%s: %w", p.source, err)
	}
	warn(path.warnings)
	r := newReport(p, path, time.Since(began))
	write := r.writeTable
	if o.json {
		write = r.writeJSON
	}
	if err := errors.Join(err, write(stdout)); err != nil {
		return err
	}
	if err := writeFiles(o, p, path, stderr); err != nil {
		return err
	}
	if path.Status == core.Unbounded && o.rho != nil {
		if path.leastRho > 0 && !math.IsInf(path.leastRho, 1) {
			return fmt.Errorf("%s: unbounded: the penalised objective has no minimum below rho = %.8g", p.source, path.leastRho)
		}
		return fmt.Errorf("%s: unbounded: the penalised objective has no minimum at rho = %g", p.source, *o.rho)
	}
	if path.Status != core.Optimal {
		return fmt.Errorf("%s: %s: %s", p.source, path.Status, causes[path.Status])
	}
	return nil
}

var causes = map[core.Status]string{
	core.Infeasible:         "no point meets all the constraints",
	core.Unbounded:          "the objective improves without limit among the feasible points",
	core.NonConvex:          "the program is not convex",
	core.NonFinite:          "a value is not finite",
	core.StepLimit:          "the steps ran out; raise -max-steps",
	core.RepeatedEigenvalue: "the least eigenvalue is repeated, so the path has no direction",
	core.Stalled:            "the optimality conditions could not be met to enough digits",
}

// checkOutputs finds out before the work whether its results can be kept.
func checkOutputs(o options) error {
	for _, name := range []string{o.csv, o.plot} {
		if name == "" {
			continue
		}
		if atomicfile.SameFile(name, o.in) {
			return fmt.Errorf("%s is the input, and will not be overwritten", name)
		}
		if err := atomicfile.Check(name); err != nil {
			return err
		}
	}
	return nil
}

func writeFiles(o options, p *program, path *outcome, stderr io.Writer) error {
	if path.X == nil && o.csv+o.plot != "" {
		fmt.Fprintln(stderr, "exactpath: the path never began, so no file is written")
		return nil
	}
	var csvErr, plotErr error
	if o.csv != "" {
		csvErr = atomicfile.Write(o.csv, func(w io.Writer) error { return writeCSV(w, p, path) })
	}
	if o.plot != "" {
		plotErr = atomicfile.Write(o.plot, func(w io.Writer) error { return writePlot(w, plotFormat(o.plot), p, path) })
	}
	return errors.Join(csvErr, plotErr)
}
