package tuning

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

// Strength is a stack channel's ρ. Shares, if not nil, gives each separate plane's as a multiple of it.
type Strength struct {
	Rho    float64
	Shares []float64
}

// Each returns the ρ of each channel.
func (s Strength) Each() (rhos []float64) {
	if s.Shares == nil {
		return []float64{s.Rho}
	}
	for _, share := range s.Shares {
		rho := engine.Rounded(s.Rho*share, 14) // without the rounding of the share
		rhos = append(rhos, rho)
	}
	return rhos
}

// StrengthOf returns a page's: as given, and else as suggested, or 0 where nothing could be.
func StrengthOf(p *picture.Page) Strength {
	var s Strength
	c := p.Channel
	if c.Suggestion != nil {
		s = Strength{c.Suggestion.Rho, c.Suggestion.Shares()}
	}
	if p.Settings().Color != tvpath.Separate {
		if !c.WantsRho() {
			s.Rho = c.Rho[0]
		}
		return s
	}
	if s.Shares == nil {
		s.Shares = EvenShares(p)
	}
	if !c.GivesRho() {
		return s
	}
	rhos := s.Each()
	for k := range rhos {
		if given := c.Rho[min(k, len(c.Rho)-1)]; !math.IsNaN(given) {
			rhos[k] = given
		}
	}
	s = Strength{slices.Max(rhos), EvenShares(p)}
	for k := 0; s.Rho > 0 && k < len(rhos); k++ {
		s.Shares[k] = rhos[k] / s.Rho
	}
	return s
}

// EvenShares gives each of a page's solved planes the same ρ.
func EvenShares(p *picture.Page) []float64 { return slices.Repeat([]float64{1}, p.Map().Planes()) }

// ZWeights returns that of each of p's solved planes, as given or as suggested, or nil without -volume.
func ZWeights(p *picture.Page) []float64 {
	weight := p.File.ZWeight
	switch {
	case !p.File.Volume:
		return nil
	case weight == nil && p.Channel.Suggestion != nil:
		return p.Channel.Suggestion.ZWeights
	case weight == nil: // it has no valid pixel
		weight = new(0.0)
	}
	return slices.Repeat([]float64{*weight}, p.Map().Planes())
}
