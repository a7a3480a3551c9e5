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
	"strings"
	"sync"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/internal/sys/parallel"
)

// ReadOptions bound what a Reader may use, and say what it reads. The zero value works.
type ReadOptions struct {
	// MaxMemory bounds, in bytes, the planes of one Read and the buffers of a
	// decoder. Default: three quarters of what the machine or container allows.
	MaxMemory int64
	// Threads is the number of goroutines that decode. Default: all cores.
	Threads int
	// Axes names the axes of each array in the file, slowest first, as in "ZCYX". Axes of length 1 may
	// be left out. Default: what the file says, or a guess.
	Axes string
	// HDUs lists the images of a FITS file to read, separated by commas. Each is an EXTNAME, an
	// EXTNAME:EXTVER or a number. Default: the images known to be pictures.
	HDUs string
	// Series picks one image of a file that has several, such as ND2, CZI or LIF: by its name,
	// or its number from 1. Default: the first, with a note that lists them.
	Series string
	// Masks adds the channel [Mask] to TIFF pages that have a mask, and to CZI mosaics with gaps
	// between their tiles.
	Masks bool
	// FirstRules finds the pages as the first release did. Set it only to finish that release's work.
	FirstRules bool
	// SecondRules finds the axes of an OME-TIFF as the second release did. Set it only to finish that
	// release's work.
	SecondRules bool
}

// Reader reads the pages of one file, in any order. It is safe for concurrent
// use, though reads take turns. Its errors name the file.
type Reader struct {
	name    string
	format  Format
	limits  codec.Limits
	axes    string
	file    *codec.File
	pages   []Page
	closers []io.Closer
	slices  *sliceFiles // if it reads many files
	mu      sync.Mutex

	// shuffle holds the array that was last read, if that is rearranged.
	shuffled *array
	shuffle  *codec.Shuffle
	spool    codec.Spool
}

// Open reads the headers of the file at path, or of a folder that is one image. It reads no
// pixels, except that a palette image is scanned up to its first pixel that is not grey.
func Open(ctx context.Context, path string, opts ReadOptions) (*Reader, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r := newReader(path, opts)
	r.closers = append(r.closers, f)
	info, err := f.Stat()
	switch {
	case err != nil:
	case info.IsDir():
		err = r.openFolder(ctx, path)
	case atomicfile.IsOrdinary(info.Mode()):
		err = r.open(ctx, codec.NewSource(f, info.Size()))
	default: // a pipe
		err = r.openStream(ctx, f)
	}
	return r.opened(err)
}

// OpenStream is Open for a stream such as standard input, called name in
// errors. It reads the stream to its end: a short one into memory, a long one
// into a temporary file. After an error, one read of the stream may be pending.
func OpenStream(ctx context.Context, name string, stream io.Reader, opts ReadOptions) (*Reader, error) {
	r := newReader(name, opts)
	return r.opened(r.openStream(ctx, stream))
}

func newReader(name string, opts ReadOptions) *Reader {
	if opts.MaxMemory <= 0 {
		opts.MaxMemory = memlimit.Default()
	}
	r := &Reader{name: name, axes: opts.Axes, limits: codec.Limits{
		Memory: opts.MaxMemory, Threads: parallel.Threads(opts.Threads), Series: opts.Series, Masks: opts.Masks,
		FirstRules: opts.FirstRules, SecondRules: opts.SecondRules,
	}}
	if opts.HDUs != "" {
		for name := range strings.SplitSeq(opts.HDUs, ",") {
			r.limits.HDUs = append(r.limits.HDUs, strings.TrimSpace(name))
		}
	}
	r.spool.InMemory, r.closers = r.limits.SpoolMemory(), []io.Closer{&r.spool}
	return r
}

func (r *Reader) opened(err error) (*Reader, error) {
	if err != nil {
		_ = r.Close() // the first error tells more
		return nil, r.named(err)
	}
	return r, nil
}

func (r *Reader) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", r.name, err)
}

