package live

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/internal/sys/shell"
)

// saving returns the job that a request to save stands for.
func (s *Session) saving(r *request) (job.Job, error) {
	const longestName = 255
	plain := filepath.IsLocal(r.Name) && !strings.ContainsAny(r.Name, `/\`) && !strings.HasPrefix(r.Name, ".")
	if !plain || len(r.Name) > longestName || strings.ContainsFunc(r.Name, unicode.IsControl) {
		return job.Job{}, refuse(http.StatusForbidden, "give a name without a folder or a dot in front")
	}
	c, err := s.commandFor(r.subject)
	c.Rho, c.Out = r.rhos(), option.Absolute(filepath.Join(cmp.Or(s.Out, filepath.Dir(c.In)), r.Name)) // or "-" would be a pipe
	err = cmp.Or(err, c.Check())
	return job.Job{Command: c}, err
}

// command sends the line for the shell that does what save would.
func (s *Session) command(_ context.Context, w io.Writer, r *request) error {
	j, err := s.saving(r)
	if err != nil {
		return err
	}
	return send(w, map[string]string{"command": shell.Join(append(j.Line(s.Flags...), "-rho", cmp.Or(option.List(j.Rho), option.Auto)))}, nil)
}

// save runs the job on the whole input, and sends its progress and then its report.
func (s *Session) save(ctx context.Context, w io.Writer, r *request) error {
	j, err := s.saving(r)
	if err != nil {
		return err
	}
	return s.inTurn(ctx, func() error {
		if err := cmp.Or(s.checkTarget(j.Out, r.Replace), j.CheckFile(), s.checkUnchanged(r.File)); err != nil {
			return err
		}
		s.Close() // the job has the whole budget, as it has under the command

		ctx, stop := context.WithCancelCause(ctx)
		defer stop(nil)
		var last progress.Progress
		var told time.Time
		j.Progress = func(p progress.Progress) {
			if p.Note != "" || p.Text == last.Text && time.Since(told) < 100*time.Millisecond {
				return
			}
			last, told = p, time.Now()
			if err := send(w, map[string]any{"text": p.String(), "done": p.Done, "total": p.Total}, nil); err != nil {
				stop(err)
			} else if _, err := os.Lstat(j.Out); err == nil && !r.Replace { // it has appeared since
				stop(exists(j.Out))
			}
		}
		made, err := j.Run(ctx)
		if err != nil {
			return cmp.Or(context.Cause(ctx), err)
		}
		s.Saved(made)
		return send(w, map[string]any{"saved": j.Out, "warnings": append([]string{}, made.Warnings...)}, nil)
	})
}

// checkTarget refuses to replace an input, to write through a link or into a device, and to replace unasked.
func (s *Session) checkTarget(out string, replace bool) error {
	info, err := os.Lstat(out)
	isOut := func(in string) bool { return atomicfile.SameFile(in, out) }
	switch {
	case err != nil: // the job tells if it cannot be written
		return nil
	case slices.ContainsFunc(slices.Concat(s.inputs, s.Files()), isOut):
		return refuse(http.StatusForbidden, "%s is an input, and is never replaced", out)
	case !info.Mode().IsRegular():
		return refuse(http.StatusForbidden, "%s is a link, a folder or a device, and is never replaced", out)
	case !replace:
		return exists(out)
	}
	return nil
}

func exists(name string) error { return refuse(http.StatusConflict, "%s exists", name) }
