package tiles

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/tvpath"
)

// The stages that this package reports beside those of tvpath. All count pixels.
const (
	Reading tvpath.Stage = "reading"
	Writing tvpath.Stage = "writing"
)

// ErrCannotTile reports a model whose tiles could not be proved right.
var ErrCannotTile = errors.New("cannot be solved in tiles or shards")

// Job is one file to denoise.
type Job struct {
	// Input is the open file, and In its path. In is empty for a stream, whose
	// run can neither be resumed nor sharded.
	Input *imgio.Reader
	In    string
	// Out is the output's path. If Stream is not nil, the output goes there instead.
	Out    string
	Stream io.Writer
	Format imgio.Format
	// Page and Crop select a part of the input, and Depth is the output's sample
	// type. Defaults: every page, whole, as it is stored.
	Page  *int
	Crop  image.Rectangle
	Depth imgio.Sample
	// Rho is the strength. Default: the suggested one.
	Rho *float64
	// Settings is the model, with Gain and Offset in the file's stored units.
	Settings tvpath.Settings
	// Budget bounds the memory of the whole process, in bytes. A job sets the
	// garbage collector's limit while it runs, so no other should run beside it.
	Budget int64
	// Resume keeps what an earlier run with the same input and flags finished.
	Resume bool
}

// Denoise writes the job's output within its budget. It returns a
// [*BudgetError] if that is too small for one tile.
func Denoise(ctx context.Context, job Job) (*Report, error) {
	defer limitMemory(job.Budget)()
	r, err := prepare(ctx, job, 0, 1)
	if err != nil {
		return nil, err
	}
	return r.denoise(ctx)
}

func (r *run) denoise(ctx context.Context) (*Report, error) {
	file, err := r.openUnfinished(ctx)
	if err != nil {
		return nil, err
	}
	keep := r.Resume
	defer func() { file.abandon(keep) }()

	resumed := file.rows
	if err := r.solveRows(ctx, file); err != nil {
		return nil, err
	}
	report := r.report(r.Out, file.tally, resumed)
	if err := r.writeOutput(ctx, []*shardFile{file}, report); err != nil {
		return nil, err
	}
	keep = false
	return report, nil
}

// Shard solves share index of count of the job's rows, and writes it to a file
// beside job.Out for [Merge] to find. The shares and ρ depend on neither the
// budget nor the machine.
func Shard(ctx context.Context, job Job, index, count int) (*Report, error) {
	switch {
	case index < 0 || index >= count:
		return nil, fmt.Errorf("there is no shard %d of %d: they count from 0", index, count)
	case job.In == "" || job.Stream != nil:
		return nil, errors.New("the input and the output of a shard must be files")
	}
	defer limitMemory(job.Budget)()
	r, err := prepare(ctx, job, index, count)
	if err != nil {
		return nil, err
	}
	return r.shard(ctx)
}

func (r *run) shard(ctx context.Context) (*Report, error) {
	name := shardName(r.Out, r.Shard, r.Shards)
	if r.Resume {
		if done, err := readShard(name); err == nil && r.resumes(done) && done.verify(ctx, r.layout, r.capacity) == nil {
			return r.report(name, done.tally, done.rows), nil
		}
	}

	file, err := r.openUnfinished(ctx)
	if err != nil {
		return nil, err
	}
	defer file.abandon(true)
	resumed := file.rows
	if err := r.solveRows(ctx, file); err != nil {
		return nil, err
	}
	if err := file.commit(name); err != nil {
		return nil, err
	}
	return r.report(name, file.tally, resumed), nil
}

// run is a job whose input has been studied.
type run struct {
	Job
	recipe
	layout
	capacity int // the pixels that the budget lets a window hold
}

// prepare makes every check that costs little, and then chooses ρ and surveys the input.
func prepare(ctx context.Context, job Job, index, count int) (*run, error) {
	if err := CheckModel(job.Settings); err != nil {
		return nil, err
	}
	r := &run{Job: job, recipe: newRecipe(job, index, count)}
	var err error
	if r.layout, err = newLayout(job.Input, r.Flags); err != nil {
		return nil, r.named(err)
	}
	if err := r.checkOutput(); err != nil {
		return nil, err
	}
	if err := r.afford(); err != nil {
		return nil, r.named(err)
	}
	if err := r.chooseRhos(ctx); err != nil {
		return nil, err
	}
	if err := r.survey(ctx); err != nil {
		return nil, err
	}
	if job.In != "" {
		r.Source, err = identify(ctx, job.In)
	}
	return r, err
}

// CheckModel returns [ErrCannotTile], with the reason, unless tiles serve s.
func CheckModel(s tvpath.Settings) error {
	var model string
	switch {
	case s.Method == tvpath.Lasso:
		model = "-method lasso"
	case s.Blur != nil:
		model = "-blur"
	case s.Penalty == tvpath.Isotropic:
		model = "-penalty isotropic"
	default:
		return s.Validate()
	}
	return fmt.Errorf("%s %w, since nothing bounds a tile's error under it; "+
		"solve the image whole under a larger -max-memory, or take a -crop", model, ErrCannotTile)
}

func (r *run) checkOutput() error {
	if _, err := imgio.Check(r.Format, r.outputs()); err != nil {
		return fmt.Errorf("%s: %w", r.Out, err)
	}
	if r.Stream != nil {
		return nil
	}
	return atomicfile.Check(r.Out)
}

// rows returns the rows of this run's shard.
func (r *run) rows() span { return r.share(r.Shard, r.Shards) }

func (r *run) named(err error) error {
	if r.In == "" {
		return err
	}
	return fmt.Errorf("%s: %w", r.In, err)
}

func (r *run) progress(stage tvpath.Stage, done, total int) {
	if r.Settings.Progress != nil {
		r.Settings.Progress(tvpath.Progress{Stage: stage, Done: done, Total: total})
	}
}
