package simulate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
)

func TestEveryKindIsSeededAndWhole(t *testing.T) {
	camera := synth.Camera(64, 64)
	photos := []Photo{NewPhoto(Image{camera, camera, camera})}
	for _, kind := range Kinds {
		for seed := range uint64(8) {
			rows, cols := 8+5*int(seed), 50-3*int(seed)
			shot, again := kind.Shoot(seed, rows, cols, photos), kind.Shoot(seed, rows, cols, photos)
			for c, p := range shot.Noisy {
				if p.Rows != rows || len(p.Pix) != rows*cols || !floats.Same(p.Pix, again.Noisy[c].Pix) {
					t.Fatalf("%s, seed %d: %d samples, or others the second time", kind.Name, seed, len(p.Pix))
				}
				for i, v := range p.Pix {
					if truth := shot.Clean[c].Pix[i]; engine.Finite(v) != engine.Finite(truth) || !engine.Finite(v) && kind.Name != "padded" {
						t.Fatalf("%s, seed %d: a sample is %g, and its truth %g", kind.Name, seed, v, truth)
					}
				}
			}
		}
	}
}

func TestPagesShareTheirNoiseAsTold(t *testing.T) {
	even := Kind{scene: func(s *studio) Image { return Image{s.flat(0.5)} }, expose: (*studio).white}
	for seed := range uint64(20) {
		shot, next, want := even.ShootStack(seed, 64, 64, nil)
		floats.Sub(shot.Noisy[0].Pix, shot.Clean[0].Pix)
		floats.Sub(next.Pix, shot.Clean[0].Pix)
		if got := stat.Correlation(shot.Noisy[0].Pix, next.Pix, nil); math.Abs(got-want) > 0.06 {
			t.Errorf("seed %d: the correlation is %.2f, not %.2f", seed, got, want)
		}
	}
}

func TestConvolvedIsTheMirroredSum(t *testing.T) {
	p, down, across := synth.Gaussian(synth.Scene(5, 9, 1), 1, 1), bell(3), []float64{1, 2, 4}
	for i, got := range convolved(p, down, across).Pix {
		var want float64
		for y, a := range down {
			for x, b := range across {
				want += a * b * p.Pix[mirror(i/p.Cols+y-len(down)/2, p.Rows)*p.Cols+mirror(i%p.Cols+x-1, p.Cols)]
			}
		}
		if math.Abs(got-want) > 1e-12 {
			t.Fatalf("sample %d is %g, want %g", i, got, want)
		}
	}
}
