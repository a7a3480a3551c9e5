package tv

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// input is a problem with what a sample of its pixels says about it.
type input struct {
	engine.Problem
	// centre is taken off Gaussian samples, so that an offset costs no precision.
	centre float64
	// typical is the median positive sample, and dimmest the least.
	typical, dimmest float64
	// contrast is the usual difference between neighbours, in ρ's units.
	contrast  float64
	flatCache *flatSolution
}

func finite(x float64) bool { return x-x == 0 }

func newInput(p engine.Problem) input {
	const samples = 1024
	in := input{Problem: p, typical: 1, dimmest: 1}
	n := len(p.Pix)
	values, steps := make([]float64, 0, samples), make([]float64, 0, samples)
	for k := range min(n, samples) {
		i := k
		if n > samples { // the golden ratio keeps the sample off any lattice
			_, at := math.Modf(float64(k) * math.Phi)
			i = int(at * float64(n))
		}
		a, b := p.Pix[i], p.Pix[(i+[2]int{1, p.Cols}[k%2])%n]
		if finite(a) && (a > 0 || !p.Poisson) {
			values = append(values, a)
		}
		step := math.Abs(a - b)
		if p.Poisson {
			step /= (a + b) / 2
		}
		if finite(step) {
			steps = append(steps, step)
		}
	}
	if slices.Sort(values); len(values) > 0 {
		if p.Poisson {
			in.typical, in.dimmest = values[len(values)/2], values[0]
		} else {
			in.centre = values[len(values)/2]
		}
	}
	// A trimmed mean: outliers would inflate the mean, and coarse levels zero the median.
	slices.Sort(steps)
	steps = steps[:len(steps)-len(steps)/128]
	for _, step := range steps {
		in.contrast += step / float64(len(steps))
	}
	return in
}

// loss is one pixel's share of f.
func (in *input) loss(w, u float64) float64 {
	if in.Poisson {
		return poissonLoss(w, u)
	}
	return gaussianLoss(w, u)
}

func gaussianLoss(w, u float64) float64 { return (w - u) * (w - u) / 2 }

func poissonLoss(w, u float64) float64 {
	if w == 0 {
		return u
	}
	return u - w*math.Log(u)
}
