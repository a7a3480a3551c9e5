// Package tuning finds what each page is solved with: its noise, its ρ, the weight between
// its slices, and whether its lasso jumps.
package tuning

import (
	"context"
	"errors"

	"example.com/exactpath/internal/app/budget"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

// Tuner measures the pages of a file.
type Tuner struct {
	*progress.Meter
	// InParts says that no page will be read whole, and so none can find its own ρ as it is solved.
	InParts bool
}

// Suggest measures the noise of p's stack channel, once, so that all its pages are
// treated alike. It seeks ρ if that is wanted, or for the ratios of chroma planes and a volume's weight.
func (t Tuner) Suggest(ctx context.Context, p *picture.Page, wantRho bool) (err error) {
	if err := p.Prepare(ctx); err != nil {
		return err
	}
	f, c, sources := p.File, p.Channel, p.Sources(ctx)
	sampled := f.Engine().Sampled
	switch {
	case c.Suggestion != nil:
		return nil
	case f.Volume: // whose weight the record needs
	case wantRho && (c.GivesRho() && len(c.Rho) > 1 || len(sources) == 1 && p != f.Pages[0]):
		// The rest of the list needs it, or the record at the head of the output.
	case !t.InParts && len(sources) == 1, !sampled && (len(f.Pages) == 1 || !wantRho && p.Map().Opponent()):
		return nil // the page finds its own as it is solved, and is read only once
	}
	if !sampled && wantRho { // it can afford the path of one page only
		sources = sources[len(sources)/2:][:1]
	}
	find, settings := tvpath.Measure, t.SearchSettings(p)
	if wantRho || p.Searches() {
		find = tvpath.Suggest
	} else if t.InParts && f.MaxMemory < budget.Tiling(f)+budget.Search(p) && !p.Map().Counts {
		// The noise is only reported, so a small budget may measure it on the middle alone.
		const side = 128
		middle := *p
		middle.Area = p.StoredArea(p.Middle(side))
		sources, settings.Slices, settings.ZWeight = []tvpath.Source{picture.Volume{&middle}.Source(ctx)}, 0, nil
	}
	c.Suggestion, err = find(ctx, settings, sources...)
	if errors.Is(err, tvpath.ErrNoValidPixel) { // each page will tell for itself
		return nil
	}
	return err
}

// Settings returns those that p is solved with.
func (t Tuner) Settings(p *picture.Page) tvpath.Settings {
	s := t.SearchSettings(p)
	if s.MaxError = p.Tolerance(); p.Channel.GivesRho() {
		s.Shares = StrengthOf(p).Shares
	}
	return s
}

// SearchSettings returns those that its ρ is sought with.
func (t Tuner) SearchSettings(p *picture.Page) tvpath.Settings {
	s := p.Settings()
	s.Progress, s.Kink, s.Suggestion = t.Stage, t.Kink, p.Channel.Suggestion
	if s.MaxMemory > 0 && !p.File.Engine().Kinks {
		s.MaxMemory = max(1, s.MaxMemory-budget.Beside(p))
	}
	return s
}
