package job

import (
	"context"
	"errors"
	"fmt"

	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/tvpath"
)

// solvePage denoises the pixels of p, and counts the result in the report.
func (r *run) solvePage(ctx context.Context, p *cutout.Page, img tvpath.Image) (tvpath.Image, error) {
	result, err := r.minimise(ctx, p, img)
	if errors.Is(err, tvpath.ErrNoValidPixel) && len(r.input.pages) > 1 {
		return r.passBlank(p, img)
	} else if err != nil {
		return tvpath.Image{}, r.aboutPage(p, err)
	}
	r.tally.add(p, result.Fit)
	if r.reference != nil {
		score, err := r.reference.scorer(ctx, p, r.Options)
		if err != nil {
			return tvpath.Image{}, err
		}
		r.tally.addScore(score(result.Image))
	}
	return result.Image, nil
}

func (r *run) minimise(ctx context.Context, p *cutout.Page, img tvpath.Image) (*tvpath.Result, error) {
	if frame := r.frame.result; frame != nil && r.frame.page == p.Index {
		r.frame.result = nil
		return frame, nil
	}
	settings, err := r.settings(ctx, p, r.Rho == nil)
	if err != nil {
		return nil, err
	}
	if r.Rho != nil {
		return tvpath.Solve(ctx, img, *r.Rho, settings)
	}
	return tvpath.Denoise(ctx, img, settings)
}

// passBlank hands on a page without a valid pixel, unless every page is such.
func (r *run) passBlank(p *cutout.Page, img tvpath.Image) (tvpath.Image, error) {
	r.tally.blankPages++
	r.tally.sum.Missing += len(img.Planes) * img.Rows * img.Cols
	if r.tally.blankPages == len(r.input.pages) {
		return tvpath.Image{}, about(r.input.name, tvpath.ErrNoValidPixel)
	}
	if p.Settings(r.Settings).Color == tvpath.Gray {
		img.Planes = [][]float64{gray(img.Planes)}
	}
	return img, nil
}

func (r *run) aboutPage(p *cutout.Page, err error) error {
	if len(r.input.all) > 1 {
		err = fmt.Errorf("page %d: %w", p.Index, err)
	}
	return about(r.input.name, err)
}

// settings returns the settings for p. The pages of a stack channel share one
// suggestion, so that they are all treated alike. It is made only if it is
// needed: for its ρ, or for the ratios of the chroma planes.
func (r *run) settings(ctx context.Context, p *cutout.Page, needRho bool) (tvpath.Settings, error) {
	s := p.Settings(r.Settings)
	s.Progress, s.Kink = r.meter.stage, r.meter.kink
	channel := p.Stored.StackChannel
	if r.suggestions[channel] == nil && (needRho || s.Method != tvpath.Lasso && s.Color == tvpath.Opponent) {
		var err error
		if r.suggestions[channel], err = r.input.suggest(ctx, channel, s); err != nil {
			return s, err
		}
	}
	s.Suggestion = r.suggestions[channel]
	return s, nil
}

// suggest returns the suggestion for a stack channel, or nil if it has one page,
// which then finds its own as it is solved.
func (in *input) suggest(ctx context.Context, channel int, s tvpath.Settings) (*tvpath.Suggestion, error) {
	sources := cutout.Sources(ctx, in.all, channel)
	switch lasso := s.Method == tvpath.Lasso; {
	case len(sources) == 1 || lasso && len(in.pages) == 1:
		return nil, nil
	case lasso: // it can afford the path of one page only
		sources = sources[len(sources)/2:][:1]
	}
	suggestion, err := tvpath.Suggest(ctx, s, sources...)
	if errors.Is(err, tvpath.ErrNoValidPixel) { // in its sample; each page will tell for itself
		return nil, nil
	}
	return suggestion, err
}
