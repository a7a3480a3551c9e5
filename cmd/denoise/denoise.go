package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"example.com/exactpath/cmd/internal/terminal"
	"example.com/exactpath/internal/app/batch"
	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

// errReported is a failure that the user has been told of.
var errReported = errors.New("some files failed")

// denoise is the command without a subcommand: one image or a batch.
func denoise(ctx context.Context, args []string, out *console) error {
	var c commandLine
	if len(args) == 0 {
		c.flags().printHelp(out.stderr)
		return usageError{errReported}
	}
	if err := c.flags().parse(args, out.stdout); err != nil {
		return err
	}
	if c.version {
		_, err := fmt.Fprintln(out.stdout, terminal.Version("denoise"))
		return err
	}
	j := c.job
	j.Stdin, j.Stdout, j.Progress, j.Version = os.Stdin, out.stdout, out.progress, terminal.Release()
	j.Announce = out.announce
	out.configure(c.json, c.quiet, j.Out)
	limitResources(&j.Settings)

	many := batch.Wanted(j)
	if !many && j.In != job.Pipe && batch.IsFolder(j.Out) { // a shard of one image
		j.Out = batch.OutputName(j.Out, j.In, j.Format)
	}
	if err := validate(j, many, out); err != nil {
		return usageError{inFlags(err)}
	}
	if err := j.LoadKernel(ctx); err != nil {
		return err
	}
	if many {
		return denoiseMany(ctx, j, out)
	}
	return denoiseOne(ctx, j, out)
}

func validate(j job.Job, many bool, out *console) error {
	switch {
	case j.In == "":
		return errors.New("-in is missing: name an image, a folder or a pattern")
	case many:
		return batch.Validate(j)
	case j.Out == "" && j.Snapshots == "" && j.Reference == "" && !out.json:
		return errors.New("nothing to write: give -out FILE or -snapshots FOLDER")
	case j.In == job.Pipe && batch.IsFolder(j.Out):
		return fmt.Errorf("-out %s is a folder, and the standard input has no name to put in it", j.Out)
	case j.Out == job.Pipe && terminal.Is(out.stdout):
		return errors.New("-out - would write an image to the terminal; pipe or redirect it")
	}
	return j.Validate()
}

// limitResources holds the whole process, not only the solver, to the settings.
func limitResources(s *tvpath.Settings) {
	if s.MaxMemory == 0 {
		s.MaxMemory = memlimit.Default()
	}
	// Under a limit that the runtime alone exceeds, it would only ever collect.
	const leastLimit = 16 << 20
	debug.SetMemoryLimit(min(max(s.MaxMemory-job.ProgramBytes, leastLimit), debug.SetMemoryLimit(-1)))
	if s.Threads > 0 {
		s.Threads = min(s.Threads, 4*runtime.NumCPU()) // each costs memory, and more gain nothing
		runtime.GOMAXPROCS(min(s.Threads, runtime.GOMAXPROCS(0)))
	}
}

func denoiseOne(ctx context.Context, j job.Job, out *console) error {
	run := j.Run
	if j.Resume && j.Shard.Count == 0 { // a shard keeps its own record
		run = func(ctx context.Context) (*job.Report, error) { return batch.RunRecorded(ctx, j) }
	}
	report, err := run(ctx)
	if err != nil {
		return err
	}
	out.report(report)
	return out.err
}

func denoiseMany(ctx context.Context, j job.Job, out *console) error {
	files, err := batch.Plan(j)
	if err != nil {
		return err
	}
	out.notes("", files.Notes)
	var done, skipped, failed int
	err = files.Run(ctx, func(outcome batch.Outcome) {
		switch {
		case outcome.Err != nil:
			failed++
			out.failure(outcome.Input, outcome.Err)
			return
		case outcome.Report.Skipped:
			skipped++
		default:
			done++
		}
		out.report(outcome.Report)
	})
	if err != nil {
		return err
	}
	out.notes("", []string{batchSummary(done, skipped, failed)})
	if failed > 0 {
		return errReported
	}
	return out.err
}

func batchSummary(done, skipped, failed int) string {
	summary := fmt.Sprintf("%d denoised", done)
	if skipped > 0 {
		summary += fmt.Sprintf(", %d skipped", skipped)
	}
	if failed > 0 {
		summary += fmt.Sprintf(", %d failed", failed)
	}
	return summary
}
