package job

import (
	"context"
	"errors"
	"fmt"

	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/internal/tiles"
	"example.com/exactpath/tvpath"
)

// Tiling describes a solve in tiles.
type Tiling struct {
	Tiles  int `json:"tiles"`
	Margin int `json:"margin"`
	// No sample is further than Bound from a whole solve's. Tolerance is the bound aimed for.
	Bound     Number `json:"bound"`
	Tolerance Number `json:"tolerance"`
}

// solveInTiles does one shard, or an image that does not fit in memory.
func (r *run) solveInTiles(ctx context.Context) error {
	if err := r.checkTiling(); err != nil {
		return about(r.input.name, err)
	}
	job := tiles.Job{
		Input: r.input.file, Out: r.Out, Format: r.outputFormat(), Page: r.Page, Crop: r.Crop, Depth: r.Depth,
		Rho: r.Rho, Settings: r.Settings, Budget: r.Settings.MaxMemory, Resume: r.Resume,
	}
	job.Settings.Progress = r.meter.stage
	if r.In != Pipe && !isStream(r.In) {
		job.In = r.In
	}
	if r.Out == Pipe {
		job.Out, job.Stream = r.outputName(), r.Stdout
	}

	var tiled *tiles.Report
	var err error
	if r.Shard.Count > 0 {
		tiled, err = tiles.Shard(ctx, job, r.Shard.Index, r.Shard.Count)
	} else {
		tiled, err = tiles.Denoise(ctx, job)
	}
	if err != nil {
		return about(r.input.name, err)
	}
	if r.Shard.Count > 0 {
		r.report.Output = tiled.File
	}
	r.report.addTiled(&r.tally, tiled)
	return nil
}

func isStream(name string) bool {
	info := statOf(name, nil)
	return info != nil && !info.Mode().IsRegular()
}

// checkTiling refuses a job that tiles cannot do, and says why they were needed.
func (r *run) checkTiling() error {
	err := tiles.CheckModel(r.Settings)
	const waysOut = "; take a -crop, or solve the image whole under a larger -max-memory"
	switch {
	case r.Settings.Method == tvpath.Lasso && r.Shard.Count == 0:
		err = errors.New("the image is too large for -method lasso; take a -crop, or use -method tv")
	case err != nil:
	case r.Snapshots != "":
		err = errors.New("-snapshots cannot be made in tiles" + waysOut)
	case r.Out == "":
		err = errors.New("tiles need -out" + waysOut)
	case r.reference != nil:
		err = errors.New("-reference cannot be scored in tiles or shards" + waysOut)
	}
	if err == nil || r.Shard.Count > 0 {
		return err
	}
	return fmt.Errorf("about %s is needed, and -max-memory is %s: %w",
		memlimit.Format(r.memory()), memlimit.Format(r.Settings.MaxMemory), err)
}

// addTiled counts a tiled result.
func (r *Report) addTiled(t *tally, tiled *tiles.Report) {
	t.addSums(tiled.Fit)
	for index, c := range tiled.StackChannels {
		t.channel(index).add(c.Scale, tvpath.Fit{Rho: c.Rho, PlaneRhos: c.PlaneRhos, NoiseLevel: c.NoiseLevel})
	}
	r.Tiling = &Tiling{tiled.Tiles, tiled.Margin, Number(tiled.Bound), Number(tiled.Tolerance)}
	r.Clipped = tiled.Clipped
	r.note(tiled.Notes...)
	if tiled.Resumed > 0 {
		r.note("an earlier run had finished " + Count(tiled.Resumed, "row"))
	}
}

// ValidateMerge refuses flags that no shards could be merged with.
func (j Job) ValidateMerge() error {
	if j.Out == "" || j.Out == Pipe || j.In == Pipe {
		return errors.New("merge needs the file that the shards were given as -out")
	}
	return j.Validate()
}

// Merge joins the shards of j.Out. Of the other fields it heeds In, Format, Progress and the resources.
func (j Job) Merge(ctx context.Context) (*Report, error) {
	format, err := j.namedFormat()
	if err != nil {
		return nil, err
	}
	meter := meter{tell: j.Progress}
	tiled, err := tiles.Merge(ctx, tiles.MergeJob{
		Out: j.Out, Format: format, In: j.In,
		Budget: j.Settings.MaxMemory, Threads: j.Settings.Threads, Progress: meter.stage,
	})
	if err != nil {
		return nil, err
	}
	first := tiled.Pages[0]
	report := &Report{
		Input: tiled.In, Output: j.Out, Rows: first.Rows, Cols: first.Cols, Pages: len(tiled.Pages), Method: tvpath.TV,
	}
	var sum tally
	report.addTiled(&sum, tiled)
	sum.fill(report)
	report.remark(true) // the shards may have had a -depth
	return report, nil
}
