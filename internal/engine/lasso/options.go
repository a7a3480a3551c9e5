package lasso

import (
	"errors"
	"fmt"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/engine/lasso/jump"
)

// DefaultMaxMemory is the limit, in bytes, when Options.MaxMemory is zero.
const DefaultMaxMemory = 4 << 30

// Options bound a path and watch it. The zero value works.
type Options struct {
	// Threads is the most cores to use. Default: all. Results do not depend on it.
	Threads int
	// Jump solves at each ρ directly. With MaxKinks it does so only at the first, and
	// at any above the last kink, and follows the kinks from there.
	Jump bool
	// Rough, if not 0, stops a jump once its steps are that share of ρ, whatever its status.
	Rough float64
	// OnSteps, if set, is told how far a jump's residual is from its aim.
	OnSteps func(residual, tolerance float64)
	// MaxKinks ends the path with engine.KinkLimit. Default: no limit.
	MaxKinks int
	// MaxMemory, in bytes, ends the path with engine.MemoryLimit.
	MaxMemory int64
	// CacheDir is the folder for the factors of VᵀV. Default: memory alone.
	CacheDir string
	// OnKink, if set, is told of every kink in order. After a restart it hears
	// the same kinks again, with Count starting from 1.
	OnKink func(Kink)
}

// Kink is a point of the path at which one edge joins or leaves the active
// set. Several may share one ρ.
type Kink struct {
	Plane int // for the caller to set
	Rho   float64
	// The edge runs from the pixel at Row and Col to the one on its right, or
	// to the one below it if Down is set.
	Row, Col int
	Down     bool
	Joined   bool
	// Count is the number of kinks so far and Active that of the active edges,
	// both with this kink.
	Count, Active int
}

// The problems that this method does not serve.
var (
	ErrIsotropic = errors.New("the lasso method has no isotropic penalty; the tv method has")
	ErrMissing   = errors.New("the lasso method cannot serve missing pixels (NaN or infinite); the tv method can")
)

// CheckJump returns why jumps cannot serve a model, or nil.
func CheckJump(problem engine.Problem) error {
	switch {
	case problem.Poisson:
		return errors.New("cannot serve poisson noise")
	case problem.Blur != nil && !jump.Symmetric(problem.Blur):
		return errors.New("cannot serve a blur that is not symmetric about both axes")
	}
	return nil
}

// Check returns why the method cannot serve a problem at any size, or nil.
func Check(problem engine.Problem) error {
	if problem.Rows < 1 || problem.Cols < 1 || len(problem.Pix) != problem.Rows*problem.Cols {
		return fmt.Errorf("%d samples make no image of %d rows and %d columns", len(problem.Pix), problem.Rows, problem.Cols)
	}
	if problem.Isotropic {
		return ErrIsotropic
	}
	for _, w := range problem.Pix {
		if math.IsNaN(w) || math.IsInf(w, 0) {
			return ErrMissing
		}
		if problem.Poisson && w < 0 {
			return fmt.Errorf("a photon count is negative: %g", w)
		}
	}
	if problem.Blur != nil {
		return blur.Check(problem.Blur, problem.Box().Size())
	}
	return nil
}
