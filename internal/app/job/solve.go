package job

import (
	"context"
	"errors"
	"fmt"
	"image"

	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

// solveWhole gives the results one page at a time, each solved in one piece.
func (r *run) solveWhole(ctx context.Context, use func(channels [][]float64) error) error {
	r.tally = tally{pathStatus: r.tally.pathStatus, blurTooWide: r.tally.blurTooWide}
	for i, p := range r.pages {
		r.meter.turnTo(i, len(r.pages))
		memlimit.Reclaim(p.pixels())
		img, aside, err := r.readAll(ctx, p)
		if err != nil {
			return err
		}
		if img, err = r.solvePage(ctx, p, img); err != nil {
			return err
		}
		memlimit.Reclaim(p.pixels())
		r.meter.say("writing")
		r.tally.rounding.add(p.output(), img.Planes)
		if err := use(p.join(img.Planes, aside, true)); err != nil {
			return err
		}
	}
	return nil
}

// solvePage denoises the pixels of p, and counts the result in the report.
func (r *run) solvePage(ctx context.Context, p *page, img tvpath.Image) (_ tvpath.Image, err error) {
	var result *tvpath.Result
	switch {
	case r.frame != nil && p == r.shown():
		result, r.frame = r.frame, nil
	case p.givesRho():
		result, err = tvpath.Solve(ctx, img, r.strength(p).rho, r.settings(p))
	default:
		result, err = tvpath.Denoise(ctx, img, r.settings(p))
	}
	if errors.Is(err, tvpath.ErrNoValidPixel) {
		return r.passBlank(p, img)
	} else if err != nil {
		return tvpath.Image{}, r.aboutPage(p, err)
	}
	r.tally.add(p, result.Fit)
	r.tally.blurTooWide = r.tally.blurTooWide || result.Suggestion != nil && result.Suggestion.BlurTooWide
	if r.reference != nil {
		score, err := r.reference.scorer(ctx, p)
		if err != nil {
			return tvpath.Image{}, err
		}
		r.tally.addScore(score(result.Image))
	}
	return result.Image, nil
}

// passBlank hands on a page without a valid pixel, unless every page is such.
func (r *run) passBlank(p *page, img tvpath.Image) (tvpath.Image, error) {
	if r.tally.blankPages++; r.tally.blankPages == len(r.pages) {
		return tvpath.Image{}, about(r.name, tvpath.ErrNoValidPixel)
	}
	var census planes.Census
	err := census.Add(p.planeMap(), planes.Image(img), image.Point{})
	r.tally.missing += census.Missing - p.padding()
	if p.settings().Color == tvpath.Gray {
		img.Planes = [][]float64{planes.Gray(img.Planes)}
	}
	return img, err
}

func (r *run) aboutPage(p *page, err error) error {
	if len(r.all) > 1 {
		err = fmt.Errorf("page %d: %w", p.index, err)
	}
	return about(r.name, err)
}
