package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/suggest/noise"
)

func onlyTile(p engine.Plane) *noise.Tile {
	return &noise.Tiles([][]noise.Patch{{{Plane: p}}}, false, 1)[0][0]
}

func TestErrorsAreThoseOfTheMinimiser(t *testing.T) {
	clean := synth.Camera(64, 64)
	noisy := synth.Gaussian(clean, 0.05, 1)
	solver, err := exact.New(engine.Problem{Plane: noisy}, 1)
	if err != nil {
		t.Fatal(err)
	}
	tile, u := onlyTile(noisy), make([]float64, len(noisy.Pix))
	errors := newTruth(noisy, clean).errors(tile)
	for i, got := range errors[:len(errors)-2] { // the last two are far from any best ρ, and rough
		if _, err := solver.Solve(t.Context(), math.Exp(tile.Scale)*math.Exp2(noise.Octaves[i]), u); err != nil {
			t.Fatal(err)
		}
		want := math.Pow(floats.Distance(u, clean.Pix, 2)/math.Exp(tile.Scale), 2)/float64(len(u)) + noise.ErrorFloor
		if math.Abs(got/want-1) > 0.02 {
			t.Errorf("octave %g: %g, want %g", noise.Octaves[i], got, want)
		}
	}
}

func TestWhiteNoiseIsLabelledAsSuch(t *testing.T) {
	clean := synth.Scene(64, 64, 1)
	noisy := synth.Gaussian(clean, 0.05, 1)
	tile := onlyTile(noisy)
	want := newTruth(noisy, clean).example(tile, math.NaN()).want
	for i := noise.NoiseLevel; i < noise.NoisyShare; i++ {
		if math.Abs(float64(want[i])) > 0.15 {
			t.Errorf("answer %d is %g, not 0", i, want[i])
		}
	}
	if sigma := math.Exp(tile.Scale + float64(want[noise.QuarterLevels])); math.Abs(sigma/0.05-1) > 0.05 || want[noise.NoisyShare] != 1 {
		t.Errorf("σ = %g in a share of %g", sigma, want[noise.NoisyShare])
	}
}

func TestSlopesAreThoseOfTheLoss(t *testing.T) {
	var share []example
	for seed := uint64(0); len(share) < 12; seed++ {
		share = append(share, examplesOf(seed, nil)...)
	}
	share = slices.Repeat(share, shareSize)[:shareSize]
	for k := range share { // their weights follow the answers, but count as fixed
		for i := noise.Regrets; i < noise.LeastError; i++ {
			share[k].want[i] = float32(math.NaN())
		}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	l := newLearner(newNetwork(len(share[0].features), rng), 0)
	l.forward(share, false)
	l.backward()
	for k := range 2 * len(l.net) {
		const step = 1e-6
		values := part(l.net, k)
		i := len(values) - 1 - rng.IntN(len(values)/2)
		values[i] += step
		above := l.forward(share, false)
		values[i] -= 2 * step
		want := (above - l.forward(share, false)) / (2 * step)
		if values[i] += step; math.Abs(part(l.slopes, k)[i]-want) > 1e-5*(1+math.Abs(want)) {
			t.Errorf("part %d: the slope is %g, want %g", k, part(l.slopes, k)[i], want)
		}
	}
}
