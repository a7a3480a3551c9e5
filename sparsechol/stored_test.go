package sparsechol

import (
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestFactorOfFormat1Loads(t *testing.T) {
	const rows, cols = 24, 28
	cache := Cache{Dir: t.TempDir()}
	if err := os.CopyFS(cache.Dir, os.DirFS("../testdata/format1/cache")); err != nil {
		t.Fatal(err)
	}
	stored, source, err := cache.Grid(t.Context(), rows, cols)
	if err != nil || source != FromDisk {
		t.Fatalf("source %v, %v", source, err)
	}
	fresh, err := FactorGrid(t.Context(), rows, cols)
	if err != nil {
		t.Fatal(err)
	}
	got := floats.Span(make([]float64, rows*cols), -1, 1)
	want := slices.Clone(got)
	stored.Solve(got)
	fresh.Solve(want)
	if !floats.EqualApprox(got, want, 1e-9) {
		t.Error("the stored factor solves another system")
	}
}
