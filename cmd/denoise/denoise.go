package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"example.com/exactpath/cmd/internal/terminal"
	"example.com/exactpath/denoise"
	"example.com/exactpath/internal/app/batch"
	"example.com/exactpath/internal/app/budget"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/sys/memlimit"
)

// errReported is a failure that the user has been told of.
var errReported = errors.New("some files failed")

const examples = `Examples:
  denoise -in noisy.png -snapshots frames        every strength: open frames/index.html
  denoise -in noisy.png -out clean.png           at the suggested strength
  denoise -in noisy.png -rho 0.07 -out clean.png at the strength that you chose
  denoise -in 'scans/*.tif' -out cleaned/        many files, or a folder
  denoise -in cells.tif -noise poisson -blur gaussian:1.5 -out sharp.tif
  denoise view -in noisy.png                     choose the strength by eye
  denoise merge -out clean.tif                   join the shards of one image
  denoise bench -sizes 64,256,1024               time the solvers

denoise removes noise from images by exact total variation. It reads TIFF, LSM,
STK, FITS, MRC, NIfTI, .npy, PNG, JPEG, WebP, BMP, GIF and PNM, and keeps their
depth, axes and calibration. The strength ρ and the noise level σ are on the scale
where white is 1 (floats stand as they are), or under -units file in the file's
own numbers. A larger ρ smooths more; 0 returns the input.
Exit codes: 0 success, 1 failure, 2 wrong usage, 130 interrupted.
`

// denoiseFiles is the command without a subcommand: one image or a batch.
func denoiseFiles(ctx context.Context, c option.Command, out *console) error {
	if c.Version {
		_, err := fmt.Fprintln(out.stdout, terminal.Version("denoise"))
		return err
	}
	out.attach(&c)
	limitResources(&c.Options)
	if batch.Wanted(ctx, c) {
		return denoiseMany(ctx, c, out)
	}
	if err := c.CheckOutlet(terminal.Is(out.stdout)); err != nil {
		return err
	}
	return out.finish(denoise.File(ctx, c.In, c.Out, denoise.Options(c.Options)))
}

// limitResources holds the whole process, not only the solver, to the options.
func limitResources(o *option.Options) {
	if o.MaxMemory == 0 {
		o.MaxMemory = memlimit.Default()
	}
	// Under a limit that the runtime alone exceeds, it would only ever collect.
	const leastLimit = 16 << 20
	debug.SetMemoryLimit(min(max(o.MaxMemory-budget.ProgramBytes, leastLimit), debug.SetMemoryLimit(-1)))
	if o.Threads > 0 {
		o.Threads = min(o.Threads, 4*runtime.NumCPU()) // each costs memory, and more gain nothing
		runtime.GOMAXPROCS(min(o.Threads, runtime.GOMAXPROCS(0)))
	}
}

func denoiseMany(ctx context.Context, c option.Command, out *console) error {
	files, err := batch.Plan(ctx, c)
	if err != nil {
		return err
	}
	if files.Note != "" {
		out.note(files.Note)
	}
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
	out.note(batchSummary(done, skipped, failed))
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
