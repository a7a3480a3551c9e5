// Package job denoises one file: it reads the pages, solves them, and writes the
// output or the snapshots. Whatever can be refused is refused before the first
// solve, and a job that fails leaves existing files as they were.
package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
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

	Stdin  io.Reader
	Stdout io.Writer
	// Progress, if not nil, is told of each step. Calls never overlap.
	Progress func(Progress)
}

// run is a job under way.
type run struct {
	Job
	input     *input
	reference *reference // nil without one
	report    *Report
	tally     tally
	meter     meter

	// suggestions holds what is known of each stack channel's noise.
	suggestions map[int]*tvpath.Suggestion
	// frame is the snapshot that the output can use in place of a second solve.
	frame struct {
		page   int
		result *tvpath.Result
	}
}

// Run does a job that has passed Validate and whose kernel is loaded.
// Its error is one line that starts with the name of the file at fault.
func (j Job) Run(ctx context.Context) (*Report, error) {
	r := &run{Job: j, meter: meter{tell: j.Progress}, suggestions: map[int]*tvpath.Suggestion{}}
	var err error
	if r.input, err = r.openInput(ctx); err != nil {
		return nil, err
	}
	defer r.input.file.Close()
	r.report = r.newReport()
	if r.Reference != "" {
		if r.reference, err = r.openReference(ctx); err != nil {
			return nil, err
		}
		defer r.reference.file.Close()
	}
	if err := r.checkOutput(); err != nil {
		return nil, err
	}
	if err := r.solve(ctx); err != nil {
		return nil, err
	}
	r.finishReport()
	return r.report, nil
}

// solve takes the way that suits the job and the memory.
func (r *run) solve(ctx context.Context) error {
	if r.Shard.Count > 0 || !r.fitsMemory() {
		return r.solveInTiles(ctx)
	}
	if r.Snapshots != "" {
		if err := r.writeSnapshots(ctx); err != nil || r.Out == "" {
			return err
		}
	}
	return r.writeOutput(ctx)
}

// Validate refuses a job whose flags are wrong whatever the input holds.
func (j Job) Validate() error {
	if err := j.Options.Validate(); err != nil {
		return err
	}
	toFile := j.Out != "" && j.Out != Pipe
	switch {
	case j.Snapshots == Pipe:
		return errors.New("-snapshots needs a folder, not a pipe")
	case j.Snapshots == "" && j.hasLadder():
		return errors.New("-frames, -rho-max, -rho-min and -rhos need -snapshots; for one image, use -rho")
	case j.Snapshots == "" && j.FrameFormat != "":
		return errors.New("-frame-format needs -snapshots")
	case j.Out == "" && j.Rho != nil && j.hasLadder():
		return errors.New("-rho is the ρ of -out; choose the frames with -rho-max, -rho-min or -rhos")
	case j.Out == "" && j.Format != "":
		return errors.New("-format needs -out; for snapshots, use -frame-format")
	case j.Shard.Count > 0 && (!toFile || j.In == Pipe || j.Snapshots != ""):
		return errors.New("-shard needs files for -in and -out, and no -snapshots")
	case j.Resume && (!toFile || j.In == Pipe || j.Snapshots != ""):
		return errors.New("-resume needs files for -in and -out, and no -snapshots")
	}
	if toFile {
		if _, err := j.namedFormat(); err != nil {
			return err
		}
	}
	return j.checkOverwrite()
}

// namedFormat returns the format of an output file.
func (j Job) namedFormat() (imgio.Format, error) {
	format, err := imgio.FormatOf(j.Out)
	switch {
	case j.Format == "" && err != nil:
		return "", fmt.Errorf("-out %s: %w", j.Out, err)
	case j.Format == "":
		return format, nil
	case imgio.HasImageExtension(j.Out) && format != j.Format:
		return "", fmt.Errorf("-format %s contradicts the extension of -out %s", j.Format, j.Out)
	}
	return j.Format, nil
}

// checkOverwrite refuses an output that is, under any name, a file that the job reads.
func (j Job) checkOverwrite() error {
	out := statOf(j.Out, j.Stdout)
	if out == nil || !out.Mode().IsRegular() {
		return nil
	}
	for _, source := range []struct {
		role string
		info fs.FileInfo
	}{
		{"input", statOf(j.In, j.Stdin)},
		{"reference", statOf(j.Reference, nil)},
		{"blur kernel", statOf(j.kernelFile, nil)},
	} {
		if source.info != nil && os.SameFile(out, source.info) {
			return fmt.Errorf("-out %s is the same file as the %s, and would overwrite it", j.Out, source.role)
		}
	}
	return nil
}

// statOf describes the named file, or the stream that Pipe stands for, or is nil.
func statOf(name string, stream any) fs.FileInfo {
	if name != Pipe {
		info, _ := os.Stat(name)
		return info
	}
	if file, ok := stream.(*os.File); ok {
		info, _ := file.Stat()
		return info
	}
	return nil
}

// about starts an error with the name of its file, unless it has the name already.
func about(name string, err error) error {
	if err == nil || strings.Contains(err.Error(), name+": ") {
		return inFlags(err)
	}
	return fmt.Errorf("%s: %w", name, inFlags(err))
}

// plainPathError drops the system call's name from a failure to open a file.
func plainPathError(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok && path.Op == "open" {
		return fmt.Errorf("%s: %w", path.Path, path.Err)
	}
	return err
}