func (r *Reader) openStream(ctx context.Context, stream io.Reader) error {
	// The pipe frees us when ctx is done, even if the stream stays silent.
	piped, feed := io.Pipe()
	defer piped.Close()
	defer context.AfterFunc(ctx, func() { feed.CloseWithError(ctx.Err()) })()
	go func() {
		_, err := io.Copy(feed, stream)
		feed.CloseWithError(err)
	}()
	src := codec.NewStreamSource(piped, r.limits.SpoolMemory())
	r.closers = append(r.closers, src)
	if err := r.open(ctx, src); err != nil {
		return err
	}
	_, err := src.Size()
	return err
}

func (r *Reader) open(ctx context.Context, src *codec.Source) error {
	head, err := headOf(src)
	if err != nil {
		return err
	}
	e, known := recognize(head, false)
	switch {
	case known:
		return r.openSource(ctx, e, src)
	case codec.IsGzip(head):
		return r.openGzip(ctx, src)
	}
	return unread(head)
}

func headOf(src *codec.Source) ([]byte, error) {
	head := make([]byte, codec.HeadBytes)
	n, err := src.ReadAt(head, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if n == 0 {
		return nil, codec.Malformed("it is empty")
	}
	return head[:n], nil
}

// openGzip inflates the file once, so that any part of it can then be read.
func (r *Reader) openGzip(ctx context.Context, src *codec.Source) error {
	const what = "the gzip data"
	plain, err := codec.Gunzip(ctx, src, r.limits)
	if err != nil {
		return err
	}
	r.closers = append(r.closers, plain)
	head, err := headOf(plain)
	if err != nil {
		return codec.Blame(what, err)
	}
	e, known := recognize(head, true)
	if !known {
		return codec.Unsupported("gzip around anything but FITS, MRC or NIfTI")
	}
	if err := r.openSource(ctx, e, plain); err != nil {
		return err
	}
	_, err = plain.Size() // the checksum comes last
	return codec.Blame(what, err)
}

func (r *Reader) openSource(ctx context.Context, e formatEntry, src *codec.Source) error {
	return r.openAs(ctx, e, func() (*codec.File, error) { return e.codec.Open(ctx, src, r.limits) })
}

func (r *Reader) openAs(ctx context.Context, e formatEntry, open func() (*codec.File, error)) (err error) {
	format := e.codec
	if r.format = e.format; r.limits.Series != "" && !format.HasSeries {
		return fmt.Errorf("ReadOptions.Series: %s has no series to choose from", format.Name)
	}
	if len(r.limits.HDUs) > 0 && r.format != FITS && r.format != FITSGzip {
		return fmt.Errorf("only FITS has HDUs to choose from, and this is %s", format.Name)
	}
	if r.file, err = open(); err != nil {
		return err
	}
	if r.file.Scratch != nil {
		r.closers = append(r.closers, r.file.Scratch)
	}
	if !r.limits.FirstRules {
		r.findGray(ctx)
	}
	arrays, err := arraysOf(format, r.file.Pages, r.axes)
	var count int64
	for _, a := range arrays {
		count += int64(a.seen.Count(codec.CountsPages))
	}
	if err = cmp.Or(ctx.Err(), err, r.limits.AffordPages(count)); err == nil {
		r.pages = numberChannels(arrays)
	}
	return err
}

// Format returns the format that the file's content showed.
func (r *Reader) Format() Format { return r.format }

// Pages describes the file's images, of which there is at least one.
// Thumbnails are not among them. The result is the caller's to change.
func (r *Reader) Pages() []Page {
	pages := slices.Clone(r.pages)
	for i := range pages {
		pages[i].Channels = slices.Clone(pages[i].Channels)
	}
	return pages
}

// Notes returns what the user should know about how the file is read, such as
// content that is left out.
func (r *Reader) Notes() []string { return slices.Clone(r.file.Notes) }

// Streams reports whether ReadRect needs little memory whatever the page's
// size. If not, the first call decodes the whole page and keeps it.
func (r *Reader) Streams() bool { return r.file.Streams }

// BufferBytes returns the most bytes of decoded blocks, such as Zarr chunks, that a streaming
// reader keeps if its [ReadOptions.MaxMemory] is maxMemory.
func (r *Reader) BufferBytes(maxMemory int64) int64 {
	if r.file.Buffers == nil {
		return 0
	}
	limits := r.limits
	limits.Memory = maxMemory
	return r.file.Buffers(limits)
}

// Read returns the planes of a page, counted from 0. It fails with
// [ErrTooLarge] if they would exceed the memory limit.
func (r *Reader) Read(ctx context.Context, page int) ([][]float64, error) {
	p, err := r.page(page)
	if err != nil {
		return nil, err
	}
	if err := r.limits.AffordPage(&p, 8*len(p.Channels)); err != nil {
		return nil, r.named(err)
	}
	planes := make([][]float64, len(p.Channels))
	for i := range planes {
		planes[i] = hugepage.Make[float64](p.Rows * p.Cols)
	}
	if err := r.ReadRect(ctx, page, image.Rect(0, 0, p.Cols, p.Rows), planes); err != nil {
		return nil, err
	}
	return planes, nil
}

// ReadRect reads a rectangle of a page into planes, one for each channel and
// each of rect.Dx()·rect.Dy() samples.
func (r *Reader) ReadRect(ctx context.Context, page int, rect image.Rectangle, planes [][]float64) error {
	p, err := r.page(page)
	if err != nil {
		return err
	}
	if rect.Empty() || !rect.In(image.Rect(0, 0, p.Cols, p.Rows)) {
		return r.named(fmt.Errorf("the rectangle %v is not within the %d×%d image", rect, p.Cols, p.Rows))
	}
	if !shaped(planes, len(p.Channels), rect.Dx()*rect.Dy()) {
		return r.named(fmt.Errorf("the rectangle %v needs %d planes of %d samples", rect, len(p.Channels), rect.Dx()*rect.Dy()))
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if a := r.pages[page].array; !a.rearranged() {
		err = r.readStored(ctx, a.first+p.Place, rect, planes)
	} else if err = r.fillShuffle(ctx, a); err == nil {
		err = r.shuffle.Get(ctx, a.seen, p.Place, rect, planes)
	}
	if err != nil && ctx.Err() != nil {
		err = ctx.Err() // a decoder may have taken the interruption for damage
	}
	return r.named(err)
}

func (r *Reader) readStored(ctx context.Context, page int, rect image.Rectangle, planes [][]float64) error {
	if r.slices != nil {
		return r.slices.read(ctx, page, rect, planes)
	}
	return r.file.Read(ctx, page, codec.NewWindow(&r.file.Pages[page], rect, planes))
}

// fillShuffle reads all of an array, unless that has just been done.
func (r *Reader) fillShuffle(ctx context.Context, a *array) error {
	if r.shuffled == a {
		return nil
	}
	r.shuffled, r.shuffle = nil, codec.NewShuffle(&r.spool, a.stored[0].Shape, a.seen)
	for place, p := range a.stored {
		err := codec.EachBand(p.Rows, p.Cols, len(p.Channels), func(band image.Rectangle, planes [][]float64) error {
			if err := r.readStored(ctx, a.first+place, band, planes); err != nil {
				return err
			}
			return r.shuffle.Put(ctx, p.Shape, place, band, planes)
		})
		if err != nil {
			return err
		}
	}
	r.shuffled = a
	return nil
}

// page returns the upright description of a page.
func (r *Reader) page(index int) (codec.Page, error) {
	if index < 0 || index >= len(r.pages) {
		return codec.Page{}, r.named(fmt.Errorf("no page %d: the pages are 0 to %d", index, len(r.pages)-1))
	}
	return r.pages[index].source, nil
}

func shaped(planes [][]float64, count, length int) bool {
	return len(planes) == count && !slices.ContainsFunc(planes, func(p []float64) bool { return len(p) != length })
}

// Close closes the file and removes temporary files. The pages stay valid.
func (r *Reader) Close() (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, c := range r.closers {
		err = errors.Join(err, c.Close())
	}
	r.closers = nil
	return err
}
