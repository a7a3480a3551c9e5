package tvpath_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

func rhosOf(path *tvpath.Path) (rhos []float64) {
	for _, frame := range path.Frames {
		rhos = append(rhos, frame.Rho)
	}
	return rhos
}

func TestDefaultPathOfEveryModel(t *testing.T) {
	img := imageOf(synth.Poisson(synth.Scene(24, 22, 3), 100, 1))
	for name, s := range everyModel(t) {
		t.Run(name, func(t *testing.T) {
			path, frames := trace(t, img, tvpath.Ladder{}, s)
			rhos, near := rhosOf(path), 0
			suggested := rhos[path.Suggested]
			for i, rho := range rhos {
				if i > 0 && rho >= rhos[i-1] {
					t.Errorf("ρ does not fall: %v", rhos)
				}
				if rho <= 4*suggested && 4*rho >= suggested {
					near++
				}
			}
			if len(rhos) != 16 || near < 8 || suggested != path.Suggestion.Rho || path.Status != tvpath.Optimal {
				t.Errorf("got %v, suggesting %g, with status %s", rhos, path.Suggestion.Rho, path.Status)
			}
			first := frames[0].Image.Planes[0]
			wantClose(t, "the first frame's range", slices.Max(first)-slices.Min(first), 0, 1e-9)
			allowed := 1e-9
			if s.Jump { // two results, whose four correlations at a pixel each hold to 1e-8·ρmax
				allowed = 2 * 4 * 1e-8 * rhos[0]
			}
			wantSame(t, denoise(t, img, s).Image, frames[path.Suggested].Image, allowed)
			for _, i := range []int{2, 15} {
				wantSame(t, solve(t, img, rhos[i], s).Image, frames[i].Image, allowed)
			}
		})
	}
}

func TestColourFrameComesAgainAtItsRho(t *testing.T) {
	img := withNoise(colourScene(14, 16), 0.1)
	for _, s := range []tvpath.Settings{{}, {Method: tvpath.Lasso, CacheDir: t.TempDir()}} {
		_, frames := trace(t, img, tvpath.Ladder{Frames: 4}, s)
		for _, frame := range frames {
			wantSame(t, solve(t, img, frame.Rho, s).Image, frame.Image, 1e-9)
		}
		for _, plane := range frames[0].Image.Planes {
			wantClose(t, "the first frame's range", slices.Max(plane)-slices.Min(plane), 0, 1e-9)
		}
	}
}

func TestLadderChoosesTheFrames(t *testing.T) {
	img := withNoise(imageOf(synth.Scene(24, 24, 3)), 0.1)
	for _, s := range []tvpath.Settings{{}, {Method: tvpath.Lasso, CacheDir: t.TempDir()}} {
		for _, c := range []struct {
			ladder tvpath.Ladder
			want   []float64
		}{
			{tvpath.Ladder{Rhos: []float64{0.1, 0, 1, 0.1}}, []float64{1, 0.1, 0}},
			{tvpath.Ladder{Frames: 3, Max: 1, Min: 0.01}, []float64{1, 0.1, 0.01}},
			{tvpath.Ladder{Max: 0.1234, Min: 0.1234}, []float64{0.1234}},
			{tvpath.Ladder{Frames: 1}, []float64{denoise(t, img, s).Rho}},
		} {
			if path, _ := trace(t, img, c.ladder, s); !slices.Equal(rhosOf(path), c.want) {
				t.Errorf("%q, %+v: got %v, want %v", s.Method, c.ladder, rhosOf(path), c.want)
			}
		}
		if path, _ := trace(t, img, tvpath.Ladder{Rhos: []float64{0.001, 0.08, 9}}, s); path.Suggested != 1 {
			t.Errorf("%q: frame %d is suggested", s.Method, path.Suggested)
		}
		if path, _ := trace(t, img, tvpath.Ladder{Frames: 5, Max: 0.5432}, s); len(path.Frames) != 5 || path.Frames[0].Rho != 0.5432 {
			t.Errorf("%q: from 0.5432, got %v", s.Method, rhosOf(path))
		}
		if path, _ := trace(t, img, tvpath.Ladder{Frames: 5, Min: 0.04321}, s); len(path.Frames) != 5 || path.Frames[4].Rho != 0.04321 {
			t.Errorf("%q: down to 0.04321, got %v", s.Method, rhosOf(path))
		}
	}
}

