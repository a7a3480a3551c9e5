package live

import (
	"cmp"
	"context"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/output"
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
	c.Rho, c.Out = r.rhos(), option.Absolute(filepath.Join(cmp.Or(s.Out, filepath.Dir(inputs.Place(c.In))), r.Name)) // or "-" would be a pipe
	err = cmp.Or(err, c.Check())
	return job.Job{Command: c}, err
}

// line returns a job's command for the shell.
func (s *Session) line(j job.Job) string {
	return shell.Join(append(j.Line(s.Flags...), "-rho", cmp.Or(option.List(j.Rho), option.Auto)))
}

// command sends the line that does what save would, and one without -rho that does the same to all files.
func (s *Session) command(_ context.Context, w io.Writer, r *request) error {
	j, err := s.saving(r)
	if err != nil {
		return err
	}
	lines := map[string]string{"command": s.line(j), "folder": "", "folderNote": ""}
	if len(s.inputs) > 1 {
		lines["folder"], lines["folderNote"] = s.folderLine(j.Command)
	}
	return send(w, lines, nil)
}

// folderLine returns the batch, and what to know of it. A batch keeps the files' names, so it needs a folder apart from them.
func (s *Session) folderLine(c option.Command) (line, note string) {
	folder := commonFolder(s.inputs)
	if c.In, c.Out = s.In, option.Absolute(s.Out); s.Out == "" || atomicfile.SameFile(s.Out, folder) {
		c.Out = folder + "-denoised"
	}
	c.Out += string(filepath.Separator)
	if err := output.CheckFolder(c, s.inputs); err != nil {
		return "", "No one command serves them all: " + err.Error()
	}
	return shell.Join(c.Line(s.Flags...)), "A ρ that is left at the suggested one is suggested anew for each file. Results keep their files' names."
}

// isShown reports whether a line is the job's. A page spells numbers in its own way.
func (s *Session) isShown(line string, j job.Job) bool {
	const flag = " -rho "
	at := strings.LastIndex(line, flag)
	if at < 0 {
		return false
	}
	shown := j
	rows := shown.Table()
	rho := rows[slices.IndexFunc(rows, func(r option.Row) bool { return r.Name == "rho" })]
	return rho.Set(strings.Trim(line[at+len(flag):], "'")) == nil && s.line(shown) == s.line(j) && strings.HasPrefix(s.line(j), line[:at]+flag)
}

// save runs the job on the whole input, and sends its progress and then its report.
func (s *Session) save(ctx context.Context, w io.Writer, r *request) error {
	j, err := s.saving(r)
	if err != nil {
		return err
	}
	if r.Command != "" && !s.isShown(r.Command, j) {
		return refuse(http.StatusPreconditionFailed, "the request is not the command that is shown; reload the page")
	}
	return s.inTurn(ctx, func() error {
		if err := cmp.Or(s.checkTarget(j, r.Replace), j.CheckFile(), s.checkUnchanged(r.File)); err != nil {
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

// question is a command that would replace a file, and that file as it then was.
type question struct {
	line string
	file fs.FileInfo
}

// checkTarget refuses to replace an input, and to write through a link or into a device. It lets
// a file be replaced only by the command that the user was asked about, and only as it was then.
func (s *Session) checkTarget(j job.Job, replace bool) error {
	info, err := os.Lstat(j.Out)
	isOut := func(in string) bool { return atomicfile.SameFile(in, j.Out) }
	// A folder lists the results of an earlier run among its inputs.
	isInput := func(in string) bool { return isOut(in) && (in == j.In || !output.IsResultOf(in, j.In)) }
	read, _ := inputs.List(j.In) // whose fault the job tells
	asked := s.asked[j.Out]
	delete(s.asked, j.Out)
	switch {
	case err != nil: // the job tells if it cannot be written
		return nil
	case slices.ContainsFunc(s.inputs, isInput) || slices.ContainsFunc(append(read.Files, s.Files()...), isOut):
		return refuse(http.StatusForbidden, "%s is an input, and is never replaced", j.Out)
	case !atomicfile.IsOrdinary(info.Mode()) && (!info.IsDir() || !imgio.IsStore(j.Out)):
		return refuse(http.StatusForbidden, "%s is a link, a folder or a device, and is never replaced", j.Out)
	case !replace || asked.line != s.line(j) || !unchanged(asked.file, info):
		s.asked[j.Out] = question{s.line(j), info}
		return exists(j.Out)
	}
	return nil
}

func exists(name string) error { return refuse(http.StatusConflict, "%s exists", name) }
