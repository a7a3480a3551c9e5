// Package psf makes a blur kernel of the picture of a point, as people have one: a bead on
// the camera's offset, off centre, or wrapped round its first sample by an inverse FFT.
//
// Its one idea is to find the light: the ground that it stands on, its centre, and how far it
// reaches. The kernel is that light, cut out about that centre. A kernel that already is
// just that comes back as it is.
package psf

import (
	"iter"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
)

// Changes tells what [Tidy] did. The zero value is nothing.
type Changes struct {
	// Ground is the level that was taken off, and Noise the standard deviation of what was cleared around the light.
	Ground, Noise float64
	// Unwrapped says that the light was centred on the first sample of some axis.
	Unwrapped bool
	// Offset is how far the light then lay from the centre.
	Offset engine.Point
	// Trimmed says that most samples were empty margin.
	Trimmed bool
}

// The shares of the light that may go with the margin: what single precision would
// lose of a computed kernel, and less than is known of a measured one.
const computedLoss, measuredLoss = 1e-6, 2e-3

// Tidy returns the light of a valid kernel, centred. It does not write to the kernel.
func Tidy(kernel *engine.Kernel) (*engine.Kernel, Changes) {
	var c Changes
	g := grid{blur.Size(kernel), kernel.Pix}
	if engine.Sum(g.pix) < 0 { // it is scaled to sum 1 in any case
		g = g.mapped(func(_ engine.Point, v float64) float64 { return -v })
	}
	g, c.Unwrapped = g.unwrapped()
	loss := computedLoss
	if level, noise, found := g.ground(); found {
		g, loss, c.Ground, c.Noise = g.above(level, noise), measuredLoss, level, noise
	}
	c.Offset = g.offset()
	centre := g.centre()
	for axis := range centre {
		centre[axis] += c.Offset[axis]
	}
	light := g.around(centre, g.reach(centre, loss))
	c.Trimmed = 2*len(light.pix) <= len(g.pix) && len(g.pix) > fewSamples
	if c == (Changes{}) {
		return kernel, c
	}
	tidy := &engine.Kernel{Rows: light.size[engine.Y] * light.size[engine.Z], Cols: light.size[engine.X], Pix: light.pix}
	if light.size[engine.Z] > 1 {
		tidy.Slices = light.size[engine.Z]
	}
	return tidy, c
}

// fewSamples cost too little to be worth trimming.
const fewSamples = 15 * 15

// grid is the samples of a kernel.
type grid struct {
	size engine.Point
	pix  []float64
}

func (g grid) box() engine.Box { return engine.Box{{To: g.size[0]}, {To: g.size[1]}, {To: g.size[2]}} }

// centre returns the sample that the operator takes for it.
func (g grid) centre() engine.Point { return engine.Point{g.size[0] / 2, g.size[1] / 2, g.size[2] / 2} }

func (g grid) at(p engine.Point) float64 { return g.pix[g.box().Index(p)] }

// within gives the samples of a part, with their places.
func (g grid) within(part engine.Box) iter.Seq2[engine.Point, float64] {
	return func(yield func(engine.Point, float64) bool) {
		for p := range part.Rows() {
			for _, v := range g.pix[g.box().Index(p):][:part[engine.X].Len()] {
				if !yield(p, v) {
					return
				}
				p[engine.X]++
			}
		}
	}
}

func (g grid) mapped(value func(engine.Point, float64) float64) grid {
	out := grid{g.size, make([]float64, 0, len(g.pix))}
	for p, v := range g.within(g.box()) {
		out.pix = append(out.pix, value(p, v))
	}
	return out
}

// reach returns how far the light goes from centre along each axis, but for that share of it.
func (g grid) reach(centre engine.Point, loss float64) (reach engine.Point) {
	for axis, n := range g.size {
		rings := make([]float64, n)
		for p, v := range g.within(g.box()) {
			rings[distance(p[axis], centre[axis])] += math.Abs(v)
		}
		spare := loss * engine.Sum(rings) / float64(len(g.size))
		for reach[axis] = n - 1; reach[axis] > 0 && rings[reach[axis]] <= spare; reach[axis]-- {
			spare -= rings[reach[axis]]
		}
	}
	return reach
}

// around returns the samples within reach of centre, with 0 for those that g lacks.
func (g grid) around(centre, reach engine.Point) grid {
	part := boxAround(centre, reach)
	out := grid{part.Size(), make([]float64, part.Len())}
	for p, v := range g.within(part.Intersect(g.box())) {
		out.pix[part.Index(p)] = v
	}
	return out
}

func boxAround(centre, reach engine.Point) (b engine.Box) {
	for axis := range b {
		b[axis] = engine.Span{From: centre[axis] - reach[axis], To: centre[axis] + reach[axis] + 1}
	}
	return b
}

func distance(a, b int) int { return max(a-b, b-a) }

// quantile sorts values.
func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)-1)+0.5)]
}
