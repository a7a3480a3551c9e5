package suggest

import (
	"math"
	"slices"

	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest/hot"
)

// countHot returns the number of lone defects in the sample.
func (s *Sample) countHot(all Noise) int {
	var frames []hot.Frame
	for _, i := range spread(len(s.planes[0]), max(1, len(s.planes[0])/len(s.planes))) { // as many samples as one plane has
		img := planes.Image{Rows: s.planes[0][i].Rows, Cols: s.planes[0][i].Cols}
		for _, tiles := range s.planes {
			img.Planes = append(img.Planes, tiles[i].Pix)
		}
		if s.Opponent() {
			img.Planes = s.colours(img.Planes, all.Contrast)
		}
		frames = append(frames, hot.Frame{Image: img})
	}
	return hot.Count(frames, s.Threads)
}

// colours returns red, green and blue, in one of which a defect lies. Samples that were equal are so again.
func (s *Sample) colours(opponent [][]float64, contrast float64) (channels [][]float64) {
	const bits = 24 // far finer than any noise, and far coarser than the rounding of the way back
	for _, plane := range opponent {
		channels = append(channels, slices.Clone(plane))
	}
	s.Inverse(channels, opponent, false)
	_, exponent := math.Frexp(contrast)
	step := math.Ldexp(1, exponent-bits)
	for _, channel := range channels {
		for i, v := range channel {
			channel[i] = step * math.RoundToEven(v/step)
		}
	}
	return channels
}
