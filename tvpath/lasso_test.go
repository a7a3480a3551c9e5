package tvpath_test

import (
	"math"
	"testing"
	"time"

	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

func TestLassoFollowsItsPathOnceToJustPastTheBest(t *testing.T) {
	t.Run("sought on a sample", func(t *testing.T) { checkDefaultKinks(t, 0) })
	t.Run("sought along the path", func(t *testing.T) { checkDefaultKinks(t, math.MaxInt32) })
}

func checkDefaultKinks(t *testing.T, maxKinks int) {
	var kinks []tvpath.Kink
	s := tvpath.Settings{Method: tvpath.Lasso, MaxKinks: maxKinks, CacheDir: t.TempDir(), Kink: func(k tvpath.Kink) { kinks = append(kinks, k) }}
	started := time.Now()
	path, frames := trace(t, noisyGrey(40, 40), tvpath.Ladder{}, s)
	left := time.Since(started)
	for _, frame := range frames {
		if left -= frame.Elapsed; left < 0 {
			t.Fatal("the frames' times add up to more than the call took")
		}
	}
	for i, kink := range kinks {
		if kink.Count != i+1 || i > 0 && kink.Rho > kinks[i-1].Rho {
			t.Fatalf("kink %d is %+v", i+1, kink)
		}
	}
	best, last := frames[path.Suggested], frames[len(frames)-1]
	if last.Kinks != len(kinks) || last.Risk <= best.Risk || last.Rho < best.Rho/2 {
		t.Errorf("after %d kinks the last frame is %+v, and the suggested one %+v", len(kinks), last.Fit, best.Fit)
	}
	clean := imageOf(synth.Camera(40, 40))
	for _, frame := range frames {
		if lost := 10 * math.Log10(squaredError(best.Image, clean)/squaredError(frame.Image, clean)); maxKinks > 0 && frame.Risk < best.Risk || lost > 0.3 {
			t.Errorf("the frame at %g has risk %g against %g, and is %.2f dB better", frame.Rho, frame.Risk, best.Risk, lost)
		}
	}
	wantClose(t, "the ρ of Suggest", suggest(t, s, noisyGrey(40, 40)).Rho, best.Rho, 0)
}

func TestLassoPathThatEndsEarlyKeepsItsFrames(t *testing.T) {
	img := noisyGrey(30, 30)
	s := tvpath.Settings{Method: tvpath.Lasso, CacheDir: t.TempDir(), MaxKinks: 20}
	end := solve(t, img, 0.001, s)
	if end.Status != tvpath.KinkLimit || end.Kinks != 20 || end.Rho <= 0.001 {
		t.Fatalf("got %+v", end.Fit)
	}
	for _, ladder := range []tvpath.Ladder{{}, {Min: 0.001}, {Rhos: []float64{1000, 0.01, 0.001}}} {
		path, frames := trace(t, img, ladder, s)
		last := frames[len(frames)-1]
		if path.Status != tvpath.KinkLimit || len(frames) < 2 || frames[len(frames)-2].Status != tvpath.Optimal || last.Rho != end.Rho {
			t.Errorf("%+v: got %v with status %s, want an end at %g", ladder, rhosOf(path), path.Status, end.Rho)
		}
		wantSame(t, last.Image, end.Image, 1e-9)
	}
	if got := denoise(t, img, s); got.Status != tvpath.KinkLimit {
		t.Errorf("Denoise says %s", got.Status)
	}
}
