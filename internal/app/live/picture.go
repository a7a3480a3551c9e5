package live

import (
	"cmp"
	"context"
	"image"
	"io"
	"net/http"
	"path/filepath"
	"strings"

	"example.com/exactpath/internal/app/view"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/tvpath"
)

const deepestLevel = 20

// head describes the samples that follow it: the input's tokens, if any, and then the result's, if any.
type head struct {
	Width      int `json:"width"`
	Height     int `json:"height"`
	InputBytes int `json:"inputBytes"`

	Settled bool   `json:"settled"`
	Doubt   string `json:"doubt"`
	// Errors has one for each strength, and Statuses for each layer.
	Errors   []viewer.Number `json:"errors"`
	Statuses []tvpath.Status `json:"statuses"`
}

func (s *Session) outline(ctx context.Context, w io.Writer, r *request) error {
	return s.inTurn(ctx, func() error {
		if err := s.openAfresh(ctx, r.subject); err != nil {
			return err
		}
		outline, err := s.view.Outline(ctx, r.Scene, r.Wanted...)
		if err != nil {
			return err
		}
		if folder := filepath.Dir(s.labels[r.File]); s.Out != "" && folder != "." { // their results share one folder
			outline.Output = strings.TrimLeft(strings.ReplaceAll(filepath.ToSlash(folder), "/", "-"), ".") + "-" + outline.Output
		}
		return send(w, outline, nil)
	})
}

// withView does some work on the view of a subject.
func (s *Session) withView(ctx context.Context, sub subject, work func() error) error {
	return s.inTurn(ctx, func() error {
		if err := cmp.Or(ctx.Err(), s.checkUnchanged(sub.File)); err != nil {
			return err
		}
		if err := s.open(ctx, sub); err != nil {
			return err
		}
		return work()
	})
}

// picture sends an area at once, and again when it has settled.
func (s *Session) picture(ctx context.Context, w io.Writer, r *request) error {
	if r.Level < 0 || r.Level > deepestLevel {
		return refuse(http.StatusBadRequest, "the level must be from 0 to %d", deepestLevel)
	}
	area := image.Rectangle{image.Pt(int(r.Area[0]), int(r.Area[1])), image.Pt(int(r.Area[2]), int(r.Area[3]))}
	withInput := r.WithInput
	return s.withView(ctx, r.subject, func() error {
		return s.view.Solve(ctx, r.Scene, area, r.rhos(), func(picture view.Picture) error {
			err := s.sendPicture(w, picture, 1<<r.Level, withInput)
			withInput = false
			return err
		})
	})
}

// chart sends the whole input, reduced for the map.
func (s *Session) chart(ctx context.Context, w io.Writer, r *request) error {
	return s.withView(ctx, r.subject, func() error {
		parts, err := s.view.Chart(ctx, r.Scene)
		if err != nil {
			return err
		}
		return s.sendPicture(w, view.Picture{Parts: parts}, 1, true)
	})
}

func (s *Session) sendPicture(w io.Writer, picture view.Picture, side int, withInput bool) error {
	size := picture.Parts[0].Area.Size().Add(image.Pt(side-1, side-1)).Div(side)
	h := head{Width: size.X, Height: size.Y, Settled: picture.Settled, Doubt: picture.Doubt}
	s.tokens = s.tokens[:0]
	for _, part := range picture.Parts {
		h.Errors, h.Statuses = append(h.Errors, part.Errors...), append(h.Statuses, part.Status)
		if withInput {
			s.tokens = part.Layer.AppendPicture(s.tokens, part.Input, part.Area, side, false)
		}
	}
	h.InputBytes = len(s.tokens)
	for _, part := range picture.Parts {
		if picture.Fresh {
			s.tokens = part.Layer.AppendPicture(s.tokens, part.Result, part.Area, side, part.Clipped)
		}
	}
	return send(w, h, s.tokens)
}
