package job

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/snapshot"
	"example.com/exactpath/tvpath"
)

// writeSnapshots traces the path of the shown page into the snapshot folder.
func (r *run) writeSnapshots(ctx context.Context) error {
	p := r.shown()
	format, err := r.frameFormat(p.output())
	if err != nil {
		return fmt.Errorf("%s: -frame-format %w", r.name, err)
	}
	r.meter.say("reading")
	if err := r.findHot(ctx, p); err != nil {
		return about(r.name, err)
	}
	img, aside, err := r.readAll(ctx, p)
	if err != nil {
		return err
	}
	options, err := r.snapshotOptions(ctx, p, img, format)
	if err != nil {
		return err
	}
	var clipped []int64 // in each frame
	var rounded []rounding
	options.Encode = func(w io.Writer, name string, frame *tvpath.Result) error {
		page := p.output().WithRecord(r.record(strength{frame.Rho, frame.Shares}.each()))
		count, notes, err := r.encode(ctx, w, name, format, func() []imgio.Page { return []imgio.Page{page} },
			func(_ context.Context, use func([][]float64) error) error {
				return use(p.join(frame.Image.Planes, aside, false))
			})
		clipped, rounded = append(clipped, count), append(rounded, rounding{})
		rounded[len(rounded)-1].add(p.output(), frame.Image.Planes)
		for _, note := range notes {
			r.report.note("in the frames, " + note)
		}
		return err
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
	r.report.Clipped, r.tally.rounding = clipped[path.Suggested], rounded[path.Suggested]
	r.reportPath(p, path)
	return nil
}

func (r *run) snapshotOptions(ctx context.Context, p *page, img tvpath.Image, format imgio.Format) (snapshot.Options, error) {
	options := snapshot.Options{
		Name: filepath.Base(r.name), Input: img, Settings: p.settings(),
		Levels: p.stored.Scale(), Step: p.stored.Step(),
		Kinks: r.method().Kinks, Ext: "." + string(format), Command: r.command(format), Rho: r.frameRho, Keep: r.Files(),
	}
	if p.mosaic != "" { // as a colour picture of half the size
		options.Previewed = len("RGB")
	}
	if len(r.all) > 1 {
		options.Name += fmt.Sprintf(", page %d", p.index)
	}
	for _, name := range []string{r.In, r.Out} {
		if name != "" && name != Pipe {
			options.Keep = append(options.Keep, name)
		}
	}
	if r.reference == nil {
		return options, nil
	}
	score, err := r.reference.scorer(ctx, p)
	options.Score = func(frame tvpath.Image) (psnr, ssim float64) {
		psnr, ssim = score(frame)
		r.tally.addScore(psnr, ssim)
		return psnr, ssim
	}
	return options, err
}

func (r *run) trace(ctx context.Context, p *page, img tvpath.Image, folder *snapshot.Writer) (*tvpath.Path, error) {
	if r.method().Sampled || p.wantsRho() && p.givesRho() { // otherwise the path finds its own ρ on the way
		if err := r.suggest(ctx, p, true); err != nil {
			return nil, about(r.name, err)
		}
	}
	settings := r.settings(p)
	settings.Kink = func(kink tvpath.Kink) {
		folder.Kink(kink)
		r.meter.kink(kink)
	}
	ladder := r.Ladder
	if r.Out == "" && p.givesRho() {
		ladder.Rhos = []float64{r.strength(p).rho}
	}
	// Frames at stated strengths give each to all channels, as -rho does.
	evened := settings.Color == tvpath.Separate && settings.Shares == nil && len(ladder.Rhos) > 0
	if evened {
		settings.Shares = p.evenShares()
	}
	var writeErr error
	path, err := tvpath.Trace(ctx, img, ladder, settings, func(index int, frame *tvpath.Result) error {
		if r.Out != "" && !evened && r.isOutput(p, frame) {
			r.frame = frame
			if !p.givesRho() { // the other pages of a lasso stack follow this one
				r.suggestions[p.stored.StackChannel] = frame.Suggestion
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
func (r *run) isOutput(p *page, frame *tvpath.Result) bool {
	if p.givesRho() {
		return frame.Rho == r.strength(p).rho
	}
	return frame.Suggestion != nil && frame.Rho == frame.Suggestion.Rho
}

// reportPath describes the suggested frame, with the time and the kinks of the whole path.
func (r *run) reportPath(p *page, path *tvpath.Path) {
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
	r.tally.pathStatus, r.tally.blurTooWide = path.Status, path.Suggestion.BlurTooWide

	r.report.Frames = len(path.Frames)
	if path.Suggestion != nil {
		r.report.SuggestedRho = new(Number(strength{path.Suggestion.Rho, path.Suggestion.Shares()}.each()[0]))
	}
	if len(r.pages) > 1 {
		r.report.note(fmt.Sprintf("the snapshots show page %d of pages 0 to %d; choose another with -page", p.index, len(r.all)-1))
	}
	if len(r.channels()) > 1 {
		r.report.note("the page's command sets the ρ of the channel that it shows, and leaves the others theirs")
	}
}

// frameFormat returns the one asked for, else PNG if that stores the page's samples as the same numbers.
func (r *run) frameFormat(page imgio.Page) (imgio.Format, error) {
	if r.FrameFormat != "" {
		_, err := imgio.Check(r.FrameFormat, []imgio.Page{page})
		return r.FrameFormat, err
	}
	_, err := imgio.Check(imgio.PNG, []imgio.Page{page})
	sameNumbers := page.Scale() == page.WithSample(page.Sample).Scale() || r.file.Format() == imgio.PNG
	if err == nil && sameNumbers && !slices.Contains(page.Channels, imgio.Cyan) {
		return imgio.PNG, nil
	}
	return imgio.TIFF, nil
}
