// Package metrics measures how close an image is to a clean reference.
//
// An image is one plane per channel. The two images must have the same shape.
// A sample that is not finite in either is missing and is left out.
package metrics

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// PSNR returns the peak signal-to-noise ratio 10·log₁₀(peak²/MSE) in decibels,
// over all channels. It is +Inf for equal images and NaN if every sample is missing.
func PSNR(reference, image []engine.Plane, peak float64) float64 {
	var sum float64
	count := 0
	for c, plane := range reference {
		for i, want := range plane.Pix {
			if d := (image[c].Pix[i] - want) / peak; engine.Finite(d) {
				sum += d * d
				count++
			}
		}
	}
	return -10 * math.Log10(sum/float64(count))
}

// Peak returns a peak for a reference whose sample type implies none: 1 if its
// samples lie in [0, 1] or are all alike, and their range otherwise.
func Peak(reference []engine.Plane) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, plane := range reference {
		for _, v := range plane.Pix {
			if engine.Finite(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	if low >= high || low >= 0 && high <= 1 {
		return 1
	}
	return high - low
}
