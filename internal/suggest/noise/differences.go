package noise

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// fromDifferences estimates σ from the median second difference along rows and
// columns. It serves planes that are too small, thin or holed for blocks, and
// returns 0 where they are too small even for this.
func fromDifferences(patches []Patch) float64 {
	const (
		medianOfAbsNormal = 0.6744897501960817
		fewest            = 4
	)
	var sizes []float64
	add := func(before, v, after float64) {
		if d := math.Abs(v/2 - before/4 - after/4); engine.Finite(d) {
			sizes = append(sizes, d)
		}
	}
	for _, p := range patches {
		for i, v := range p.Pix {
			if x := i % p.Cols; x > 0 && x < p.Cols-1 {
				add(p.Pix[i-1], v, p.Pix[i+1])
			}
			if i >= p.Cols && i+p.Cols < len(p.Pix) {
				add(p.Pix[i-p.Cols], v, p.Pix[i+p.Cols])
			}
		}
	}
	if len(sizes) < fewest {
		return 0
	}
	slices.Sort(sizes)
	return min(sizes[len(sizes)/2]/medianOfAbsNormal/math.Sqrt(3.0/8), math.MaxFloat64)
}
