// Package colorspace turns an image's channels into the planes that are solved,
// and back. It works pixel by pixel, so on any part of an image.
package colorspace

import (
	"math"
	"slices"
)

// Basis is a linear map from channels to solved planes.
type Basis struct {
	planes int
	// weights has a row for each solved plane. Nil is the identity.
	weights [][]float64
}

var opponent = [][]float64{
	{1 / math.Sqrt(3), 1 / math.Sqrt(3), 1 / math.Sqrt(3)},
	{1 / math.Sqrt2, 0, -1 / math.Sqrt2},
	{1 / math.Sqrt(6), -2 / math.Sqrt(6), 1 / math.Sqrt(6)},
}

// New returns the basis that a tvpath.Color names, for that many channels.
// "opponent" needs three; any other name but "gray" is the identity.
func New(name string, channels int) Basis {
	switch {
	case name == "opponent" && channels == 3:
		return Basis{3, opponent}
	case name == "gray" && channels == 3:
		return Basis{1, [][]float64{{0.299, 0.587, 0.114}}}
	case name == "gray" && channels > 1:
		return Basis{1, [][]float64{slices.Repeat([]float64{1 / float64(channels)}, channels)}}
	}
	return Basis{planes: channels}
}

// Planes returns the number of solved planes, which is that of the result's channels.
func (b Basis) Planes() int { return b.planes }

// Identity reports whether the solved planes are the channels themselves.
func (b Basis) Identity() bool { return b.weights == nil }

// Weight returns the share of a channel in solved plane k. Under "opponent" it
// is also the share of plane k in that channel.
func (b Basis) Weight(k, channel int) float64 {
	switch {
	case b.weights != nil:
		return b.weights[k][channel]
	case k == channel:
		return 1
	}
	return 0
}

// Forward writes solved plane k to dst. Except under the identity, a pixel with
// any sample that is not finite is not finite in any plane.
func (b Basis) Forward(dst []float64, k int, channels [][]float64) {
	if b.Identity() {
		copy(dst, channels[k])
		return
	}
	clear(dst)
	for c, weight := range b.weights[k] {
		for i, v := range channels[c][:len(dst)] {
			// The conversion forbids a fused multiply-add, under which equal
			// channels would leave rounding noise in the chroma planes.
			dst[i] += float64(weight * v)
		}
	}
}

// Inverse turns solved planes into the result's channels, in place. Pixels that
// Forward made missing get their samples back from input.
func (b Basis) Inverse(planes, input [][]float64) {
	if b.Identity() || b.planes == 1 {
		return
	}
	for i, luma := range planes[0] {
		redBlue, green := planes[1][i], planes[2][i]
		for c := range 3 {
			v := opponent[0][c]*luma + opponent[1][c]*redBlue + opponent[2][c]*green
			if !(math.Abs(v) <= math.MaxFloat64) {
				v = input[c][i]
			}
			planes[c][i] = v
		}
	}
}
