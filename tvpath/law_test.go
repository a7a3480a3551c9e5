package tvpath_test

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/simulate"
	"example.com/exactpath/tvpath"
)

const bandSide = 144

var rician, speckle = tvpath.Settings{Noise: tvpath.Rician}, tvpath.Settings{Noise: tvpath.Speckle}

// bands returns a square with a band of rows at each level.
func bands(levels ...float64) engine.Plane {
	p := engine.Plane{Rows: bandSide, Cols: bandSide}
	for _, level := range levels {
		p.Pix = append(p.Pix, slices.Repeat([]float64{level}, bandSide*bandSide/len(levels))...)
	}
	return p
}

// lastBand returns the mean of the lower half, away from its edge.
func lastBand(img tvpath.Image) float64 {
	return stat.Mean(img.Planes[0][(bandSide/2+4)*bandSide:], nil)
}

func speckled(looks int) tvpath.Image {
	return imageOf(simulate.Intensities(bands(20, 100), looks, 0, 1).Noisy...)
}

func magnitudes(levels ...float64) tvpath.Image {
	return imageOf(simulate.Magnitudes(bands(levels...), 0, 1).Noisy...)
}

func TestLawsKeepTheMeanOfEvenAreas(t *testing.T) {
	for _, signal := range []float64{1, 2, 10} {
		// The penalty lowers a band by ρ over its height, which at a signal of 1 counts twice. So these are tall.
		air, subject := bands(0), bands(signal)
		tall := engine.Plane{Rows: 4 * bandSide, Cols: bandSide, Pix: slices.Concat(subject.Pix, subject.Pix, air.Pix, air.Pix)}
		got := denoise(t, imageOf(simulate.Magnitudes(tall, 0, 1).Noisy...), rician)
		if mean := stat.Mean(got.Image.Planes[0][:2*len(subject.Pix)], nil); math.Abs(mean/signal-1) > 0.03 || math.Abs(got.Sigma-1) > 0.017 || got.Doubt != "" {
			t.Errorf("a signal of %g is %.3f, with %+v", signal, mean, got.NoiseLevel)
		}
	}
	for _, looks := range []int{1, 3, 10} {
		img := speckled(looks)
		path, frames := trace(t, img, tvpath.Ladder{Rhos: []float64{1.5, 0.5, 0.2, 0.05, 0}}, speckle)
		for _, frame := range append(frames, denoise(t, img, speckle)) {
			if mean := lastBand(frame.Image); math.Abs(mean/100-1) > 0.03 {
				t.Errorf("%d looks at ρ = %g: the mean is %.1f", looks, frame.Rho, mean)
			}
		}
		if found := path.Suggestion; math.Abs(found.Looks/float64(looks)-1) > 0.06 || found.Doubt != "" {
			t.Errorf("%d looks are read as %+v", looks, found.NoiseLevel)
		}
	}
}

func TestSuggestedRhoSuitsOneLook(t *testing.T) {
	clean := planeOf(mapped(imageOf(synth.Camera(128, 128)), func(v float64) float64 { return math.Exp(3 * v) }), 0)
	img := imageOf(simulate.Intensities(clean, 1, 0, 2).Noisy...)
	errorOf := func(r *tvpath.Result) float64 {
		return squaredError(mapped(r.Image, math.Log), mapped(imageOf(clean), math.Log))
	}
	suggested := denoise(t, img, speckle)
	for _, factor := range []float64{0.7, 0.85, 1.2, 1.5, 2} {
		if lost := 10 * math.Log10(errorOf(suggested)/errorOf(solve(t, img, factor*suggested.Rho, speckle))); lost > 0.4 {
			t.Errorf("%g times the suggested ρ is %.2f dB better", factor, lost)
		}
	}
}

func TestStoredSuggestionCarriesItsLaw(t *testing.T) {
	for img, s := range map[*tvpath.Image]tvpath.Settings{new(speckled(2)): speckle, new(magnitudes(0, 3)): rician} {
		want := denoise(t, *img, s)
		text, err := json.Marshal(suggest(t, s, *img))
		if err = errors.Join(err, json.Unmarshal(text, &s.Suggestion)); err != nil {
			t.Fatal(err)
		}
		wantSame(t, denoise(t, *img, s).Image, want.Image, 1e-9)
		if _, err := tvpath.Denoise(t.Context(), *img, tvpath.Settings{Suggestion: s.Suggestion}); err == nil {
			t.Errorf("a suggestion for %s served Gaussian noise", s.Noise)
		}
	}
}

