package engine

import (
	"math"
	"slices"
	"testing"
)

func TestSumKeepsGapsAndSharesApart(t *testing.T) {
	var sum Fit
	for _, status := range []Status{Optimal, KinkLimit, Stalled, Optimal} {
		sum.Add(Fit{Objective: math.MaxFloat64, Gap: 2, RelativeGap: 1e-5, DF: 3, Iterations: 1, Status: status})
	}
	if want := (Fit{Objective: math.MaxFloat64, Gap: 8, RelativeGap: 1e-5, DF: 12, Iterations: 4, Status: KinkLimit}); sum != want {
		t.Errorf("got %+v", sum)
	}
}

func TestDetailIsThatOfThePicture(t *testing.T) {
	picture := slices.Repeat([]float64{3, 4, math.NaN(), 0, 0}, 20)
	for _, fill := range []float64{-1e9, 1e30, math.MaxFloat64} {
		if got := GrainOf(append(slices.Repeat([]float64{fill}, 4000), picture...)).Detail(1, true); got < 1 || got > 4 {
			t.Errorf("beside %g: %g", fill, got)
		}
	}
	var tail []float64 // is part of the picture, however faint it gets
	for x := range 200 {
		tail = append(tail, math.Exp(-float64(x)))
	}
	if got := GrainOf(tail).Detail(1, true); got != 0x1p-12 {
		t.Errorf("with a faint tail: %g", got)
	}
}
