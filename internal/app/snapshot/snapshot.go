// Package snapshot writes a path into a folder: each frame as it is ready, then
// kinks.csv, sheet.png, index.html and, last, path.json.
//
// Every file appears whole or not at all. A run replaces the files of the run
// before it and touches no others. A finished run stays whole until the new one is.
package snapshot

import (
	"context"
	"errors"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"example.com/exactpath/internal/app/viewer"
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

// Options describes the folder that a [Writer] fills.
type Options struct {
	// Scene has the name that the page and path.json call the input, and no layers.
	Scene viewer.Scene

	// Kinks says that the first page's path has some, for kinks.csv.
	Kinks bool
	// Ext is the frames' extension, with its dot.
	Ext string

	// Command is the program and arguments that give a frame of the first page from
	// the whole input once "-rho" and what Rho returns for it are appended.
	Command []string
	Rho     func(frame tvpath.Fit) string
	// Keep names files that must be neither replaced nor removed, such as the input.
	Keep []string
}

// Source is one whose path is traced.
type Source struct {
	// Input is that given to [tvpath.Trace].
	Input tvpath.Image
	// Picture, if not nil, returns what is shown of the input or of a frame.
	Picture func(tvpath.Image) tvpath.Image
	// Look names the channels that are shown, which are the first.
	Look viewer.Look
	// Channel is its place among the pages of the scene.
	Channel int
	// Encode writes a frame, for the file of that name, and leaves it unchanged.
	// Calls come from another goroutine and never overlap.
	Encode func(w io.Writer, name string, frame *tvpath.Result) error
	// Score, if not nil, compares a frame with the reference. It is called as Encode is.
	Score func(frame tvpath.Image) (psnr, ssim float64)
}

func (p Source) shown(img tvpath.Image) tvpath.Image {
	if p.Picture != nil {
		img = p.Picture(img)
	}
	return p.Look.Shown(img)
}

// Writer writes the path of one page, and then those of a stack's other channels.
// It holds one frame at a time, which it encodes while the caller solves the next.
type Writer struct {
	ctx      context.Context
	options  Options
	folder   *folder
	kinks    *kinkLog // nil unless there are any
	encoding errgroup.Group
	ended    []*track

	// The track under way belongs to the encoding goroutine while that runs.
	*track
}

// track is the path of one page.
type track struct {
	Source
	prefix string
	viewer *viewer.Viewer
	layer  viewer.Layer
	frames []frameEntry
	path   *tvpath.Path // once it has ended
}

// Open makes the folder dir if need be, and checks that the run can write there
// without harm to other files. The caller defers [Writer.Close].
func Open(ctx context.Context, dir string, options Options) (*Writer, error) {
	w := &Writer{ctx: ctx, options: options, track: new(track)}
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

// Begin starts the path of a page. Its frames are added, and then End is called.
func (w *Writer) Begin(page Source) {
	if w.Source = page; len(w.ended) > 0 {
		w.prefix = viewer.Prefix(page.Channel)
	}
}

// Kink records a kink of the first page's lasso path. It suits [tvpath.Settings.Kink].
func (w *Writer) Kink(kink tvpath.Kink) {
	if w.kinks != nil && len(w.ended) == 0 {
		w.kinks.add(kink)
	}
}

// Add waits until the frame before is written, and starts to write this one. They may come in any order.
// It suits [tvpath.Trace]. A frame's error is returned by the next call.
func (w *Writer) Add(index int, frame *tvpath.Result) error {
	if err := w.encoding.Wait(); err != nil {
		return err
	}
	w.encoding.Go(func() error { return w.writeFrame(index, frame) })
	return nil
}

func (w *Writer) writeFrame(index int, frame *tvpath.Result) error {
	if w.frames == nil {
		w.describeInput(frame.Fit)
	}
	name := w.folder.frameName(w.prefix, index, frame.Rho, w.options.Ext)
	encode := func(out io.Writer) error { return w.Encode(out, w.folder.path(name), frame) }
	if err := atomicfile.Write(w.folder.staged(name), encode); err != nil {
		return err
	}
	entry := newFrameEntry(name, frame.Fit, w.layer.Units)
	if frame.Shares != nil {
		entry.Errors = w.layer.Errors(frame)
		for _, df := range frame.PlaneDFs[:len(entry.Errors)] {
			entry.DFs = append(entry.DFs, viewer.Number(df))
		}
	}
	if entry.Error = w.layer.Error(frame); w.Score != nil {
		psnr, ssim := w.Score(frame.Image)
		entry.PSNR, entry.SSIM = new(viewer.Number(psnr)), new(viewer.Number(ssim))
	}
	w.frames = append(w.frames, make([]frameEntry, max(index+1-len(w.frames), 0))...)
	w.frames[index], w.folder.waiting = entry, append(w.folder.waiting, name)
	var err error
	file := w.folder.staged(name)
	if w.viewer == nil && !w.folder.finished { // the first frame does not wait for the previews
		file, err = w.folder.path(name), w.folder.publish()
	}
	if err == nil && w.viewer == nil {
		w.viewer, err = viewer.New(w.ctx, w.folder.staged(""), w.prefix, w.shown(w.Input), w.layer, file)
	}
	if err == nil {
		err = w.viewer.Add(w.ctx, index, w.shown(frame.Image), file)
	}
	if err != nil || w.folder.finished {
		return err
	}
	return w.folder.publish()
}

func (w *Writer) describeInput(first tvpath.Fit) {
	var sigmas []float64
	if first.Shares != nil {
		sigmas = first.PlaneSigmas
	}
	w.layer = viewer.NewLayer(w.shown(w.Input), w.Look, first.NoiseLevel, sigmas)
}

// End waits for the page's last frame, whether its path reached its end or stopped early.
func (w *Writer) End(path *tvpath.Path) error {
	if err := w.encoding.Wait(); err != nil {
		return err
	}
	if len(w.frames) == 0 {
		return errors.New("the path has no frame to write")
	}
	var frames []viewer.Frame
	for _, entry := range w.frames {
		frames = append(frames, entry.Frame)
	}
	w.path, w.layer = path, w.viewer.Layer(path, frames)
	w.Source = Source{Channel: w.Channel} // the next page needs its memory
	w.ended, w.track = append(w.ended, w.track), new(track)
	return nil
}

// Finish writes the files that describe the paths, of which at least one has ended.
func (w *Writer) Finish() error {
	if w.kinks != nil {
		if err := w.kinks.commit(); err != nil {
			return err
		}
	}
	lead := w.ended[0]
	tracks := slices.SortedFunc(slices.Values(w.ended), func(a, b *track) int { return a.Channel - b.Channel })
	page := viewer.Snapshots{Scene: w.options.Scene, Lead: slices.Index(tracks, lead)}
	for _, t := range tracks {
		page.Scene.Layers = append(page.Scene.Layers, t.layer)
	}
	for _, frame := range lead.path.Frames {
		command := slices.Concat(w.options.Command, []string{"-rho", w.options.Rho(frame)})
		page.Commands = append(page.Commands, shell.Join(command))
	}
	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{SheetFile, func(out io.Writer) error { return viewer.WriteSheet(out, page) }},
		{PageFile, func(out io.Writer) error { return viewer.WritePage(out, page) }},
		{IndexFile, newIndex(w.options, lead, tracks).write},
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
	_ = w.encoding.Wait() // Add or End reports it, unless the run has failed already
	if w.kinks != nil {
		w.kinks.discard()
	}
	for _, t := range append(w.ended, w.track) {
		if t.viewer != nil {
			t.viewer.Close()
		}
	}
	w.folder.close()
}
