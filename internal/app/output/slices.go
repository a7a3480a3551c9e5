package output

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/picture"
)

// sliceFile returns the name, the format and the pages of the k-th file, where a folder of slices goes to a folder.
func (w *Writer) sliceFile(k int) (name string, format imgio.Format, pages []imgio.Page) {
	name = NameIn(w.File.Out, w.File.Slices[k], w.File.Format)
	format, _ = imgio.FormatOf(name) // NameIn gives a name that can be written
	return name, format.Named(name), w.File.SliceOutputs(k)
}

// checkSlices is Check for such a folder, which it makes.
func (w *Writer) checkSlices() error {
	f := w.File
	if err := CheckFolder(f.Command, f.Slices); err != nil {
		return err
	}
	if err := os.MkdirAll(f.Out, 0o777); err != nil {
		return fmt.Errorf("cannot write to the folder %s: %w", f.Out, errors.Unwrap(err))
	}
	for k := range f.Slices {
		name, format, pages := w.sliceFile(k)
		if _, err := imgio.Check(format, pages); err != nil {
			return picture.About(name, err)
		}
	}
	name, format, _ := w.sliceFile(0)
	return checkImage(name, format)
}

// writeSlices is Write for such a folder. Each file appears whole.
func (w *Writer) writeSlices(ctx context.Context, each Results) error {
	errStopped := errors.New("no more results are wanted")
	var failure error
	next, stop := iter.Pull(func(yield func([][]float64) bool) {
		failure = each(ctx, func(channels [][]float64) error {
			if !yield(channels) {
				return errStopped
			}
			return nil
		})
	})
	defer stop()
	for k := range w.File.Slices {
		name, format, pages := w.sliceFile(k)
		own := func(_ context.Context, use func([][]float64) error) error {
			for left := len(pages) * pages[0].Rows * pages[0].Cols; left > 0; {
				channels, ok := next()
				if !ok {
					return cmp.Or(failure, io.ErrUnexpectedEOF)
				}
				left -= len(channels[0])
				if err := use(channels); err != nil {
					return err
				}
			}
			return nil
		}
		if err := writeImage(name, format, func(start Start) error { return w.encodeResults(ctx, start, name, format, pages, own) }); err != nil {
			return err
		}
	}
	next() // lets the results end
	return failure
}
