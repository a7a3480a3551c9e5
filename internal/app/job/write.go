package job

import (
	"cmp"
	"context"
	"io"
	"path/filepath"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/sys/atomicfile"
)

// outputFormat returns the format that -out or -format names. A pipe without
// either gets the input's, or PNG where that can only be read.
func (r *run) outputFormat() imgio.Format {
	if r.Out != Pipe {
		format, _ := r.namedFormat() // Validate has seen its error
		return format
	}
	same, _ := imgio.ParseFormat(string(r.file.Format()))
	return cmp.Or(r.Format, same, imgio.PNG)
}

func (r *run) outputName() string {
	if r.Out == Pipe {
		return "standard output"
	}
	return r.Out
}

func (r *run) outputPages() []imgio.Page {
	pages := make([]imgio.Page, len(r.pages))
	for i, p := range r.pages {
		pages[i] = p.output()
	}
	return pages
}

// checkOutput refuses an output that cannot hold the result or cannot be written.
func (r *run) checkOutput() error {
	if r.Out == "" {
		return nil
	}
	if _, err := imgio.Check(r.outputFormat(), r.outputPages()); err != nil {
		return about(r.outputName(), err)
	}
	inNewFolder := r.Snapshots != "" && filepath.Dir(r.Out) == filepath.Clean(r.Snapshots) && statOf(r.Snapshots, nil) == nil
	if r.Out == Pipe || inNewFolder {
		return nil
	}
	return atomicfile.Check(r.Out)
}

// results hand over the output's channels in order: page by page, or in bands of rows.
type results func(ctx context.Context, use func(channels [][]float64) error) error

// write encodes results as they come.
func (r *run) write(ctx context.Context, each results) error {
	encode := func(w io.Writer) (err error) {
		var notes []string
		r.report.Clipped, notes, err = r.encode(ctx, w, r.outputName(), r.outputFormat(), r.outputPages(), each)
		r.report.note(notes...)
		return err
	}
	switch r.Out {
	case "":
		return each(ctx, func([][]float64) error { return nil })
	case Pipe:
		return encode(r.Stdout)
	}
	return atomicfile.Write(r.Out, encode)
}

// encode writes a file, and returns the number of clipped samples and what else was lost.
func (r *run) encode(
	ctx context.Context, w io.Writer, name string, format imgio.Format, pages []imgio.Page, each results,
) (clipped int64, notes []string, err error) {
	encoder, err := imgio.NewWriter(w, format, pages, imgio.WriteOptions{Threads: r.Settings.Threads})
	if err != nil {
		return 0, nil, about(name, err)
	}
	defer encoder.Close()
	if err = each(ctx, func(channels [][]float64) error { return about(name, encoder.Write(ctx, channels)) }); err == nil {
		err = about(name, encoder.Close())
	}
	return encoder.Clipped(), encoder.Notes(), err
}
