package tvpath_test

import (
	"testing"

	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

func TestSeparateChannelsComeOutAsEachDoesAlone(t *testing.T) {
	scene := synth.Scene(48, 40, 1)
	img := imageOf(synth.Gaussian(scene, 0.01, 1), synth.Gaussian(scene, 0.2, 2))
	suggested := denoise(t, img, tvpath.Settings{Color: tvpath.Separate})
	shares := []float64{1, 0.25}
	given := solve(t, img, 0.1, tvpath.Settings{Color: tvpath.Separate, Shares: shares})
	for k, share := range shares {
		alone := imageOf(planeOf(img, k))
		wantSame(t, imageOf(planeOf(suggested.Image, k)), denoise(t, alone, tvpath.Settings{}).Image, 1e-12)
		wantSame(t, imageOf(planeOf(given.Image, k)), solve(t, alone, 0.1*share, tvpath.Settings{}).Image, 1e-12)
	}
}
