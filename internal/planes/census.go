package planes

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/dense"
)

// Errors in the samples of an image.
var (
	ErrNoValidPixel  = errors.New("the image has no valid pixel")
	ErrNegativeCount = errors.New("photon counts cannot be negative")
)

// Census counts the samples that need special treatment.
type Census struct {
	// Missing samples are not finite, or are zeros without a logarithm. Clamped ones lie below the offset, or under a law below 0.
	Missing, Clamped int
	// Brightest is the greatest sample, under a law.
	Brightest float64
	// Valid says that some solved plane has a sample that is not missing.
	Valid bool
	// Huge says that a sum of some samples might overflow.
	Huge bool
}

// Add counts img, whose corner lies at origin of the whole image.
func (c *Census) Add(m Map, img Image, origin image.Point) error {
	const huge = 1e300
	for _, plane := range img.Planes {
		if m.Law.Name != "" {
			c.addUnder(m.Law, plane)
			continue
		}
		if !m.Counts && engine.Finite(dense.Dot(plane, plane)) { // as in most, which this tells quickly
			continue
		}
		for i, v := range plane {
			switch {
			case !engine.Finite(v):
				c.Missing++
			case !m.Counts || v >= m.Offset:
				c.Huge = c.Huge || math.Abs(v) >= huge
			case m.Offset == 0 && !m.Clamps:
				return fmt.Errorf("%w: the sample at row %d, column %d is %g",
					ErrNegativeCount, origin.Y+i/img.Cols, origin.X+i%img.Cols, v)
			default:
				c.Clamped++
			}
		}
	}
	for i := 0; !c.Valid && i < len(img.Planes[0]); i++ {
		has := func(finite bool) bool {
			return slices.ContainsFunc(img.Planes, func(plane []float64) bool { return engine.Finite(plane[i]) == finite })
		}
		c.Valid = has(true) && (!m.Mixes() || !has(false))
	}
	return nil
}

func (c *Census) addUnder(l Law, plane []float64) {
	for _, v := range plane {
		switch {
		case !engine.Finite(v), v == 0 && l.Logarithmic() && l.Floor == 0:
			c.Missing++
		case v < 0:
			c.Clamped++
		case v > c.Brightest:
			c.Brightest = v
		}
	}
}
