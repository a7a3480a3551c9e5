package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/snapshot"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

// writeSnapshots traces the path of the shown page into the snapshot folder, and
// then those of the stack's other channels at the same place.
func (r *run) writeSnapshots(ctx context.Context) error {
	shown, scenes := r.shown(), scenesOf(r.pages)
	scene := scenes[slices.IndexFunc(scenes, func(s Scene) bool { return slices.Contains(s, shown) })]
	format, err := r.frameFormat(shown.Output())
	if err != nil {
		return fmt.Errorf("%s: -frame-format %w", r.name, err)
	}
	folder, err := snapshot.Open(ctx, r.Snapshots, r.snapshotOptions(scene, format))
	if err != nil {
		return err
	}
	defer folder.Close()

	others := slices.DeleteFunc(slices.Clone(scene), func(p *Page) bool { return p == shown })
	for i, p := range slices.Insert(others, 0, shown) {
		r.meter.Turn("channel", i, len(scene))
		memlimit.Reclaim(p.Volume().Box().Len())
		err := r.snapshotPage(ctx, folder, scene, p, format)
		if errors.Is(err, tvpath.ErrNoValidPixel) && p != shown {
			r.report.note(fmt.Sprintf("page %d has no valid pixel, so the snapshots leave it out", p.Index))
		} else if err != nil {
			return err
		}
	}
	r.meter.page = ""
	r.meter.Say("writing")
	r.remarkOnScene(scene)
	return folder.Finish()
}

// snapshotPage writes the frames of one page. The report is about those of the shown one.
func (r *run) snapshotPage(ctx context.Context, folder *snapshot.Writer, s Scene, p *Page, format imgio.Format) error {
	if err := r.findHot(ctx, p); err != nil {
		return About(r.name, err)
	}
	mended := r.tally.filled
	img, aside, err := r.readAll(ctx, p)
	if err == nil && r.Volume {
		_, aside, err = p.ReadBack(ctx, p.Bounds(), nil)
	}
	if err != nil {
		return err
	}
	own := func(img tvpath.Image) [][]float64 { return img.Slice(p.Slice, len(p.Volume())).Planes }
	traced := snapshot.Source{Input: img, Picture: p.withCut, Look: r.look(s, p), Channel: slices.Index(s, p)}
	if traced.Score, err = r.frameScorer(ctx, p); err != nil {
		return err
	}
	var clipped []int64 // in each frame
	var rounded []rounding
	traced.Encode = func(w io.Writer, name string, frame *tvpath.Result) error {
		page := p.Output().WithRecord(r.record(Strength{frame.Rho, frame.Shares}.Each()))
		count, notes, err := r.encode(ctx, w, name, format, func() []imgio.Page { return []imgio.Page{page} },
			func(_ context.Context, use func([][]float64) error) error {
				return use(p.Join(own(frame.Image), aside, false))
			})
		clipped, rounded = append(clipped, count), append(rounded, rounding{})
		rounded[len(rounded)-1].add(p.Output(), own(frame.Image))
		for _, note := range notes {
			r.report.note("in the frames, " + note)
		}
		return err
	}
	folder.Begin(traced)
	path, place, err := r.trace(ctx, p, img, folder)
	if err == nil {
		err = folder.End(path)
	}
	if err != nil {
		return err
	}
	if p == r.shown() {
		r.report.Clipped, r.tally.rounding = clipped[place], rounded[place]
		r.reportPath(p, path, place)
		// The other pages of a lasso stack follow this one. Until End, the frames' encoder reads the map.
		if r.frame != nil && !p.GivesRho() {
			r.suggestions[p.Stored.StackChannel] = r.frame.Suggestion
		}
	} else {
		r.tally.filled = mended
		r.tally.pathStatus = engine.Worse(r.tally.pathStatus, path.Status)
	}
	return nil
}

func (r *run) snapshotOptions(s Scene, format imgio.Format) snapshot.Options {
	options := snapshot.Options{
		Scene: r.describe(s), Kinks: r.method().Kinks, Ext: "." + string(format),
		Command: r.command(format), Rho: r.frameRho, Keep: r.Files(),
	}
	r.shown().addCut(&options.Scene)
	if len(r.all) > 1 {
		options.Scene.Name += fmt.Sprintf(", page %d", r.shown().Index)
	}
	for _, name := range []string{r.In, r.Out} {
		if name != "" && name != Pipe {
			options.Keep = append(options.Keep, name)
		}
	}
	return options
}

