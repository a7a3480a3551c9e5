package imgio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/sys/parallel"
)

// WriteOptions steer a Writer. The zero value works.
type WriteOptions struct {
	// Threads is the number of goroutines that encode. Default: all cores.
	// The file does not depend on it.
	Threads int
	// Compress asks for Deflate in a TIFF file. Default: only for pages that
	// came from a compressed TIFF file.
	Compress bool
}

// Writer writes one file, from its first row to its last. It keeps none of the
// planes that it is given and needs a few megabytes, except that JPEG is
// collected whole. It is not safe for concurrent use.
//
// Integer samples are rounded to the nearest level, halves upward, and clamped.
type Writer struct {
	plan     *plan
	channels []int // how many planes each page takes
	sink     *codec.Sink
	encoder  codec.Encoder
	page, y  int // the next row
	err      error
}

// NewWriter starts a file of the given pages on w, which need not be buffered
// or able to seek. It fails as [Check] does, before it writes anything.
func NewWriter(w io.Writer, f Format, pages []Page, opts WriteOptions) (*Writer, error) {
	p, err := newPlan(f, pages)
	if err != nil {
		return nil, err
	}
	sink := &codec.Sink{Writer: w, Threads: parallel.Threads(opts.Threads), Compress: opts.Compress}
	encoder, err := p.format.Create(sink, p.pages)
	if err != nil {
		return nil, errors.Join(err, sink.Close())
	}
	channels := make([]int, len(pages))
	for i := range pages {
		channels[i] = len(pages[i].Channels)
	}
	return &Writer{plan: p, channels: channels, sink: sink, encoder: encoder}, nil
}

// Write takes the next rows of the current page, one plane for each channel:
// the whole page, or a band of it. After an error the file cannot be finished.
func (w *Writer) Write(ctx context.Context, planes [][]float64) error {
	if w.err == nil {
		w.err = w.write(ctx, planes)
	}
	return w.err
}

func (w *Writer) write(ctx context.Context, planes [][]float64) (err error) {
	if w.page == len(w.plan.pages) {
		return errors.New("all pages have been written")
	}
	page, rows := &w.plan.pages[w.page], 0
	if len(planes) > 0 {
		rows = len(planes[0]) / page.Cols
	}
	if rows < 1 || rows > page.Rows-w.y || !shaped(planes, w.channels[w.page], rows*page.Cols) {
		return fmt.Errorf("page %d needs %d planes of 1 to %d rows of %d samples", w.page, w.channels[w.page], page.Rows-w.y, page.Cols)
	}
	if recolor := w.plan.recolor[w.page]; recolor != nil {
		err = w.writeRecolored(ctx, planes, recolor)
	} else {
		err = w.encoder.Write(ctx, w.page, w.y, planes)
	}
	if w.y += rows; w.y == page.Rows {
		w.page, w.y = w.page+1, 0
	}
	return err
}

// writeRecolored works in bands, so as not to copy the page.
func (w *Writer) writeRecolored(ctx context.Context, planes [][]float64, recolor recoloring) error {
	page := &w.plan.pages[w.page]
	band := max(1, codec.ChunkBytes/page.Cols) * page.Cols
	src, dst := make([][]float64, len(planes)), make([][]float64, len(page.Channels))
	for at := 0; at < len(planes[0]); at += band {
		n := min(band, len(planes[0])-at)
		for c := range src {
			src[c] = planes[c][at : at+n]
		}
		for c := range dst {
			dst[c] = slices.Grow(dst[c][:0], n)[:n]
		}
		recolor(dst, src)
		if err := w.encoder.Write(ctx, w.page, w.y+at/page.Cols, dst); err != nil {
			return err
		}
	}
	return nil
}

var errClosed = errors.New("the writer is closed")

// Close finishes the file, and fails if rows are missing. It does not close the
// underlying writer. Call it after an error too: it removes temporary files.
// Further calls do nothing.
func (w *Writer) Close() error {
	err := w.err
	switch {
	case errors.Is(err, errClosed):
		return nil
	case err != nil:
	case w.page < len(w.plan.pages):
		err = fmt.Errorf("the file ends at row %d of page %d", w.y, w.page)
	default:
		err = w.encoder.Finish()
	}
	w.err = errClosed
	return errors.Join(err, w.sink.Close())
}

// Clipped returns how many samples so far lay outside their type's range.
func (w *Writer) Clipped() int64 { return w.sink.Losses().Clipped }

// Notes returns those of [Check], followed by what else has been lost so far,
// apart from clipping.
func (w *Writer) Notes() []string {
	notes := slices.Concat(w.plan.notes, w.sink.Notes)
	if n := w.sink.Losses().Missing; n > 0 {
		notes = append(notes, fmt.Sprintf("%d missing samples are written as 0; -depth 32f keeps them", n))
	}
	return notes
}
