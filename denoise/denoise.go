// Package denoise does from Go what the command denoise does to one file: it knows
// the formats, missing samples, mosaics, stacks and tiles. For planes in memory, use tvpath.
package denoise

import (
	"context"

	"example.com/exactpath/internal/app/batch"
	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/sys/memlimit"
)

// Options has a field for each flag of the command, such as HotPixels for -hot-pixels.
// The zero value denoises at the suggested ρ. docs/library.md lists the fields' types.
type Options option.Options

// Report describes a finished job. Its JSON form is what -json prints.
type Report = report.Report

// Progress is what Options.Progress is told.
type Progress = progress.Progress

// File denoises the image in and writes it to out, in the format of that name's extension.
// Where out is empty, it only reports, or writes Options.Snapshots.
//
// A result that falls short is no error: see Report.Status and Report.Warnings. An error names
// the file at fault, or the option by its flag, and leaves existing files as they were.
func File(ctx context.Context, in, out string, o Options) (*Report, error) {
	if o.MaxMemory == 0 {
		o.MaxMemory = memlimit.Default()
	}
	j := job.Job{Command: option.Command{In: in, Out: out, Options: option.Options(o)}}
	if err := j.CheckFile(); err != nil {
		return nil, err
	}
	if err := picture.LoadKernel(ctx, &j.Command); err != nil {
		return nil, err
	}
	if j.Resume && j.Shard.Count == 0 { // a shard keeps its own record
		return batch.RunRecorded(ctx, j)
	}
	return j.Run(ctx)
}
