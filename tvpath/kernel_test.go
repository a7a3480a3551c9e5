package tvpath_test

import (
	"math"
	"strings"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

// underGaussian returns settings for a volume of the test's depth under a blur.
func underGaussian(t *testing.T, xy, z float64) tvpath.Settings {
	t.Helper()
	kernel, slices, err := tvpath.GaussianVolumeKernel(xy, z)
	if err != nil {
		t.Fatal(err)
	}
	return tvpath.Settings{Slices: depth, Blur: kernel, BlurSlices: slices, Tol: 1e-3}
}

func blurredAs(t *testing.T, s tvpath.Settings, img tvpath.Image) tvpath.Image {
	t.Helper()
	out := cloned(img)
	if s.Blur != nil {
		op, err := blur.New[float64](engine.KernelOf((*engine.Plane)(s.Blur), s.BlurSlices), engine.Point{img.Cols, img.Rows / depth, depth}, 1)
		if err != nil {
			t.Fatal(err)
		}
		op.Apply(out.Planes[0], img.Planes[0])
	}
	return out
}

func TestTheSuggestionSuitsBlurredAndIsotropicVolumes(t *testing.T) {
	skipIfShort(t)
	const photons = 60
	clean := imageOf(synth.Phantom(depth, side, side, 1, 1).Plane)
	with := func(s tvpath.Settings, penalty tvpath.Penalty, noise tvpath.Noise) tvpath.Settings {
		s.Penalty, s.Noise = penalty, noise
		return s
	}
	sharp := tvpath.Settings{Slices: depth, Tol: 1e-3}
	for name, s := range map[string]tvpath.Settings{
		"isotropic":         with(sharp, tvpath.Isotropic, tvpath.Gaussian),
		"isotropic photons": with(sharp, tvpath.Isotropic, tvpath.Poisson),
		"blurred slices":    underGaussian(t, 0.8, 0),
		"blurred":           underGaussian(t, 0.8, 1),
		"blurred photons":   with(underGaussian(t, 0.8, 1), tvpath.Isotropic, tvpath.Poisson),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			seen := blurredAs(t, s, clean)
			noisy := withNoise(seen, 0.05)
			if s.Sigma = 0.05; s.Noise == tvpath.Poisson {
				s.Sigma, s.Gain = 0, 1.0/photons
				noisy = mapped(imageOf(synth.Poisson(planeOf(seen, 0), photons, 1)), func(n float64) float64 { return n / photons })
			}
			found := denoise(t, noisy, s)
			s.Suggestion = found.Suggestion
			for _, factor := range []float64{0.5, 2} {
				other := solve(t, noisy, factor*found.Rho, s)
				if lost := 10 * math.Log10(squaredError(found.Image, clean)/squaredError(other.Image, clean)); lost > 0.3 {
					t.Errorf("%g times the suggested ρ = %g is %.2f dB better", factor, found.Rho, lost)
				}
				if (other.DF > found.DF) != (factor < 1) {
					t.Errorf("df is %g, and %g at %g times that ρ", found.DF, other.DF, factor)
				}
			}
			// Stein's estimate has the error of the noise's own sum of squares, so it is tried where much noise is left.
			rough := solve(t, noisy, found.Rho/8, s)
			truth := squaredError(blurredAs(t, s, rough.Image), seen)
			wantClose(t, "risk", rough.Risk, truth, 4*math.Sqrt(2/float64(len(seen.Planes[0])))*squaredError(noisy, seen))
		})
	}
}

func TestUnderABlurAlongZTheWeightFollowsTheVoxel(t *testing.T) {
	s := underGaussian(t, 0.5, 0.5)
	s.ZStep = 4
	noisy := withNoise(blurredAs(t, s, imageOf(synth.Phantom(depth, 16, 16, 4, 1).Plane)), 0.05)
	measured, err := tvpath.Measure(t.Context(), s, noisy)
	if err != nil {
		t.Fatal(err)
	}
	s.Suggestion = measured
	if got := solve(t, noisy, 0.01, s).ZWeights; got[0] != 0.25 || measured.ZWeights[0] != 0.25 {
		t.Errorf("the weight is %v, and %v in the suggestion; want 0.25", got, measured.ZWeights)
	}
	s.Suggestion, s.ZWeight = nil, new(0.0) // which does not part the slices, since the blur joins them
	if got := suggest(t, s, noisy); !(got.Rho > 0) || got.ZWeights[0] != 0 {
		t.Errorf("at a weight of 0, the suggestion is %+v", got)
	}
}

func TestAKernelThatIsTooWideIsToldOf(t *testing.T) {
	skipIfShort(t)
	noisy := withNoise(imageOf(synth.Phantom(depth, 20, 20, 1, 1).Plane), 0.005)
	for _, z := range []float64{0, 1.2} {
		if got := suggest(t, underGaussian(t, 2, z), noisy); !got.BlurTooWide || got.ZWeights[0] != 1 {
			t.Errorf("a sharp volume under a blur of 2 and %g: too wide is %v, the weight %v", z, got.BlurTooWide, got.ZWeights)
		}
	}
	_, err := tvpath.Solve(t.Context(), noisy, 0.1, underGaussian(t, 1, 2))
	if err == nil || !strings.Contains(err.Error(), "larger than the volume (12 slices, 20 rows, 20 columns)") {
		t.Errorf("a kernel of 17 slices: %v", err)
	}
}
