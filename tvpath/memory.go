package tvpath

import "example.com/exactpath/internal/engine/iterative"

// exactBytesPerPixel is the most that the exact engine holds.
const exactBytesPerPixel = 42

// Memory estimates the most bytes that [Solve] or [Denoise] holds at once for
// an image of this size, the input and the result included. Under [Lasso] it
// is for the path down to a typical suggested ρ. It returns 0 for settings that
// are not valid.
func (s Settings) Memory(rows, cols, planes int) int64 {
	m, err := newModel(s, planes)
	if err != nil {
		return 0
	}
	pixels, solved := int64(rows)*int64(cols), int64(m.basis.Planes())
	images := int64(planes) + solved
	if !m.basis.Identity() || m.Offset != 0 {
		images++ // the plane being solved
	}
	held := 8 * images * pixels
	switch {
	case m.Method == Lasso:
		cost, _ := m.lassoCost(rows, cols) // one that is out of reach is still the forecast
		return held + solved*cost.Bytes
	case m.iterates():
		held += iterative.BytesPerPixel * pixels
	default:
		held += exactBytesPerPixel * pixels
	}
	const sampleBytesPerPixel = 28
	return held + sampleBytesPerPixel*solved*min(pixels, int64(m.searchBudget(int(pixels))))
}
