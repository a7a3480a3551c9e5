// Command denoise removes noise from images by exact total variation, and shows
// the whole path of strengths to choose from. See docs/denoise.md, or run it with -h.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"example.com/exactpath/bench"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/sys/atomicfile"
)

// The exit codes.
const (
	exitSuccess     = 0
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// grace is how long interrupted work has to wind up. Work that is blocked, as on
// a silent pipe, is then abandoned.
const grace = 600 * time.Millisecond

func main() {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, _ := signal.NotifyContext(context.Background(), signals...)
	out := newConsole(os.Stdout, os.Stderr)
	done := make(chan int, 1)
	go func() { done <- run(ctx, os.Args[1:], out) }()

	select {
	case code := <-done:
		os.Exit(code)
	case <-ctx.Done():
	}
	select {
	case code := <-done:
		os.Exit(code)
	case <-time.After(grace):
		atomicfile.DiscardAll()
		os.Exit(exitCode(ctx, ctx.Err(), out))
	}
}

// run does what the arguments ask, and returns the exit code.
func run(ctx context.Context, args []string, out *console) int {
	program, introduction, do := option.Denoise, examples, denoiseFiles
	switch {
	case len(args) == 0:
		fmt.Fprint(out.stderr, introduction, program.Help())
		return exitUsage
	case args[0] == "bench":
		return bench.Main(ctx, args[1:], out.stdout, out.stderr)
	case args[0] == "merge":
		program, introduction, do, args = option.Merge, mergeExamples, merge, args[1:]
	case args[0] == "view":
		program, introduction, do, args = option.View, viewExamples, view, args[1:]
	}
	c, err := program.Parse(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(out.stdout, introduction, program.Help())
		return exitSuccess
	} else if err == nil {
		err = do(ctx, c, out)
	}
	return exitCode(ctx, err, out)
}

// exitCode tells the user of err, and returns the code for it.
func exitCode(ctx context.Context, err error, out *console) int {
	defer out.bar.Clear()
	if err == nil {
		return exitSuccess
	}
	if ctx.Err() != nil {
		out.message("interrupted")
		return exitInterrupted
	}
	if !errors.Is(err, errReported) {
		out.message(err.Error())
	}
	if _, usage := errors.AsType[option.UsageError](err); usage {
		return exitUsage
	}
	return exitFailure
}
