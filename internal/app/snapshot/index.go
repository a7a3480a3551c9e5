package snapshot

import (
	"cmp"
	"encoding/json"
	"io"

	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/tvpath"
)

// format is the version of path.json and of the ledger. Fields may be added to
// a version, but none may go or change its meaning.
const format = 1

// index is the content of path.json.
type index struct {
	Format  int            `json:"format"`
	Input   string         `json:"input"`
	Rows    int            `json:"rows"`
	Cols    int            `json:"cols"`
	Method  tvpath.Method  `json:"method"`
	NoKinks bool           `json:"no_kinks,omitempty"` // the lasso only jumped
	Penalty tvpath.Penalty `json:"penalty"`
	Noise   tvpath.Noise   `json:"noise"`
	Refined bool           `json:"refined,omitempty"`
	Color   tvpath.Color   `json:"color"`
	tvpath.NoiseLevel
	Status       tvpath.Status `json:"status"`
	Suggested    int           `json:"suggested"`
	SuggestedRho viewer.Number `json:"suggested_rho"`
	Frames       []frameEntry  `json:"frames"`
}

type frameEntry struct {
	viewer.Frame
	Objective viewer.Number `json:"objective"`
	Gap       viewer.Number `json:"gap"`
	Kinks     int           `json:"kinks,omitempty"`
}

func newFrameEntry(file string, fit tvpath.Fit) frameEntry {
	return frameEntry{
		Frame: viewer.Frame{
			File: file, Rho: fit.Rho, DF: viewer.Number(fit.DF), Risk: viewer.Number(fit.Risk), Status: fit.Status,
		},
		Objective: viewer.Number(fit.Objective),
		Gap:       viewer.Number(fit.Gap),
		Kinks:     fit.Kinks,
	}
}

func newIndex(options Options, path *tvpath.Path, frames []frameEntry) *index {
	return &index{
		Format:       format,
		Input:        options.Name,
		Rows:         options.Input.Rows,
		Cols:         options.Input.Cols,
		Method:       cmp.Or(options.Settings.Method, tvpath.TV),
		NoKinks:      options.Settings.Jump && !options.Kinks,
		Penalty:      cmp.Or(options.Settings.Penalty, tvpath.Anisotropic),
		Noise:        cmp.Or(options.Settings.Noise, tvpath.Gaussian),
		Refined:      options.Settings.Refine,
		Color:        path.Suggestion.Color,
		NoiseLevel:   path.Suggestion.NoiseLevel,
		Status:       path.Status,
		Suggested:    path.Suggested,
		SuggestedRho: viewer.Number(path.Suggestion.Rho),
		Frames:       frames,
	}
}

func (x *index) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(x)
}

// files names the files of the run that wrote x, or none if x is not a path.
func (x *index) files() []string {
	if x.Format != format || len(x.Frames) == 0 {
		return nil
	}
	names := []string{IndexFile, PageFile, SheetFile}
	if x.Method == tvpath.Lasso && !x.NoKinks {
		names = append(names, KinksFile)
	}
	for _, frame := range x.Frames {
		names = append(names, frame.File)
	}
	return names
}

// page returns what the viewer shows of the path.
func (x *index) page() viewer.Page {
	page := viewer.Page{
		Name: x.Input, Method: x.Method, Penalty: x.Penalty, Noise: x.Noise, Refined: x.Refined, NoiseLevel: x.NoiseLevel,
		Status: x.Status, Suggested: x.Suggested, SuggestedRho: x.SuggestedRho,
	}
	for _, frame := range x.Frames {
		page.Frames = append(page.Frames, frame.Frame)
	}
	return page
}
