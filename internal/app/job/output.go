package job

import (
	"cmp"
	"context"
	"io"
	"path/filepath"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/internal/sys/atomicfile"
)

// outputFormat returns the format that -out or -format names. A pipe without
// either gets the input's, or PNG where that can only be read.
func (r *run) outputFormat() imgio.Format {
	if r.Out != Pipe {
		format, _ := r.namedFormat() // Validate has seen its error
		return format
	}
	same, _ := imgio.ParseFormat(string(r.input.file.Format()))
	return cmp.Or(r.Format, same, imgio.PNG)
}

func (r *run) outputName() string {
	if r.Out == Pipe {
		return "standard output"
	}
	return r.Out
}

func (r *run) outputPages() []imgio.Page {
	pages := make([]imgio.Page, len(r.input.pages))
	for i, p := range r.input.pages {
		pages[i] = p.Output()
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

// writeOutput denoises the pages one at a time, each into the output.
func (r *run) writeOutput(ctx context.Context) error {
	switch r.Out {
	case "":
		return r.eachResult(ctx, func([][]float64) error { return nil })
	case Pipe:
		return r.encodeResults(ctx, r.Stdout)
	}
	return atomicfile.Write(r.Out, func(w io.Writer) error { return r.encodeResults(ctx, w) })
}

func (r *run) encodeResults(ctx context.Context, w io.Writer) error {
	encoder, err := imgio.NewWriter(w, r.outputFormat(), r.outputPages(), r.writeOptions())
	if err != nil {
		return about(r.outputName(), err)
	}
	defer encoder.Close()
	err = r.eachResult(ctx, func(planes [][]float64) error {
		return about(r.outputName(), encoder.Write(ctx, planes))
	})
	if err != nil {
		return err
	}
	if err := encoder.Close(); err != nil {
		return about(r.outputName(), err)
	}
	r.report.Clipped = encoder.Clipped()
	r.report.note(encoder.Notes()...)
	return nil
}

func (r *run) writeOptions() imgio.WriteOptions {
	return imgio.WriteOptions{Threads: r.Settings.Threads}
}

// eachResult hands over the denoised planes of each page, alpha in its place.
func (r *run) eachResult(ctx context.Context, use func(planes [][]float64) error) error {
	r.tally = tally{pathStatus: r.tally.pathStatus}
	for i, p := range r.input.pages {
		r.meter.turnTo(i, len(r.input.pages))
		reclaim(p)
		img, alphas, err := read(ctx, p)
		if err != nil {
			return err
		}
		if img, err = r.solvePage(ctx, p, img); err != nil {
			return err
		}
		reclaim(p)
		r.meter.say("writing")
		if err := use(cutout.JoinAlpha(p.Output(), img.Planes, alphas)); err != nil {
			return err
		}
	}
	return nil
}
