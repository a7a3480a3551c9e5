package job

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
)

// record returns the line by which an output tells how it was made. It has no date
// and no folder, so that the same work gives the same file.
func (r *run) record(rhos []float64) string {
	p, blur := r.pages[0], r.blur
	if r.kernelFile != "" {
		blur = filepath.Base(blur)
	}
	var color, hot, refined string
	if _, _, channels := p.Size(); channels > 1 && p.Mosaic == "" {
		color = string(p.Settings().Color)
	}
	if r.HotPixels {
		hot = "filled"
	}
	if r.Settings.Refine {
		refined = "patches"
	}
	var weights []float64
	for _, pages := range r.channels() {
		own, known := r.tally.zWeights[pages[0].Stored.StackChannel]
		if !known {
			own = r.zWeights(pages[0])
		}
		weights = append(weights, slices.Compact(slices.Clone(own))...)
	}
	words := []string{"denoise", cmp.Or(r.Version, "(devel)") + ":"}
	for _, fact := range [][2]string{
		{"method", string(r.report.Method)}, {"penalty", string(r.report.Penalty)}, {"noise", string(r.report.Noise)},
		{"color", color}, {"bayer", p.Mosaic}, {"blur", blur}, {"hot-pixels", hot}, {"refine", refined},
		{"z-weight", ListRhos(weights)}, {"rho", ListRhos(rhos)},
	} {
		if fact[1] != "" {
			words = append(words, fact[0]+"="+strings.Join(strings.Fields(fact[1]), "_"))
		}
	}
	return strings.Join(words, " ")
}

// rhos returns that of each selected channel, once the first page has been solved.
func (r *run) rhos() (rhos []float64) {
	for _, pages := range r.channels() {
		solved, ok := r.tally.strengths[pages[0].Stored.StackChannel]
		if !ok {
			solved = r.strength(pages[0])
		}
		rhos = append(rhos, solved.Each()...)
	}
	return rhos
}
