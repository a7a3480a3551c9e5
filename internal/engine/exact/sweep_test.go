package exact

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
)

// The twin of the sweep is the search that follows one region at a time. Both get the same poor guess.
func TestTheSweepAgreesWithTheSearch(t *testing.T) {
	var held, overloaded int
	rapid.Check(t, func(t *rapid.T) {
		p := drawSamples(t, rapid.IntRange(2, 24).Draw(t, "rows"), rapid.SampledFrom([]int{2, 30, 63, 64, 65, 130}).Draw(t, "cols"))
		p.Poisson = false
		rho, iterations, rows := 0.02+drawRho(t), rapid.IntRange(0, 40).Draw(t, "iterations"), rapid.IntRange(1, 9).Draw(t, "block")
		guess := func() *Solver {
			s := newSolver(t, p, 3)
			s.prepare(&s.input, rho, make([]float64, len(p.Pix)))
			s.testRows, s.budget.unlimited = rows, true
			grid, err := s.warmStart(t.Context(), iterations, nil, false)
			if err != nil {
				t.Fatal(err)
			}
			s.guessRegions(grid)
			s.kept = make([]block, s.blocks())
			return s
		}
		got, want := guess(), guess()
		got.sweepRegions(t.Context())
		want.searchRegions(t.Context())
		mustAgree(t, got.u, want.u, 1e-12)
		held += int(bit(slices.ContainsFunc(got.pieces, func(p piece) bool { return p.held })))
		overloaded += int(bit(slices.ContainsFunc(got.kept, func(b block) bool { return len(b.overloads) > 0 })))
	})
	if held == 0 || overloaded == 0 {
		t.Errorf("%d planes had a region held back, and %d an overloaded edge", held, overloaded)
	}
}

func TestAFlatSkyIsGivenUpBeforeAnySearch(t *testing.T) {
	p := engine.Problem{Plane: scene(400, 400, 0, 1)}
	s := newSolver(t, p, 2)
	s.prepare(&s.input, 0.38, make([]float64, len(p.Pix)))
	grid, err := s.warmStart(t.Context(), 100, nil, false)
	if err != nil {
		t.Fatal(err)
	}
	s.guessRegions(grid)
	s.budget = budget{warmed: 100}
	if wanted, _ := s.finishRegions(t.Context()); wanted != 400 || len(s.workers[0].queue)+len(s.workers[1].queue) > 0 {
		t.Errorf("it wants %d iterations, or has searched", wanted)
	}
}

func TestPickBitsAgreesWithItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for k := range 60 {
		var run [64]links
		var wantRoomy, wantTight uint64
		d := direction(k % 6)
		for j := range run {
			run[j] = links(rng.Uint32())
			wantRoomy |= uint64(run[j]>>(roomy+d)&1) << j
			wantTight |= uint64(run[j]>>d&1&^(run[j]>>(roomy+d))) << j
		}
		if isRoomy, isTight := pickBits(&run, d); isRoomy != wantRoomy || isTight != wantTight {
			t.Fatalf("%x and %x, want %x and %x", isRoomy, isTight, wantRoomy, wantTight)
		}
	}
}
