// Package suggest finds the ρ of least estimated risk. It draws a bounded sample of tiles from
// the pages, and measures the noise on it. It then reads ρ off the learned curves of error, or tries some ρ there.
// Nothing depends on the number of threads, or on whether a page is in memory.
package suggest

import (
	"image"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/internal/planes"
)

// Model is what ρ is sought for.
type Model struct {
	planes.Map
	// Problem has no samples. If it is a volume, so is each page.
	Problem engine.Problem
	Method  method.Method
	// Separate says that each plane gets a ρ of its own.
	Separate bool
	// Sigma and Gain, where not 0, overrule the estimated level. Under a law, Sigma is the law's.
	Sigma, Gain float64
	// FindOffset and FindReadNoise ask for those of counts to be estimated.
	FindOffset, FindReadNoise bool
	ReadNoise                 float64
	// FindLaw says that the numbers of the map's law are still to be found.
	FindLaw bool
	// FindZWeight asks for that of a volume to be sought, from the problem's on.
	FindZWeight bool
	Threads     int
}

// On returns the model's problem for a plane.
func (m Model) On(plane engine.Plane) engine.Problem {
	m.Problem.Plane = plane
	return m.Problem
}

// Source serves rectangles of an image that need not fit in memory.
type Source struct {
	Rows, Cols int
	Crop       func(image.Rectangle) (planes.Image, error)
}

// ThreeDigits rounds to a number that is short to print and to type.
func ThreeDigits(x float64) float64 { return engine.Bounded(engine.Rounded(x, 3)) }

func square(x float64) float64 { return x * x }
