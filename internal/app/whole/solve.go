// Package whole solves pages that fit in memory: at one ρ for the output, or along the path for the snapshots.
package whole

import (
	"cmp"
	"context"
	"errors"
	"image"
	"slices"

	"example.com/exactpath/internal/app/output"
	"example.com/exactpath/internal/app/tuning"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

// Solver takes each page, or each volume, in one piece.
type Solver struct {
	*output.Writer
	tuning.Tuner
	// frame is the snapshot of the shown page that the output can use in place of a second solve.
	frame *tvpath.Result
}

// Results gives the results one page at a time.
func (s *Solver) Results(ctx context.Context, use func(channels [][]float64) error) error {
	s.Tally.Restart()
	solved := map[*picture.Page]tvpath.Image{} // by first slice, until the last is written
	for i, p := range s.File.Pages {
		v := p.Volume()
		var kept picture.Aside
		var err error
		if p.Slice == 0 {
			s.Turn("page", i, len(s.File.Pages))
			if solved[p], kept, err = s.solveVolume(ctx, v); err != nil {
				return err
			}
			s.Say("writing")
		}
		img := solved[v[0]].Slice(p.Slice, len(v))
		if p.Slice == len(v)-1 {
			delete(solved, v[0])
		}
		if s.File.Volume {
			_, kept, err = p.ReadBack(ctx, p.Bounds(), nil)
		}
		if err = cmp.Or(err, s.score(ctx, p, img)); err != nil {
			return err
		}
		s.Tally.Rounding.Add(p.Output(), img.Planes)
		if err := use(p.Join(img.Planes, kept, true)); err != nil {
			return err
		}
	}
	return nil
}

// solveVolume denoises v, and counts the result in the report. It returns what a lone page's reading set aside.
func (s *Solver) solveVolume(ctx context.Context, v picture.Volume) (tvpath.Image, picture.Aside, error) {
	memlimit.Reclaim(v.Box().Len())
	defer memlimit.Reclaim(v.Box().Len())
	p := v[0]
	img, kept, filled, err := p.ReadAll(ctx)
	if s.Tally.Filled += filled; err != nil {
		return img, kept, err
	}
	var result *tvpath.Result
	settings := s.Settings(p)
	settings.Overwrite, settings.NoRisk = true, true
	switch {
	case s.frame != nil && slices.Contains(v, s.File.Shown()):
		result, s.frame = s.frame, nil
	case p.Channel.GivesRho():
		result, err = tvpath.Solve(ctx, img, tuning.StrengthOf(p).Rho, settings)
	default:
		result, err = tvpath.Denoise(ctx, img, settings)
	}
	if errors.Is(err, tvpath.ErrNoValidPixel) {
		img, err = s.passBlank(v, img)
		return img, kept, err
	} else if err != nil {
		return img, kept, p.About(err)
	}
	s.Tally.Add(p, result.Fit)
	s.Tally.BlurTooWide = s.Tally.BlurTooWide || result.Suggestion != nil && result.Suggestion.BlurTooWide
	return result.Image, kept, nil
}

// score compares a page's result with the reference, if there is one and the page is not blank.
func (s *Solver) score(ctx context.Context, p *picture.Page, result tvpath.Image) error {
	hasValid := func(plane []float64) bool { return slices.ContainsFunc(plane, engine.Finite) }
	if s.File.Reference == "" || !slices.ContainsFunc(result.Planes, hasValid) {
		return nil
	}
	score, err := p.Scorer(ctx)
	if err == nil {
		s.Tally.AddScore(score(result))
	}
	return err
}

// passBlank hands on a volume without a valid pixel, unless every one is such.
func (s *Solver) passBlank(v picture.Volume, img tvpath.Image) (tvpath.Image, error) {
	var census planes.Census
	err := census.Add(v[0].Map(), planes.Image(img), image.Point{})
	if s.Tally.AddBlank(v, census.Missing) {
		return img, picture.About(s.File.Name, tvpath.ErrNoValidPixel)
	}
	if v[0].Settings().Color == tvpath.Gray {
		img.Planes = [][]float64{planes.Gray(img.Planes)}
	}
	return img, err
}
