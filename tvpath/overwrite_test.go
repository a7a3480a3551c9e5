package tvpath_test

import (
	"math"
	"testing"

	"example.com/exactpath/tvpath"
)

func TestOverwriteAndNoRiskChangeNothingElse(t *testing.T) {
	for name, c := range map[string]struct {
		change   func(img *tvpath.Image)
		rho      float64
		settings tvpath.Settings
		inPlace  bool
	}{
		"plain":     {rho: 0.1, inPlace: true},
		"ρ of 0":    {},
		"missing":   {rho: 0.1, change: func(img *tvpath.Image) { img.Planes[1][77] = math.NaN() }},
		"huge":      {rho: 0.1, change: func(img *tvpath.Image) { img.Planes[0][77], img.Planes[2][77] = math.MaxFloat64, -math.MaxFloat64 }},
		"shared":    {rho: 0.1, change: func(img *tvpath.Image) { img.Planes[2] = img.Planes[0] }},
		"refined":   {rho: 0.1, settings: tvpath.Settings{Refine: true}},
		"isotropic": {rho: 0.1, settings: tvpath.Settings{Penalty: tvpath.Isotropic}},
	} {
		t.Run(name, func(t *testing.T) {
			input := func() tvpath.Image {
				img := withNoise(colourScene(40, 50), 0.1)
				if c.change != nil {
					c.change(&img)
				}
				return img
			}
			want := solve(t, input(), c.rho, c.settings)
			for _, noRisk := range []bool{false, true} {
				img, s := input(), c.settings
				s.Overwrite, s.NoRisk = true, noRisk
				got := solve(t, img, c.rho, s)
				wantSame(t, got.Image, want.Image, 0)
				if got.DF != want.DF || got.Status != want.Status || got.Risk != want.Risk && !noRisk {
					t.Errorf("%+v, want %+v", got.Fit, want.Fit)
				}
				if inPlace := &got.Image.Planes[1][0] == &img.Planes[0][0]; inPlace != c.inPlace {
					t.Errorf("in place: %v", inPlace)
				}
			}
		})
	}
}
