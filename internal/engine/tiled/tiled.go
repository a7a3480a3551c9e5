// Package tiled solves a plane or a volume that does not fit in memory, and proves how close
// the result is to that of a whole solve.
//
// The proof rests on two facts about anisotropic total variation. The solution
// rises wherever the input rises, so solving a narrow strip twice, with the
// outside pulling up and then down as hard as it can, brackets the true solution
// along the strip's middle: a seam. And two solutions for the same samples differ
// most on the boundary, so the error of a tile is at most its error on the seams
// around it. Each tile is thus solved once, and only the strips are solved twice.
// In a volume, a tile is a brick and a seam is one of its faces. Even ground,
// where brackets stay open, has another proof: see stitch.go.
package tiled

import (
	"context"

	"example.com/exactpath/internal/engine"
)

// Plane is the problem of one solved plane, whose samples stay where they are.
type Plane struct {
	Bounds engine.Box
	// Read fills dst with the samples of r. It may overwrite scratch.
	Read    func(ctx context.Context, r engine.Box, dst, scratch []float64) error
	Rho     float64
	ZWeight float64 // as in [engine.Stack]
	Poisson bool
	Gain    float64 // for [engine.Fit.InCounts]
	// Lowest and Highest bound the samples, and so the solution.
	Lowest, Highest float64
	Tolerance       float64
	// Eases lets each solve use a share of the tolerance, where a wide region proves hard.
	Eases bool
	// Counted, unless it is empty, has the only rows whose objective, regions and light count in a proof.
	Counted Span
}

// easing returns the tolerance of one solve. A seam's two bounds and a tile, which counts twice, share the plane's.
func (p *Plane) easing() float64 {
	if !p.Eases {
		return 0
	}
	return p.Tolerance / 5
}

// capacityAlong returns that of an edge.
func (p *Plane) capacityAlong(axis int) float64 {
	if axis == engine.Z {
		return p.Rho * p.ZWeight
	}
	return p.Rho
}

// Proof sums up solved tiles.
type Proof struct {
	// Fit has the status Stalled if any solve failed its certificate. No sample is
	// further than its Bound, and its own rounding, from the minimiser's.
	engine.Fit
	// Margin is the widest that a seam needed.
	Tiles, Margin int
	// Unproved says that a bound was above its tolerance.
	Unproved bool
}

// Add takes in the proof of other tiles.
func (p *Proof) Add(other Proof) {
	p.Fit.Add(other.Fit)
	p.Tiles, p.Margin = p.Tiles+other.Tiles, max(p.Margin, other.Margin)
	p.Unproved = p.Unproved || other.Unproved
}

// Verdict returns the fit, whose status is Optimal only if the bound was proved too.
func (p Proof) Verdict() engine.Fit {
	if p.Unproved {
		p.Status = engine.Worse(p.Status, engine.MemoryLimit)
	}
	return p.Fit
}

// Solver solves the tiles of one plane, in reading order.
type Solver struct {
	*Plane
	grid
	window *Window
	// seams holds those that a tile to come will share, by their layer.
	seams    map[engine.Box]*seam
	stitches bool

	// These belong to the stripe under way.
	emit  func(at engine.Point, row []float64) error
	proof Proof
}

// New returns a solver that works in win, which others may share.
func New(p Plane, win *Window) *Solver {
	// No flow needs more than this, and a larger ρ could overflow at the borders.
	enough := 2 * float64(p.Bounds.Len()) * max(1, p.Highest-p.Lowest)
	if p.Rho > enough {
		p.Rho, p.ZWeight = enough, min(p.Rho/enough*p.ZWeight, 1)
	}
	return &Solver{Plane: &p, grid: newGrid(p.Bounds.Size(), win.capacity), window: win, seams: map[engine.Box]*seam{}}
}

// TileRows returns the height of the tiles in which a volume of that size is solved in win.
func TileRows(size engine.Point, win *Window) int { return newGrid(size, win.capacity).tile[engine.Y] }

// Stripes cuts rows into runs that are proved apart: as high as a tile, or all of a plane that needs stitching.
func (t *Solver) Stripes(ctx context.Context, rows Span) (stripes []Span, err error) {
	if rows == t.Bounds[engine.Y] {
		t.stitches, err = t.needsStitching(ctx)
	}
	if t.stitches {
		return []Span{rows}, nil
	}
	return rows.Cut(t.tile[engine.Y]), err
}

// Solve solves a stripe across the plane, or through all slices, and hands each tile to emit
// row by row. Where stitching fails, rows come again, and the later ones count.
func (t *Solver) Solve(ctx context.Context, stripe Span, emit func(at engine.Point, row []float64) error) (Proof, error) {
	if t.emit, t.proof = emit, (Proof{}); t.stitches {
		if proved, err := t.stitchAll(ctx); proved || err != nil {
			return t.proof, err
		}
		t.proof = Proof{}
	}
	for _, rows := range stripe.Cut(t.tile[engine.Y]) {
		for _, tile := range t.Bounds.With(engine.Y, rows).Split(func(axis int, s Span) []Span { return s.Cut(t.tile[axis]) }) {
			if err := t.solveTile(ctx, tile); err != nil {
				return Proof{}, err
			}
		}
	}
	t.proof.Unproved = !(t.proof.Bound <= t.Tolerance)
	return t.proof, nil
}
