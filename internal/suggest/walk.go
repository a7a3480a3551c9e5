package suggest

import (
	"cmp"
	"math"
	"slices"
)

// Step is a solution on a path.
type Step struct{ Rho, Risk, DF float64 }

// Walk finds ρ where only the image's own path can tell: it goes down that path
// in small steps, to just past the least risk.
type Walk struct {
	// Top is the ρ that the steps fall from, Sigma the largest noise level of a
	// plane, and Want the fewest steps to take if the path is long enough.
	Top, Sigma float64
	Want       int

	Steps []Step
	Best  int
}

// Add records a step, and returns the ρ of the next if another is needed.
func (w *Walk) Add(last Step) (next float64, more bool) {
	if len(w.Steps) > 0 && last.Risk < w.Steps[w.Best].Risk {
		w.Best = len(w.Steps)
	}
	w.Steps = append(w.Steps, last)
	// The risk must rise above its least by more than chance would. Each new
	// degree of freedom moves the estimate by about σ².
	best := w.Steps[w.Best]
	past := w.Sigma > 0 && (last.Risk-best.Risk)/w.Sigma/w.Sigma > 3*math.Sqrt(max(last.DF-best.DF, 0)+10)

	perOctave := max(8, float64(w.Want)/2)
	if next = w.Top * math.Exp2(-float64(len(w.Steps))/perOctave); perOctave <= 32 {
		next = ThreeDigits(next)
	}
	if next < 1e-6*w.Top {
		next = 0
	}
	return next, last.Rho > 0 && (!past || len(w.Steps) < w.Want)
}

// Choose returns n of the steps: the first, the best and the last, then each
// time the one farthest from those chosen, on a scale that is finer near the
// best. Until half are within 4× of the best, it looks only there.
func (w *Walk) Choose(n int) []int {
	centre := cmp.Or(w.Steps[w.Best].Rho, w.Steps[max(w.Best-1, 0)].Rho)
	octaves := func(i int) float64 { return max(math.Log2(w.Steps[i].Rho/centre), -64) }
	isNear := func(i int) bool { return math.Abs(octaves(i)) <= 2 }
	var chosen []int
	near := 0
	take := func(i int) {
		if len(chosen) < n && !slices.Contains(chosen, i) {
			chosen = append(chosen, i)
			if isNear(i) {
				near++
			}
		}
	}
	take(w.Best)
	take(0)
	take(len(w.Steps) - 1)
	for len(chosen) < min(n, len(w.Steps)) {
		next, widest := 0, 0.0
		for i := range w.Steps {
			gap := math.Inf(1)
			for _, j := range chosen {
				gap = min(gap, math.Abs(math.Asinh(octaves(i))-math.Asinh(octaves(j))))
			}
			if gap > 0 && 2*near < n && isNear(i) {
				gap += 100
			}
			if gap > widest {
				next, widest = i, gap
			}
		}
		if widest == 0 {
			break
		}
		take(next)
	}
	slices.Sort(chosen)
	return chosen
}
