package exact

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// flatSolution is the upper end of the path.
type flatSolution struct {
	rho, mean float64
	whole     bool // no pixel is missing and the slices are joined, so all is one region
}

// FlatRho returns a ρ for which some flow of at most ρ on each edge carries
// every sample's difference from the mean away. Where pixels are missing, that
// is the mean of each connected set, and the bound is much looser.
func FlatRho(p engine.Problem) float64 {
	return flatten(engine.Problem{Plane: p.Plane, Stack: p.Stack}).rho
}

func flatten(p engine.Problem) flatSolution {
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
	flat := flatSolution{mean: origin + sum/max(count, 1), whole: int(count) == len(p.Pix) && (!p.IsVolume() || p.ZWeight > 0)}
	if flat.whole {
		flat.rho = axisByAxis(p, flat.mean)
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

// axisByAxis returns the ρ needed to level each row along itself, then the rows of
// each slice through all columns alike, and then the slices through all pixels alike.
func axisByAxis(p engine.Problem, mean float64) float64 {
	var most, across float64
	for slice := range slices.Chunk(p.Pix, p.Height()*p.Cols) {
		var sliceLevel, down float64
		if p.IsVolume() {
			sliceLevel = meanAbove(slice, mean)
			across += sliceLevel
			most = max(most, math.Abs(across)/p.ZWeight)
		}
		for row := range slices.Chunk(slice, p.Cols) {
			level, right := meanAbove(row, mean), 0.0
			for _, w := range row {
				if right += w - mean - level; math.Abs(right) > most {
					most = math.Abs(right)
				}
			}
			down += level - sliceLevel
			most = max(most, math.Abs(down))
		}
	}
	return most
}

func meanAbove(samples []float64, origin float64) (sum float64) {
	for _, w := range samples {
		sum += w - origin
	}
	return sum / float64(len(samples))
}

func (in *input) flat() flatSolution {
	if in.flatCache == nil {
		flat := flatten(in.Problem)
		// A Poisson pixel's excess is w/mean − 1: a set's total is below its size.
		if in.Poisson && !flat.whole {
			flat.rho = float64(len(in.Pix))
		} else if in.Poisson && flat.mean > 0 {
			flat.rho /= flat.mean
		}
		if in.ZWeight > 0 && !flat.whole {
			flat.rho /= min(in.ZWeight, 1)
		}
		// Exactly at the bound, a Poisson zero may have other optimal values too.
		flat.rho = flat.rho * (1 + 1e-9)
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
		fit.Objective, fit.DF = s.Measure(0, u, in.given)
	case in.flatAt(rho) && in.flat().whole:
		mean := in.flat().mean
		for i, w := range in.Pix {
			u[i] = mean
			fit.Objective += in.loss(w, mean)
		}
		fit.DF, s.label = 1, nil
	default:
		return fit, false
	}
	return fit, true
}