// frameScorer returns nil without a reference.
func (r *run) frameScorer(ctx context.Context, p *Page) (func(tvpath.Image) (psnr, ssim float64), error) {
	if r.reference == nil {
		return nil, nil
	}
	score, err := r.reference.scorer(ctx, p)
	return func(frame tvpath.Image) (psnr, ssim float64) {
		if psnr, ssim = score(frame.Slice(p.Slice, len(p.Volume()))); p == r.shown() {
			r.tally.addScore(psnr, ssim)
		}
		return psnr, ssim
	}, err
}

// trace also returns how many frames were written before the suggested one.
func (r *run) trace(ctx context.Context, p *Page, img tvpath.Image, folder *snapshot.Writer) (*tvpath.Path, int, error) {
	if r.method().Sampled || p.WantsRho() && p.GivesRho() { // otherwise the path finds its own ρ on the way
		if err := r.suggest(ctx, p, true); err != nil {
			return nil, 0, About(r.name, err)
		}
	}
	settings := r.settings(p)
	settings.Kink = func(kink tvpath.Kink) {
		folder.Kink(kink)
		r.meter.Kink(kink)
	}
	ladder := r.Ladder
	ladder.SuggestedFirst = true
	if r.Out == "" && p.GivesRho() {
		ladder.Rhos = []float64{r.strength(p).Rho}
	}
	// Frames at stated strengths give each to all channels, as -rho does.
	evened := settings.Color == tvpath.Separate && settings.Shares == nil && len(ladder.Rhos) > 0
	if evened {
		settings.Shares = p.EvenShares()
	}
	var writeErr error
	var order []int
	path, err := tvpath.Trace(ctx, img, ladder, settings, func(index int, frame *tvpath.Result) error {
		if r.Out != "" && p == r.shown() && !evened && r.isOutput(p, frame) {
			r.frame = frame
		}
		order, writeErr = append(order, index), folder.Add(index, frame)
		return writeErr
	})
	if writeErr != nil {
		return nil, 0, writeErr
	} else if err != nil {
		return nil, 0, r.aboutPage(p, err)
	}
	return path, slices.Index(order, path.Suggested), nil
}

// isOutput reports whether frame lies at the output's ρ.
func (r *run) isOutput(p *Page, frame *tvpath.Result) bool {
	if p.GivesRho() {
		return frame.Rho == r.strength(p).Rho
	}
	return frame.Suggestion != nil && frame.Rho == frame.Suggestion.Rho
}

// reportPath describes the suggested frame, with the time and the kinks of the whole path.
func (r *run) reportPath(p *Page, path *tvpath.Path, place int) {
	fit := path.Frames[path.Suggested]
	fit.Status, fit.Elapsed = path.Status, 0
	for _, frame := range path.Frames {
		fit.Elapsed += frame.Elapsed
		fit.Kinks = max(fit.Kinks, frame.Kinks)
	}
	r.tally.add(p, fit)
	if r.reference != nil {
		r.tally.scores = r.tally.scores[place:][:1]
	}
	r.tally.pathStatus, r.tally.blurTooWide = path.Status, path.Suggestion.BlurTooWide

	r.report.Frames = len(path.Frames)
	if path.Suggestion != nil {
		r.report.SuggestedRho = new(Number(Strength{path.Suggestion.Rho, path.Suggestion.Shares()}.Each()[0]))
	}
}

// remarkOnScene tells of the pages that the snapshots leave out.
func (r *run) remarkOnScene(s Scene) {
	if len(r.pages) > len(s) {
		shown := fmt.Sprintf("the snapshots show page %d of pages 0 to %d", r.shown().Index, len(r.all)-1)
		if len(s) > 1 {
			shown += ", with its other channels"
		}
		if r.Volume {
			r.report.note(shown + ", over a cut along Z; denoise view shows every slice")
		} else {
			r.report.note(shown + "; choose another with -page, or try them all with denoise view")
		}
	}
	if len(r.channels()) > len(s) {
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
