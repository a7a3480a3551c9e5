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
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/internal/sys/atomicfile"
)

// Batch is a checked list of files to denoise.
type Batch struct {
	// Notes tell what the user should know about the list.
	Notes []string

	model job.Job // every file's job, but for the names
	items []item  // this shard's
}

type item struct{ in, out string }

// Outcome is what became of one file: a report or an error.
type Outcome struct {
	Input  string
	Report *job.Report
	Err    error
}

// Validate refuses flags that no batch could be run with.
func Validate(j job.Job) error {
	info, err := os.Stat(j.Out)
	switch {
	case j.Snapshots != "":
		return errors.New("-snapshots needs one image, and a file name for -out if there is one")
	case j.Out == "" || j.Out == job.Pipe:
		return errors.New("a batch needs a folder for -out")
	case err == nil && !info.IsDir() || !IsFolder(j.Out) && imgio.HasImageExtension(j.Out):
		return fmt.Errorf("a batch needs a folder for -out, and %s names a file", j.Out)
	case IsFolder(j.In) && atomicfile.SameFile(j.In, j.Out):
		return fmt.Errorf("-out %s is the input folder, whose images it would overwrite", j.Out)
	}
	j.Out = OutputName(j.Out, "any", j.Format) // each file's job has the same flags
	return j.Validate()
}

// Plan lists the files of a batch that has passed Validate, refuses outputs that
// collide, and makes the output folder.
func Plan(j job.Job) (*Batch, error) {
	found, err := list(j.In)
	if err != nil {
		return nil, err
	}
	all := make([]item, len(found.files))
	for i, in := range found.files {
		all[i] = item{in, OutputName(j.Out, in, j.Format)}
	}
	// Every shard checks the whole batch, since its outputs lie among the others'.
	if err := checkCollisions(all, j.Files()); err != nil {
		return nil, err
	}
	if err := makeFolder(j.Out); err != nil {
		return nil, err
	}

	b := &Batch{model: j, items: share(all, j.Shard)}
	b.model.Shard, b.model.Siblings = job.Shard{}, []string{}
	for _, it := range all {
		if name := filepath.Base(it.in); name == filepath.Base(it.out) {
			b.model.Siblings = append(b.model.Siblings, name)
		}
	}
	if n := len(found.passed); n > 0 {
		const shown = 3
		b.Notes = append(b.Notes, fmt.Sprintf("%s: passed over what is not a file with an image's extension (%d in all): %s",
			j.In, n, strings.Join(found.passed[:min(n, shown)], ", ")))
	}
	return b, nil
}

// share deals the items out in turn, so that shards get like work even where sizes drift along the list.
func share(all []item, shard job.Shard) (mine []item) {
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
		j := b.model
		j.In, j.Out = it.in, it.out
		if progress := b.model.Progress; progress != nil {
			label := fmt.Sprintf("%d/%d %s: ", i+1, len(b.items), filepath.Base(it.in))
			j.Progress = func(p job.Progress) {
				p.Text = label + p.Text
				progress(p)
			}
		}
		report, err := RunRecorded(ctx, j)
		if ctx.Err() != nil && err != nil {
			return ctx.Err()
		}
		tell(Outcome{it.in, report, err})
	}
	return nil
}
