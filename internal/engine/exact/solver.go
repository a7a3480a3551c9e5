// Package exact minimises f(u) + ρ‖Du‖₁ exactly on one plane or volume, where f
// is the Gaussian or the Poisson loss.
//
// Each edge between neighbouring pixels carries a flow of at most its capacity:
// ρ, times the stack's weight if it joins two slices. Each pixel's net outflow
// balances the slope of its loss. The image is optimal when
// every edge with a jump carries its full flow downhill. A region is a connected
// set of pixels with one value; the edges inside it are linked, and the edges
// around it are cut and saturated.
//
// The float32 warm start decides only how long the rest takes, never the result,
// unless a tolerance lets wide regions be eased.
package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact/warm"
	"example.com/exactpath/internal/sys/parallel"
)

const (
	// BytesPerPixel is the most that a Solver holds: 27, and the lists of patches
	// and of a region that covers the plane.
	BytesPerPixel = 42
	// ReservedBytesPerPixel is that after Reserve.
	ReservedBytesPerPixel = 46
	// ReservedBytesPerVoxel is that for volumes.
	ReservedBytesPerVoxel = 60
	// MaxPixels is the most in one plane, whose pixels are numbered in 32 bits.
	MaxPixels = math.MaxInt32
)

// Solver is the exact engine.
type Solver struct {
	network
	input   input
	kernel  warm.Kernel
	workers []worker
	kept    []block
	pieces  []piece   // the open ones of all blocks
	sizes   []int32   // of the region, for each piece that is a root
	across  junctions // between pieces
	// testRows, if not 0, is the height of a block, so that a small plane can have many.
	testRows int
	// allowed is the tolerance.
	allowed float64
	// flowRho is the ρ that the network's flow is a good start for, or 0 if none.
	flowRho float64
}

var (
	_ engine.Solver  = (*Solver)(nil)
	_ engine.Regions = (*Solver)(nil)
)

// New returns a solver for p, which must be anisotropic and have no blur.
// With threads ≤ 0 it uses every core. It takes its memory on the first Solve.
func New(p engine.Problem, threads int) (*Solver, error) {
	s := &Solver{network: network{threads: parallel.Threads(threads)}, kernel: warm.Kernels()[0]}
	if err := s.Reset(p); err != nil {
		return nil, err
	}
	return s, nil
}

// Reset moves the solver to another problem, keeping its memory if that is enough.
func (s *Solver) Reset(p engine.Problem) error {
	switch {
	case p.Isotropic || p.Blur != nil:
		return errors.New("the exact engine serves neither blur nor the isotropic penalty")
	case p.Rows < 1 || p.Cols < 1 || len(p.Pix) != p.Rows*p.Cols:
		return fmt.Errorf("%d samples do not make a plane of %d rows and %d columns", len(p.Pix), p.Rows, p.Cols)
	case p.IsVolume() && p.Rows%p.Slices != 0:
		return fmt.Errorf("%d rows do not make %d slices", p.Rows, p.Slices)
	case !(p.ZWeight >= 0 && p.ZWeight <= engine.MostZWeight):
		return fmt.Errorf("the weight between slices is %g, not from 0 to %d", p.ZWeight, engine.MostZWeight)
	case len(p.Pix) > MaxPixels:
		return fmt.Errorf("a plane of %d pixels is above the limit of %d for one solve", len(p.Pix), MaxPixels)
	}
	s.input, s.flowRho = newInput(p), 0
	return nil
}

// Bytes returns the most that a Solver holds for a problem of this shape.
func Bytes(p engine.Problem) int64 {
	pixels := int64(p.Rows) * int64(p.Cols)
	if !p.IsVolume() {
		return BytesPerPixel * pixels
	}
	const flows, linksAndRegion = 3 * 8, 2 + 8
	return (flows+linksAndRegion)*pixels + 8*pixels/int64(p.Slices) + 4*warm.VolumeSize(p.Slices, p.Height(), p.Cols)
}

// Reserve takes the memory for planes, or volumes, of up to this many pixels now,
// so that Reset between them, unless they are very narrow, takes no more.
func (s *Solver) Reserve(pixels int, volumes bool) {
	axes := 2 + int(bit(volumes))
	spare := pixels / 16              // for the borders, and the warm start's padding and ghost rows
	planes := 2 + 3*int(bit(volumes)) // of the warm start, in scratch
	s.flow, s.scratch = resize(s.flow, axes*pixels+spare), resize(s.scratch, planes*(pixels+2*spare)+5*spare)
	s.link = resize(s.link, pixels)
	s.flowRho = 0
}

// FlatRho returns a ρ at and above which every connected set of valid pixels is flat.
func (s *Solver) FlatRho() float64 { return s.input.flat().rho }

