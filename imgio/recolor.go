package imgio

// recoloring fills the planes that a format stores from those of a page.
type recoloring func(dst, src [][]float64)

func inksToRGB(dst, src [][]float64) {
	black := src[3]
	for c, plane := range dst {
		for i, ink := range src[c] {
			plane[i] = (1 - ink) * (1 - black[i])
		}
	}
}

func divideByAlpha(dst, src [][]float64) {
	last := len(src) - 1
	copy(dst[last], src[last])
	for c, plane := range dst[:last] {
		for i, alpha := range src[last] {
			plane[i] = 0
			if alpha > 0 {
				plane[i] = src[c][i] / alpha
			}
		}
	}
}
