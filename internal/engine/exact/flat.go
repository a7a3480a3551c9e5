package exact

import (
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// flatSolution is the upper end of the path.
type flatSolution struct {
	rho, mean float64
	whole     bool // no pixel is missing, so the plane is one region
}

// FlatRho returns a ρ for which some flow of at most ρ on each edge carries
// every sample's difference from the mean away. Where pixels are missing, that
// is the mean of each connected set, and the bound is much looser.
func FlatRho(p engine.Plane) float64 { return flatten(p).rho }

func flatten(p engine.Plane) flatSolution {
	var origin, sum, count float64
	for _, w := range p.Pix {
		if engine.Finite(w) {
			if count == 0 {
				origin = w
			}
			sum += w - origin
			count++
		}
	}
	flat := flatSolution{mean: origin + sum/max(count, 1), whole: int(count) == len(p.Pix)}
	if flat.whole {
		flat.rho = rowsThenColumns(p, flat.mean)
		return flat
	}
	// No edge of a spanning tree carries more than all the excess together.
	for _, w := range p.Pix {
		if engine.Finite(w) {
			flat.rho += math.Abs(w - flat.mean)
		}
	}
	return flat
}

// rowsThenColumns returns the largest flow needed to level each row along
// itself, and then the rows with each other through all columns alike.
func rowsThenColumns(p engine.Plane, mean float64) float64 {
	var most, down float64
	for i := range p.Rows {
		row := p.Pix[i*p.Cols:][:p.Cols]
		var level, right float64
		for _, w := range row {
			level += w - mean
		}
		level /= float64(p.Cols)
		for _, w := range row {
			if right += w - mean - level; math.Abs(right) > most {
				most = math.Abs(right)
			}
		}
		down += level
		most = max(most, math.Abs(down))
	}
	return most
}

func (in *input) flat() flatSolution {
	if in.flatCache == nil {
		flat := flatten(in.Plane)
		// A Poisson pixel's excess is w/mean − 1: a set's total is below its size.
		if in.Poisson && !flat.whole {
			flat.rho = float64(len(in.Pix))
		} else if in.Poisson && flat.mean > 0 {
			flat.rho /= flat.mean
		}
		// Exactly at the bound, a Poisson zero may have other optimal values too.
		flat.rho *= 1 + 1e-9
		in.flatCache = &flat
	}
	return *in.flatCache
}

// flatAt reports whether the minimiser is known to be flat, sparing the pass
// over the plane for an everyday ρ.
func (in *input) flatAt(rho float64) bool {
	return (in.flatCache != nil || rho > 16*in.contrast) && rho >= in.flat().rho
}

// solveTrivially serves the two ends of the path, where no flow need be found.
func (s *Solver) solveTrivially(rho float64, u []float64) (engine.Fit, bool) {
	in, fit := &s.input, engine.Fit{Rho: rho, Status: engine.Optimal}
	switch {
	case rho == 0 || !slices.ContainsFunc(in.Pix, engine.Finite):
		copy(u, in.Pix)
		whole := engine.Plane{Rows: in.Rows, Cols: in.Cols, Pix: u}
		fit.Objective, fit.DF = s.Measure(0, whole, image.Rect(0, 0, in.Cols, in.Rows))
	case in.flatAt(rho) && in.flat().whole:
		mean := in.flat().mean
		for i, w := range in.Pix {
			u[i] = mean
			fit.Objective += in.loss(w, mean)
		}
		fit.DF = 1
	default:
		return fit, false
	}
	return fit, true
}
