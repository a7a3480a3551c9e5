package tvpath_test

import (
	"testing"

	"example.com/exactpath/tvpath"
)

func TestJumpsGiveWhatTheKinksDo(t *testing.T) {
	kinks := tvpath.Settings{Method: tvpath.Lasso, CacheDir: t.TempDir()}
	jumps := kinks
	jumps.Jump = true
	for name, img := range map[string]tvpath.Image{
		"grey": noisyGrey(17, 20), "colour": withNoise(colourScene(14, 12), 0.05), "row": noisyGrey(1, 90), "column": noisyGrey(70, 1),
	} {
		got, want := denoise(t, img, jumps), denoise(t, img, kinks)
		if got.Rho != want.Rho || got.DF != want.DF || got.Kinks != 0 || want.Kinks == 0 || got.Status != tvpath.Optimal {
			t.Errorf("%s: got %+v, want %+v", name, got.Fit, want.Fit)
		}
		wantSame(t, got.Image, want.Image, 1e-7)
		wantClose(t, name+" risk", got.Risk, want.Risk, 1e-6)

		_, frames := trace(t, img, tvpath.Ladder{Frames: 5}, jumps)
		for _, frame := range frames {
			wantSame(t, frame.Image, solve(t, img, frame.Rho, kinks).Image, 1e-6)
		}
	}
}

func TestWhatKinksCannotReachJumps(t *testing.T) {
	skipIfShort(t)
	s := tvpath.Settings{Method: tvpath.Lasso, MaxMemory: 20 << 20}
	if s.Sized(30, 30, 1).Jump || !s.Sized(120, 120, 1).Jump || s.Memory(120, 120, 1) > s.MaxMemory {
		t.Errorf("120×120 is forecast to take %d bytes", s.Memory(120, 120, 1))
	}
	for _, img := range []tvpath.Image{noisyGrey(120, 120), noisyGrey(1, 100000)} {
		if got := denoise(t, img, s); got.Status != tvpath.Optimal || got.Kinks != 0 || got.DF < 100 {
			t.Errorf("%d rows: %+v", img.Rows, got.Fit)
		}
	}
}
