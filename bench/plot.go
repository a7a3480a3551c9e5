package bench

import (
	"cmp"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"example.com/exactpath/bench/internal/chart"
	"example.com/exactpath/internal/sys/atomicfile"
)

// plotWriter returns the encoder that a file's extension names, or nil.
func plotWriter(name string) func(chart.Figure, io.Writer) error {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".png":
		return chart.Figure.WritePNG
	case ".svg":
		return chart.Figure.WriteSVG
	}
	return nil
}

func (r *report) writePlot(name string) error {
	times := chart.Panel{XLabel: "pixels", YLabel: "seconds"}
	memory := chart.Panel{XLabel: "pixels", YLabel: "peak memory, MB"}
	plot := chart.Figure{Title: r.title()}
	for _, g := range r.Growth {
		rows := r.measured(g.Method)
		if len(rows) == 0 {
			continue
		}
		slices.SortFunc(rows, func(a, b row) int { return cmp.Compare(a.pixels(), b.pixels()) })
		var seconds, megabytes []chart.Point
		for _, row := range rows {
			seconds = append(seconds, chart.Point{X: row.pixels(), Y: row.Seconds})
			if row.PeakBytes > 0 {
				megabytes = append(megabytes, chart.Point{X: row.pixels(), Y: float64(row.PeakBytes) / 1e6})
			}
		}
		times.Series, memory.Series = append(times.Series, seconds), append(memory.Series, megabytes)
		plot.Legend = append(plot.Legend, shorten(g.Method)+figure(": time grows as pixels^%.2f", g.Exponent))
	}
	plot.Panels = []chart.Panel{times, memory}
	return atomicfile.Write(name, func(w io.Writer) error { return plotWriter(name)(plot, w) })
}
