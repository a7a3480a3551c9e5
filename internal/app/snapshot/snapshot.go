// Package snapshot writes a path into a folder: each frame as it is ready, then
// kinks.csv, sheet.png, index.html and, last, path.json.
//
// Every file appears whole or not at all. A run replaces the files of the run
// before it and touches no others. A finished run stays whole until the new one is.
package snapshot

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/internal/sys/shell"
	"example.com/exactpath/tvpath"
)

// The files that stand beside the frames.
const (
	IndexFile = "path.json"
	PageFile  = "index.html"
	SheetFile = "sheet.png"
	KinksFile = "kinks.csv"
)

// Options describes the path that a [Writer] receives.
type Options struct {
	// Name is what the page and path.json call the input.
	Name string
	// Input and Settings are those given to [tvpath.Trace].
	Input    tvpath.Image
	Settings tvpath.Settings
	// Previewed, if not 0, is how many of its first channels the page shows.
	Previewed int
	// Levels and Step tell how the input's file stores samples: see [viewer.Storage].
	Levels, Step float64

	// Kinks says that the path has some, for kinks.csv.
	Kinks bool
	// Ext is the frames' extension, with its dot.
	Ext string
	// Encode writes a frame, for the file of that name, and leaves it unchanged.
	// Calls come from another goroutine and never overlap.
	Encode func(w io.Writer, name string, frame *tvpath.Result) error
	// Score, if not nil, compares a frame with the reference. It is called as Encode is.
	Score func(frame tvpath.Image) (psnr, ssim float64)

	// Command is the program and arguments that give a frame from the whole
	// input once "-rho" and what Rho returns for it are appended.
	Command []string
	Rho     func(frame tvpath.Fit) string
	// Keep names files that must be neither replaced nor removed, such as the input.
	Keep []string
}

// Writer writes one path. It holds one frame at a time, which it encodes while
// the caller solves the next.
type Writer struct {
	ctx      context.Context
	options  Options
	folder   *folder
	kinks    *kinkLog // nil unless there are any
	encoding errgroup.Group

	// These belong to the encoding goroutine while it runs.
	viewer *viewer.Viewer
	frames []frameEntry
}

// Open makes the folder dir if need be, and checks that the run can write there
// without harm to other files. The caller defers [Writer.Close].
func Open(ctx context.Context, dir string, options Options) (*Writer, error) {
	w := &Writer{ctx: ctx, options: options}
	var err error
	if w.folder, err = openFolder(dir, w.summaryFiles(), options.Keep); err != nil {
		return nil, err
	}
	if options.Kinks {
		if w.kinks, err = newKinkLog(w.folder.staged(KinksFile)); err != nil {
			w.folder.close()
			return nil, err
		}
	}
	return w, nil
}

// summaryFiles names the files that Finish writes, in their order.
func (w *Writer) summaryFiles() []string {
	if w.options.Kinks {
		return []string{KinksFile, SheetFile, PageFile, IndexFile}
	}
	return []string{SheetFile, PageFile, IndexFile}
}

// Kink records a kink of a lasso path. It suits [tvpath.Settings.Kink].
func (w *Writer) Kink(kink tvpath.Kink) {
	if w.kinks != nil {
		w.kinks.add(kink)
	}
}

// Add waits until the frame before is written, and starts to write this one.
// It suits [tvpath.Trace]. A frame's error is returned by the next call.
func (w *Writer) Add(index int, frame *tvpath.Result) error {
	if err := w.encoding.Wait(); err != nil {
		return err
	}
	w.encoding.Go(func() error { return w.writeFrame(index, frame) })
	return nil
}

func (w *Writer) writeFrame(index int, frame *tvpath.Result) error {
	if w.viewer == nil {
		if err := w.begin(frame.Sigma); err != nil {
			return err
		}
	}
	name := w.folder.frameName(index, frame.Rho, w.options.Ext)
	encode := func(out io.Writer) error { return w.options.Encode(out, w.folder.path(name), frame) }
	if err := atomicfile.Write(w.folder.staged(name), encode); err != nil {
		return err
	}
	entry := newFrameEntry(name, frame.Fit)
	if w.options.Score != nil {
		psnr, ssim := w.options.Score(frame.Image)
		entry.PSNR, entry.SSIM = new(viewer.Number(psnr)), new(viewer.Number(ssim))
	}
	w.frames = append(w.frames, entry)
	w.folder.waiting = append(w.folder.waiting, name)
	if err := w.viewer.Add(w.ctx, w.previewed(frame.Image)); err != nil || w.folder.finished {
		return err
	}
	return w.folder.publish()
}

func (w *Writer) previewed(img tvpath.Image) tvpath.Image {
	img.Planes = img.Planes[:cmp.Or(w.options.Previewed, len(img.Planes))]
	return img
}

// begin writes the input's preview.
func (w *Writer) begin(sigma float64) (err error) {
	input := w.previewed(w.options.Input)
	if w.options.Settings.Color == tvpath.Gray && len(input.Planes) > 1 {
		input.Planes = [][]float64{planes.Gray(input.Planes)}
	}
	w.viewer, err = viewer.New(w.ctx, w.folder.staged(""), input, viewer.Storage{Levels: w.options.Levels, Step: w.options.Step}, sigma)
	return err
}

// Finish waits for the last frame and writes the files that describe the path,
// whether it reached its end or stopped early.
func (w *Writer) Finish(path *tvpath.Path) error {
	if err := w.encoding.Wait(); err != nil {
		return err
	}
	if len(w.frames) == 0 {
		return errors.New("the path has no frame to write")
	}
	if w.kinks != nil {
		if err := w.kinks.commit(); err != nil {
			return err
		}
	}
	index := newIndex(w.options, path, w.frames)
	page := index.page()
	for _, frame := range path.Frames {
		page.Commands = append(page.Commands, shell.Join(slices.Concat(w.options.Command, []string{"-rho", w.options.Rho(frame)})))
	}
	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{SheetFile, func(out io.Writer) error { return w.viewer.WriteSheet(out, page) }},
		{PageFile, func(out io.Writer) error { return w.viewer.WritePage(out, page) }},
		{IndexFile, index.write},
	} {
		if err := atomicfile.Write(w.folder.staged(file.name), file.write); err != nil {
			return err
		}
	}
	return w.folder.publish(w.summaryFiles()...)
}

// Close waits for the frame being written and discards unfinished files. Whole
// frames stay, unless the folder holds a finished run. It may be called again.
func (w *Writer) Close() {
	_ = w.encoding.Wait() // Add or Finish reports it, unless the run has failed already
	if w.kinks != nil {
		w.kinks.discard()
	}
	if w.viewer != nil {
		w.viewer.Close()
	}
	w.folder.close()
}
