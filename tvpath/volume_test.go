package tvpath_test

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"testing"

	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

const depth, side = 12, 40

func ExampleSettings_volume() {
	// Two slices of one row each, one below the other.
	volume := tvpath.Image{Rows: 2, Cols: 2, Planes: [][]float64{{0, 0, 1, 1}}}
	result, err := tvpath.Solve(context.Background(), volume, 0.2, tvpath.Settings{Slices: 2, ZWeight: new(0.5)})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.2f %.2f\n", result.Image.Slice(0, 2).Planes[0], result.Image.Slice(1, 2).Planes[0])
	// Output: [0.10 0.10] [0.90 0.90]
}

func TestTheSuggestedWeightSuitsTheVolume(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	clean := imageOf(synth.Phantom(depth, side, side, 1, 1).Plane)
	noisy := withNoise(clean, 0.1)
	for _, step := range []float64{0, 8} { // a wrong spacing only moves the start
		s := tvpath.Settings{Slices: depth, ZStep: step, Sigma: 0.1}
		found := denoise(t, noisy, s)
		own := squaredError(found.Image, clean)
		for _, move := range [][2]float64{{1.3, 1}, {0.77, 1}, {0.77, 2}, {1.3, 0.5}} {
			s.ZWeight = new(found.ZWeights[0] * move[1])
			if other := squaredError(solve(t, noisy, found.Rho*move[0], s).Image, clean); own > 1.047*other {
				t.Errorf("ρ %g and weight %g, times %v, gain over 0.2 dB", found.Rho, found.ZWeights[0], move)
			}
		}
		if s.ZWeight = new(0.0); own > 0.8*squaredError(denoise(t, noisy, s).Image, clean) {
			t.Error("joining the slices gains under 1 dB")
		}
		wantClose(t, "risk", found.Risk/own, 1, 0.2)
	}
}

func TestUnrelatedSlicesAreSolvedPageByPage(t *testing.T) {
	clean := tvpath.Image{Rows: depth * side, Cols: side, Planes: make([][]float64, 1)}
	for z := range depth {
		for _, v := range synth.Scene(side, side, uint64(z)).Pix {
			clean.Planes[0] = append(clean.Planes[0], v+float64(z%2))
		}
	}
	noisy := withNoise(clean, 0.05)
	var pages []tvpath.Source
	for z := range depth {
		pages = append(pages, noisy.Slice(z, depth))
	}
	if got, want := suggest(t, tvpath.Settings{Slices: depth}, noisy), suggest(t, tvpath.Settings{}, pages...); got.ZWeights[0] != 0 || got.Rho != want.Rho {
		t.Errorf("the weight is %g and ρ is %g, but %g page by page", got.ZWeights[0], got.Rho, want.Rho)
	}
}

func TestNoiseThatSlicesShareIsStillRemoved(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	clean := imageOf(synth.Phantom(depth+1, side, side, 1, 1).Plane)
	noisy := withNoise(clean, 0.1)
	s := tvpath.Settings{Slices: depth + 1}
	if c := suggest(t, s, noisy).Planes[0].ZCorrelation; c != 0 {
		t.Errorf("independent noise has the correlation %g", c)
	}
	for _, pix := range [][]float64{clean.Planes[0], noisy.Planes[0]} { // every other slice is interpolated
		for i := range pix {
			if i/(side*side)%2 == 1 {
				pix[i] = (pix[i-side*side] + pix[i+side*side]) / 2
			}
		}
	}
	joined := denoise(t, noisy, s)
	wantClose(t, "correlation", joined.Suggestion.Planes[0].ZCorrelation, 2.0/3, 0.08)
	if s.ZWeight = new(0.0); squaredError(joined.Image, clean) > squaredError(denoise(t, noisy, s).Image, clean) {
		t.Error("the volume is worse than its pages")
	}
}

// orderly fails unless its parts are asked for as a Source is promised.
type orderly struct {
	tvpath.Image
	top int
}

func (o *orderly) Crop(r image.Rectangle) (tvpath.Image, error) {
	if r.Min.Y < o.top {
		return tvpath.Image{}, errors.New("out of order")
	}
	o.top = r.Min.Y
	return o.Image.Crop(r)
}

func TestEveryCallServesAVolume(t *testing.T) {
	const depth = 4
	clean := synth.Phantom(depth, 14, 15, 1, 1).Plane
	for name, s := range map[string]tvpath.Settings{
		"opponent": {}, "separate": {Color: tvpath.Separate}, "counts": {Noise: tvpath.Poisson, ZWeight: new(2.0)},
	} {
		t.Run(name, func(t *testing.T) {
			img := mapped(withNoise(imageOf(clean, clean, clean), 0.05), math.Abs)
			img.Planes[1][17], s.Slices = math.NaN(), depth
			path, frames := trace(t, img, tvpath.Ladder{Frames: 4}, s)
			best := denoise(t, img, s)
			wantSame(t, frames[path.Suggested].Image, best.Image, 1e-10)
			if first := frames[0]; len(best.ZWeights) != 3 || slices.Min(best.ZWeights) > 0 && first.DF != 3 {
				t.Errorf("the weights are %v, and the first frame has %g regions", best.ZWeights, first.DF)
			}
			plan, err := tvpath.NewPlan(t.Context(), img, s)
			if err != nil {
				t.Fatal(err)
			}
			s.Suggestion = suggest(t, s, &orderly{Image: img})
			for _, frame := range slices.Backward(frames) {
				again, err := plan.Solve(t.Context(), frame.Rho, nil)
				if err != nil {
					t.Fatal(err)
				}
				wantSame(t, again.Image, frame.Image, 1e-10)
				wantSame(t, solve(t, img, frame.Rho, s).Image, frame.Image, 1e-10)
			}
		})
	}
}

func TestVolumesThatCannotBeSolved(t *testing.T) {
	img := noisyGrey(12, 5)
	for want, s := range map[string]tvpath.Settings{
		"12 rows do not make 5 slices of one height":             {Slices: 5},
		"Slices must be finite and not negative, not -1":         {Slices: -1},
		"ZWeight must be from 0 to 100, not NaN":                 {Slices: 2, ZWeight: new(math.NaN())},
		"ZStep must be finite and not negative, not -1":          {Slices: 2, ZStep: -1},
		"Suggestion has no weights for the edges between slices": {Slices: 2, Suggestion: suggest(t, tvpath.Settings{}, img)},
	} {
		if _, err := tvpath.Solve(t.Context(), img, 0.1, s); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
