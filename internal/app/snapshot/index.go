package snapshot

import (
	"encoding/json"
	"fmt"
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
	pathEntry
	// Channels lists every channel of a stack, the one above among them, if there are several.
	Channels []channelEntry `json:"channels,omitempty"`
}

type channelEntry struct {
	Name string `json:"name"`
	pathEntry
}

type pathEntry struct {
	tvpath.NoiseLevel
	ZWeights     []float64     `json:"z_weights,omitempty"`
	Status       tvpath.Status `json:"status"`
	Suggested    int           `json:"suggested"`
	SuggestedRho viewer.Number `json:"suggested_rho"`
	FileSigma    viewer.Number `json:"file_sigma"`
	RhoScale     viewer.Number `json:"rho_scale"`
	Unit         string        `json:"unit,omitempty"`
	Frames       []frameEntry  `json:"frames"`
}

type frameEntry struct {
	viewer.Frame
	FileRho   viewer.Number `json:"file_rho"`
	Objective viewer.Number `json:"objective"`
	Gap       viewer.Number `json:"gap"`
	Bound     viewer.Number `json:"bound,omitempty"`
	Kinks     int           `json:"kinks,omitempty"`
}

func newFrameEntry(file string, fit tvpath.Fit, units viewer.Units) frameEntry {
	return frameEntry{
		Frame: viewer.Frame{
			File: file, Rho: fit.Rho, Shares: fit.Shares, Status: fit.Status,
			DF: viewer.Number(fit.DF), Risk: viewer.Number(fit.Risk),
		},
		FileRho:   viewer.Number(units.Rho.ToFile(fit.Rho)),
		Objective: viewer.Number(fit.Objective),
		Gap:       viewer.Number(fit.Gap),
		Bound:     viewer.Number(fit.Bound),
		Kinks:     fit.Kinks,
	}
}

func newIndex(options Options, lead *track, all []*track) *index {
	scene := options.Scene
	choice := func(name string) string { return fmt.Sprint(scene.Model[name]) }
	x := &index{
		Format:    format,
		Input:     scene.Name,
		Rows:      scene.Rows,
		Cols:      scene.Cols,
		Method:    tvpath.Method(choice("method")),
		NoKinks:   choice("method") == string(tvpath.Lasso) && !options.Kinks,
		Penalty:   tvpath.Penalty(choice("penalty")),
		Noise:     tvpath.Noise(choice("noise")),
		Refined:   scene.Model["refine"] == true,
		Color:     lead.path.Suggestion.Color,
		pathEntry: lead.entry(),
	}
	if scene.Cut != nil {
		x.Rows = scene.Cut.Rows
	}
	for i := 0; len(all) > 1 && i < len(all); i++ {
		x.Channels = append(x.Channels, channelEntry{all[i].layer.Channels[0].Name, all[i].entry()})
	}
	return x
}

func (t *track) entry() pathEntry {
	return pathEntry{
		NoiseLevel:   t.path.Suggestion.NoiseLevel,
		ZWeights:     t.path.Suggestion.ZWeights,
		Status:       t.path.Status,
		Suggested:    t.path.Suggested,
		SuggestedRho: viewer.Number(t.path.Suggestion.Rho),
		FileSigma:    viewer.Number(t.layer.Units.Sigma.ToFile(t.path.Suggestion.Sigma)),
		RhoScale:     viewer.Number(t.layer.Units.Rho),
		Unit:         t.layer.Units.Name,
		Frames:       t.frames,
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
	for _, channel := range x.Channels {
		for _, frame := range channel.Frames {
			names = append(names, frame.File)
		}
	}
	return names
}
