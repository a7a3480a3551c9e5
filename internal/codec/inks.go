package codec

// InksToRGB turns cyan, magenta, yellow and black into red, green and blue, in place.
func InksToRGB(planes [][]float64) [][]float64 {
	for _, plane := range planes[:3] {
		for i, black := range planes[3] {
			plane[i] = (1 - plane[i]) * (1 - black)
		}
	}
	return planes[:3]
}
