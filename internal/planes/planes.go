// Package planes turns an image's channels into the planes that are solved, and
// back. It works pixel by pixel, so on any part of an image.
package planes

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/internal/sys/parallel"
)

// Image is a grid of pixels with one plane for each channel.
type Image struct {
	Rows, Cols int
	Planes     [][]float64
}

// Map takes channels to solved planes: a change of colour basis less an offset, or the map of a law.
type Map struct {
	Channels int
	// Counts says that the samples are photon counts, which start at Offset.
	// Clamps says that negative ones are taken as none, even without an offset.
	Counts, Clamps bool
	Offset         float64
	// Law excludes counts, and channels that mix.
	Law Law
	// lifts has the law's for each solved plane, once [Map.At] has their ρ.
	lifts []float64
	// weights has a row for each solved plane. Nil is the identity.
	weights [][]float64
}

var opponent = [][]float64{
	{1 / math.Sqrt(3), 1 / math.Sqrt(3), 1 / math.Sqrt(3)},
	{1 / math.Sqrt2, 0, -1 / math.Sqrt2},
	{1 / math.Sqrt(6), -2 / math.Sqrt(6), 1 / math.Sqrt(6)},
}

// New returns the map that a tvpath.Color names, for that many channels.
// "opponent" needs three; any other name but "gray" is the identity.
func New(color string, channels int) Map {
	m := Map{Channels: channels}
	switch {
	case color == "opponent" && channels == 3:
		m.weights = opponent
	case color == "gray" && channels == 3:
		m.weights = [][]float64{{0.299, 0.587, 0.114}}
	case color == "gray" && channels > 1:
		m.weights = [][]float64{slices.Repeat([]float64{1 / float64(channels)}, channels)}
	}
	return m
}

// Gray returns the plane that the colour "gray" solves.
func Gray(channels [][]float64) []float64 { return New("gray", len(channels)).Plane(nil, 0, channels) }

// Planes returns the number of solved planes, which is that of the result's channels.
func (m Map) Planes() int {
	if m.Mixes() {
		return len(m.weights)
	}
	return m.Channels
}

// Mixes reports whether a solved plane is a sum of several channels.
func (m Map) Mixes() bool { return m.weights != nil }

// Opponent reports whether the solved planes are luminance and two of chroma.
func (m Map) Opponent() bool { return len(m.weights) == 3 }

// Copies reports whether a solved plane takes memory of its own.
func (m Map) Copies() bool { return m.Mixes() || m.Offset != 0 || m.Law.Name != "" }

// NoiseShare returns the variance of a solved plane whose channels have
// independent noise of variance 1.
func (m Map) NoiseShare() (sum float64) {
	if len(m.weights) != 1 {
		return 1
	}
	for _, weight := range m.weights[0] {
		sum += weight * weight
	}
	return sum
}

// ErrorGain returns the most that a channel is off for each unit that the solved planes are, whose samples go up to highest.
func (m Map) ErrorGain(highest float64) float64 {
	if !m.Opponent() {
		return m.Law.Slope(highest)
	}
	return opponent[0][0] + opponent[1][0] + opponent[2][0]
}

// Plane returns solved plane k: the channel itself where it can, and else in
// buffer if that is not nil.
func (m Map) Plane(buffer []float64, k int, channels [][]float64) []float64 {
	if !m.Copies() {
		return channels[k]
	}
	if buffer == nil {
		buffer = hugepage.Make[float64](len(channels[0]))
	}
	m.Forward(buffer, k, channels)
	return buffer
}

// Forward writes solved plane k to dst. Where channels mix, a pixel with any
// sample that is not finite is not finite in any plane.
func (m Map) Forward(dst []float64, k int, channels [][]float64) {
	if m.Mixes() && m.Channels == 3 {
		weights, a, b, c := [3]float64(m.weights[k]), channels[0][:len(dst)], channels[1][:len(dst)], channels[2][:len(dst)]
		for i := range dst {
			dst[i] = mix(&weights, a[i], b[i], c[i])
		}
	} else if m.Mixes() {
		clear(dst)
		for c, weight := range m.weights[k] {
			for i, v := range channels[c][:len(dst)] {
				dst[i] += float64(weight * v)
			}
		}
	} else {
		copy(dst, channels[k])
	}
	for i := 0; m.Offset != 0 && i < len(dst); i++ {
		if engine.Finite(dst[i]) {
			dst[i] = max(dst[i]-m.Offset, 0)
		}
	}
	m.Law.Forward(dst)
}

// mix forbids a fused multiply-add, under which equal channels would leave rounding noise in the chroma planes.
func mix(weights *[3]float64, a, b, c float64) float64 {
	return 0 + float64(weights[0]*a) + float64(weights[1]*b) + float64(weights[2]*c)
}

// ToOpponent turns three channels into the opponent planes, in place.
func ToOpponent(channels [][]float64) {
	first, second, third := [3]float64(opponent[0]), [3]float64(opponent[1]), [3]float64(opponent[2])
	red, green, blue := channels[0], channels[1][:len(channels[0])], channels[2][:len(channels[0])]
	for i, r := range red {
		g, b := green[i], blue[i]
		red[i], green[i], blue[i] = mix(&first, r, g, b), mix(&second, r, g, b), mix(&third, r, g, b)
	}
}

// InRuns calls do with the same run of pixels of each plane, in parallel.
func InRuns(threads int, planes [][]float64, do func(runs [][]float64)) {
	parallel.Runs(threads, len(planes[0]), func(from, to int) {
		runs := make([][]float64, len(planes))
		for k, plane := range planes {
			runs[k] = plane[from:to]
		}
		do(runs)
	})
}

// At returns the map for planes that were solved at these ρ and, in a volume, weights between slices.
func (m Map) At(rhos, zWeights []float64) Map {
	m.lifts = nil
	for k := 0; m.Law.Logarithmic() && k < len(rhos); k++ {
		var weight float64
		if zWeights != nil {
			weight = zWeights[k]
		}
		m.lifts = append(m.lifts, m.Law.lift(rhos[k], weight))
	}
	return m
}

// Inverse turns solved planes into the result's channels, in place. Logarithms need [Map.At] first. They
// and opponent planes need the input for any pixels that Forward made missing. Opponent planes
// also take all of it if the solve left them unchanged, to spare them the rounding of the way back.
func (m Map) Inverse(planes, input [][]float64, unchanged bool) {
	if m.Opponent() {
		fromOpponent(planes, input, unchanged)
	}
	for k, plane := range planes {
		if !m.Law.Logarithmic() {
			m.Law.backToSignal(plane)
		} else if backToIntensity(plane, m.lifts[k]); input != nil {
			restoreMissing(plane, input[k])
		}
		for i := 0; m.Offset != 0 && i < len(plane); i++ {
			plane[i] += m.Offset
		}
	}
}

func fromOpponent(planes, input [][]float64, unchanged bool) {
	first, second, third := [3]float64(opponent[0]), [3]float64(opponent[1]), [3]float64(opponent[2])
	red, green, blue := planes[0], planes[1][:len(planes[0])], planes[2][:len(planes[0])]
	for i, luma := range red {
		channel := func(c int, redBlue, green float64) float64 {
			if v := first[c]*luma + second[c]*redBlue + third[c]*green; engine.Finite(v) && !unchanged {
				return v
			}
			return input[c][i]
		}
		a, b := green[i], blue[i]
		red[i], green[i], blue[i] = channel(0, a, b), channel(1, a, b), channel(2, a, b)
	}
}
