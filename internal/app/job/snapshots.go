package job

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/internal/app/snapshot"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/tvpath"
)

// writeSnapshots traces the path of the shown page into the snapshot folder.
func (r *run) writeSnapshots(ctx context.Context) error {
	p := r.input.shown()
	frames, err := r.newFrameSaver(p)
	if err != nil {
		return err
	}
	r.meter.say("reading")
	img, alphas, err := read(ctx, p)
	if err != nil {
		return err
	}
	options, err := r.snapshotOptions(ctx, p, img, frames.format)
	if err != nil {
		return err
	}
	options.Save = func(name string, frame tvpath.Image) error { return frames.save(ctx, name, frame, alphas) }
	if statOf(r.Snapshots, nil) == nil {
		defer os.Remove(r.Snapshots) // succeeds only if the run was refused and left it empty
	}
	folder, err := snapshot.Open(ctx, r.Snapshots, options)
	if err != nil {
		return err
	}
	defer folder.Close()

	path, err := r.trace(ctx, p, img, folder)
	if err != nil {
		return err
	}
	r.meter.say("writing")
	if err := folder.Finish(path); err != nil {
		return err
	}
	r.reportPath(p, path, frames)
	return nil
}

func (r *run) snapshotOptions(ctx context.Context, p *cutout.Page, img tvpath.Image, format imgio.Format) (snapshot.Options, error) {
	options := snapshot.Options{
		Name: filepath.Base(r.input.name), Input: img, Settings: p.Settings(r.Settings),
		Levels: p.Stored.Scale(), Step: p.Stored.Step(),
		Ext: "." + string(format), Command: r.command(format), Keep: r.Files(),
	}
	if len(r.input.all) > 1 {
		options.Name += fmt.Sprintf(", page %d", p.Index)
	}
	for _, name := range []string{r.In, r.Out} {
		if name != "" && name != Pipe {
			options.Keep = append(options.Keep, name)
		}
	}
	if r.reference == nil {
		return options, nil
	}
	score, err := r.reference.scorer(ctx, p, r.Options)
	options.Score = func(frame tvpath.Image) (psnr, ssim float64) {
		psnr, ssim = score(frame)
		r.tally.addScore(psnr, ssim)
		return psnr, ssim
	}
	return options, err
}

func (r *run) trace(ctx context.Context, p *cutout.Page, img tvpath.Image, folder *snapshot.Writer) (*tvpath.Path, error) {
	// A lasso path finds its own ρ on the way.
	settings, err := r.settings(ctx, p, r.Settings.Method != tvpath.Lasso)
	if err != nil {
		return nil, r.aboutPage(p, err)
	}
	settings.Kink = func(kink tvpath.Kink) {
		folder.Kink(kink)
		r.meter.kink(kink)
	}
	ladder := r.Ladder
	if r.Out == "" && r.Rho != nil {
		ladder.Rhos = []float64{*r.Rho}
	}
	var writeErr error
	path, err := tvpath.Trace(ctx, img, ladder, settings, func(index int, frame *tvpath.Result) error {
		if r.Out != "" && r.isOutput(frame) {
			r.frame.page, r.frame.result = p.Index, frame
			if r.Rho == nil { // the other pages of a lasso stack follow this one
				r.suggestions[p.Stored.StackChannel] = frame.Suggestion
			}
		}
		writeErr = folder.Add(index, frame)
		return writeErr
	})
	if writeErr != nil {
		return nil, writeErr
	} else if err != nil {
		return nil, r.aboutPage(p, err)
	}
	return path, nil
}

// isOutput reports whether frame lies at the output's ρ.
func (r *run) isOutput(frame *tvpath.Result) bool {
	if r.Rho != nil {
		return frame.Rho == *r.Rho
	}
	return frame.Suggestion != nil && frame.Rho == frame.Suggestion.Rho
}

// reportPath describes the suggested frame, with the time and the kinks of the whole path.
func (r *run) reportPath(p *cutout.Page, path *tvpath.Path, frames *frameSaver) {
	fit := path.Frames[path.Suggested]
	fit.Status, fit.Elapsed = path.Status, 0
	for _, frame := range path.Frames {
		fit.Elapsed += frame.Elapsed
		fit.Kinks = max(fit.Kinks, frame.Kinks)
	}
	r.tally.add(p, fit)
	if r.reference != nil {
		r.tally.scores = r.tally.scores[path.Suggested:][:1]
	}
	r.tally.pathStatus = path.Status

	r.report.Frames = len(path.Frames)
	r.report.Clipped = frames.clipped[path.Suggested]
	for _, note := range frames.notes {
		r.report.note("in the frames, " + note)
	}
	if path.Suggestion != nil {
		r.report.SuggestedRho = new(Number(path.Suggestion.Rho))
	}
	if len(r.input.pages) > 1 {
		r.report.note(fmt.Sprintf("the snapshots show page %d of pages 0 to %d; choose another with -page", p.Index, len(r.input.all)-1))
	}
}

// frameSaver writes frames as -out would write them.
type frameSaver struct {
	format  imgio.Format
	page    imgio.Page
	options imgio.WriteOptions

	clipped []int64 // samples, in each frame so far
	notes   []string
}

func (r *run) newFrameSaver(p *cutout.Page) (*frameSaver, error) {
	f := &frameSaver{format: r.FrameFormat, page: p.Output(), options: r.writeOptions()}
	if f.format == "" {
		f.format = imgio.TIFF
		if r.pngHolds(f.page) {
			f.format = imgio.PNG
		}
	}
	if _, err := imgio.Check(f.format, []imgio.Page{f.page}); err != nil {
		return nil, fmt.Errorf("%s: -frame-format %w", r.input.name, err)
	}
	return f, nil
}

// pngHolds reports whether PNG stores the page's samples as the same numbers.
func (r *run) pngHolds(page imgio.Page) bool {
	if _, err := imgio.Check(imgio.PNG, []imgio.Page{page}); err != nil || slices.Contains(page.Channels, imgio.Cyan) {
		return false
	}
	return page.Scale() == page.WithSample(page.Sample).Scale() || r.input.file.Format() == imgio.PNG
}

func (f *frameSaver) save(ctx context.Context, name string, frame tvpath.Image, alphas [][]float64) error {
	return about(name, atomicfile.Write(name, func(w io.Writer) error {
		encoder, err := imgio.NewWriter(w, f.format, []imgio.Page{f.page}, f.options)
		if err != nil {
			return err
		}
		defer encoder.Close()
		if err := encoder.Write(ctx, cutout.JoinAlpha(f.page, frame.Planes, alphas)); err != nil {
			return err
		}
		err = encoder.Close()
		f.clipped, f.notes = append(f.clipped, encoder.Clipped()), encoder.Notes()
		return err
	}))
}