func TestLawsTakeWhatIsGivenAndRefuseTheRest(t *testing.T) {
	if got := denoise(t, speckled(4), tvpath.Settings{Noise: tvpath.Speckle, Looks: 4.4}); got.Looks != 4.4 || got.Rho == 0 {
		t.Errorf("got %+v", got.Fit)
	}
	if got := denoise(t, magnitudes(1, 1), tvpath.Settings{Noise: tvpath.Rician, Sigma: 1}); got.Sigma != 1 || math.Abs(lastBand(got.Image)-1) > 0.03 {
		t.Errorf("the mean is %g, with %+v", lastBand(got.Image), got.NoiseLevel)
	}
	for want, s := range map[string]tvpath.Settings{
		"Looks": {Looks: 4}, "Sigma": {Noise: tvpath.Speckle, Sigma: 1},
		"Color": {Noise: tvpath.Rician, Color: tvpath.Opponent}, "Blur": {Noise: tvpath.Speckle, Blur: gaussianKernel(t, 1)},
	} {
		if refused, ok := errors.AsType[*tvpath.SettingError](s.Validate()); !ok || refused.Setting != want {
			t.Errorf("%s: got %v", want, refused)
		}
	}
}

func TestSamplesWithoutALogarithm(t *testing.T) {
	img := speckled(4)
	pix := img.Planes[0]
	clear(pix[:20*bandSide])
	pix[5000], pix[5001], pix[5002] = -3, math.NaN(), math.Inf(-1)
	got := denoise(t, img, speckle)
	wantSame(t, imageOf(engine.Plane{Rows: 1, Cols: 3, Pix: got.Image.Planes[0][5000:5003]}), imageOf(engine.Plane{Rows: 1, Cols: 3, Pix: pix[5000:5003]}), 0)
	if slices.Max(got.Image.Planes[0][:20*bandSide]) != 0 || got.Missing != 20*bandSide+2 || got.Clamped != 1 || math.Abs(lastBand(got.Image)-100) > 3 {
		t.Errorf("padded: the mean is %g, with %+v", lastBand(got.Image), got.Fit)
	}
	got = denoise(t, mapped(speckled(1), math.Round), speckle)
	if slices.Min(got.Image.Planes[0]) < 1 || got.Missing != 0 || math.Abs(lastBand(got.Image)-100) > 5 {
		t.Errorf("rounded: the mean is %g, with %+v", lastBand(got.Image), got.Fit)
	}
}

func TestLawsOnImagesWithoutNoise(t *testing.T) {
	for _, s := range []tvpath.Settings{rician, speckle} {
		for _, p := range []engine.Plane{bands(0), bands(2, 5), bands(1e300), {Rows: 1, Cols: 1, Pix: []float64{3}}} {
			wantSame(t, denoise(t, imageOf(p), s).Image, imageOf(p), 1e-12*slices.Max(p.Pix))
		}
	}
}

func TestDoubtsAboutALaw(t *testing.T) {
	decibels := func(level float64) tvpath.Image {
		return mapped(speckled(4), func(v float64) float64 { return level + 10*math.Log10(v) })
	}
	coils := magnitudes(0, 30)
	for seed := range uint64(3) {
		for i, v := range simulate.Magnitudes(bands(0), 0, 2+seed).Noisy[0].Pix {
			coils.Planes[0][i] = math.Hypot(coils.Planes[0][i], v)
		}
	}
	for i, c := range []struct {
		want string
		img  tvpath.Image
		s    tvpath.Settings
	}{
		{"decibels", decibels(-30), speckle},
		{"decibels", decibels(30), speckle},
		{"decibels", imageOf(synth.Gaussian(bands(20, 30), 1, 1)), speckle},
		{"amplitudes", mapped(speckled(1), math.Sqrt), speckle},
		{"amplitudes", mapped(speckled(4), math.Sqrt), speckle},
		{"unlike-channels", imageOf(planeOf(speckled(1), 0), planeOf(speckled(6), 0)), speckle},
		{"no-background", magnitudes(2, 4), rician},
		{"high-floor", coils, rician},
		{"", magnitudes(10, 20), rician},
	} {
		if got := suggest(t, c.s, c.img); got.Doubt != c.want {
			t.Errorf("case %d: got %+v, want %q", i, got.NoiseLevel, c.want)
		}
	}
}

func TestOnlyItsOwnNoiseResemblesALaw(t *testing.T) {
	check := func(name, want string, img tvpath.Image) {
		if got, err := tvpath.Measure(t.Context(), tvpath.Settings{}, img); err != nil || got.Resembles != want {
			t.Errorf("%s: got %+v and %v, want %q", name, got, err, want)
		}
	}
	check("magnitudes", "rician", magnitudes(0, 5))
	check("one look", "speckle", speckled(1))
	check("ten looks", "speckle", speckled(10))
	for _, photons := range []float64{0.5, 2, 3.66, 7, 20} {
		counts := synth.Poisson(bands(1, 4), photons, 1)
		check("counts", "", imageOf(counts))
		check("counts with read noise", "", imageOf(synth.Gaussian(counts, 0.3, 2)))
	}
	check("a clipped dark frame", "", mapped(imageOf(synth.Gaussian(bands(1.9, 8), 1, 1)), func(v float64) float64 { return max(v, 0) }))
	for _, kind := range simulate.Kinds {
		for seed := uint64(0); seed < 6 && kind.Name != "mri" && !kind.AlwaysColour(); seed++ {
			check(kind.Name, "", imageOf(kind.Shoot(seed, 96, 96, nil).Noisy[0]))
		}
	}
}
