package tvpath

import (
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/sys/hugepage"
)

// reblur returns Ku. The last valid pixel before a missing one stands in for it.
func (m model) reblur(u engine.Plane, threads int) ([]float64, error) {
	if m.Blur == nil {
		return u.Pix, nil
	}
	k, err := blur.New[float64](m.kernel(), u.Rows, u.Cols, threads)
	if err != nil {
		return nil, err
	}
	blurred := hugepage.Make[float64](len(u.Pix))
	k.Apply(blurred, filled(u.Pix))
	return blurred, nil
}

func filled(pix []float64) []float64 {
	first := slices.IndexFunc(pix, engine.Finite)
	if first < 0 || !slices.ContainsFunc(pix, func(v float64) bool { return !engine.Finite(v) }) {
		return pix
	}
	pix, last := slices.Clone(pix), pix[first]
	for i, v := range pix {
		if engine.Finite(v) {
			last = v
		}
		pix[i] = last
	}
	return pix
}
