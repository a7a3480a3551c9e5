// Package engine states what every solver of one image plane is given and what
// it returns, so that tvpath can drive them all alike.
package engine

import "context"

// Plane is a grid of samples in row-major order.
type Plane struct {
	Rows, Cols int
	Pix        []float64
}

// Finite reports whether x is neither NaN nor infinite. Any other sample is missing.
// The conversions keep a product that x came from out of a fused multiply-add.
func Finite(x float64) bool { return float64(x)-float64(x) == 0 }

// Problem is f(u) + ρ·penalty(u) on one plane, for every ρ ≥ 0.
type Problem struct {
	// Plane is the input w. A solver keeps it and never writes to it.
	// A sample that is not finite is missing: it carries no loss, no edge
	// touches it, and it comes out as it went in.
	Plane
	// Poisson selects the loss Σ(Ku − w·log Ku), with w ≥ 0, over ½‖w − Ku‖².
	Poisson bool
	// Isotropic selects the penalty Σ√(dx² + dy²) over Σ(|dx| + |dy|).
	Isotropic bool
	// Blur is the kernel of K, of any non-zero sum. Nil is the identity.
	Blur *Kernel
	// Inpaint, under a blur, lets missing samples come out as they were fitted, and those that are NaN
	// keep their edges. An infinite one still has none, so that it can hold any amount of light.
	Inpaint bool
	Stack
}

// Kernel is a point-spread function in row-major order.
type Kernel struct {
	Rows, Cols int
	Pix        []float64
	// Slices, if above 1, says that the rows are those of so many slices in turn.
	// Otherwise it blurs each slice of a volume alone.
	Slices int
}

// KernelOf returns one that has the samples of p, or nil for nil.
func KernelOf(p *Plane, slices int) *Kernel {
	if p == nil {
		return nil
	}
	return &Kernel{Rows: p.Rows, Cols: p.Cols, Pix: p.Pix, Slices: slices}
}

// Stack makes a volume of a plane, whose rows are those of each slice in turn.
// The lasso serves none. The zero value leaves the plane as it is.
type Stack struct {
	Slices int
	// ZWeight prices the edges between slices, as a multiple of ρ.
	ZWeight float64
}

// MostZWeight bounds ZWeight, since rounding grows with the largest flow that is allowed.
const MostZWeight = 100

// IsVolume reports whether there is more than one slice.
func (s Stack) IsVolume() bool { return s.Slices > 1 }

// Height returns the number of rows in one slice.
func (p Problem) Height() int { return p.Rows / max(p.Slices, 1) }

// Sum adds up the samples that are not missing.
func Sum(runs ...[]float64) (sum float64) {
	for _, run := range runs {
		for _, v := range run {
			if Finite(v) {
				sum += v
			}
		}
	}
	return sum
}

// Solver solves one Problem at any number of ρ. It is not safe for concurrent use.
type Solver interface {
	// Solve writes the minimiser at rho to u, whose contents it does not read.
	// A solver may start from its last solution, so falling ρ is the cheap order.
	// It returns soon after ctx is done, with ctx's error.
	Solve(ctx context.Context, rho float64, u []float64) (Fit, error)
	// FlatRho returns a ρ at and above which the minimiser is flat.
	FlatRho() float64
}

// Regions is a Solver whose solutions are flat in regions.
type Regions interface {
	// SumOverRegions adds up a weight for each region of the last solution, taken at
	// one of its pixels. It may call weight from several goroutines.
	SumOverRegions(weight func(i int) float64) float64
}
