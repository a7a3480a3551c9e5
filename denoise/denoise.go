// Package denoise denoises one image file, as the command denoise does. It handles file formats,
// missing samples, mosaics, stacks and tiles. For images in memory, use package tvpath.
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

// Options says how a file is denoised. Its fields are named after the command's flags, such as
// HotPixels for -hot-pixels. The zero value denoises at the suggested ρ. To list the fields:
//
//	go doc example.com/exactpath/internal/app/option.Options
type Options option.Options

// Report describes a finished job. Its JSON form is what -json prints. To list the fields:
//
//	go doc example.com/exactpath/internal/app/report.Report
type Report = report.Report

// Progress is the argument of Options.Progress. It says how far a job has come.
type Progress = progress.Progress

// File denoises the file named in, and writes the result to out, in the format of out's extension.
// If out is empty, it only returns the report and writes any Options.Snapshots.
//
// A solver that stops early returns no error, so check Report.Status and Report.Warnings. An error
// names the file at fault, or names an option by its flag. After an error, existing files are
// unchanged.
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
