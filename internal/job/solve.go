package job

import (
	"context"
	"errors"
	"fmt"
	"image"

	"example.com/exactpath/tvpath"
)

// solvePage denoises the pixels of p, and counts the result in the report.
func (r *run) solvePage(ctx context.Context, p *page, img tvpath.Image) (tvpath.Image, error) {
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

func (r *run) minimise(ctx context.Context, p *page, img tvpath.Image) (*tvpath.Result, error) {
	if frame := r.frame.result; frame != nil && r.frame.page == p.index {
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
func (r *run) passBlank(p *page, img tvpath.Image) (tvpath.Image, error) {
	r.tally.blankPages++
	r.tally.sum.Missing += len(img.Planes) * img.Rows * img.Cols
	if r.tally.blankPages == len(r.input.pages) {
		return tvpath.Image{}, about(r.input.name, tvpath.ErrNoValidPixel)
	}
	if p.settings(r.Options).Color == tvpath.Gray {
		img.Planes = [][]float64{gray(img.Planes)}
	}
	return img, nil
}

func (r *run) aboutPage(p *page, err error) error {
	if len(r.input.all) > 1 {
		err = fmt.Errorf("page %d: %w", p.index, err)
	}
	return about(r.input.name, err)
}

// settings returns the settings for p. The pages of a stack channel share one
// suggestion, so that they are all treated alike. It is made only if it is
// needed: for its ρ, or for the ratios of the chroma planes.
func (r *run) settings(ctx context.Context, p *page, needRho bool) (tvpath.Settings, error) {
	s := p.settings(r.Options)
	s.Progress, s.Kink = r.meter.stage, r.meter.kink
	channel := p.stored.StackChannel
	if r.suggestions[channel] == nil && (needRho || s.Method != tvpath.Lasso && isOpponent(p, s)) {
		sources := r.input.sources(ctx, channel, s.Method)
		if len(sources) > 0 {
			var err error
			if r.suggestions[channel], err = tvpath.Suggest(ctx, s, sources...); err != nil {
				return s, err
			}
		}
	}
	s.Suggestion = r.suggestions[channel]
	return s, nil
}

func isOpponent(p *page, s tvpath.Settings) bool {
	_, _, planes := p.Size()
	return planes == 3 && (s.Color == tvpath.Opponent || s.Color == "" && s.Noise != tvpath.Poisson)
}

// sources returns the pages on which a stack channel's ρ is chosen, or nothing
// if the channel has one page, which then chooses as it is solved.
func (in *input) sources(ctx context.Context, channel int, method tvpath.Method) (sources []tvpath.Source) {
	// Under -page, the other pages still count, so that the page comes out as it
	// does in the whole stack. The lasso can afford one page's path alone.
	pages := in.all
	if method == tvpath.Lasso {
		pages = in.pages
	}
	for _, p := range pages {
		if p.stored.StackChannel == channel && p.area.In(p.stored.Bounds()) {
			sources = append(sources, source{ctx, p})
		}
	}
	switch {
	case len(sources) == 1:
		return nil
	case method == tvpath.Lasso:
		return sources[len(sources)/2:][:1]
	}
	return sources
}

// source serves a page's area to tvpath.Suggest, for the length of one call.
type source struct {
	ctx context.Context
	*page
}

// Crop implements tvpath.Source.
func (s source) Crop(rect image.Rectangle) (tvpath.Image, error) {
	img, _, err := s.readRect(s.ctx, rect.Add(s.area.Min))
	return img, err
}
