package bench

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// columns are the table's. A cell is empty where its figure does not apply.
var columns = []struct {
	title string
	cell  func(row) string
}{
	{"size", row.label},
	{"method", func(r row) string { return shorten(r.Method) }},
	{"time", func(r row) string {
		if r.Timed == wholeProcess {
			return duration(&r.Seconds) + "*"
		}
		return duration(nonZero(r.Seconds))
	}},
	{"peak memory", func(r row) string { return figure("%.1f MB", nonZero(float64(r.PeakBytes)/1e6)) }},
	{"gap", func(r row) string { return figure("%.2g", r.Gap) }},
	{"kinks", func(r row) string { return figure("%d", r.Kinks) }},
	{"factor non-zeros", func(r row) string { return figure("%d", nonZero(r.NonZeros)) }},
	{"cold", func(r row) string { return duration(r.ColdSeconds) }},
	{"cached", func(r row) string { return duration(r.CachedSeconds) }},
	{"time/tv", func(r row) string { return figure("%.3g", nonZero(r.TimesTV)) }},
	{"max error", func(r row) string { return figure("%.2g", r.MaxError) }},
	{"rms error", func(r row) string { return figure("%.2g", r.RMSError) }},
	{"status", func(r row) string { return r.Status }},
}

func (r *report) writeTable(w io.Writer) error {
	lines := make([][]string, 1+len(r.Results))
	for _, column := range columns {
		if !slices.ContainsFunc(r.Results, func(x row) bool { return column.cell(x) != "" }) {
			continue
		}
		lines[0] = append(lines[0], column.title)
		for i, row := range r.Results {
			lines[1+i] = append(lines[1+i], cmp.Or(column.cell(row), "-"))
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s\n\n", r.title())
	for _, line := range lines {
		fmt.Fprintln(table, strings.Join(line, "\t"))
	}
	_, err := fmt.Fprintf(table, "\n%s\n", strings.Join(r.notes(), "\n"))
	return cmp.Or(err, table.Flush())
}

func (r *report) title() string {
	return fmt.Sprintf("Noisy photograph, σ = %g, ρ = %g; %s, threads: %d", r.Sigma, r.Rho, r.System, r.Threads)
}

func (r *report) notes() []string {
	var notes []string
	for _, g := range r.Growth {
		exponent := cmp.Or(figure("%.2f (time against pixels)", g.Exponent), "needs two sizes")
		notes = append(notes, fmt.Sprintf("growth exponent of %s: %s", g.Method, exponent))
	}
	for _, row := range r.Results {
		if row.Reason != "" {
			notes = append(notes, fmt.Sprintf("%s %s at %s: %s", row.Status, shorten(row.Method), row.label(), row.Reason))
		}
	}
	if slices.ContainsFunc(r.Results, func(x row) bool { return x.Timed == wholeProcess }) {
		notes = append(notes, `* the whole process, with its start-up, since it printed no {"seconds": S}`)
	}
	return notes
}

// shorten fits a peer's command into a cell, keeping both of its ends.
func shorten(command string) string {
	const end = 18
	letters := []rune(strings.Join(strings.Fields(command), " "))
	if len(letters) <= 2*end+1 {
		return string(letters)
	}
	return string(letters[:end]) + "…" + string(letters[len(letters)-end:])
}

func duration(seconds *float64) string {
	if seconds != nil && *seconds < 0.9995 {
		return fmt.Sprintf("%.3g ms", *seconds*1000)
	}
	return figure("%.2f s", seconds)
}

func figure[T any](format string, value *T) string {
	if value == nil {
		return ""
	}
	return fmt.Sprintf(format, *value)
}

func nonZero[T int | float64](value T) *T {
	if value == 0 {
		return nil
	}
	return &value
}
