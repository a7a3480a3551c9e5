package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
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
		pages[i] = p.Output()
	}
	return pages
}

// checkOutput refuses an output that cannot hold the result or cannot be written.
func (r *run) checkOutput(ctx context.Context) error {
	if r.Out == "" {
		return nil
	}
	if _, err := imgio.Check(r.outputFormat(), r.outputPages()); err != nil {
		if loss, ok := errors.AsType[*imgio.LossError](err); ok && len(loss.Formats) > 0 && !r.pages[0].survives(ctx, loss.Depth) {
			loss.Depth = ""
		}
		return About(r.outputName(), err)
	}
	if r.Quality != 0 && r.outputFormat() != imgio.JPEG && r.Siblings == nil {
		return fmt.Errorf("%s: -quality applies only to JPEG", r.outputName())
	}
	inNewFolder := r.Snapshots != "" && filepath.Dir(r.Out) == filepath.Clean(r.Snapshots) && statOf(r.Snapshots, nil) == nil
	if r.Out == Pipe || inNewFolder {
		return nil
	}
	return atomicfile.Check(r.Out)
}

// survives reports whether the middle of the page is still a picture at a depth.
func (p *Page) survives(ctx context.Context, depth string) bool {
	const side, mostClipped, overshoot = 256, 0.25, 0.25
	sample, _ := imgio.ParseDepth(depth)
	img, _, err := p.Read(ctx, p.Middle(side), nil)
	if depth == "" || sample.IsFloat() || err != nil {
		return true
	}
	values := slices.DeleteFunc(slices.Concat(img.Planes...), func(v float64) bool { return !engine.Finite(v) })
	clipped, span := 0, NoExtent
	for _, v := range values {
		if v < -overshoot || v > 1+overshoot {
			clipped++
		}
	}
	span.Include(values)
	width := span.OrZero().Highest - span.OrZero().Lowest
	return float64(clipped) <= mostClipped*float64(len(values)) && (width == 0 || width > fewLevels*p.Stored.WithSample(sample).Step())
}

// Results hand over the output's channels in order: page by page, or in bands of rows.
type Results func(ctx context.Context, use func(channels [][]float64) error) error

// write encodes results as they come.
func (r *run) write(ctx context.Context, each Results) error {
	encode := func(w io.Writer) (err error) {
		var notes []string
		r.report.Clipped, notes, err = r.encode(ctx, w, r.outputName(), r.outputFormat(), func() []imgio.Page {
			pages, record := r.outputPages(), r.record(r.rhos())
			for i := range pages {
				pages[i] = pages[i].WithRecord(record).Among(r.Siblings)
			}
			return pages
		}, each)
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
// It asks for the pages at the first result, when that one's ρ is known.
func (r *run) encode(
	ctx context.Context, w io.Writer, name string, format imgio.Format, pages func() []imgio.Page, each Results,
) (clipped int64, notes []string, err error) {
	var encoder *imgio.Writer
	err = each(ctx, func(channels [][]float64) (err error) {
		if encoder == nil {
			encoder, err = imgio.NewWriter(w, format, pages(), imgio.WriteOptions{Threads: r.Settings.Threads, Quality: r.Quality})
		}
		if err == nil {
			err = encoder.Write(ctx, channels)
		}
		return About(name, err)
	})
	if encoder == nil {
		return 0, nil, err
	}
	err = cmp.Or(err, About(name, encoder.Close()))
	return encoder.Clipped(), encoder.Notes(), err
}
