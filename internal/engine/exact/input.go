package exact

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// input is a problem with what a sample of its pixels says about it.
type input struct {
	engine.Problem
	given engine.Box // its shape, before a column was turned into a row
	// median is taken off Gaussian samples for the warm start. The exact phase
	// takes off centre, which is 0 unless that costs no sample any precision.
	median, centre float64
	// typical is the median positive sample, and dimmest the least.
	typical, dimmest float64
	// contrast is the flow that the noise asks of an edge. Regions grow with ρ over it.
	contrast  float64
	flatCache *flatSolution
}

func newInput(p engine.Problem) input {
	given := p.Box()
	if !p.IsVolume() {
		p.Stack = engine.Stack{}
	}
	if p.Cols == 1 && !p.IsVolume() { // the same problem, in the shape that vectors suit
		p.Rows, p.Cols = 1, p.Rows
	}
	in := input{Problem: p, given: given, typical: 1, dimmest: 1}
	count := min(max(len(p.Pix)/32, 128), 1024) // so that a small tile spends little on this
	values := in.sample(count, func(i, _ int) float64 {
		if p.Poisson && p.Pix[i] == 0 || !p.Poisson && i > 0 && p.Pix[i] == p.Pix[i-1] { // as in a fill
			return math.NaN()
		}
		return p.Pix[i]
	})
	if len(values) > 0 && p.Poisson {
		in.typical, in.dimmest = values[len(values)/2], values[0]
	} else if len(values) > 0 {
		in.median = values[len(values)/2]
		// Centring pays only where the offset is far above the range, and only there is every sample looked at.
		grows := func(w float64) bool { return math.Abs(w-in.median) > 2*math.Abs(w) }
		if 16*(values[len(values)*3/4]-values[len(values)/4]) < math.Abs(in.median) && !slices.ContainsFunc(p.Pix, grows) {
			in.centre = in.median
		}
	}

	// A trimmed mean: outliers would inflate the mean, and coarse levels zero the median.
	steps := in.sample(count, func(i, axis int) float64 { return in.step(i, axis, 1) })
	steps = steps[:len(steps)-len(steps)/128]
	for _, step := range steps {
		in.contrast += step / float64(len(steps))
	}
	// Noise that neighbours share, as in a JPEG's colour, shows only between blocks.
	if steps = in.sample(count/4, func(i, axis int) float64 { return in.step(i, axis, 4) }); len(steps) > 0 {
		in.contrast = (in.contrast + steps[len(steps)/2]) / 2
	}
	return in
}

// sample returns, sorted, the finite values of f at up to n pixels, on alternate axes.
func (in *input) sample(n int, f func(i, axis int) float64) []float64 {
	values := make([]float64, 0, n)
	for k := range min(n, len(in.Pix)) {
		i := k
		if len(in.Pix) > n { // the golden ratio keeps the sample off any lattice
			_, at := math.Modf(float64(k) * math.Phi)
			i = int(at * float64(len(in.Pix)))
		}
		if value := f(i, k%2); engine.Finite(value) {
			values = append(values, value)
		}
	}
	slices.Sort(values)
	return values
}

// step compares the square block at pixel i with the next one along an axis, in
// ρ's units. White noise gives the same at every side. Blocks wrap at the border.
func (in *input) step(i, axis, side int) float64 {
	var a, b float64
	next := side * [2]int{1, in.Cols}[axis]
	sample := func(at int) float64 {
		if at >= len(in.Pix) {
			at %= len(in.Pix)
		}
		return in.Pix[at]
	}
	for row := i; row < i+side*in.Cols; row += in.Cols {
		for at := row; at < row+side; at++ {
			a, b = a+sample(at), b+sample(at+next)
		}
	}
	step := math.Abs(a-b) / float64(side)
	if in.Poisson {
		step /= (a + b) / float64(2*side*side)
	}
	return step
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
