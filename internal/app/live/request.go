package live

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"io"
	"path/filepath"

	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/sys/loopback"
)

// request holds the fields of every kind of request.
type request struct {
	subject
	Scene int             `json:"scene"`
	Rhos  []viewer.Number `json:"rhos"`
	// Area is left, top, right and bottom. A picture of it is reduced 2^Level times.
	Area      [4]int32 `json:"area"`
	Level     int      `json:"level"`
	WithInput bool     `json:"withInput"`
	// Name is that of the result, within its folder.
	Name    string `json:"name"`
	Replace bool   `json:"replace"`
}

func (r *request) rhos() (rhos []float64) {
	for _, rho := range r.Rhos {
		rhos = append(rhos, float64(rho))
	}
	return rhos
}

func (s *Session) route(ctx context.Context, w *loopback.Response, r *loopback.Request) error {
	if r.Method == "GET" && r.Path == "" {
		page := viewer.Live{Model: s.Choices()}
		for _, name := range s.inputs {
			page.Files = append(page.Files, filepath.Base(name))
		}
		for _, row := range s.Table() {
			if row.Label != "" {
				page.Boxes = append(page.Boxes, [2]string{row.Name, row.Label})
			}
		}
		w.Type = "text/html; charset=utf-8"
		return viewer.WriteLive(w, page)
	}
	answer := map[string]func(context.Context, io.Writer, *request) error{
		"outline": s.outline, "picture": s.picture, "chart": s.chart, "command": s.command, "save": s.save,
	}[r.Path]
	if r.Method != "POST" || answer == nil {
		return loopback.Refuse(loopback.NotFound, "there is no such page")
	}
	var asked request
	if err := json.Unmarshal(r.Body, &asked); err != nil {
		return loopback.Refuse(loopback.BadRequest, "the request is malformed: %v", err)
	}
	if asked.File < 0 || asked.File >= len(s.inputs) {
		return loopback.Refuse(loopback.NotFound, "there is no file %d", asked.File)
	}
	messages := &stream{to: w}
	err := answer(ctx, messages, &asked)
	if err != nil && messages.begun && ctx.Err() == nil { // too late for a status
		return send(w, map[string]string{"error": option.View.Explain(err).Error()}, nil)
	}
	return err
}

// stream tells whether an answer has begun.
type stream struct {
	to    io.Writer
	begun bool
}

func (s *stream) Write(p []byte) (int, error) {
	s.begun = true
	return s.to.Write(p)
}

// send writes one message, as page/server.js reads it: two lengths, JSON and bytes.
func send(w io.Writer, head any, body []byte) error {
	text, err := json.Marshal(head)
	if err != nil {
		return err
	}
	lengths := binary.LittleEndian.AppendUint32(nil, uint32(len(text)))
	lengths = binary.LittleEndian.AppendUint32(lengths, uint32(len(body)))
	if _, err = w.Write(append(lengths, text...)); err == nil {
		_, err = w.Write(body)
	}
	return err
}
