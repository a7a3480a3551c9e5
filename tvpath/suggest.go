package tvpath

import (
	"context"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/suggest/noise"
)

const suggestionFormat = 1

// Suggestion is what was learnt about an image's noise, and the ρ that suits
// it. It is plain data: store it as JSON, and pass it in [Settings.Suggestion]
// to treat other pages, tiles or shards alike.
type Suggestion struct {
	// Format is the version of this structure, 1.
	Format int `json:"format"`
	// Rho is the ρ of least estimated risk, to three digits. It is 0 where no
	// noise at all was found.
	Rho float64 `json:"rho"`
	// Color is the treatment of colour, with the default resolved.
	Color Color `json:"color"`
	// Ratios gives each solved plane's ρ as a multiple of the image's.
	Ratios []float64 `json:"ratios"`
	NoiseLevel
	// Planes describes the noise of each solved plane.
	Planes []PlaneNoise `json:"planes"`
}

// PlaneNoise describes the noise of one solved plane, as [NoiseLevel] does the image's.
type PlaneNoise struct {
	Sigma float64 `json:"sigma"`
	Gain  float64 `json:"gain,omitempty"`
	// Spectrum is the noise's power in seven bands of rising frequency, as a
	// multiple of Sigma². It is empty for white noise.
	Spectrum []float64 `json:"spectrum,omitempty"`
	// Profile lists pairs of a brightness, rising, and the variance there as a
	// multiple of Sigma². It is empty for Gaussian noise of one level, and for counts.
	Profile [][2]float64 `json:"profile,omitempty"`
}

func (p PlaneNoise) spectrum() noise.Spectrum {
	if len(p.Spectrum) == 0 {
		return nil
	}
	return p.Spectrum
}

// Suggest measures the noise of one or more pages and finds the ρ of least risk
// for them together, from a bounded sample of their pixels. It ignores
// [Settings.Suggestion].
//
// Under [Lasso] it follows the whole path of the first page. To follow it only
// once, call [Denoise] on that page and reuse [Result.Suggestion].
func Suggest(ctx context.Context, s Settings, pages ...Source) (*Suggestion, error) {
	s.Suggestion = nil
	m, err := modelForPages(s, pages)
	if err != nil {
		return nil, err
	}
	if m.Method == Lasso {
		return suggestForLasso(ctx, m, pages[0])
	}
	tiles, err := m.drawSample(ctx, pages...)
	if err != nil {
		return nil, err
	}
	sug := m.measureNoise(tiles)
	if err := m.search(ctx, tiles, sug); err != nil {
		return nil, err
	}
	return sug, nil
}

func suggestForLasso(ctx context.Context, m model, page Source) (*Suggestion, error) {
	rows, cols, _ := page.Size()
	img, err := m.readTile(page, image.Rect(0, 0, cols, rows))
	if err != nil {
		return nil, err
	}
	result, err := Denoise(ctx, img, m.Settings)
	if err != nil {
		return nil, err
	}
	return result.Suggestion, nil
}

// check refuses a suggestion that is damaged or was made for another model.
func (sug *Suggestion) check(m model) error {
	planes := m.basis.Planes()
	switch {
	case sug.Format != suggestionFormat:
		return refuse("Suggestion", "has format %d, but this version reads format %d", sug.Format, suggestionFormat)
	case sug.Color != m.Color || len(sug.Ratios) != planes || len(sug.Planes) != planes:
		return refuse("Suggestion", "is for %d planes as %s, but the image has %d as %s", len(sug.Planes), sug.Color, planes, m.Color)
	case sug.Sigma > 0 && (sug.Gain > 0) != (m.Noise == Poisson):
		return refuse("Suggestion", "is for another kind of noise")
	case slices.Contains(sug.Ratios, 0):
		return refuse("Suggestion", "has a ratio of 0")
	}
	amounts := append([]float64{sug.Rho, sug.Sigma, sug.Gain}, sug.Ratios...)
	for _, p := range sug.Planes {
		if n := len(p.Spectrum); n != 0 && n != noise.Bands {
			return refuse("Suggestion", "has a spectrum of %d bands, not %d", n, noise.Bands)
		}
		amounts = append(append(amounts, p.Sigma, p.Gain), p.Spectrum...)
		for _, knot := range p.Profile {
			amounts = append(amounts, math.Abs(knot[0]), knot[1])
		}
	}
	for _, amount := range amounts {
		if err := checkAmount("Suggestion", amount); err != nil {
			return err
		}
	}
	return nil
}
