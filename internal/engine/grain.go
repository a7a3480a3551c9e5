package engine

import "math"

// Grain measures the finest detail of some samples, however many others are huge.
// It counts the steps between neighbours by their binary exponent.
type Grain struct{ steps [1 << 11]int64 }

// GrainOf returns the grain of one run of samples.
func GrainOf(samples []float64) *Grain {
	g := new(Grain)
	g.Add(samples)
	return g
}

// Add counts a run of samples. One that equals its neighbour stands for itself.
func (g *Grain) Add(samples []float64) {
	const rounding = 0x1p-32 // a share of a sample that is no detail
	last := 0.0
	for _, v := range samples {
		step := v - last
		if math.Abs(step) <= rounding*math.Abs(v) {
			step = v
		}
		g.steps[math.Float64bits(step)<<1>>53]++
		last = v
	}
}

// Detail returns the size, in the samples' units, of what a solve at rho must
// resolve. The Gaussian loss moves a pixel by about ρ; the Poisson ρ has no unit.
func (g *Grain) Detail(rho float64, poisson bool) float64 {
	const mostOverRho = 1 << 20
	if poisson || rho == 0 {
		return g.finest()
	}
	return rho + min(g.finest(), mostOverRho*rho)
}

// finest returns the size of the smallest steps. A picture's steps run on from
// there without a break, and it is at least a small share of the largest of those.
func (g *Grain) finest() float64 {
	const finestShare, breakOctaves, depthOctaves = 1.0 / 256, 12, 12
	counts := g.steps[:len(g.steps)-1] // without missing samples
	var total, seen int64
	for _, n := range counts[1:] { // or zeros
		total += n
	}
	if total == 0 {
		return 0
	}
	low := 0
	for float64(seen) < finestShare*float64(total) {
		low++
		seen += counts[low]
	}
	high := low
	for i := low; i < len(counts) && i <= high+breakOctaves; i++ {
		if counts[i] > 0 {
			high = i
		}
	}
	return math.Ldexp(1, max(low, high-depthOctaves)-1023)
}
