package live

import (
	"context"
	"encoding/json"
	"io"
	"maps"
	"net/http"

	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/viewer"
)

// request holds the fields of every kind of request.
type request struct {
	subject
	Scene int `json:"scene"`
	// Rhos are normalized for a picture, and for a command or a save in the units of the command's -rho.
	Rhos []viewer.Number `json:"rhos"`
	// Wanted are the entries of Rhos whose suggested ρ an outline must have.
	Wanted []int `json:"wanted"`
	// Area is left, top, right and bottom. A picture of it is reduced 2^Level times.
	Area      [4]int32 `json:"area"`
	Level     int      `json:"level"`
	WithInput bool     `json:"withInput"`
	// Name is that of the result, within its folder.
	Name    string `json:"name"`
	Replace bool   `json:"replace"`
	// Command is the one that the page shows for a save.
	Command string `json:"command"`
	// Chosen is the page's own record of what was chosen for the file.
	Chosen json.RawMessage `json:"chosen"`
}

func (r *request) rhos() (rhos []float64) {
	for _, rho := range r.Rhos {
		rhos = append(rhos, float64(rho))
	}
	return rhos
}

func (s *Session) route(w *answer, r *http.Request, path string, body []byte) error {
	if r.Method != http.MethodPost && path == "" {
		s.remembering.Lock()
		page := viewer.Live{Files: s.labels, Model: s.Choices(), Chosen: maps.Clone(s.chosen)}
		s.remembering.Unlock()
		for _, row := range s.Table() {
			if row.Label != "" {
				page.Boxes = append(page.Boxes, [2]string{row.Name, row.Label})
			}
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		return viewer.WriteLive(w, page)
	}
	do := map[string]func(context.Context, io.Writer, *request) error{
		"outline": s.outline, "picture": s.picture, "chart": s.chart, "command": s.command, "save": s.save, "remember": s.remember,
	}[path]
	if r.Method != http.MethodPost || do == nil {
		return refuse(http.StatusNotFound, "there is no such page")
	}
	var asked request
	if err := json.Unmarshal(body, &asked); err != nil {
		return refuse(http.StatusBadRequest, "the request is malformed: %v", err)
	}
	if asked.File < 0 || asked.File >= len(s.inputs) {
		return refuse(http.StatusNotFound, "there is no file %d", asked.File)
	}
	ctx := r.Context()
	err := do(ctx, w, &asked)
	if err != nil && w.begun && ctx.Err() == nil { // too late for a status
		return send(w, map[string]string{"error": option.View.Explain(err).Error()}, nil)
	}
	return err
}

// remember keeps a file's choices for the pages that are opened later.
func (s *Session) remember(_ context.Context, _ io.Writer, r *request) error {
	s.remembering.Lock()
	defer s.remembering.Unlock()
	s.chosen[r.File] = r.Chosen
	return nil
}
