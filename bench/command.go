package bench

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"

	"example.com/exactpath/internal/sys/atomicfile"
)

// Main runs "denoise bench" with the arguments that follow "bench", and returns
// the exit code: 0 on success, 1 on failure, 2 on wrong usage, and 130 once ctx
// is done. Results go to stdout and messages to stderr.
//
// Main starts the running program again for each measurement, with "bench" as
// the first argument. The program must then call Main with the others.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	var err error
	if len(args) == 2 && args[0] == workerArg {
		err = work(ctx, args[1], stdout)
	} else {
		o, usageErr := parseOptions(args, stdout)
		if errors.Is(usageErr, flag.ErrHelp) {
			return 0
		}
		if usageErr != nil {
			fmt.Fprintf(stderr, "denoise bench: %v (see denoise bench -h)\n", usageErr)
			return 2
		}
		err = benchmark(ctx, o, stdout, stderr)
	}
	switch {
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "denoise bench: interrupted")
		return 130
	case err != nil:
		fmt.Fprintln(stderr, "denoise bench:", err)
		return 1
	}
	return 0
}

func benchmark(ctx context.Context, o *options, stdout, stderr io.Writer) error {
	if o.plot != "" {
		if err := atomicfile.Check(o.plot); err != nil {
			return err
		}
	}
	if o.quiet {
		stderr = io.Discard
	}
	rows, err := measure(ctx, o, stderr)
	if err != nil {
		return err
	}
	r := newReport(o, rows)
	if o.json {
		encoder := json.NewEncoder(stdout)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(r)
	} else {
		err = r.writeTable(stdout)
	}
	if err == nil && o.plot != "" {
		err = r.writePlot(o.plot)
	}
	if err != nil {
		return err
	}
	return r.firstFailure()
}
