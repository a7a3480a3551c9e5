package tvpath_test

import (
	"encoding/json"
	"errors"
	"image"
	"math"
	"os"
	"reflect"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

func blurred(t *testing.T, p engine.Plane, kernel *tvpath.Kernel) engine.Plane {
	t.Helper()
	op, err := blur.New[float64](engine.KernelOf((*engine.Plane)(kernel), 1), engine.Point{p.Cols, p.Rows, 1}, 1)
	if err != nil {
		t.Fatal(err)
	}
	out := engine.Plane{Rows: p.Rows, Cols: p.Cols, Pix: make([]float64, len(p.Pix))}
	op.Apply(out.Pix, p.Pix)
	return out
}

func TestSuggestedRhoIsNearTheBest(t *testing.T) {
	skipIfShort(t)
	scene := synth.Scene(128, 128, 1)
	clean, kernel := imageOf(scene), gaussianKernel(t, 1)
	photons := func(p engine.Plane, peak float64) tvpath.Image {
		return mapped(imageOf(synth.Poisson(p, peak, 1)), func(n float64) float64 { return n / peak })
	}
	for name, c := range map[string]struct {
		clean, noisy tvpath.Image
		settings     tvpath.Settings
	}{
		"white":         {clean, withNoise(clean, 0.05), tvpath.Settings{}},
		"clipped":       {clean, imageOf(synth.Quantise(synth.Gaussian(scene, 0.15, 1), 8)), tvpath.Settings{}},
		"correlated":    {clean, imageOf(synth.Correlated(scene, 0.05, 0.7, 1)), tvpath.Settings{}},
		"colour":        {colourScene(96, 96), withNoise(colourScene(96, 96), 0.1), tvpath.Settings{}},
		"channels":      {colourScene(64, 64), withNoise(colourScene(64, 64), 0.1), tvpath.Settings{Color: tvpath.Channels}},
		"few photons":   {clean, photons(scene, 4), tvpath.Settings{Noise: tvpath.Poisson}},
		"many photons":  {clean, photons(scene, 400), tvpath.Settings{Noise: tvpath.Poisson}},
		"isotropic":     {clean, withNoise(clean, 0.1), tvpath.Settings{Penalty: tvpath.Isotropic, Tol: 1e-3}},
		"blur":          {clean, withNoise(imageOf(blurred(t, scene, kernel)), 0.03), tvpath.Settings{Blur: kernel, Tol: 1e-3}},
		"photons, blur": {clean, photons(blurred(t, scene, kernel), 50), tvpath.Settings{Blur: kernel, Noise: tvpath.Poisson, Tol: 1e-3}},
	} {
		t.Run(name, func(t *testing.T) {
			got := denoise(t, c.noisy, c.settings)
			c.settings.Suggestion = got.Suggestion
			achieved := squaredError(got.Image, c.clean)
			for _, factor := range []float64{0.5, 0.7, 1.4, 2} {
				other := squaredError(solve(t, c.noisy, factor*got.Rho, c.settings).Image, c.clean)
				if lost := 10 * math.Log10(achieved/other); lost > 0.3 {
					t.Errorf("%g times the suggested ρ = %g is %.2f dB better", factor, got.Rho, lost)
				}
			}
			if got.Correlated != (name == "correlated") || got.Clean {
				t.Errorf("the noise is described as %+v", got.NoiseLevel)
			}
		})
	}
}

func TestRiskEstimatesTheSquaredError(t *testing.T) {
	scene := synth.Scene(128, 128, 2)
	counts := mapped(imageOf(scene), func(v float64) float64 { return 30 * v })
	for name, c := range map[string]struct {
		clean, noisy tvpath.Image
		rho          float64
		settings     tvpath.Settings
	}{
		"white":      {imageOf(scene), withNoise(imageOf(scene), 0.1), 0.03, tvpath.Settings{Sigma: 0.1}},
		"isotropic":  {imageOf(scene), withNoise(imageOf(scene), 0.1), 0.03, tvpath.Settings{Sigma: 0.1, Penalty: tvpath.Isotropic}},
		"correlated": {imageOf(scene), imageOf(synth.Correlated(scene, 0.1, 0.7, 1)), 0.03, tvpath.Settings{Sigma: 0.1}},
		"poisson":    {counts, imageOf(synth.Poisson(scene, 30, 1)), 0.08, tvpath.Settings{Noise: tvpath.Poisson, Gain: 1}},
	} {
		got := solve(t, c.noisy, c.rho, c.settings)
		truth := squaredError(got.Image, c.clean)
		wantClose(t, name+" risk", got.Risk, truth, 0.12*truth)
	}
}

func TestCleanImagesComeBackNearlyUnchanged(t *testing.T) {
	for name, clean := range map[string]engine.Plane{
		"photograph": synth.Camera(512, 512),
		"drawing":    synth.Quantise(synth.Scene(128, 128, 1), 8),
	} {
		got := denoise(t, imageOf(clean), tvpath.Settings{})
		if rms := math.Sqrt(squaredError(got.Image, imageOf(clean)) / float64(len(clean.Pix))); !got.Clean || got.Correlated || rms > 1.0/255 {
			t.Errorf("%s: changed by %.2f levels, with noise %+v", name, 255*rms, got.NoiseLevel)
		}
	}
}

// watched is a Source that records what is asked of it.
type watched struct {
	tvpath.Image
	asked *[]image.Rectangle
	err   error
}

func (w watched) Crop(r image.Rectangle) (tvpath.Image, error) {
	*w.asked = append(*w.asked, r)
	if w.err != nil {
		return tvpath.Image{}, w.err
	}
	return w.Image.Crop(r)
}

func TestStreamedImageGetsTheSameSuggestion(t *testing.T) {
	img := noisyGrey(700, 900)
	var asked []image.Rectangle
	streamed := suggest(t, tvpath.Settings{Threads: 1}, watched{Image: img, asked: &asked})
	if whole := denoise(t, img, tvpath.Settings{Threads: 3}).Suggestion; !reflect.DeepEqual(streamed, whole) {
		t.Errorf("streamed on one thread: %+v; in memory on three: %+v", streamed, whole)
	}
	pixels := 0
	for i, r := range asked {
		pixels += r.Dx() * r.Dy()
		if i > 0 && r.Min.Y < asked[i-1].Min.Y {
			t.Errorf("%v was asked for after %v", r, asked[i-1])
		}
	}
	if pixels > 700*900/2 {
		t.Errorf("%d pixels were read", pixels)
	}
}

func TestSourceErrorIsReturned(t *testing.T) {
	broken := watched{Image: noisyGrey(8, 8), asked: new([]image.Rectangle), err: errors.New("cut off")}
	if _, err := tvpath.Suggest(t.Context(), tvpath.Settings{}, broken); !errors.Is(err, broken.err) {
		t.Errorf("got %v", err)
	}
}

func TestPagesShareOneSuggestion(t *testing.T) {
	smooth, busy := withNoise(imageOf(synth.Scene(96, 64, 1)), 0.1), noisyGrey(80, 80)
	a, b, both := suggest(t, tvpath.Settings{}, smooth), suggest(t, tvpath.Settings{}, busy), suggest(t, tvpath.Settings{}, smooth, busy)
	if both.Rho <= min(a.Rho, b.Rho) || both.Rho >= max(a.Rho, b.Rho) {
		t.Errorf("ρ = %g for both pages, but %g and %g for each", both.Rho, a.Rho, b.Rho)
	}
	if _, err := tvpath.Suggest(t.Context(), tvpath.Settings{}, smooth, colourScene(8, 8)); err == nil {
		t.Error("a grey and a colour page were accepted together")
	}
	if _, err := tvpath.Suggest(t.Context(), tvpath.Settings{}); err == nil {
		t.Error("no page was accepted")
	}
}

func TestStoredSuggestionGivesTheSameResult(t *testing.T) {
	scene := colourScene(96, 96)
	img := imageOf(synth.Correlated(planeOf(scene, 0), 0.1, 0.7, 1), synth.Correlated(planeOf(scene, 1), 0.1, 0.7, 2), synth.Correlated(planeOf(scene, 2), 0.1, 0.7, 3))
	want := denoise(t, img, tvpath.Settings{})
	text, err := json.Marshal(want.Suggestion)
	var stored tvpath.Suggestion
	if err = errors.Join(err, json.Unmarshal(text, &stored)); err != nil {
		t.Fatal(err)
	}
	got := denoise(t, img, tvpath.Settings{Suggestion: &stored, Progress: func(p tvpath.Progress) {
		if p.Stage == tvpath.Suggesting {
			t.Error("ρ was sought again")
		}
	}})
	wantSame(t, got.Image, want.Image, 0)
	wantClose(t, "risk", got.Risk, want.Risk, 0)
}

func TestUnfitSuggestionIsRefused(t *testing.T) {
	img := noisyGrey(32, 32)
	for _, spoil := range []func(*tvpath.Suggestion){
		func(s *tvpath.Suggestion) { s.Format = 2 },
		func(s *tvpath.Suggestion) { s.Color = tvpath.Opponent },
		func(s *tvpath.Suggestion) { s.Ratios = nil },
		func(s *tvpath.Suggestion) { s.Ratios[0] = 0 },
		func(s *tvpath.Suggestion) { s.Rho = -1 },
		func(s *tvpath.Suggestion) { s.Gain = 1 },
		func(s *tvpath.Suggestion) { s.Planes[0].Spectrum = []float64{1} },
		func(s *tvpath.Suggestion) { s.Planes[0].Profile = [][2]float64{{0, math.NaN()}} },
	} {
		sug := suggest(t, tvpath.Settings{}, img)
		spoil(sug)
		_, err := tvpath.Denoise(t.Context(), img, tvpath.Settings{Suggestion: sug})
		wantRefusal(t, err, "Suggestion")
	}
}

func TestSuggestionFollowsScaleAndShift(t *testing.T) {
	img := noisyGrey(64, 64)
	want := suggest(t, tvpath.Settings{}, img)
	for _, scale := range []float64{1e-200, 1e-9, 1e9, 1e200} {
		got := suggest(t, tvpath.Settings{}, mapped(img, func(v float64) float64 { return (v - 1000) * scale }))
		wantClose(t, "σ", got.Sigma/scale, want.Sigma, 1e-9)
		wantClose(t, "ρ", got.Rho/scale, want.Rho, 0.005*want.Rho)
	}
}

func TestSuggestionOfFormat1IsUsed(t *testing.T) {
	text, err := os.ReadFile("../testdata/format1/suggestion.json")
	var stored tvpath.Suggestion
	if err = errors.Join(err, json.Unmarshal(text, &stored)); err != nil {
		t.Fatal(err)
	}
	if again, _ := json.Marshal(stored); string(again)+"\n" != string(text) {
		t.Errorf("it was read as %s", again)
	}
	img := noisyGrey(40, 40)
	got := denoise(t, img, tvpath.Settings{Suggestion: &stored})
	if got.Rho != stored.Rho || got.NoiseLevel != stored.NoiseLevel {
		t.Errorf("got %+v", got.Fit)
	}
	wantSame(t, got.Image, solve(t, img, stored.Rho, tvpath.Settings{}).Image, 0)
}
