package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

// solveWhole gives the results one page at a time. Each page, or each volume, is solved in one piece.
func (r *run) solveWhole(ctx context.Context, use func(channels [][]float64) error) error {
	r.tally = tally{pathStatus: r.tally.pathStatus, blurTooWide: r.tally.blurTooWide}
	solved := map[*Page]tvpath.Image{} // by first slice, until the last is written
	for i, p := range r.pages {
		v := p.Volume()
		var kept Aside
		var err error
		if p.Slice == 0 {
			r.meter.turnTo(i, len(r.pages))
			if solved[p], kept, err = r.solveVolume(ctx, v); err != nil {
				return err
			}
			r.meter.Say("writing")
		}
		img := solved[v[0]].Slice(p.Slice, len(v))
		if p.Slice == len(v)-1 {
			delete(solved, v[0])
		}
		if r.Volume {
			_, kept, err = p.ReadBack(ctx, p.Bounds(), nil)
		}
		if err = cmp.Or(err, r.score(ctx, p, img)); err != nil {
			return err
		}
		r.tally.rounding.add(p.Output(), img.Planes)
		if err := use(p.Join(img.Planes, kept, true)); err != nil {
			return err
		}
	}
	return nil
}

// solveVolume denoises v, and counts the result in the report. It returns what a lone page's reading set aside.
func (r *run) solveVolume(ctx context.Context, v Volume) (tvpath.Image, Aside, error) {
	memlimit.Reclaim(v.Box().Len())
	defer memlimit.Reclaim(v.Box().Len())
	p := v[0]
	img, kept, err := r.readAll(ctx, p)
	if err != nil {
		return img, kept, err
	}
	var result *tvpath.Result
	settings := r.settings(p)
	settings.Overwrite, settings.NoRisk = true, true
	switch {
	case r.frame != nil && slices.Contains(v, r.shown()):
		result, r.frame = r.frame, nil
	case p.GivesRho():
		result, err = tvpath.Solve(ctx, img, r.strength(p).Rho, settings)
	default:
		result, err = tvpath.Denoise(ctx, img, settings)
	}
	if errors.Is(err, tvpath.ErrNoValidPixel) {
		img, err = r.passBlank(v, img)
		return img, kept, err
	} else if err != nil {
		return img, kept, r.aboutPage(p, err)
	}
	r.tally.add(p, result.Fit)
	r.tally.blurTooWide = r.tally.blurTooWide || result.Suggestion != nil && result.Suggestion.BlurTooWide
	return result.Image, kept, nil
}

// score compares a page's result with the reference, if there is one and the page is not blank.
func (r *run) score(ctx context.Context, p *Page, result tvpath.Image) error {
	hasValid := func(plane []float64) bool { return slices.ContainsFunc(plane, engine.Finite) }
	if r.reference == nil || !slices.ContainsFunc(result.Planes, hasValid) {
		return nil
	}
	score, err := r.reference.scorer(ctx, p)
	if err == nil {
		r.tally.addScore(score(result))
	}
	return err
}

// passBlank hands on a volume without a valid pixel, unless every one is such.
func (r *run) passBlank(v Volume, img tvpath.Image) (tvpath.Image, error) {
	if r.tally.blankPages += len(v); r.tally.blankPages == len(r.pages) {
		return tvpath.Image{}, About(r.name, tvpath.ErrNoValidPixel)
	}
	var census planes.Census
	err := census.Add(v[0].Map(), planes.Image(img), image.Point{})
	r.tally.missing += census.Missing - len(v)*v[0].Padding()
	if v[0].Settings().Color == tvpath.Gray {
		img.Planes = [][]float64{planes.Gray(img.Planes)}
	}
	return img, err
}

func (r *run) aboutPage(p *Page, err error) error {
	if len(r.all) > len(p.Volume()) || p.Slice > 0 {
		err = fmt.Errorf("page %d: %w", p.Index, err)
	}
	return About(r.name, err)
}
