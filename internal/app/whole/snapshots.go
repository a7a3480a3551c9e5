package whole

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/output"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/app/scene"
	"example.com/exactpath/internal/app/snapshot"
	"example.com/exactpath/internal/app/tuning"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

// Snapshots traces the path of the shown page into the snapshot folder, and
// then those of the stack's other channels at the same place.
func (s *Solver) Snapshots(ctx context.Context) error {
	f := s.File
	if f.Slices != nil && atomicfile.SameFile(f.Snapshots, f.In) {
		return fmt.Errorf("-snapshots %s is the folder of slices, and its frames would be taken for more of them", f.Snapshots)
	}
	shown, scenes := f.Shown(), scene.Of(f.All)
	pages := scenes[slices.IndexFunc(scenes, func(pages scene.Scene) bool { return slices.Contains(pages, shown) })]
	format, err := output.FrameFormat(shown)
	if err != nil {
		return fmt.Errorf("%s: -frame-format %w", f.Name, err)
	}
	folder, err := snapshot.Open(ctx, f.Snapshots, s.snapshotOptions(pages, format))
	if err != nil {
		return err
	}
	defer folder.Close()

	others := slices.DeleteFunc(slices.Clone(pages), func(p *picture.Page) bool { return p == shown })
	for i, p := range slices.Insert(others, 0, shown) {
		s.Turn("channel", i, len(pages))
		memlimit.Reclaim(p.Volume().Box().Len())
		err := s.snapshotPage(ctx, folder, pages, p, format)
		if errors.Is(err, tvpath.ErrNoValidPixel) && p != shown {
			f.Note(fmt.Sprintf("page %d has no valid pixel, so the snapshots leave it out", p.Index))
		} else if err != nil {
			return err
		}
	}
	s.EndTurns()
	s.Say("writing")
	remarkOnScene(f, pages)
	return folder.Finish()
}

// written is what became of a frame.
type written struct {
	clipped    int64
	rounding   report.Rounding
	psnr, ssim float64
}

// snapshotPage writes the frames of one page. The report is about those of the shown one.
func (s *Solver) snapshotPage(ctx context.Context, folder *snapshot.Writer, pages scene.Scene, p *picture.Page, format imgio.Format) error {
	f := s.File
	if err := p.Prepare(ctx); err != nil {
		return picture.About(f.Name, err)
	}
	img, aside, filled, err := p.ReadAll(ctx)
	if err == nil && f.Volume {
		_, aside, err = p.ReadBack(ctx, p.Bounds(), nil)
	}
	var score func(tvpath.Image) (psnr, ssim float64)
	if err == nil && f.Reference != "" {
		score, err = p.Scorer(ctx)
	}
	if err != nil {
		return err
	}
	own := func(img tvpath.Image) tvpath.Image { return img.Slice(p.Slice, len(p.Volume())) }
	source := snapshot.Source{Input: img, Look: pages.Look(p), Channel: slices.Index(pages, p)}
	source.Picture = func(img tvpath.Image) tvpath.Image { return scene.WithCut(p, img) }
	var all []written // in the order of their writing
	source.Encode = func(w io.Writer, name string, frame *tvpath.Result) error {
		page := p.Output().WithRecord(s.Record(format, tuning.Strength{Rho: frame.Rho, Shares: frame.Shares}.Each()))
		clipped, notes, err := s.Encode(ctx, output.Stream(w, format), name, func() []imgio.Page { return []imgio.Page{page} },
			func(_ context.Context, use func([][]float64) error) error {
				return use(p.Join(own(frame.Image).Planes, aside, false))
			})
		all = append(all, written{clipped: clipped})
		all[len(all)-1].rounding.Add(p.Output(), own(frame.Image).Planes)
		for _, note := range notes {
			f.Note("in the frames, " + note)
		}
		return err
	}
	if score != nil {
		source.Score = func(frame tvpath.Image) (psnr, ssim float64) {
			last := &all[len(all)-1]
			last.psnr, last.ssim = score(own(frame))
			return last.psnr, last.ssim
		}
	}
	folder.Begin(source)
	path, place, err := s.trace(ctx, p, img, folder)
	if err == nil {
		err = folder.End(path)
	}
	if err != nil {
		return err
	}
	if s.Tally.PathStatus = engine.Worse(s.Tally.PathStatus, path.Status); p == f.Shown() {
		s.Tally.Filled = filled
		s.reportPath(p, path, all[place])
		// The other pages of a lasso stack follow this one. Until End, the frames' encoder reads the suggestion.
		if s.frame != nil && !p.Channel.GivesRho() {
			p.Channel.Suggestion = s.frame.Suggestion
		}
	}
	return nil
}

