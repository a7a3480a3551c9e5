package tvpath_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/simulate"
	"example.com/exactpath/tvpath"
)

// freshSeed is beyond those that the network learned from.
const freshSeed = 1 << 40

func TestSuggestionScalesWithTheDataAndIgnoresAnOffset(t *testing.T) {
	skipIfShort(t)
	rng := rand.New(rand.NewPCG(1, 1))
	for _, kind := range simulate.Kinds {
		img := imageOf(kind.Shoot(freshSeed+rng.Uint64N(1000), 20+rng.IntN(100), 20+rng.IntN(100), nil).Noisy...)
		want := suggest(t, tvpath.Settings{}, img)
		scale, offset := math.Exp(100*rng.NormFloat64()), 10*rng.NormFloat64()
		got := suggest(t, tvpath.Settings{}, mapped(img, func(v float64) float64 { return (v + offset) * scale }))
		wantClose(t, kind.Name+" σ", got.Sigma/scale, want.Sigma, 1e-3*want.Sigma)
		wantClose(t, kind.Name+" ρ", got.Rho/scale, want.Rho, 0.01*want.Rho) // it has three digits
	}
}

func TestOddImagesGetASensibleSuggestion(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, size := range [][2]int{{1, 1}, {2, 2}, {1, 9}, {3, 200}, {8, 8}, {9, 17}, {33, 15}, {70, 70}} {
		for _, fill := range []float64{0.5, math.NaN(), math.Inf(1), 1e30, -math.MaxFloat64} {
			for _, share := range []float64{0, 0.05, 0.5, 0.97} {
				img := withNoise(imageOf(synth.Scene(size[0], size[1], 1)), 0.05)
				pix := img.Planes[0]
				for i := 1; i < len(pix); i++ {
					if scattered := !engine.Finite(fill); scattered && rng.Float64() < share || !scattered && float64(i) > (1-share)*float64(len(pix)) {
						pix[i] = fill
					}
				}
				got := suggest(t, tvpath.Settings{}, img)
				if _, err := json.Marshal(got); err != nil || !(got.Rho >= 0 && got.Rho < 1) {
					t.Errorf("%v with %g in %g: ρ = %g, σ = %g, %v", size, fill, share, got.Rho, got.Sigma, err)
				}
			}
		}
	}
}

func TestCleanDrawingsStayAsTheyAre(t *testing.T) {
	skipIfShort(t)
	kind := simulate.Kinds[slices.IndexFunc(simulate.Kinds, func(k simulate.Kind) bool { return k.Name == "clean drawing" })]
	for seed := range uint64(20) {
		img := imageOf(kind.Shoot(freshSeed+seed, 200, 260, nil).Noisy...)
		got := denoise(t, img, tvpath.Settings{})
		if wantSame(t, got.Image, img, 0.5/255); !got.Clean {
			t.Errorf("seed %d: %+v", seed, got.NoiseLevel)
		}
	}
}

func TestNearTiesGoToTheLeastRho(t *testing.T) {
	skipIfShort(t)
	sky := mapped(imageOf(synth.Scene(256, 256, 1)), func(v float64) float64 { return 1000 + v/100 })
	got := denoise(t, withNoise(sky, 1), tvpath.Settings{})
	if left := squaredError(got.Image, sky) / (256 * 256); got.Rho > 1.6 || left > 1e-3 {
		t.Errorf("ρ = %gσ leaves %.2g of the variance", got.Rho, left)
	}
}

// Counts tie with their neighbours, so the regions are too few for Stein's risk, and a small ρ looks best to it.
func TestTiedCountsOnEvenGroundAreSmoothed(t *testing.T) {
	skipIfShort(t)
	for _, photons := range []float64{12, 30} {
		ground := mapped(imageOf(synth.Scene(192, 192, 1)), func(v float64) float64 { return 1 + v/50 })
		counts, mean := imageOf(synth.Poisson(planeOf(ground, 0), photons, 1)), mapped(ground, func(v float64) float64 { return photons * v })
		if left := squaredError(denoise(t, counts, tvpath.Settings{}).Image, mean) / squaredError(counts, mean); left > 0.005 {
			t.Errorf("of %g photons' variance, %.2g is left", photons, left)
		}
	}
}

func TestRiskOfANoisyImageIsNeverNearZero(t *testing.T) {
	skipIfShort(t)
	clean := mapped(imageOf(synth.Scene(128, 128, 1)), func(v float64) float64 { return 0.4 + v/5 })
	for name, noisy := range map[string]tvpath.Image{"white": withNoise(clean, 0.1), "correlated": imageOf(synth.Correlated(planeOf(clean, 0), 0.1, 0.7, 1))} {
		for _, s := range []tvpath.Settings{{}, {Penalty: tvpath.Isotropic, Tol: 1e-3}} {
			got := denoise(t, noisy, s)
			if ratio := math.Sqrt(got.Risk / squaredError(got.Image, clean)); !(ratio > 0.5 && ratio < 1.5) {
				t.Errorf("%s, %q: the estimated error is %.2f of the true one", name, s.Penalty, ratio)
			}
		}
	}
}

// A picture that is all grain can be told from noise only by the next page.
func TestTheNextPageTellsGrainFromNoise(t *testing.T) {
	grain := synth.Correlated(synth.Scene(128, 128, 1), 0.05, 0.6, 1)
	first, second := imageOf(synth.Gaussian(grain, 0.02, 2)), imageOf(synth.Gaussian(grain, 0.02, 3))
	if alone, both := suggest(t, tvpath.Settings{}, first).Sigma, suggest(t, tvpath.Settings{}, first, second).Sigma; math.Abs(both-0.02) > 0.7*math.Abs(alone-0.02) {
		t.Errorf("σ = %g from two pages and %g from one, want 0.02", both, alone)
	}
}

func TestNoiseThatRisesToTheSides(t *testing.T) {
	skipIfShort(t)
	clean := synth.Camera(384, 384)
	noisy := synth.Gaussian(clean, 1, 1)
	for i, v := range clean.Pix {
		side := float64(i%384)/192 - 1
		noisy.Pix[i] = v + (noisy.Pix[i]-v)*(0.02+0.1*side*side)
	}
	got := denoise(t, imageOf(noisy), tvpath.Settings{})
	for _, factor := range []float64{0.6, 0.8, 1.25, 1.6} {
		other := solve(t, imageOf(noisy), factor*got.Rho, tvpath.Settings{Suggestion: got.Suggestion})
		if lost := 10 * math.Log10(squaredError(got.Image, imageOf(clean))/squaredError(other.Image, imageOf(clean))); lost > 0.3 {
			t.Errorf("%g times the suggested ρ is %.2f dB better", factor, lost)
		}
	}
}
