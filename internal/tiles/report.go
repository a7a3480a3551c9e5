package tiles

import (
	"time"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// Report describes an output, or one shard of it.
type Report struct {
	// Fit sums over tiles and pages, and has no Risk. Its ρ and noise are those of
	// the first page. Its Status is MemoryLimit if Bound is above Tolerance.
	tvpath.Fit
	// StackChannels lists the sets of pages that share a ρ.
	StackChannels []StackChannel
	// No sample is further than Bound from that of a whole solve, before rounding.
	// Tolerance is the bound that was aimed for. Both are on ρ's scale.
	Bound, Tolerance float64
	// Tiles counts the tiles of all planes, and Margin is the widest that one needed.
	Tiles, Margin int
	// In is the input's path, File the file that was written, and Pages the output's pages.
	In, File string
	Pages    []imgio.Page
	// Resumed counts the rows that an earlier run had finished.
	Resumed int
	// Clipped and Notes are those of [imgio.Writer]. A shard has neither.
	Clipped int64
	Notes   []string
}

// StackChannel describes the pages that share a ρ.
type StackChannel struct {
	Rho       float64
	PlaneRhos []float64
	tvpath.NoiseLevel
	// Scale is that of their [imgio.Page]: it turns the gain into stored units.
	Scale float64
}

func (r *run) report(file string, sum tally, resumed int) *Report {
	first := r.Groups[0]
	report := &Report{
		Fit: tvpath.Fit{
			Rho: first.Rho, PlaneRhos: first.PlaneRhos, NoiseLevel: first.Noise,
			DF: float64(sum.Regions), Objective: sum.Objective, Gap: sum.Gap,
			Status: tvpath.Optimal, Elapsed: time.Duration(sum.Nanoseconds),
		},
		Bound: sum.Bound, Tolerance: first.Tolerance,
		Tiles: int(sum.Tiles), Margin: int(sum.Margin),
		In: r.In, File: file, Pages: r.outputs(), Resumed: resumed,
	}
	for i, pages := range r.grouped() {
		g := r.Groups[i]
		report.StackChannels = append(report.StackChannels, StackChannel{g.Rho, g.PlaneRhos, g.Noise, pages[0].Stored.Scale()})
		report.Tolerance = max(report.Tolerance, g.Tolerance)
		report.Missing += g.Missing
		report.Clamped += g.Clamped
	}
	switch {
	case sum.Stalled:
		report.Status = tvpath.Stalled
	case sum.Unproved:
		report.Status = tvpath.MemoryLimit
	}
	return report
}
