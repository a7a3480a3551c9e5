package tvpath_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"example.com/exactpath/tvpath"
)

func TestPlanGivesWhatSolveDoesInAnyOrder(t *testing.T) {
	img := mapped(withNoise(colourScene(14, 12), 0.05), math.Abs)
	for name, s := range everyModel(t) {
		for _, s.MaxMemory = range []int64{0, map[bool]int64{false: 1, true: 1 << 30}[s.Method == tvpath.Lasso]} {
			plan, err := tvpath.NewPlan(t.Context(), img, s)
			if err != nil {
				t.Fatal(err)
			}
			cancelled, cancel := context.WithCancel(t.Context())
			cancel()
			var got *tvpath.Result
			for _, rho := range []float64{0.05, 0.04, 0.07, 1e3, 0.01, 0.05} {
				if _, err := plan.Solve(cancelled, rho, got); !errors.Is(err, context.Canceled) {
					t.Errorf("%s: got %v", name, err)
				}
				if got, err = plan.Solve(t.Context(), rho, got); err != nil {
					t.Fatal(err)
				}
				want := solve(t, img, rho, s)
				if s.Jump { // each is right to its own tolerance
					wantSame(t, got.Image, want.Image, 1e-7)
					continue
				}
				wantSame(t, got.Image, want.Image, 1e-11)
				wantClose(t, name+" risk", got.Risk, want.Risk, 1e-9)
			}
			sug, err := plan.Suggestion(t.Context())
			if want := suggest(t, s, img); err != nil || !reflect.DeepEqual(sug, want) {
				t.Errorf("%s: got %+v, %v, want %+v", name, sug, err, want)
			}
		}
	}
}

// buffersTaken returns the bytes allocated so far, without objects as small as a closure.
func buffersTaken() uint64 {
	const small = 512
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	for _, class := range stats.BySize {
		if class.Size <= small {
			stats.TotalAlloc -= uint64(class.Size) * class.Mallocs
		}
	}
	return stats.TotalAlloc
}

func TestPlanTakesNoNewMemory(t *testing.T) {
	skipIfShort(t)
	const rows, cols = 128, 192 // so that even a row of float32 is not small
	img := mapped(withNoise(colourScene(rows, cols), 0.1), math.Abs)
	for name, s := range everyModel(t) {
		if s.Method == tvpath.Lasso {
			continue
		}
		s.Threads = 1
		plan, err := tvpath.NewPlan(t.Context(), img, s)
		if err != nil {
			t.Fatal(err)
		}
		var result *tvpath.Result
		var taken uint64
		for _, rho := range []float64{0.1, 0.07, 0.08} {
			before := buffersTaken()
			if result, err = plan.Solve(t.Context(), rho, result); err != nil {
				t.Fatal(err)
			}
			taken = buffersTaken() - before
		}
		if taken >= 4*rows*cols {
			t.Errorf("%s: the third solve took %d bytes, enough for a plane of float32", name, taken)
		}
	}
}

func TestColourFramesStartFromTheLastWhereMemoryAllows(t *testing.T) {
	img, ladder := withNoise(colourScene(96, 96), 0.1), tvpath.Ladder{Rhos: []float64{0.08, 0.07}}
	roomy, _ := trace(t, img, ladder, tvpath.Settings{MaxMemory: 1 << 30})
	tight, _ := trace(t, img, ladder, tvpath.Settings{MaxMemory: 1})
	if a, b := roomy.Frames[1].Iterations, tight.Frames[1].Iterations; a >= b {
		t.Errorf("%d iterations, and %d from the start", a, b)
	}
}

func TestOffsetClampsNegativeSamples(t *testing.T) {
	img := tvpath.Image{Rows: 1, Cols: 3, Planes: [][]float64{{9, -1, 2}}}
	got := solve(t, img, 0, tvpath.Settings{Noise: tvpath.Poisson, Offset: 5})
	if got.Clamped != 2 || !slices.Equal(got.Image.Planes[0], []float64{9, 5, 5}) {
		t.Errorf("%v, %d clamped", got.Image.Planes, got.Clamped)
	}
}