func TestBadLaddersAreRefusedByName(t *testing.T) {
	for _, c := range []struct {
		setting string
		ladder  tvpath.Ladder
	}{
		{"Frames", tvpath.Ladder{Frames: -1}},
		{"Frames", tvpath.Ladder{Frames: 1 << 30}},
		{"Max", tvpath.Ladder{Max: math.Inf(1)}},
		{"Min", tvpath.Ladder{Min: math.NaN()}},
		{"Min", tvpath.Ladder{Min: 2, Max: 1}},
		{"Rhos", tvpath.Ladder{Rhos: []float64{1, -1}}},
		{"Rhos", tvpath.Ladder{Rhos: []float64{1}, Frames: 2}},
	} {
		_, err := tvpath.Trace(t.Context(), noisyGrey(4, 4), c.ladder, tvpath.Settings{}, nil)
		wantRefusal(t, err, c.setting)
	}
}

func TestEmitErrorEndsThePath(t *testing.T) {
	full, calls := errors.New("disk full"), 0
	_, err := tvpath.Trace(t.Context(), noisyGrey(8, 8), tvpath.Ladder{}, tvpath.Settings{}, func(int, *tvpath.Result) error {
		calls++
		return full
	})
	if !errors.Is(err, full) || calls != 1 {
		t.Errorf("got %v after %d frames", err, calls)
	}
}

func TestProgressRisesToItsTotal(t *testing.T) {
	const solves = 4 * 3
	for penalty, leastAdvances := range map[tvpath.Penalty]int{tvpath.Anisotropic: solves, tvpath.Isotropic: solves + 1} {
		var last tvpath.Progress
		advances := 0
		trace(t, withNoise(colourScene(16, 16), 0.1), tvpath.Ladder{Frames: 4}, tvpath.Settings{Penalty: penalty, Progress: func(p tvpath.Progress) {
			if p.Done < last.Done || p.Done > p.Total {
				t.Errorf("%+v came after %+v", p, last)
			}
			if p.Done > last.Done {
				advances++
			}
			last = p
		}})
		if last.Stage != tvpath.Solving || last.Done != last.Total || advances < leastAdvances {
			t.Errorf("%s: after %d advances the last report is %+v", penalty, advances, last)
		}
	}
}

func TestLassoFramesBeyondTheMemoryAreSolvedAgain(t *testing.T) {
	img, kinks := noisyGrey(16, 16), 0
	s := tvpath.Settings{Method: tvpath.Lasso, CacheDir: t.TempDir(), Kink: func(tvpath.Kink) { kinks++ }}
	_, want := trace(t, img, tvpath.Ladder{Frames: 40}, s)
	s.MaxMemory, kinks = 300<<10, -kinks
	_, got := trace(t, img, tvpath.Ladder{Frames: 40}, s)
	if len(got) != len(want) || kinks != 0 {
		t.Fatalf("%d frames for %d, and %d more kinks", len(got), len(want), kinks)
	}
	for i := range want {
		wantSame(t, got[i].Image, want[i].Image, 1e-12)
	}
}

func TestTheSuggestedFrameMayComeFirst(t *testing.T) {
	img := noisyGrey(40, 50)
	want, frames := trace(t, img, tvpath.Ladder{Frames: 6}, tvpath.Settings{})
	var order []int
	got, err := tvpath.Trace(t.Context(), img, tvpath.Ladder{Frames: 6, SuggestedFirst: true}, tvpath.Settings{}, func(i int, frame *tvpath.Result) error {
		order = append(order, i)
		wantSame(t, frame.Image, frames[i].Image, 1e-12)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	if len(order) != 6 || order[0] != want.Suggested || !slices.IsSorted(order[1:]) || got.Suggested != want.Suggested {
		t.Errorf("the frames came as %v, of which %d is suggested", order, got.Suggested)
	}
	for i, frame := range got.Frames {
		wantClose(t, "ρ", frame.Rho, want.Frames[i].Rho, 0)
	}
}
