package tiled

import (
	"context"
	"sort"

	"example.com/exactpath/internal/engine"
)

const (
	// FencePiece is the longest seam of a fence.
	FencePiece = 512
	// fenceMargin ends a fence's widening early, since someone is waiting for it.
	fenceMargin = 256
	// FenceCapacity is that of a window with room for both.
	FenceCapacity = (FencePiece + 2*fenceMargin) * (2*fenceMargin + 1)
)

// Fence is the seams around one rectangle of a plane. It tests a solution that was found elsewhere.
type Fence struct {
	// Reach is the window whose solution lies within the seams' bounds.
	Reach engine.Box

	ring      []*seam
	tolerance float64
	sound     bool
}

// Fence bounds the whole plane's solution around r. The solver serves nothing else afterwards.
func (t *Solver) Fence(ctx context.Context, r engine.Box) (*Fence, error) {
	t.maxMargin = sort.Search(fenceMargin, func(m int) bool {
		return !t.holds(engine.Point{FencePiece + 2*(m+1), 1 + 2*(m+1), 1})
	})
	ring, reach, err := t.surround(ctx, r, func(_ int, side Span) []Span { return side.Cut(FencePiece) })
	if err != nil {
		return nil, err
	}
	sound := engine.Worse(t.proof.Status, engine.Optimal) == engine.Optimal
	return &Fence{Reach: reach, ring: ring, tolerance: t.Tolerance, sound: sound}, nil
}

// Raise makes the fence one for the solution with every sample below least raised to it. That is
// as sound, since each level set of a solution depends only on the same level set of its border.
func (f *Fence) Raise(least float64) {
	for _, s := range f.ring {
		for i := range s.low {
			s.low[i], s.high[i] = max(s.low[i], least), max(s.high[i], least)
		}
	}
}

// Holds reports whether u, the solution in a window around the rectangle, is
// within the plane's tolerance of the whole solution all over the rectangle.
func (f *Fence) Holds(window engine.Box, u []float64) bool {
	solved := &Window{Box: window, w: u, u: u} // a missing sample comes out as it went in
	for _, s := range f.ring {
		if !s.layer.In(window) || !(s.distance(solved) <= f.tolerance) {
			return false
		}
	}
	return f.sound
}
