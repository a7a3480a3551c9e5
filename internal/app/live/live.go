// Package live is the server behind denoise view. It hands the page of package
// viewer the pictures of a [view.View], and runs a [job.Job] to save.
//
// A request names a file only by its place in the list of inputs, and states all that
// it depends on. So the view that was used last is only a cache.
package live

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/app/view"
	"example.com/exactpath/internal/picture"
)

// Config says what is viewed.
type Config struct {
	// Command has a file, a folder or a pattern as In, and as Out the folder to save
	// into, or nothing for the input's. It is checked, and its MaxMemory is set.
	option.Command
	// Flags are further ones that the command for a result must have.
	Flags []string
	// Saved is told of each result.
	Saved func(*report.Report)
}

// Session is the files on offer.
type Session struct {
	Config
	// labels are the inputs' names in the menu.
	inputs, labels []string

	remembering sync.Mutex
	chosen      map[int]json.RawMessage // by file

	// turn is held by the one request that may use the view, or the memory of one.
	turn    chan struct{}
	waiting atomic.Int32 // for it
	view    *view.View
	viewed  string // its subject, as text
	// stamps has the state of each input when its page last got an outline.
	stamps map[int][]fs.FileInfo
	// asked has, by its name, each file whose replacing the user was asked about.
	asked  map[string]question
	tokens []byte
}

// subject is what a view is opened for.
type subject struct {
	File  int            `json:"file"`
	Model option.Choices `json:"model"`
}

// Open lists the inputs, and makes the folder for results. A lone input must be one
// that can be viewed. The caller closes the session.
func Open(ctx context.Context, config Config) (_ *Session, err error) {
	s := &Session{Config: config, turn: make(chan struct{}, 1), stamps: map[int][]fs.FileInfo{}}
	s.chosen, s.asked = map[int]json.RawMessage{}, map[string]question{}
	if err := picture.LoadKernel(ctx, &s.Command); err != nil {
		return nil, err
	}
	found, err := inputs.List(config.In)
	if err != nil {
		return nil, err
	}
	// Here -out is always a folder, and tells nothing of the input.
	if s.inputs = found.Files; picture.IsOneVolume(ctx, option.Command{In: config.In, Options: config.Options}) {
		s.inputs = []string{config.In}
	}
	if s.labels = labelsOf(s.inputs); len(s.inputs) == 1 {
		if err := s.openAfresh(ctx, subject{Model: config.Choices()}); err != nil {
			return nil, option.View.Explain(err)
		}
	}
	if out := config.Out; out != "" {
		if err := os.MkdirAll(out, 0o777); err != nil {
			s.Close()
			return nil, fmt.Errorf("cannot make the folder %s: %w", out, withoutPath(err))
		}
	}
	return s, nil
}

// Close gives up the view and its memory. A later request opens it again.
func (s *Session) Close() {
	if s.view != nil {
		s.view.Close()
		s.view, s.tokens = nil, nil
		debug.FreeOSMemory()
	}
}

// Serve answers the page until ctx is done, and until the work under way has wound up.
func (s *Session) Serve(ctx context.Context, server *Server) error {
	var early sync.WaitGroup
	defer early.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	early.Go(func() { // while the browser starts; the page will meet any error itself
		_ = s.outline(ctx, io.Discard, &request{subject: subject{Model: s.Choices()}, Scene: -1})
	})
	return server.serve(ctx, func(w *answer, r *http.Request, path string, body []byte) error {
		w.blocks = func() bool { return s.waiting.Load() > 0 }
		return option.View.Explain(s.route(w, r, path, body))
	})
}

// inTurn does some work once no other request is at work.
func (s *Session) inTurn(ctx context.Context, work func() error) error {
	s.waiting.Add(1)
	select {
	case s.turn <- struct{}{}:
		s.waiting.Add(-1)
		defer func() { <-s.turn }()
		return work()
	case <-ctx.Done():
		s.waiting.Add(-1)
		return ctx.Err()
	}
}

// commandFor returns the command on a subject, without an output.
func (s *Session) commandFor(sub subject) (option.Command, error) {
	c := s.Command
	c.In, c.Out = s.inputs[sub.File], ""
	return c.WithChoices(sub.Model)
}

// open makes the view that of a subject.
func (s *Session) open(ctx context.Context, sub subject) error {
	key := fmt.Sprint(sub)
	if s.view != nil && s.viewed == key {
		return nil
	}
	c, err := s.commandFor(sub)
	if err != nil {
		return err
	}
	s.Close()
	s.viewed = key
	s.view, err = view.Open(ctx, c)
	return err
}

// openAfresh is open for an input that may have changed on the disk.
func (s *Session) openAfresh(ctx context.Context, sub subject) error {
	now, err := statInput(s.inputs[sub.File])
	if err != nil {
		return err
	}
	if s.checkUnchanged(sub.File) != nil {
		s.Close()
	}
	s.stamps[sub.File] = now
	return s.open(ctx, sub)
}

// checkUnchanged refuses an input that is not the one whose outline the page has.
func (s *Session) checkUnchanged(file int) error {
	now, err := statInput(s.inputs[file])
	if err != nil {
		return err
	}
	was, seen := s.stamps[file]
	if !seen {
		s.stamps[file] = now
	} else if !slices.EqualFunc(was, now, unchanged) {
		return fmt.Errorf("%s: the file has changed; reload the page", s.inputs[file])
	}
	return nil
}
