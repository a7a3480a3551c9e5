package imgio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/zarr"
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
	// Quality is that of a JPEG file, from 1 to 100. Default 95.
	Quality int
}

// Writer writes one file, from its first row to its last. It keeps none of the planes that it is
// given, and needs only a few megabytes. The exceptions are JPEG, which is collected whole in
// memory, and MRC, which is collected in a temporary file. A Writer is not safe for concurrent
// use.
//
// Integer samples are rounded to the nearest level, halves upward, and clamped.
type Writer struct {
	plan    *plan
	pages   []Page // the caller's
	sink    *codec.Sink
	encoder codec.Encoder
	page, y int // the next row
	// encoded counts the plan's pages, and restacked its restackings, that are done.
	encoded, restacked int
	shuffle            *codec.Shuffle // for the restacking under way
	spool              *codec.Spool
	band               []float64
	err                error
}

// NewWriter starts a file of the given pages on w, which need not be buffered
// or able to seek. It fails as [Check] does, before it writes anything.
func NewWriter(w io.Writer, f Format, pages []Page, opts WriteOptions) (*Writer, error) {
	if f.IsStore() {
		return nil, codec.Unsupported("an OME-Zarr store is a folder, and cannot be written to a file or a stream")
	}
	return newWriter(&codec.Sink{Writer: w}, f, pages, opts)
}

// NewStoreWriter is [NewWriter] for an OME-Zarr store, which fills an existing empty folder.
// After [Writer.Close] all of it is on the disk. After an error the caller removes the folder.
func NewStoreWriter(folder string, pages []Page, opts WriteOptions) (*Writer, error) {
	return newWriter(&codec.Sink{Folder: folder}, OMEZarr, pages, opts)
}

// IsStore reports whether f is written as a folder, by [NewStoreWriter].
func (f Format) IsStore() bool { return f == OMEZarr }

// IsStore reports whether path is a Zarr store that holds no file but its own metadata and chunks.
func IsStore(path string) bool { return zarr.IsStore(os.DirFS(path)) }

// IsLoneStore reports whether path satisfies [IsStore] and holds one image without labels, like
// the stores that [NewStoreWriter] makes.
func IsLoneStore(path string) bool { return IsStore(path) && zarr.IsLoneImage(os.DirFS(path)) }

func newWriter(sink *codec.Sink, f Format, pages []Page, opts WriteOptions) (*Writer, error) {
	p, err := newPlan(f, pages)
	if err != nil {
		return nil, err
	}
	sink.Threads, sink.Compress, sink.Quality = parallel.Threads(opts.Threads), opts.Compress, cmp.Or(opts.Quality, 95)
	encoder, err := p.format.Create(sink, p.pages)
	if err != nil {
		return nil, errors.Join(err, sink.Close())
	}
	return &Writer{plan: p, pages: slices.Clone(pages), sink: sink, encoder: encoder, spool: sink.NewSpool()}, nil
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
	if w.page == len(w.pages) {
		return errors.New("all pages have been written")
	}
	page, rows := &w.pages[w.page], 0
	if len(planes) > 0 {
		rows = len(planes[0]) / page.Cols
	}
	if rows < 1 || rows > page.Rows-w.y || !shaped(planes, len(page.Channels), rows*page.Cols) {
		return fmt.Errorf("page %d needs %d planes of 1 to %d rows of %d samples", w.page, len(page.Channels), page.Rows-w.y, page.Cols)
	}
	if rest := w.plan.restackings[w.restacked:]; len(rest) > 0 && w.page >= rest[0].first {
		err = w.restack(ctx, rest[0], image.Rect(0, w.y, page.Cols, w.y+rows), planes)
	} else {
		err = w.encode(ctx, w.y, planes)
	}
	if w.y += rows; w.y == page.Rows {
		w.page, w.y = w.page+1, 0
	}
	return err
}

// restack keeps rows until their array is complete, and then encodes it as it was stored.
func (w *Writer) restack(ctx context.Context, r restacking, rows image.Rectangle, planes [][]float64) error {
	if w.shuffle == nil {
		w.shuffle = codec.NewShuffle(w.spool, r.seen, r.stored)
	}
	err := w.shuffle.Put(ctx, r.seen, w.page-r.first, rows, planes)
	if w.page < r.end-1 || rows.Max.Y < w.pages[w.page].Rows {
		return err
	}
	for place := 0; err == nil && place < r.stored.Count(codec.CountsPages); place++ {
		err = w.shuffle.EachBand(ctx, r.stored, place, func(y int, planes [][]float64) error { return w.encode(ctx, y, planes) })
	}
	w.shuffle, w.restacked = nil, w.restacked+1
	return err
}

// encode takes the next rows of the plan's pages. It changes them in bands, so as not to copy the page.
func (w *Writer) encode(ctx context.Context, y int, planes [][]float64) error {
	index := w.encoded
	page, steps := &w.plan.pages[index], w.plan.recolor[index]
	if y+len(planes[0])/page.Cols == page.Rows {
		w.encoded++
	}
	if steps == nil {
		return w.encoder.Write(ctx, index, y, planes)
	}
	band := max(1, codec.ChunkBytes/len(planes)/page.Cols) * page.Cols
	for at := 0; at < len(planes[0]); at += band {
		n := min(band, len(planes[0])-at)
		w.band = w.band[:0]
		for _, plane := range planes {
			w.band = append(w.band, plane[at:at+n]...)
		}
		changed := slices.Collect(slices.Chunk(w.band, n))
		for _, step := range steps {
			changed = step(changed)
		}
		if err := w.encoder.Write(ctx, index, y+at/page.Cols, changed); err != nil {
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
	case w.page < len(w.pages):
		err = fmt.Errorf("the file ends at row %d of page %d", w.y, w.page)
	default:
		err = w.encoder.Finish()
	}
	w.err = errClosed
	return errors.Join(err, w.sink.Close())
}

// Clipped returns how many samples so far lay outside their type's range.
func (w *Writer) Clipped() int64 { return w.sink.Losses().Clipped }

// Notes returns the notes of [Check], followed by anything else that has been lost so far.
// [Writer.Clipped] reports clipping.
func (w *Writer) Notes() []string {
	notes := slices.Concat(w.plan.notes, w.sink.Notes)
	if n := w.sink.Losses().Missing; n > 0 {
		notes = append(notes, fmt.Sprintf("%d missing samples are written as 0; Page.WithSample(Float32) keeps them", n))
	}
	return notes
}
