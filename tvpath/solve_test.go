package tvpath_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

func TestSolveReportsItsFit(t *testing.T) {
	img := tvpath.Image{Rows: 2, Cols: 2, Planes: [][]float64{{1, 0.25, 0, 0}}}
	got := solve(t, img, 0.1, tvpath.Settings{Sigma: 0.5})
	wantSame(t, got.Image, tvpath.Image{Rows: 2, Cols: 2, Planes: [][]float64{{0.8, 0.25, 0.1, 0.1}}}, 1e-12)
	wantClose(t, "df", got.DF, 3, 0)
	wantClose(t, "sigma", got.Sigma, 0.5, 0)
	wantClose(t, "objective", got.Objective, 0.06/2+0.1*1.4, 1e-12)
	wantClose(t, "risk", got.Risk, 0.06-4*0.25+2*0.25*3, 1e-12)
	wantClose(t, "gap", got.Gap, 0, 1e-12)
	if got.Status != tvpath.Optimal || got.Suggestion != nil || !slices.Equal(got.PlaneRhos, []float64{0.1}) {
		t.Errorf("got %+v", got)
	}
}

func TestRhoZeroReturnsTheInput(t *testing.T) {
	img := withNoise(colourScene(24, 20), 0.1)
	wantSame(t, solve(t, img, 0, tvpath.Settings{}).Image, img, 0)
}

func TestChannelsAreSolvedAlone(t *testing.T) {
	img := withNoise(colourScene(24, 20), 0.1)
	got := solve(t, img, 0.08, tvpath.Settings{Color: tvpath.Channels})
	for k := range img.Planes {
		wantSame(t, imageOf(planeOf(got.Image, k)), solve(t, imageOf(planeOf(img, k)), 0.08, tvpath.Settings{}).Image, 1e-12)
	}
}

func TestOpponentPlanesAreSolvedAtTheirOwnRho(t *testing.T) {
	img := withNoise(colourScene(48, 40), 0.1)
	got := solve(t, img, 0.08, tvpath.Settings{})
	for k, axis := range [][3]float64{{1, 1, 1}, {1, 0, -1}, {1, -2, 1}} {
		project := func(img tvpath.Image) tvpath.Image {
			pix, norm := make([]float64, img.Rows*img.Cols), math.Hypot(math.Hypot(axis[0], axis[1]), axis[2])
			for c, plane := range img.Planes {
				for i, v := range plane {
					pix[i] += axis[c] / norm * v
				}
			}
			return tvpath.Image{Rows: img.Rows, Cols: img.Cols, Planes: [][]float64{pix}}
		}
		wantSame(t, project(got.Image), solve(t, project(img), got.PlaneRhos[k], tvpath.Settings{}).Image, 1e-10)
	}
	if got.PlaneRhos[0] != 0.08 || got.PlaneRhos[1] <= 0.08 || got.PlaneRhos[2] <= 0.08 {
		t.Errorf("the planes' ρ are %v; want the smooth chroma to get more than 0.08", got.PlaneRhos)
	}
}

func TestGrayReturnsTheLuma(t *testing.T) {
	img := tvpath.Image{Rows: 1, Cols: 3, Planes: [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}
	want := tvpath.Image{Rows: 1, Cols: 3, Planes: [][]float64{{0.299, 0.587, 0.114}}}
	wantSame(t, solve(t, img, 0, tvpath.Settings{Color: tvpath.Gray}).Image, want, 1e-15)
}

func TestMissingSamplesComeBackAndDoNotSpread(t *testing.T) {
	img := withNoise(colourScene(40, 32), 0.1)
	img.Planes[0][5], img.Planes[1][100], img.Planes[2][700] = math.NaN(), math.Inf(1), math.Inf(-1)
	for name, s := range map[string]tvpath.Settings{
		"opponent":  {},
		"channels":  {Color: tvpath.Channels},
		"isotropic": {Penalty: tvpath.Isotropic, Tol: 1e-3},
		"blur":      {Blur: gaussianKernel(t, 0.6), Tol: 1e-3},
	} {
		t.Run(name, func(t *testing.T) {
			got := denoise(t, img, s)
			wantSound(t, img, got)
			wantClose(t, "missing", float64(got.Missing), 3, 0)
			wantClose(t, "sigma", got.Sigma, 0.1, 0.015)
		})
	}
}

func TestChannelWithNoValidSampleIsPassedThrough(t *testing.T) {
	img := imageOf(planeOf(noisyGrey(16, 16), 0), synth.Camera(16, 16))
	for i := range img.Planes[1] {
		img.Planes[1][i] = math.NaN()
	}
	wantSound(t, img, denoise(t, img, tvpath.Settings{}))
}

// wantSound checks that exactly the missing samples are not finite, and that the fit can be stored.
func wantSound(t *testing.T, input tvpath.Image, got *tvpath.Result) {
	t.Helper()
	zeroIfFinite := func(v float64) float64 {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return v
		}
		return 0
	}
	wantSame(t, mapped(got.Image, zeroIfFinite), mapped(input, zeroIfFinite), 0)
	if _, err := json.Marshal([]any{got.Fit, got.Suggestion}); err != nil {
		t.Errorf("%v in %+v, %+v", err, got.Fit, got.Suggestion)
	}
}

