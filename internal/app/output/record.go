package output

import (
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/sys/release"
)

// Record returns the line by which a file of some format tells how it was made: at the ρ of a
// frame, or for nil at that of each selected channel. It has no date, so that the same work gives the same file.
func (w *Writer) Record(format imgio.Format, frame []float64) string {
	var rhos, weights []float64
	for _, c := range w.File.Selected() {
		strength, zWeights := w.Tally.Solved(c.Pages[0])
		rhos, weights = append(rhos, strength.Each()...), append(weights, slices.Compact(slices.Clone(zWeights))...)
	}
	if frame != nil {
		rhos = frame
	}
	command, p := w.File.Command, w.File.Pages[0]
	found := map[string]string{"bayer": p.Mosaic, "z-weight": option.List(weights)}
	if _, _, channels := p.Size(); channels > 1 && p.Mosaic == "" {
		found["color"] = string(p.Settings().Color)
	}
	if format != imgio.JPEG {
		command.Quality = 0
	}
	return "denoise " + release.Version() + ": " + command.Record(found, rhos)
}
