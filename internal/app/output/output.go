// Package output encodes results as they come, into a file that appears whole or not at all.
package output

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/sys/atomicfile"
)

// Writer is where the results of a file go.
type Writer struct {
	File  *picture.File
	Tally *report.Tally
	// Siblings names the files of a batch that keep their names, if this is one of them.
	Siblings []string
}

func (w *Writer) name() string {
	if w.File.Out == option.Pipe {
		return "standard output"
	}
	return w.File.Out
}

func outputsOf(read []*picture.Page) []imgio.Page {
	pages := make([]imgio.Page, len(read))
	for i, p := range read {
		pages[i] = p.Output()
	}
	return pages
}

// Check refuses an output that cannot hold the result or cannot be written.
func (w *Writer) Check(ctx context.Context) error {
	f := w.File
	switch {
	case f.Out == "":
		return nil
	case f.WritesSlices():
		return w.checkSlices()
	case slices.ContainsFunc(f.Slices, func(in string) bool { return atomicfile.SameFile(in, f.Out) }):
		return fmt.Errorf("-out %s is one of the slices, and would overwrite it", f.Out)
	case f.Out == option.Pipe && f.OutputFormat(f.Reader.Format()).IsStore():
		return fmt.Errorf("%s: a store is a folder, and cannot go to a pipe; add -format ome.tif", f.Name)
	}
	if err := f.CheckApart(f.Slices...); err != nil {
		return err
	}
	if _, err := imgio.Check(f.OutputFormat(f.Reader.Format()), outputsOf(f.Pages)); err != nil {
		if loss, ok := errors.AsType[*imgio.LossError](err); ok && len(loss.Formats) > 0 && !survives(ctx, f.Pages[0], loss.Depth) {
			loss.Depth = ""
		}
		return picture.About(w.name(), err)
	}
	if f.Quality != 0 && f.OutputFormat(f.Reader.Format()) != imgio.JPEG && w.Siblings == nil {
		return fmt.Errorf("%s: -quality applies only to JPEG", w.name())
	}
	_, absent := os.Stat(f.Snapshots)
	inNewFolder := f.Snapshots != "" && filepath.Dir(f.Out) == filepath.Clean(f.Snapshots) && absent != nil
	if f.Out == option.Pipe || inNewFolder {
		return nil
	}
	return checkImage(f.Out, f.OutputFormat(f.Reader.Format()))
}

// survives reports whether the middle of the page is still a picture at a depth.
func survives(ctx context.Context, p *picture.Page, depth string) bool {
	const side, mostClipped, overshoot = 256, 0.25, 0.25
	sample, _ := imgio.ParseDepth(depth)
	img, _, err := p.Read(ctx, p.Middle(side), nil)
	if depth == "" || sample.IsFloat() || p.Stored.Calibrated() && p.Stored.Sample.IsFloat() || err != nil {
		return true
	}
	values := slices.DeleteFunc(slices.Concat(img.Planes...), func(v float64) bool { return !engine.Finite(v) })
	if len(values) == 0 {
		return true
	}
	clipped, width := 0, slices.Max(values)-slices.Min(values)
	for _, v := range values {
		if v < -overshoot || v > 1+overshoot {
			clipped++
		}
	}
	return float64(clipped) <= mostClipped*float64(len(values)) && (width == 0 || width > report.FewLevels*p.Stored.WithSample(sample).Step())
}

// Results hand over the output's channels in order: page by page, or in bands of rows.
type Results func(ctx context.Context, use func(channels [][]float64) error) error

// Write encodes results as they come.
func (w *Writer) Write(ctx context.Context, each Results) error {
	f := w.File
	w.Tally.Draft.Clipped = 0 // a frame's, if there are snapshots
	format := f.OutputFormat(f.Reader.Format())
	encode := func(start Start) error {
		return w.encodeResults(ctx, start, w.name(), format, outputsOf(f.Pages), each)
	}
	switch {
	case f.Out == "":
		return each(ctx, func([][]float64) error { return nil })
	case f.Out == option.Pipe:
		return encode(Stream(os.Stdout, format))
	case f.WritesSlices():
		return w.writeSlices(ctx, each)
	}
	return writeImage(f.Out, format, encode)
}

// encodeResults is Encode with the record of the job, and with its losses in the report.
func (w *Writer) encodeResults(ctx context.Context, start Start, name string, format imgio.Format, pages []imgio.Page, each Results) error {
	clipped, notes, err := w.Encode(ctx, start, name, func() []imgio.Page {
		record := w.Record(format, nil)
		for i := range pages {
			pages[i] = pages[i].WithRecord(record).Among(w.Siblings)
		}
		return pages
	}, each)
	w.Tally.Draft.Clipped += clipped
	w.File.Note(notes...)
	return err
}

// Encode writes a file, and returns the number of clipped samples and what else was lost.
// It asks for the pages at the first result, when that one's ρ is known.
func (w *Writer) Encode(
	ctx context.Context, start Start, name string, pages func() []imgio.Page, each Results,
) (clipped int64, notes []string, err error) {
	var encoder *imgio.Writer
	err = each(ctx, func(channels [][]float64) (err error) {
		if encoder == nil {
			encoder, err = start(pages(), imgio.WriteOptions{Threads: w.File.Threads, Quality: w.File.Quality})
		}
		if err == nil {
			err = encoder.Write(ctx, channels)
		}
		return picture.About(name, err)
	})
	if encoder == nil {
		return 0, nil, err
	}
	err = cmp.Or(err, picture.About(name, encoder.Close()))
	return encoder.Clipped(), encoder.Notes(), err
}