func TestOddImagesGetSoundAnswers(t *testing.T) {
	scaled := func(by float64) tvpath.Image {
		return mapped(noisyGrey(12, 14), func(v float64) float64 { return (v + 1) * by })
	}
	spike := scaled(1)
	spike.Planes[0][40] = 1e4
	images := map[string]tvpath.Image{
		"1×1": {Rows: 1, Cols: 1, Planes: [][]float64{{3}}},
		"2×3": {Rows: 2, Cols: 3, Planes: [][]float64{{1, 2, 3, 9, 5, 6}}},
		"row": mapped(noisyGrey(1, 60), math.Abs), "column": mapped(noisyGrey(60, 1), math.Abs),
		"zero": scaled(0), "huge": scaled(1e200), "minute": scaled(1e-200), "spike": spike,
		"constant colour": mapped(colourScene(9, 9), func(float64) float64 { return 0.3 }),
		"two levels":      mapped(scaled(1), func(v float64) float64 { return math.Floor(v / 1.2) }),
	}
	for model, s := range everyModel(t) {
		for name, img := range images {
			if s.Blur != nil && img.Cols < s.Blur.Cols {
				continue
			}
			t.Run(model+"/"+name, func(t *testing.T) {
				before := cloned(img)
				wantSound(t, img, denoise(t, img, s))
				path, frames := trace(t, img, tvpath.Ladder{Frames: 4}, s)
				for _, frame := range frames {
					wantSound(t, img, frame)
				}
				if len(frames) != 4 || frames[path.Suggested].Rho != path.Suggestion.Rho {
					t.Errorf("the path is %+v, suggesting %g", path, path.Suggestion.Rho)
				}
				wantSame(t, img, before, 0)
			})
		}
	}
}

func TestGainAndOffsetGiveCounts(t *testing.T) {
	const gain, offset = 2.5, 100
	counts := imageOf(synth.Poisson(synth.Camera(40, 40), 20, 1))
	toCamera := func(n float64) float64 { return gain*n + offset }
	stored := mapped(counts, toCamera)
	counts.Planes[0][7], stored.Planes[0][7] = 0, 98

	want := solve(t, counts, 0.3, tvpath.Settings{Noise: tvpath.Poisson, Gain: 1})
	got := solve(t, stored, 0.3, tvpath.Settings{Noise: tvpath.Poisson, Gain: gain, Offset: offset})
	wantSame(t, got.Image, mapped(want.Image, toCamera), 1e-9)
	wantClose(t, "objective", got.Objective, want.Objective, 1e-6)
	wantClose(t, "sigma", got.Sigma, gain*want.Sigma, 1e-9)
	wantClose(t, "clamped", float64(got.Clamped), 1, 0)

	estimated := solve(t, stored, 0.3, tvpath.Settings{Noise: tvpath.Poisson, Offset: offset})
	wantSame(t, estimated.Image, got.Image, 0)
	wantClose(t, "estimated gain", estimated.Gain, gain, 0.5)
}

func TestBadImagesAreRefused(t *testing.T) {
	nan := math.NaN()
	row := func(planes ...[]float64) tvpath.Image { return tvpath.Image{Rows: 1, Cols: 2, Planes: planes} }
	poisson := tvpath.Settings{Noise: tvpath.Poisson}
	for name, c := range map[string]struct {
		img      tvpath.Image
		settings tvpath.Settings
		want     error // nil is any
	}{
		"empty":              {},
		"short plane":        {img: row([]float64{1})},
		"overflowing size":   {img: tvpath.Image{Rows: math.MaxInt/2 + 1, Cols: 4, Planes: [][]float64{{}}}},
		"all missing":        {img: row([]float64{nan, math.Inf(1)}), want: tvpath.ErrNoValidPixel},
		"no whole pixel":     {img: row([]float64{nan, 1}, []float64{1, nan}, []float64{1, 1}), want: tvpath.ErrNoValidPixel},
		"negative":           {row([]float64{1, -1}), poisson, tvpath.ErrNegativeCount},
		"kernel too large":   {img: row([]float64{1, 2}), settings: tvpath.Settings{Blur: gaussianKernel(t, 2)}},
		"opponent, 2 planes": {img: row([]float64{1, 2}, []float64{1, 2}), settings: tvpath.Settings{Color: tvpath.Opponent}},
		"large for lasso":    {imageOf(synth.Camera(1024, 1024)), tvpath.Settings{Method: tvpath.Lasso, Noise: tvpath.Poisson}, tvpath.ErrTooLarge},
		"large for jumps":    {imageOf(synth.Camera(1024, 1024)), tvpath.Settings{Method: tvpath.Lasso, MaxMemory: 1 << 26}, tvpath.ErrTooLarge},
	} {
		for call, err := range callAll(t.Context(), c.img, c.settings) {
			if err == nil || c.want != nil && !errors.Is(err, c.want) {
				t.Errorf("%s, %s: got %v, want %v", name, call, err, c.want)
			}
		}
	}
	lifted := solve(t, row([]float64{1, -1}), 0, tvpath.Settings{Noise: tvpath.Poisson, Offset: -1})
	wantSame(t, lifted.Image, row([]float64{1, -1}), 0)
}

