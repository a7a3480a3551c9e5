// Package job denoises one file. Its steps, each in a file of that name, are
// select, suggest, solve (whole or in tiles), write and report. Whatever can be
// refused is refused before the first solve, and a job that fails leaves existing
// files as they were.
package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// Pipe is the name of the standard input and of the standard output.
const Pipe = "-"

// Job is one input and what is to become of it.
type Job struct {
	Options
	// Out and Snapshots may both be empty: the job then only reports.
	In, Out, Snapshots string

	// Siblings names the files of a batch that keep their names, if this is one of them.
	Siblings []string
	// Version is the program's, for the output's record.
	Version string

	Stdin  io.Reader
	Stdout io.Writer
	// Progress, if not nil, is told of each step. Calls never overlap.
	Progress func(Progress)
	// Announce, if not nil, is told at once of those notes of the report that are of no use afterwards.
	Announce func(input, note string)
}

// run is a job under way.
type run struct {
	Job
	name      string // of the input, in messages
	file      *imgio.Reader
	all       []*Page    // every page of the file
	pages     []*Page    // those that -page leaves
	reference *reference // nil without one
	maskFile  *imgio.Reader
	// capacity is the pixels of a tile's window, or 0 where pages are solved whole.
	capacity int
	// waiting is the most volumes whose results are held at once.
	waiting int
	// suggestions holds that of each stack channel, or nil if its page finds its own.
	suggestions map[int]*tvpath.Suggestion
	// frame is the snapshot of the shown page that the output can use in place of a second solve.
	frame *tvpath.Result

	report *Report
	tally  tally
	meter  Meter
}

// Run does a job that has passed Validate and whose kernel is loaded.
// Its error is one line that starts with the name of the file at fault.
func (j Job) Run(ctx context.Context) (*Report, error) {
	r, err := j.open(ctx)
	if err != nil {
		return nil, err
	}
	defer r.close()
	r.chooseJumps()
	if r.capacity, err = r.chooseCapacity(); err != nil {
		return nil, About(r.name, err)
	}
	return r.denoise(ctx)
}

func (r *run) denoise(ctx context.Context) (*Report, error) {
	if r.Snapshots != "" {
		if err := r.writeSnapshots(ctx); err != nil {
			return nil, err
		}
		if r.Out == "" {
			return r.finishReport(), nil
		}
	}
	for _, pages := range r.channels() {
		if err := r.suggest(ctx, pages[0], pages[0].WantsRho()); err != nil {
			return nil, About(r.name, err)
		}
	}
	var err error
	if r.capacity == 0 {
		err = r.write(ctx, r.solveWhole)
	} else {
		err = r.solveInTiles(ctx)
	}
	if err != nil {
		return nil, err
	}
	return r.finishReport(), nil
}

// About starts an error with the name of its file, unless it has the name
// already, and adds the flags that would help.
func About(name string, err error) error {
	if err != nil && !strings.Contains(err.Error(), name+": ") {
		err = fmt.Errorf("%s: %w", name, err)
	}
	switch {
	case errors.Is(err, tvpath.ErrNegativeCount):
		return fmt.Errorf("%w; give the stored value of zero photons with -offset", err)
	case errors.Is(err, tvpath.ErrTooLarge):
		return fmt.Errorf("%w; use -method tv, take a -crop, or stop early with -max-kinks", err)
	}
	return err
}

// plainPathError drops the system call's name from a failure to open a file.
func plainPathError(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok && path.Op == "open" {
		return fmt.Errorf("%s: %w", path.Path, path.Err)
	}
	return err
}
