package tvpath

import (
	"context"
	"image"
	"math"
	"slices"
	"strconv"

	"example.com/exactpath/internal/noise"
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

// search sets the suggestion's ρ and ratios, given its noise.
func (m model) search(ctx context.Context, s *sample, sug *Suggestion) error {
	if m.Color != Opponent {
		all := make([]int, len(s.planes))
		for k := range all {
			all[k] = k
		}
		var err error
		sug.Rho, err = m.bestRho(ctx, s, sug, all...)
		return err
	}
	// The ratios are bounded so that any ρ, not only this one, treats colour sensibly.
	const leastRatio, mostRatio = 0.25, 16
	for k := range s.planes {
		rho, err := m.bestRho(ctx, s, sug, k)
		if err != nil {
			return err
		}
		if k == 0 {
			sug.Rho = rho
		} else if rho > 0 && sug.Rho > 0 {
			sug.Ratios[k] = threeDigits(max(leastRatio, min(rho/sug.Rho, mostRatio)))
		}
	}
	return nil
}

// bestRho returns the one ρ of least risk for some planes of the sample.
func (m model) bestRho(ctx context.Context, s *sample, sug *Suggestion, planes ...int) (float64, error) {
	var trials []trial
	var start, unit float64
	for _, k := range planes {
		tiles := s.tiles(k, m.searchBudget(s.total))
		trials = append(trials, m.newTrials(tiles, sug.Planes[k], k)...)
		start = max(start, m.firstGuess(sug.Planes[k], k))
		unit = max(unit, sug.Planes[k].Sigma)
	}
	if len(trials) == 0 {
		return 0, nil
	}
	runner := m.newTrialRunner(s)
	rho, err := minimise(start, func(rho float64) (float64, error) {
		m.report(Suggesting, 0, 0)
		total, err := runner.total(ctx, trials, rho, unit)
		return total.residual + 2*total.covariance, err
	})
	return threeDigits(rho), err
}

// firstGuess returns a ρ a little above the usual best one, since falling ρ is the cheap order.
func (m model) firstGuess(level PlaneNoise, k int) float64 {
	if level.Sigma == 0 {
		return 0
	}
	guess := 0.9 * level.Sigma
	if m.Noise == Poisson {
		guess = 0.9 * level.Gain / level.Sigma // σ over the mean
	}
	if m.Color == Opponent && k > 0 {
		guess *= 1.5
	}
	if m.Blur != nil {
		var sum, norm float64
		for _, v := range m.Blur.Pix {
			sum, norm = sum+v, math.Hypot(norm, v)
		}
		guess *= norm / math.Abs(sum)
	}
	return guess * math.Sqrt(level.spectrum().Coarse())
}

// threeDigits rounds to a number that is short to print and to type.
func threeDigits(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64) // an overflow is ±Inf
	return bounded(rounded)
}
