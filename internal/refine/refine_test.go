package refine

import (
	"image"
	"math"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/suggest/noise"
)

func imageFor(noisy, guide engine.Plane, threads int) Image {
	m := Image{Bounds: engine.Problem{Plane: noisy}.Box(), Threads: threads, Planes: []Plane{{Model: noise.Model{Sigma: 0.1}, Strength: 1}}}
	m.Read = func(box engine.Box, w, u [][]float64) error {
		r := box.Rect()
		for y := range r.Dy() {
			copy(w[0][y*r.Dx():][:r.Dx()], noisy.Pix[(r.Min.Y+y)*noisy.Cols+r.Min.X:])
			copy(u[0][y*r.Dx():][:r.Dx()], guide.Pix[(r.Min.Y+y)*noisy.Cols+r.Min.X:])
		}
		return nil
	}
	return m
}

// The slow twin of the tiles is one window over the whole image.
func TestTilesInPlaceLeaveNoSeam(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	for _, size := range []image.Point{{70, tileRows + 60}, {tileCols + 60, 70}, {40, 2*tileRows + 3}} {
		clean := synth.Camera(size.Y, size.X)
		noisy, guide := synth.Gaussian(clean, 0.1, 1), synth.Gaussian(clean, 0.02, 2)
		whole := newWindow(imageFor(noisy, guide, 1))
		if err := whole.refine(t.Context(), whole.Image.Bounds); err != nil {
			t.Fatal(err)
		}
		var results [][]float64
		for _, threads := range []int{1, 3} {
			got := guide
			got.Pix = slices.Clone(guide.Pix)
			err := imageFor(noisy, guide, threads).Run(t.Context(), engine.Span{To: size.Y}, func(box engine.Box, tile [][]float64) error {
				for at := range box.Rows() {
					copy(got.Pix[at[engine.Y]*size.X+at[engine.X]:][:box[engine.X].Len()], tile[0][box.Index(at):])
				}
				return nil
			})
			if results = append(results, got.Pix); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("%v: the threads change the result", size)
		}
		// A seam would be a row or a column that is off by a good part of the error that is left, a quarter of σ.
		rows, cols := make([]float64, size.Y), make([]float64, size.X)
		for i, want := range whole.layers[0].guide {
			off := (results[0][i] - want) / 0.1
			rows[i/size.X] += off * off / float64(size.X)
			cols[i%size.X] += off * off / float64(size.Y)
		}
		if worst := math.Sqrt(max(slices.Max(rows), slices.Max(cols))); !(worst < 0.04) {
			t.Errorf("%v: a line is off by %.3f σ", size, worst)
		}
	}
}
