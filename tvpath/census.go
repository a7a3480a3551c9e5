package tvpath

import (
	"fmt"
	"image"

	"example.com/exactpath/internal/engine"
)

// census counts the samples that need special treatment.
type census struct {
	samples, missing, clamped int
}

// count adds the samples of img, whose corner lies at origin of the whole image.
func (c *census) count(m model, img Image, origin image.Point) error {
	poisson := m.Noise == Poisson
	for _, plane := range img.Planes {
		c.samples += len(plane)
		for i, v := range plane {
			switch {
			case !engine.Finite(v):
				c.missing++
			case !poisson || v >= m.Offset:
			case v < 0:
				return fmt.Errorf("%w: the sample at row %d, column %d is %g",
					ErrNegativeCount, origin.Y+i/img.Cols, origin.X+i%img.Cols, v)
			default:
				c.clamped++
			}
		}
	}
	return nil
}

// hasValidPixel reports whether any solved plane has a sample that is not missing.
func (m model) hasValidPixel(img Image) bool {
	for i := range img.Planes[0] {
		valid := 0
		for _, plane := range img.Planes {
			if engine.Finite(plane[i]) {
				valid++
			}
		}
		if valid == m.channels || valid > 0 && m.basis.Identity() {
			return true
		}
	}
	return false
}
