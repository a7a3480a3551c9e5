// Package job takes the steps that denoise one file: select, choose the way, suggest, solve (whole or
// in tiles), write and report. Whatever can be refused is refused before the first solve, and a
// job that fails leaves existing files as they were.
package job

import (
	"context"
	"fmt"

	"example.com/exactpath/internal/app/budget"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/output"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/app/tiling"
	"example.com/exactpath/internal/app/tuning"
	"example.com/exactpath/internal/app/whole"
	"example.com/exactpath/internal/picture"
)

// Job is a command on one file, whose options are checked and whose kernel is loaded.
type Job struct {
	option.Command
	// Siblings names the files of a batch that keep their names, if this is one of them.
	Siblings []string
}

// run is a job under way.
type run struct {
	*output.Writer
	meter *progress.Meter
}

// Run does the job. Its error is one line that starts with the name of the file at fault.
func (j Job) Run(ctx context.Context) (_ *report.Report, err error) {
	defer func() { err = option.Denoise.Explain(err) }()
	r, err := j.open(ctx)
	if err != nil {
		return nil, err
	}
	defer r.File.Close()
	tuning.ChooseJumps(r.File, r.meter)
	capacity, err := budget.Capacity(r.File)
	if err != nil {
		return nil, picture.About(r.File.Name, err)
	}
	return r.denoise(ctx, capacity)
}

func (j Job) open(ctx context.Context) (*run, error) {
	f, err := picture.Open(ctx, j.Command)
	if err != nil {
		return nil, err
	}
	r := &run{&output.Writer{File: f, Tally: report.NewTally(f), Siblings: j.Siblings}, &progress.Meter{Tell: j.Progress}}
	if err := r.Check(ctx); err != nil {
		f.Close()
		return nil, err
	}
	return r, nil
}

// denoise solves in windows of so many pixels, or whole for 0.
func (r *run) denoise(ctx context.Context, capacity int) (_ *report.Report, err error) {
	f, tuner := r.File, tuning.Tuner{Meter: r.meter, InParts: capacity > 0}
	solver := &whole.Solver{Writer: r.Writer, Tuner: tuner}
	if f.Snapshots != "" {
		if err := solver.Snapshots(ctx); err != nil {
			return nil, err
		}
		if f.Out == "" {
			return r.Tally.Report(), nil
		}
	}
	for _, c := range f.Selected() {
		if err := tuner.Suggest(ctx, c.Pages[0], c.WantsRho()); err != nil {
			return nil, picture.About(f.Name, err)
		}
	}
	if capacity == 0 {
		err = r.Write(ctx, solver.Results)
	} else {
		err = tiling.Solver{Writer: r.Writer, Meter: r.meter}.Solve(ctx, capacity)
	}
	if err != nil {
		return nil, err
	}
	return r.Tally.Report(), nil
}

// Merge takes the last steps, write and report, of the job whose shards lie beside j.Out, and
// then removes them. Otherwise its error names each shard that is missing, damaged or foreign, and
// nothing changes. The options that change the result are those of the shards.
func (j Job) Merge(ctx context.Context) (_ *report.Report, err error) {
	defer func() { err = option.Merge.Explain(err) }()
	set, err := shard.Find(j.Out)
	if err != nil {
		return nil, err
	}
	var r *run
	if j.Command, err = tiling.Recall(ctx, j.Command, &set.Recipe); err == nil {
		r, err = j.open(ctx)
	}
	if refusal := set.Refusal(); err != nil && refusal != nil {
		return nil, fmt.Errorf("%w; %w", refusal, err)
	} else if err != nil {
		return nil, err
	}
	defer r.File.Close()
	if err := (tiling.Solver{Writer: r.Writer, Meter: r.meter}).Merge(ctx, set); err != nil {
		return nil, err
	}
	return r.Tally.Report(), nil
}
