package tvpath_test

import (
	"math"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

func imageOf(planes ...engine.Plane) tvpath.Image {
	img := tvpath.Image{Rows: planes[0].Rows, Cols: planes[0].Cols}
	for _, p := range planes {
		img.Planes = append(img.Planes, p.Pix)
	}
	return img
}

func planeOf(img tvpath.Image, k int) engine.Plane {
	return engine.Plane{Rows: img.Rows, Cols: img.Cols, Pix: img.Planes[k]}
}

// mapped returns a copy of img with f applied to every sample.
func mapped(img tvpath.Image, f func(float64) float64) tvpath.Image {
	out := tvpath.Image{Rows: img.Rows, Cols: img.Cols}
	for _, plane := range img.Planes {
		plane = slices.Clone(plane)
		for i, v := range plane {
			plane[i] = f(v)
		}
		out.Planes = append(out.Planes, plane)
	}
	return out
}

func cloned(img tvpath.Image) tvpath.Image { return mapped(img, func(v float64) float64 { return v }) }

// colourScene is a photograph under smooth tints.
func colourScene(rows, cols int) tvpath.Image {
	planes := make([]engine.Plane, 3)
	for c := range planes {
		planes[c] = synth.Camera(rows, cols)
		for i := range planes[c].Pix {
			planes[c].Pix[i] = 0.1 + 0.7*planes[c].Pix[i] + 0.1*math.Sin(float64(c)+float64(i%cols)/20)
		}
	}
	return imageOf(planes...)
}

func withNoise(clean tvpath.Image, sigma float64) tvpath.Image {
	planes := make([]engine.Plane, len(clean.Planes))
	for k := range planes {
		planes[k] = synth.Gaussian(planeOf(clean, k), sigma, uint64(k+1))
	}
	return imageOf(planes...)
}

func noisyGrey(rows, cols int) tvpath.Image { return withNoise(imageOf(synth.Camera(rows, cols)), 0.1) }

func squaredError(a, b tvpath.Image) (sum float64) {
	for k, plane := range a.Planes {
		for i, v := range plane {
			sum += (v - b.Planes[k][i]) * (v - b.Planes[k][i])
		}
	}
	return sum
}

func wantClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %g", what, got, want, tolerance)
	}
}

// wantSame compares two images, whose missing samples must match exactly.
func wantSame(t *testing.T, got, want tvpath.Image, tolerance float64) {
	t.Helper()
	if got.Rows != want.Rows || got.Cols != want.Cols || len(got.Planes) != len(want.Planes) {
		t.Fatalf("got %d×%d×%d, want %d×%d×%d", got.Rows, got.Cols, len(got.Planes), want.Rows, want.Cols, len(want.Planes))
	}
	for k, plane := range want.Planes {
		for i, w := range plane {
			if g := got.Planes[k][i]; math.Float64bits(g) != math.Float64bits(w) && !(math.Abs(g-w) <= tolerance) {
				t.Fatalf("plane %d, sample %d = %g, want %g ± %g", k, i, g, w, tolerance)
			}
		}
	}
}

func solve(t *testing.T, img tvpath.Image, rho float64, s tvpath.Settings) *tvpath.Result {
	t.Helper()
	result, err := tvpath.Solve(t.Context(), img, rho, s)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func denoise(t *testing.T, img tvpath.Image, s tvpath.Settings) *tvpath.Result {
	t.Helper()
	result, err := tvpath.Denoise(t.Context(), img, s)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func suggest(t *testing.T, s tvpath.Settings, pages ...tvpath.Source) *tvpath.Suggestion {
	t.Helper()
	sug, err := tvpath.Suggest(t.Context(), s, pages...)
	if err != nil {
		t.Fatal(err)
	}
	return sug
}

func trace(t *testing.T, img tvpath.Image, ladder tvpath.Ladder, s tvpath.Settings) (*tvpath.Path, []*tvpath.Result) {
	t.Helper()
	var frames []*tvpath.Result
	path, err := tvpath.Trace(t.Context(), img, ladder, s, func(index int, frame *tvpath.Result) error {
		if index != len(frames) {
			t.Errorf("frame %d came as number %d", len(frames), index)
		}
		frames = append(frames, frame)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	if len(path.Frames) != len(frames) {
		t.Fatalf("the path lists %d frames, but %d were emitted", len(path.Frames), len(frames))
	}
	return path, frames
}

func gaussianKernel(t *testing.T, sigma float64) *tvpath.Kernel {
	t.Helper()
	kernel, err := tvpath.GaussianKernel(sigma)
	if err != nil {
		t.Fatal(err)
	}
	return kernel
}

// everyModel lists a model of each engine and loss, for images that are not negative.
func everyModel(t *testing.T) map[string]tvpath.Settings {
	kernel := &tvpath.Kernel{Rows: 1, Cols: 3, Pix: []float64{1, 5, 2}}
	return map[string]tvpath.Settings{
		"plain":         {},
		"poisson":       {Noise: tvpath.Poisson},
		"isotropic":     {Penalty: tvpath.Isotropic, Tol: 1e-3},
		"blur":          {Blur: kernel, Tol: 1e-3},
		"poisson, blur": {Noise: tvpath.Poisson, Blur: kernel, Tol: 1e-3},
		"lasso":         {Method: tvpath.Lasso, CacheDir: t.TempDir()},
		"jump":          {Method: tvpath.Lasso, Jump: true},
	}
}
