package engine

import (
	"cmp"
	"math"
	"strconv"
)

// Status says why a solver stopped.
type Status string

// The statuses. Optimal is earned by a test that NaN fails, made in the input's
// own units and so that one huge sample cannot excuse the rest.
const (
	Optimal        Status = "optimal"
	IterationLimit Status = "iteration-limit"
	KinkLimit      Status = "kink-limit"
	MemoryLimit    Status = "memory-limit"
	ZeroPixel      Status = "zero-pixel" // a Poisson lasso path left the positive images
	Stalled        Status = "stalled"    // rounding prevented further progress
)

// Worse returns the first status that tells of an early stop. Empty is no solve yet.
func Worse[S ~string](a, b S) S {
	if a == "" || a == S(Optimal) {
		return cmp.Or(b, S(Optimal))
	}
	return a
}

// Fit describes one solution, or the sum of several.
type Fit struct {
	// Rho is the ρ solved for. It exceeds the one asked for when a path ended early.
	Rho       float64
	Objective float64
	// An engine sets one of these: the duality gap in the objective's units, or
	// the share of the objective that an iteration stops on.
	Gap, RelativeGap float64
	// Bound is how far a sample may be from the minimiser's, where a tolerance was used. It is 0 for an exact solve.
	Bound float64
	// Light and LightKept sum the samples of Poisson counts, and those of the solution.
	Light, LightKept float64
	// DF is the fit's degrees of freedom, or NaN where they cannot be counted.
	DF         float64
	Iterations int
	Kinks      int
	Status     Status
}

// Add takes in the fit of another plane, tile or page. It leaves Rho alone.
func (f *Fit) Add(other Fit) {
	f.Objective = Bounded(f.Objective + Bounded(other.Objective))
	f.Gap = Bounded(f.Gap + other.Gap)
	f.RelativeGap = max(f.RelativeGap, Bounded(other.RelativeGap))
	f.Light, f.LightKept = Bounded(f.Light+other.Light), Bounded(f.LightKept+other.LightKept)
	f.DF, f.Bound = f.DF+other.DF, max(f.Bound, other.Bound)
	f.Iterations += other.Iterations
	f.Kinks += other.Kinks
	f.Status = Worse(f.Status, other.Status)
}

// InCounts gives a Poisson fit its light, and restates it for a gain other than 0.
// A solver needs none, because scaling the input scales the minimiser alike.
func (f Fit) InCounts(gain, light, kept float64) Fit {
	if f.Light, f.LightKept = light, kept; gain != 0 {
		f.Objective, f.Gap = f.Objective/gain+light/gain*math.Log(gain), f.Gap/gain
	}
	return f
}

// Bounded replaces an overflow by the largest finite number, which JSON can hold.
// NaN is what is left when two overflows meet.
func Bounded(x float64) float64 {
	if math.IsNaN(x) {
		return math.MaxFloat64
	}
	return max(-math.MaxFloat64, min(x, math.MaxFloat64))
}

// Rounded returns x to so many significant digits. An overflow is ±Inf.
func Rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}
