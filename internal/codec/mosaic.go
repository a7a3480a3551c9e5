package codec

import (
	"image"
	"slices"
)

// IsMosaic reports whether pattern names the filters over 2×2 pixels of a colour sensor.
func IsMosaic(pattern string) bool {
	return slices.Contains([]string{"RGGB", "BGGR", "GRBG", "GBRG"}, pattern)
}

// MosaicFrom returns the pattern of the pixels from a corner on.
func MosaicFrom(pattern string, corner image.Point) string {
	moved := make([]byte, len(pattern))
	for i := range moved {
		moved[i] = pattern[i^(corner.Y&1<<1|corner.X&1)]
	}
	return string(moved)
}
