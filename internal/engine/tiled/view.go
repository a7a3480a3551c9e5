package tiled

import (
	"context"
	"image"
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

// Fence is the seams around one rectangle. It tests a solution that was found elsewhere.
type Fence struct {
	// Reach is the window whose solution lies within the seams' bounds.
	Reach image.Rectangle

	ring      []*seam
	tolerance float64
	sound     bool
}

// Fence bounds the whole plane's solution around r. The solver serves nothing else afterwards.
func (t *Solver) Fence(ctx context.Context, r image.Rectangle) (*Fence, error) {
	t.maxMargin = sort.Search(fenceMargin, func(m int) bool { return (FencePiece+2*(m+1))*(2*(m+1)+1) > t.capacity })
	ring, reach, err := t.surround(ctx, r, func(from, to int) []Span { return Span{from, to}.Cut(FencePiece) })
	if err != nil {
		return nil, err
	}
	sound := engine.Worse(t.proof.Status, engine.Optimal) == engine.Optimal
	return &Fence{Reach: reach, ring: ring, tolerance: t.Tolerance, sound: sound}, nil
}

// Holds reports whether u, the solution in a window around the rectangle, is
// within the plane's tolerance of the whole solution all over the rectangle.
func (f *Fence) Holds(window image.Rectangle, u []float64) bool {
	solved := &Window{Rectangle: window, w: u, u: u} // a missing sample comes out as it went in
	for _, s := range f.ring {
		if !s.line.In(window) || !(s.distance(solved) <= f.tolerance) {
			return false
		}
	}
	return f.sound
}