// Solve writes the minimiser at rho to u. Fit.DF is its number of regions.
func (s *Solver) Solve(ctx context.Context, rho float64, u []float64) (engine.Fit, error) {
	if !(rho >= 0) || math.IsInf(rho, 0) {
		return engine.Fit{}, fmt.Errorf("ρ = %g is not a finite number of at least 0", rho)
	}
	if len(u) != len(s.input.Pix) {
		return engine.Fit{}, fmt.Errorf("the result has room for %d of %d pixels", len(u), len(s.input.Pix))
	}
	if fit, ok := s.solveTrivially(rho, u); ok {
		return fit, ctx.Err()
	}

	s.prepare(&s.input, rho, u)
	defer func() { s.u = nil }()
	if s.mayEase() { // an eased result depends on its start, and must not on the ρ before it
		s.flowRho = 0
	}
	fit, err := s.attempt(ctx)
	if err == nil && fit.Status != engine.Optimal && s.slack > 0 { // easing has no proof that its joining ends
		defer s.SetTolerance(s.allowed)
		s.allowed, s.flowRho = 0, s.rho
		fit, err = s.attempt(ctx)
	}
	if iterations := fit.Iterations; err == nil && fit.Status != engine.Optimal {
		fit, err = s.refinish(ctx)
		fit.Iterations = iterations
	}
	if err != nil {
		return engine.Fit{}, err
	}
	fit.Rho, s.flowRho = rho, s.rho
	return fit, nil
}

// HasFlow reports whether the last Solve found a flow. The two ends of the path need none.
func (s *Solver) HasFlow() bool { return s.flowRho > 0 && !s.input.flatAt(s.flowRho) }

// Flow returns the last solution's from pixel i to the next one along an axis.
func (s *Solver) Flow(i, axis int) float64 {
	if s.rows == 1 { // which may have been a column
		axis = engine.X
	}
	return *s.flowOf(int32(i), allAxes[axis])
}

// attempt takes the steps from the warm start to the certificate.
func (s *Solver) attempt(ctx context.Context) (engine.Fit, error) {
	s.slack = 0
	iterations, err := s.approach(ctx)
	if err != nil {
		return engine.Fit{}, err
	}
	if err := s.joinMisordered(ctx); err != nil {
		return engine.Fit{}, err
	}
	fit := s.certify()
	fit.Iterations = iterations
	return fit, nil
}

// refinish finishes the regions anew. Rounding loses the small pixels of a guessed
// region that also held far larger ones, but by now those have been split off.
func (s *Solver) refinish(ctx context.Context) (engine.Fit, error) {
	_, err := s.finishRegions(ctx)
	if err = cmp.Or(err, s.joinMisordered(ctx)); err != nil {
		return engine.Fit{}, err
	}
	return s.certify(), nil
}

// approach guesses the regions and finishes each. If a wide one proves hard, it
// does so again, from a longer warm start. It returns the iterations run.
func (s *Solver) approach(ctx context.Context) (total int, err error) {
	var coarse start
	count := s.iterations()
	if count > 0 && s.mayEase() && s.foreseesWide() && s.startEasing() {
		const cheaper = 3 // times as many iterations take a twentieth of the time there
		count = s.easingIterations(count)
		if coarse, err = s.solveCoarsely(ctx, cheaper*count); err != nil {
			return 0, err
		}
	}
	for tries := 0; ; tries, coarse = tries+1, nil {
		grid, err := s.warmStart(ctx, count, coarse, tries > 0)
		if err != nil {
			return 0, err
		}
		s.budget = budget{warmed: count, volume: s.input.IsVolume(), mayEase: s.mayEase(), easing: s.slack > 0}
		s.budget.unlimited = s.budget.isLast(tries, s.height+s.cols+s.input.Slices) || count == 0
		total += count
		s.guessRegions(grid)
		wanted, err := s.finishRegions(ctx)
		if wanted == 0 || err != nil {
			return total, err
		}
		if s.slack == 0 && s.startEasing() { // which may need no more than the flow put right again
			wanted = count / 2
		}
		count, s.flowRho = wanted, s.rho
	}
}

// blockRows is the height of the blocks that threads take in turn. It depends
// on the shape alone, so that sums round alike at any thread count.
// Those of a volume are few, since one thread follows the links between them.
func (s *Solver) blockRows() int {
	const volumeBlocks = 32
	return cmp.Or(s.testRows, max(32, (1<<15)/s.cols, int(bit(s.input.IsVolume()))*s.rows/volumeBlocks))
}

func (s *Solver) blocks() int { return (s.rows + s.blockRows() - 1) / s.blockRows() }

// forBlocks calls do for each block of rows [top, bottom), in parallel.
func (s *Solver) forBlocks(do func(w *worker, block, top, bottom int)) {
	height := s.blockRows()
	s.forEach(s.blocks(), func(w *worker, block int) {
		do(w, block, block*height, min((block+1)*height, s.rows))
	})
}

func (s *Solver) forEach(n int, do func(w *worker, i int)) {
	threads := min(s.threads, s.blocks())
	for len(s.workers) < threads {
		s.workers = append(s.workers, worker{network: &s.network})
	}
	parallel.For(threads, n, func(w, i int) { do(&s.workers[w], i) })
}