func (s *Solver) snapshotOptions(pages scene.Scene, format imgio.Format) snapshot.Options {
	f := s.File
	command := f.Command // for the whole input, which is no JPEG
	command.Out, command.Crop, command.Page, command.Quality = output.ProposedName(f, format), image.Rectangle{}, nil, 0
	if !f.Crop.Empty() { // the whole has far more kinks on the way to the same ρ
		command.MaxKinks = 0
	}
	options := snapshot.Options{
		Scene: pages.Describe(), Kinks: f.Engine().Kinks, Ext: "." + string(format),
		Command: command.Line(), Rho: s.frameRho, Keep: slices.Concat(f.Files(), f.Slices),
	}
	scene.AddCut(&options.Scene, f.Shown())
	if len(f.All) > 1 {
		options.Scene.Name += fmt.Sprintf(", page %d", f.Shown().Index)
	}
	for _, name := range []string{f.In, f.Out} {
		if name != "" && name != option.Pipe {
			options.Keep = append(options.Keep, name)
		}
	}
	return options
}

// frameRho returns the value of -rho that gives a frame of the shown page. It leaves
// the file's other channels as a list has them, or else at their suggested ρ.
func (s *Solver) frameRho(frame tvpath.Fit) string {
	f, own := s.File, tuning.Strength{Rho: frame.Rho, Shares: frame.Shares}.Each()
	var all []float64
	for _, c := range f.Channels {
		rhos := c.Rho
		if c == f.Shown().Channel {
			rhos = own
		} else if len(f.Rho) <= 1 {
			rhos = slices.Repeat([]float64{math.NaN()}, c.Entries(false))
		}
		all = append(all, rhos[:min(len(rhos), c.Entries(true))]...)
	}
	return option.List(all)
}

// trace also returns how many frames were written before the suggested one.
func (s *Solver) trace(ctx context.Context, p *picture.Page, img tvpath.Image, folder *snapshot.Writer) (*tvpath.Path, int, error) {
	f := s.File
	if f.Engine().Sampled || p.Channel.WantsRho() && p.Channel.GivesRho() { // otherwise the path finds its own ρ on the way
		if err := s.Suggest(ctx, p, true); err != nil {
			return nil, 0, picture.About(f.Name, err)
		}
	}
	settings := s.Settings(p)
	settings.Kink = func(kink tvpath.Kink) {
		folder.Kink(kink)
		s.Kink(kink)
	}
	ladder := f.Ladder()
	ladder.SuggestedFirst = true
	if f.Out == "" && p.Channel.GivesRho() {
		ladder.Rhos = []float64{tuning.StrengthOf(p).Rho}
	}
	// Frames at stated strengths give each to all channels, as -rho does.
	evened := settings.Color == tvpath.Separate && settings.Shares == nil && len(ladder.Rhos) > 0
	if evened {
		settings.Shares = tuning.EvenShares(p)
	}
	var writeErr error
	var order []int
	path, err := tvpath.Trace(ctx, img, ladder, settings, func(index int, frame *tvpath.Result) error {
		if f.Out != "" && p == f.Shown() && !evened && isOutput(p, frame) {
			s.frame = frame
		}
		order, writeErr = append(order, index), folder.Add(index, frame)
		return writeErr
	})
	if writeErr != nil {
		return nil, 0, writeErr
	} else if err != nil {
		return nil, 0, p.About(err)
	}
	return path, slices.Index(order, path.Suggested), nil
}

// isOutput reports whether frame lies at the output's ρ.
func isOutput(p *picture.Page, frame *tvpath.Result) bool {
	if p.Channel.GivesRho() {
		return frame.Rho == tuning.StrengthOf(p).Rho
	}
	return frame.Suggestion != nil && frame.Rho == frame.Suggestion.Rho
}

// reportPath describes the suggested frame, with the time and the kinks of the whole path.
func (s *Solver) reportPath(p *picture.Page, path *tvpath.Path, frame written) {
	fit := path.Frames[path.Suggested]
	fit.Status, fit.Elapsed = path.Status, 0
	for _, other := range path.Frames {
		fit.Elapsed += other.Elapsed
		fit.Kinks = max(fit.Kinks, other.Kinks)
	}
	s.Tally.Add(p, fit)
	if s.File.Reference != "" {
		s.Tally.AddScore(frame.psnr, frame.ssim)
	}
	s.Tally.Draft.Clipped, s.Tally.Rounding, s.Tally.BlurTooWide = frame.clipped, frame.rounding, path.Suggestion.BlurTooWide
	s.Tally.Draft.Frames = len(path.Frames)
	s.Tally.Draft.SuggestedRho = new(report.Number(tuning.Strength{Rho: path.Suggestion.Rho, Shares: path.Suggestion.Shares()}.Each()[0]))
}

// remarkOnScene tells of the pages that the snapshots leave out.
func remarkOnScene(f *picture.File, s scene.Scene) {
	if len(f.Pages) > len(s) {
		shown := fmt.Sprintf("the snapshots show page %d of pages 0 to %d", f.Shown().Index, len(f.All)-1)
		if len(s) > 1 {
			shown += ", with its other channels"
		}
		if f.Volume {
			f.Note(shown + ", over a cut along " + cmp.Or(f.Along, "Z") + "; denoise view shows every slice")
		} else {
			f.Note(shown + "; choose another with -page, or try them all with denoise view")
		}
	}
	if len(f.Channels) > len(s) {
		f.Note("the page's command sets the ρ of the channel that it shows, and leaves the others theirs")
	}
}
