// Package model holds the defaults and rules that whole and tiled solves share: which engine
// serves a model, which planes it solves, the ρ of each, and how they are refined.
package model

import (
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/internal/planes"
)

// Spec holds the fields of tvpath.Settings that the rules read. That type defines them.
type Spec struct {
	Method, Penalty, Noise, Color     string
	Blur                              *engine.Kernel
	Jump                              bool
	MaxKinks                          int
	Offset                            float64
	EstimateOffset, EstimateReadNoise bool
}

// Problem returns the model without any samples.
func (s Spec) Problem() engine.Problem {
	return engine.Problem{Poisson: s.Noise == "poisson", Isotropic: s.Penalty == "isotropic", Blur: s.Blur}
}

// Engine says what the model's engine can do.
func (s Spec) Engine() method.Method {
	return method.For(s.Method, s.Problem(), lasso.Options{Jump: s.Jump, MaxKinks: s.MaxKinks})
}

// ColorFor resolves the default Color. Only three channels that are red, green and blue are mixed.
func (s Spec) ColorFor(channels int, rgb bool) string {
	switch {
	case s.Color == "separate", s.Color != "" && channels > 1:
		return s.Color
	case channels == 3 && rgb && s.Noise != "poisson" && s.Law() == "":
		return "opponent"
	}
	return "channels"
}

// Map returns the way from channels to solved planes, once Color is resolved.
func (s Spec) Map(channels int) planes.Map {
	m := planes.New(s.Color, channels)
	m.Counts, m.Offset, m.Clamps = s.Noise == "poisson", s.Offset, s.EstimateReadNoise && !s.EstimateOffset
	m.Law.Name = s.Law()
	return m
}

// Law returns the name of the noise's [planes.Law], or "" if the engines have a loss for it.
func (s Spec) Law() string {
	if s.Noise == planes.Rician || s.Noise == planes.Speckle {
		return s.Noise
	}
	return ""
}

// Ratio returns the ρ of plane k as a multiple of the image's: the suggested ratio, unless shares are given.
func Ratio(suggested, shares []float64, k int) float64 {
	if shares != nil {
		return slices.Max(suggested) * shares[k]
	}
	return suggested[k]
}
