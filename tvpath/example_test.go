package tvpath_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"example.com/exactpath/tvpath"
)

// noisySquare returns a bright square on a dark ground, under noise of σ = 0.1.
func noisySquare(seed uint64) tvpath.Image {
	const side = 128
	rng := rand.New(rand.NewPCG(seed, 0))
	pix := make([]float64, side*side)
	for i := range pix {
		pix[i] = 0.1 * rng.NormFloat64()
		if y, x := i/side, i%side; 32 <= min(y, x) && max(y, x) < 96 {
			pix[i]++
		}
	}
	return tvpath.Image{Rows: side, Cols: side, Planes: [][]float64{pix}}
}

func ExampleSolve() {
	img := tvpath.Image{Rows: 2, Cols: 2, Planes: [][]float64{{1, 0.25, 0, 0}}}
	result, err := tvpath.Solve(context.Background(), img, 0.1, tvpath.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f in %g regions, %s\n", result.Image.Planes[0], result.DF, result.Status)
	// Output: [0.80 0.25 0.10 0.10] in 3 regions, optimal
}

func ExampleSolve_photonCounts() {
	// A camera that stores 100 + 2·photons.
	img := tvpath.Image{Rows: 1, Cols: 4, Planes: [][]float64{{104, 102, 140, 144}}}
	camera := tvpath.Settings{Noise: tvpath.Poisson, Gain: 2, Offset: 100}
	result, err := tvpath.Solve(context.Background(), img, 0.5, camera)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", result.Image.Planes[0])
	// Output: [104.0 104.0 133.6 133.6]
}

func ExampleDenoise() {
	result, err := tvpath.Denoise(context.Background(), noisySquare(1), tvpath.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	pix := result.Image.Planes[0]
	fmt.Printf("σ = %.2f, ρ = %.1f, centre = %.1f\n", result.Sigma, result.Rho, pix[64*128+64])
	// Output: σ = 0.10, ρ = 0.1, centre = 1.0
}

func ExampleTrace() {
	img := tvpath.Image{Rows: 1, Cols: 4, Planes: [][]float64{{0, 0.2, 1, 0.9}}}
	ladder := tvpath.Ladder{Rhos: []float64{1, 0.4, 0.1, 0}}
	_, err := tvpath.Trace(context.Background(), img, ladder, tvpath.Settings{}, func(_ int, frame *tvpath.Result) error {
		fmt.Printf("ρ = %.1f: %.3f\n", frame.Rho, frame.Image.Planes[0])
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// ρ = 1.0: [0.525 0.525 0.525 0.525]
	// ρ = 0.4: [0.300 0.300 0.750 0.750]
	// ρ = 0.1: [0.100 0.200 0.900 0.900]
	// ρ = 0.0: [0.000 0.200 1.000 0.900]
}

// The pages of a stack share one suggestion, so that all are treated alike.
func ExampleSuggest() {
	ctx := context.Background()
	first, second := noisySquare(1), noisySquare(2)
	suggestion, err := tvpath.Suggest(ctx, tvpath.Settings{}, first, second)
	if err != nil {
		log.Fatal(err)
	}
	for _, page := range []tvpath.Image{first, second} {
		result, err := tvpath.Denoise(ctx, page, tvpath.Settings{Suggestion: suggestion})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Rho == suggestion.Rho)
	}
	// Output:
	// true
	// true
}
