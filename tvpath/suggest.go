package tvpath

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/suggest/noise"
)

const suggestionFormat = 1

// Suggestion holds an image's measured noise and the ρ that suits it. It is plain data, which can
// be stored as JSON. Pass it in [Settings.Suggestion] to treat other pages, tiles or shards alike.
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
	// ZWeights gives each solved plane's [Settings.ZWeight]. It is set if ρ was sought for a volume,
	// or if the blur has slices. The weights differ only between [Separate] channels.
	ZWeights []float64 `json:"z_weights,omitempty"`
	NoiseLevel
	// Planes describes the noise of each solved plane.
	Planes []PlaneNoise `json:"planes"`
	// BlurTooWide reports that the image is too sharp to have been blurred by Settings.Blur. The ρ of
	// least risk would then ruin the image, so Rho is one that smooths more.
	BlurTooWide bool `json:"blur_too_wide,omitempty"`
}

// Shares returns each channel's ρ as a multiple of Rho. It is nil unless Color is [Separate].
func (sug *Suggestion) Shares() (shares []float64) {
	for k := 0; sug.Color == Separate && k < len(sug.Ratios); k++ {
		shares = append(shares, sug.Ratios[k]/sug.Ratios[sug.lead()])
	}
	return shares
}

// lead returns the plane whose ρ is the image's.
func (sug *Suggestion) lead() int {
	if sug.Color == Separate {
		return max(0, slices.Index(sug.Ratios, slices.Max(sug.Ratios)))
	}
	return 0
}

// PlaneNoise describes the noise of one solved plane. [NoiseLevel] describes the whole image.
type PlaneNoise struct {
	Sigma float64 `json:"sigma"`
	Gain  float64 `json:"gain,omitempty"`
	// Spectrum is the noise's power in seven bands of rising frequency, as a
	// multiple of Sigma². It is empty for white noise.
	Spectrum []float64 `json:"spectrum,omitempty"`
	// Profile lists pairs of a brightness and the variance at that brightness, darkest first. The
	// variance is a multiple of Sigma². Profile is empty if the noise has one level.
	Profile [][2]float64 `json:"profile,omitempty"`
	// Plateau is the power at frequencies below Spectrum's bands, as a multiple of Sigma².
	Plateau float64 `json:"plateau,omitempty"`
	// Uneven says that the level also changes from place to place, or from page to page.
	Uneven bool `json:"uneven,omitempty"`
	// Photon is the value of one photon. It is set if so few arrive that many samples have none.
	Photon float64 `json:"photon,omitempty"`
	// Step is the distance between stored levels. It is set if the noise spans so few levels that
	// neighbours are often equal.
	Step float64 `json:"step,omitempty"`
	// ZCorrelation is the correlation of the noise between neighbouring slices, if there clearly is
	// one.
	ZCorrelation float64 `json:"z_correlation,omitempty"`
	// Errors is the mean squared error of the default model at 25 values of ρ, as a multiple of
	// Sigma². Those values rise from Sigma/32 by factors of √2. It is empty if it is not known.
	Errors []float64 `json:"errors,omitempty"`
}

// Suggest measures the noise of one or more pages, and finds the ρ of least risk for all of them
// together. It reads a limited sample of their pixels, and ignores [Settings.Suggestion]. If
// [Settings.Slices] is set, each page is a volume.
//
// Under [Lasso] with MaxKinks, or with a model that [Settings.Jump] does not serve, it must follow
// the path of the first page. To follow that path only once, call [Denoise] on the page and reuse
// [Result.Suggestion].
func Suggest(ctx context.Context, s Settings, pages ...Source) (*Suggestion, error) {
	return suggestFrom(ctx, s, pages, true)
}

// Measure is [Suggest] without the search for ρ, so Rho is 0. Its result is enough for [Solve],
// except in these cases, which need Suggest:
//   - [Opponent] colour;
//   - [Separate] channels without Shares;
//   - a volume without ZWeight or BlurSlices;
//   - [Settings.Refine].
func Measure(ctx context.Context, s Settings, pages ...Source) (*Suggestion, error) {
	return suggestFrom(ctx, s, pages, false)
}

func suggestFrom(ctx context.Context, s Settings, sources []Source, search bool) (*Suggestion, error) {
	if len(sources) == 0 {
		return nil, errors.New("there is no page to suggest ρ for")
	}
	s.Suggestion = nil
	_, _, channels := sources[0].Size()
	for _, source := range sources {
		s = s.Sized(source.Size())
	}
	m, err := newSetup(s, channels)
	if err != nil {
		return nil, err
	}
	pages, err := m.pages(sources...)
	if err != nil {
		return nil, err
	}
	if search && !m.solved.Method.Sampled {
		img, err := pages[0].Crop(image.Rect(0, 0, pages[0].Cols, pages[0].Rows))
		if err != nil {
			return nil, err
		}
		result, err := Denoise(ctx, Image(img), s)
		if err != nil {
			return nil, err
		}
		return result.Suggestion, nil
	}
	sample, err := m.solved.Draw(ctx, pages...)
	if err != nil {
		return nil, err
	}
	sug := m.measure(sample)
	if search {
		if err := m.search(ctx, sample, sug); err != nil {
			return nil, err
		}
	}
	return sug, nil
}

