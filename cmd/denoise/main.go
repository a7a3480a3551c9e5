// Command denoise removes noise from images by exact total variation, and shows
// the whole path of strengths to choose from. See docs/denoise.md, or run it with -h.
package main

import (
	"context"
	"errors"
	"flag"
	"os"
	"os/signal"
	"syscall"
	"time"

	"example.com/exactpath/bench"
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
	if len(args) > 0 {
		switch args[0] {
		case "bench":
			return bench.Main(ctx, args[1:], out.stdout, out.stderr)
		case "merge":
			return exitCode(ctx, merge(ctx, args[1:], out), out)
		case "view":
			return exitCode(ctx, view(ctx, args[1:], out), out)
		}
	}
	return exitCode(ctx, denoise(ctx, args, out), out)
}

// usageError is a fault in the command line itself.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// exitCode tells the user of err, and returns the code for it.
func exitCode(ctx context.Context, err error, out *console) int {
	defer out.bar.Clear()
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return exitSuccess
	}
	if ctx.Err() != nil {
		out.message("interrupted")
		return exitInterrupted
	}
	if !errors.Is(err, errReported) {
		out.message(err.Error())
	}
	if _, usage := errors.AsType[usageError](err); usage {
		return exitUsage
	}
	return exitFailure
}
