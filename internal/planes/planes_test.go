package planes

import (
	"math"
	"slices"
	"testing"
)

func forward(b Map, channels [][]float64) [][]float64 {
	planes := make([][]float64, b.Planes())
	for k := range planes {
		planes[k] = make([]float64, len(channels[0]))
		b.Forward(planes[k], k, channels)
	}
	return planes
}

func TestInverseUndoesForwardAndRestoresMissingPixels(t *testing.T) {
	input := [][]float64{{1, 0, 0, 0.2, 0.5}, {0, 1, 0, math.Inf(1), 0.6}, {0, 0, 1, 0.4, math.NaN()}}
	for _, name := range []string{"opponent", "channels"} {
		b := New(name, 3)
		planes := forward(b, input)
		b.Inverse(planes, input, false)
		for c := range input {
			same := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) || math.Abs(a-b) < 1e-15 }
			if !slices.EqualFunc(planes[c], input[c], same) {
				t.Errorf("%s: channel %d is %v, want %v", name, c, planes[c], input[c])
			}
		}
	}
}

func TestGreyPixelsHaveNoChroma(t *testing.T) {
	grey := []float64{0.1, 1.0 / 3, 0.7, 1e9}
	for _, chroma := range forward(New("opponent", 3), [][]float64{grey, grey, grey})[1:] {
		if slices.Min(chroma) != 0 || slices.Max(chroma) != 0 {
			t.Errorf("got %v", chroma)
		}
	}
}

func TestGrayKeepsAnEvenPixel(t *testing.T) {
	for channels := 1; channels <= 5; channels++ {
		planes := forward(New("gray", channels), slices.Repeat([][]float64{{0.6}}, channels))
		if len(planes) != 1 || math.Abs(planes[0][0]-0.6) > 1e-15 {
			t.Errorf("%d channels give %v", channels, planes)
		}
	}
}