// pages checks that the sources can share a suggestion, and what they return.
func (m setup) pages(sources ...Source) (pages []suggest.Source, err error) {
	for i, source := range sources {
		rows, cols, channels := source.Size()
		switch {
		case rows < 1 || cols < 1 || channels < 1:
			return nil, fmt.Errorf("page %d is empty", i+1)
		case max(rows, cols) > math.MaxInt32 || int64(rows)*int64(cols) > 1<<48:
			return nil, fmt.Errorf("page %d is too large: %d rows and %d columns", i+1, rows, cols)
		case channels != m.solved.Channels:
			return nil, fmt.Errorf("page %d has %d channels, but the first has %d", i+1, channels, m.solved.Channels)
		}
		if err := m.checkSize(rows, cols); err != nil {
			return nil, err
		}
		source = checkedSource{source}
		if m.hasUnseen() {
			source = widenedSource{source, m}
			rows, cols, _ = source.Size()
		}
		pages = append(pages, suggest.Source{Rows: rows, Cols: cols, Crop: func(r image.Rectangle) (planes.Image, error) {
			part, err := source.Crop(r)
			return planes.Image(part), err
		}})
	}
	return pages, nil
}

// checkedSource refuses a part that is not what was asked for.
type checkedSource struct{ Source }

func (s checkedSource) Crop(r image.Rectangle) (Image, error) {
	_, _, channels := s.Size()
	part, err := s.Source.Crop(r)
	if err == nil && (part.Rows != r.Dy() || part.Cols != r.Dx() || len(part.Planes) != channels || part.checkShape() != nil) {
		err = fmt.Errorf("the source did not return %d planes of the rectangle %v", channels, r)
	}
	return part, err
}

// measure returns a suggestion that describes the noise but has no ρ yet.
func (m setup) measure(sample *suggest.Sample) *Suggestion {
	all, levels, ratio := sample.Measure()
	sug := &Suggestion{Format: suggestionFormat, Color: m.Color, NoiseLevel: NoiseLevel(all)}
	for _, level := range levels {
		sug.Planes, sug.Ratios = append(sug.Planes, PlaneNoise(level)), append(sug.Ratios, ratio)
	}
	if m.BlurSlices > 1 {
		sug.ZWeights = m.zWeights(sug)
	}
	return sug
}

// search sets the suggestion's ρ and ratios.
func (m setup) search(ctx context.Context, sample *suggest.Sample, sug *Suggestion) (err error) {
	var levels []suggest.Level
	for _, plane := range sug.Planes {
		levels = append(levels, suggest.Level(plane))
	}
	found, err := sample.Search(ctx, levels, sug.Ratios[0], func() {
		if m.Progress != nil {
			m.Progress(Progress{Stage: Suggesting})
		}
	})
	if err == nil {
		sug.Rho, sug.Ratios, sug.ZWeights, sug.BlurTooWide = found.Rho, found.Ratios, found.ZWeights, found.BlurTooWide
		sug.Harmed = found.Harmed
		m.keepEvents(sug)
	}
	return err
}

// check refuses a suggestion that is damaged or was made for another model.
func (sug *Suggestion) check(m setup) error {
	count := m.solved.Planes()
	switch {
	case sug.Format != suggestionFormat:
		return refuse("Suggestion", "has format %d, but this version reads format %d", sug.Format, suggestionFormat)
	case sug.Color != m.Color || len(sug.Ratios) != count || len(sug.Planes) != count:
		return refuse("Suggestion", "is for %d planes as %s, but the image has %d as %s", len(sug.Planes), sug.Color, count, m.Color)
	case sug.Sigma > 0 && (sug.Gain > 0) != (m.Noise == Poisson), sug.Law != m.solved.Law.Name:
		return refuse("Suggestion", "is for another kind of noise")
	case sug.Looks != 0 && sug.Looks < planes.FewestLooks:
		return refuse("Suggestion", "has %v looks", sug.Looks)
	case m.Refine && sug.Rho == 0 && sug.Sigma > 0:
		return refuse("Suggestion", "has no ρ, by which the refinement is steered")
	case m.solved.FindZWeight && len(sug.ZWeights) != count:
		return refuse("Suggestion", "has no weights for the edges between slices")
	case sug.Ratios[sug.lead()] == 0 || m.Color != Separate && slices.Contains(sug.Ratios, 0):
		return refuse("Suggestion", "has a ratio of 0")
	}
	amounts := append([]float64{sug.Rho, sug.Sigma, sug.Gain, sug.Contrast, math.Abs(sug.Shift), math.Abs(sug.Zero)}, sug.Ratios...)
	amounts = slices.Concat(amounts, sug.ZWeights, []float64{sug.Looks, sug.Floor, sug.Coarse})
	for _, p := range sug.Planes {
		if !(p.ZCorrelation >= 0 && p.ZCorrelation <= 1) {
			return refuse("Suggestion", "has a correlation of %v between slices", p.ZCorrelation)
		}
		if n := len(p.Spectrum); n != 0 && n != noise.Bands {
			return refuse("Suggestion", "has a spectrum of %d bands, not %d", n, noise.Bands)
		}
		if n := len(p.Errors); n != 0 && n != noise.CurvePoints {
			return refuse("Suggestion", "has errors at %d ρ, not %d", n, noise.CurvePoints)
		}
		amounts = slices.Concat(amounts, []float64{p.Sigma, p.Gain, p.Plateau, p.Photon, p.Step}, p.Spectrum, p.Errors)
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