// callAll returns the error of each of the package's calls.
func callAll(ctx context.Context, img tvpath.Image, s tvpath.Settings) map[string]error {
	errs := map[string]error{}
	_, errs["Solve"] = tvpath.Solve(ctx, img, 0.1, s)
	_, errs["Denoise"] = tvpath.Denoise(ctx, img, s)
	_, errs["Trace"] = tvpath.Trace(ctx, img, tvpath.Ladder{}, s, nil)
	_, errs["Suggest"] = tvpath.Suggest(ctx, s, img)
	return errs
}

func TestBadSettingsAreRefusedByName(t *testing.T) {
	for _, c := range []struct {
		setting  string
		settings tvpath.Settings
	}{
		{"Method", tvpath.Settings{Method: "median"}},
		{"Penalty", tvpath.Settings{Penalty: "round"}},
		{"Penalty", tvpath.Settings{Method: tvpath.Lasso, Penalty: tvpath.Isotropic}},
		{"Noise", tvpath.Settings{Noise: "salt"}},
		{"Color", tvpath.Settings{Color: "lab"}},
		{"Color", tvpath.Settings{Color: tvpath.Opponent, Noise: tvpath.Poisson}},
		{"Sigma", tvpath.Settings{Sigma: math.NaN()}},
		{"Sigma", tvpath.Settings{Sigma: 1, Noise: tvpath.Poisson}},
		{"Gain", tvpath.Settings{Gain: 1}},
		{"Gain", tvpath.Settings{Gain: -1, Noise: tvpath.Poisson}},
		{"Offset", tvpath.Settings{Offset: 1}},
		{"Offset", tvpath.Settings{Offset: math.Inf(1), Noise: tvpath.Poisson}},
		{"Tol", tvpath.Settings{Tol: 1}},
		{"Tol", tvpath.Settings{Tol: 0.1, Method: tvpath.Lasso}},
		{"MaxKinks", tvpath.Settings{MaxKinks: 5}},
		{"MaxMemory", tvpath.Settings{MaxMemory: -1}},
		{"Threads", tvpath.Settings{Threads: -1}},
		{"Blur", tvpath.Settings{Blur: &tvpath.Kernel{Rows: 1, Cols: 2, Pix: []float64{1, -1}}}},
		{"Blur", tvpath.Settings{Blur: &tvpath.Kernel{Rows: 2, Cols: 2, Pix: []float64{1}}}},
	} {
		for _, err := range callAll(t.Context(), noisyGrey(8, 8), c.settings) {
			wantRefusal(t, err, c.setting)
		}
	}
	for _, rho := range []float64{-1, math.NaN(), math.Inf(1)} {
		_, err := tvpath.Solve(t.Context(), noisyGrey(8, 8), rho, tvpath.Settings{})
		wantRefusal(t, err, "Rho")
	}
}

func wantRefusal(t *testing.T, err error, setting string) {
	t.Helper()
	if refusal, ok := errors.AsType[*tvpath.SettingError](err); !ok || refusal.Setting != setting {
		t.Errorf("got %v, want a refusal of %s", err, setting)
	}
}

func TestCancellationStopsEveryCall(t *testing.T) {
	img := mapped(noisyGrey(20, 20), math.Abs)
	for name, s := range everyModel(t) {
		ctx, cancel := context.WithCancel(t.Context())
		s.Progress = func(tvpath.Progress) { cancel() }
		if _, err := tvpath.Denoise(ctx, img, s); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled under way: got %v", name, err)
		}
		for call, err := range callAll(ctx, img, s) {
			if !errors.Is(err, context.Canceled) {
				t.Errorf("%s, %s: got %v", name, call, err)
			}
		}
		cancel()
	}
}

// Counting every allocation also bounds the peak, and shows a copy of the plane.
func TestGreySolveAllocatesWhatMemorySays(t *testing.T) {
	img := noisyGrey(1024, 1024)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	solve(t, img, 0.01, tvpath.Settings{})
	runtime.ReadMemStats(&after)
	held := int64(after.TotalAlloc-before.TotalAlloc) + 8*1024*1024
	if estimate := (tvpath.Settings{}).Memory(1024, 1024, 1); held > estimate || held < estimate/2 {
		t.Errorf("the input and the allocations come to %d bytes; the estimate is %d", held, estimate)
	}
}
