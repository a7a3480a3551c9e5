package view

import (
	"image"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/simulate"
	"example.com/exactpath/tvpath"
)

func TestLawsAreProvedWithoutTheWholePage(t *testing.T) {
	p := imgio.Page{Rows: 96, Cols: 480, Channels: gray, Sample: imgio.Uint16}
	scene := synth.Scene(p.Rows, p.Cols, 1)
	floats.Scale(5, scene.Pix)
	speckle := simulate.Intensities(scene, 4, 0, 1)
	clear(scene.Pix[:40*p.Cols]) // air, much of which is solved to below the floor
	for noise, shot := range map[tvpath.Noise]simulate.Shot{tvpath.Speckle: speckle, tvpath.Rician: simulate.Magnitudes(scene, 0, 1)} {
		floats.Scale(0.04, shot.Noisy[0].Pix)
		j := commandFor(t, apptest.Stack{{shot.Noisy[0].Pix}}.Save(t, "in.tif", p))
		j.Noise = noise
		v, outline := viewOf(t, j)
		compare(t, j, v, 0, image.Rect(40, 30, 90, 60), scaled(outline, 0.6)).wantSettled(t)
		if w := v.windows[0]; w.box == w.page.Volume().Box() {
			t.Errorf("%s was solved whole", noise)
		}
	}
}
