// Package batch denoises many files into a folder.
//
// Each output has a record of its own, and both are written atomically. So
// shards share a folder without locks, and a run that is killed at any moment
// can be resumed.
package batch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/output"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/sys/atomicfile"
)

// Batch is a checked list of files to denoise.
type Batch struct {
	// Note, if not empty, tells what the list leaves out.
	Note string

	each  job.Job // every file's job, but for the names
	items []item  // this shard's
}

type item struct{ in, out string }

// Outcome is what became of one file: a report or an error.
type Outcome struct {
	Input  string
	Report *report.Report
	Err    error
}

// Wanted reports whether c names a batch: a folder or a pattern for its input,
// or a folder for its output. Two names without an extension are taken for
// folders even if the first is misspelt, so that this is the fault reported.
func Wanted(ctx context.Context, c option.Command) bool {
	if c.In == option.Pipe || picture.IsOneVolume(ctx, c) {
		return false
	}
	_, err := os.Stat(c.In)
	misspelt := err != nil && c.Out != "" && c.Out != option.Pipe && filepath.Ext(c.In) == "" && filepath.Ext(c.Out) == ""
	return inputs.IsMany(c.In) || misspelt || c.Shard.Count == 0 && option.IsFolder(c.Out)
}

// Plan checks the command, lists its files, refuses outputs that collide, and makes the output folder.
func Plan(ctx context.Context, c option.Command) (*Batch, error) {
	if err := c.CheckBatch(); err != nil {
		return nil, err
	}
	j := job.Job{Command: c}
	if err := picture.LoadKernel(ctx, &j.Command); err != nil {
		return nil, err
	}
	found, err := inputs.List(j.In)
	if err != nil {
		return nil, err
	}
	// Every shard checks the whole batch, since its outputs lie among the others'.
	if err := output.CheckFolder(j.Command, found.Files); err != nil {
		return nil, err
	}
	if err := makeFolder(j.Out); err != nil {
		return nil, err
	}

	all := itemsOf(c, found.Files)
	b := &Batch{Note: found.Note(j.In), each: j, items: share(all, j.Shard)}
	b.each.Shard, b.each.Siblings = option.Shard{}, []string{}
	for _, it := range all {
		if name := filepath.Base(it.in); name == filepath.Base(it.out) {
			b.each.Siblings = append(b.each.Siblings, name)
		}
	}
	return b, nil
}

func itemsOf(c option.Command, files []string) (all []item) {
	for _, in := range files {
		all = append(all, item{in, output.NameIn(c.Out, in, c.Format)})
	}
	return all
}

// share deals the items out in turn, so that shards get like work even where sizes drift along the list.
func share(all []item, shard option.Shard) (mine []item) {
	for i, it := range all {
		if shard.Count == 0 || i%shard.Count == shard.Index {
			mine = append(mine, it)
		}
	}
	return mine
}

// makeFolder makes the output folder with its folder of records, and clears both of what killed runs left.
func makeFolder(folder string) error {
	records := filepath.Join(folder, recordFolder)
	if err := os.MkdirAll(records, 0o777); err != nil {
		return fmt.Errorf("cannot write to the folder %s: %w", folder, errors.Unwrap(err))
	}
	atomicfile.Sweep(folder)
	atomicfile.Sweep(records)
	return nil
}

// Run denoises the files in order, and tells of each. A file that fails stops
// no others: the only error is that of ctx.
func (b *Batch) Run(ctx context.Context, tell func(Outcome)) error {
	for i, it := range b.items {
		j := b.each
		j.In, j.Out = it.in, it.out
		if show := b.each.Progress; show != nil {
			label := fmt.Sprintf("%d/%d %s: ", i+1, len(b.items), filepath.Base(it.in))
			j.Progress = func(p progress.Progress) {
				p.Text = label + p.Text
				show(p)
			}
		}
		made, err := RunRecorded(ctx, j)
		if ctx.Err() != nil && err != nil {
			return ctx.Err()
		}
		tell(Outcome{it.in, made, err})
	}
	return nil
}
