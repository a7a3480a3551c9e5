// Package cosine filters images in the basis of the two-dimensional cosine
// transform (type II), at any size. It also lends its Fourier transforms to convolutions.
//
// The transform of one axis is planned once, as a program of small complex matrix
// products. One kernel runs it on 32 lines at a time: half of them are the real
// parts and half the imaginary parts, which a real transform never mixes.
package cosine

import (
	"math"

	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/internal/sys/parallel"
)

// Grid is an image with the means to transform it in place. It is not safe for
// concurrent use, and its results do not depend on the number of threads.
type Grid struct {
	rows, cols int
	// pix is padded with zeros to whole strips and bands of lanes lines.
	pix          []float64
	stride       int
	down, across *transform
	workers      [][]slot
}

// Spectrum holds a number for each pair of frequencies, and zeros as padding, in an
// order that is the same for all Spectra of one size.
type Spectrum []float64

func padded(n int) int { return (n + lanes - 1) / lanes * lanes }

// strideFor avoids a power of two, at which the rows of a strip would evict each other from the cache.
func strideFor(cols int) int { return padded(cols) + 8 }

// Threads returns how many of those allowed repay being woken for so many pixels.
func Threads(allowed, pixels int) int { return min(parallel.Threads(allowed), 1+pixels>>15) }

// Bytes returns about the memory of a Grid with so many Spectra.
func Bytes(rows, cols, spectra, threads int) int64 {
	const planBytes, slotBytes = 600, 2 * 8 * lanes // for each sample of a line
	lines := int64(rows+cols)*planBytes + int64(max(rows, cols))*slotBytes*int64(Threads(threads, rows*cols))
	return lines + 8*int64(padded(rows))*(int64(strideFor(cols))+int64(spectra)*int64(cols))
}

// New returns a black image. Threads below 1 mean every core.
func New(rows, cols, threads int) *Grid {
	g := &Grid{rows: rows, cols: cols, stride: strideFor(cols), down: plan(rows)}
	if g.across = g.down; cols != rows {
		g.across = plan(cols)
	}
	g.pix = hugepage.Make[float64](padded(rows) * g.stride)
	for range Threads(threads, rows*cols) {
		g.workers = append(g.workers, make([]slot, max(g.down.slots, g.across.slots)))
	}
	return g
}

// Row returns the samples of row y, to read or to write.
func (g *Grid) Row(y int) []float64 { return g.pix[y*g.stride:][:g.cols:g.cols] }

// Load copies in a row-major image.
func (g *Grid) Load(src []float64) {
	for y := range g.rows {
		copy(g.Row(y), src[y*g.cols:])
	}
}

// Store copies the image out in row-major order.
func (g *Grid) Store(dst []float64) {
	for y := range g.rows {
		copy(dst[y*g.cols:], g.Row(y))
	}
}

// NewSpectrum returns one of zeros.
func (g *Grid) NewSpectrum() Spectrum { return hugepage.Make[float64](padded(g.rows) * g.cols) }

// Tabulate returns the Spectrum of f, whose arguments count half waves down and across the image.
func (g *Grid) Tabulate(f func(down, across int) float64) Spectrum {
	s := g.NewSpectrum()
	g.eachBand(func(_ []slot, top int) {
		for x := range g.cols {
			for y := top; y < min(top+lanes, g.rows); y++ {
				s[top*g.cols+x*lanes+y-top] = f(y, x)
			}
		}
	})
	return s
}

// Transform writes the image's coefficients, Σ pixel·cos·cos, to dst. It leaves the image undefined.
func (g *Grid) Transform(dst Spectrum) {
	g.forwardColumns()
	g.eachBand(func(slots []slot, top int) {
		g.forwardRows(slots, top)
		for x, at := range g.across.forward.outputs {
			copy(dst[top*g.cols+x*lanes:], slots[at][:])
		}
	})
}

// Filter multiplies each of the image's coefficients by its gain, and adds its bias, if that is not nil.
func (g *Grid) Filter(gain, bias Spectrum) {
	g.forwardColumns()
	g.eachBand(func(slots []slot, top int) {
		g.forwardRows(slots, top)
		scale(slots, g.across.forward.outputs, gain[top*g.cols:], bias[min(top*g.cols, len(bias)):])
		g.across.inverse.run(slots)
		scatter(g.pix[top*g.stride:], g.stride, slots, g.across.inverse.outputs)
	})
	g.transformColumns(g.down.inverse)
}

func (g *Grid) eachBand(do func(slots []slot, top int)) {
	parallel.For(len(g.workers), padded(g.rows)/lanes, func(worker, band int) { do(g.workers[worker], band*lanes) })
}

func (g *Grid) forwardRows(slots []slot, top int) {
	gather(slots, g.across.forward.inputs, g.pix[top*g.stride:], g.stride)
	g.across.forward.run(slots)
}

// forwardColumns first clears the padding, whose rounding would tie a result to the calls before.
func (g *Grid) forwardColumns() {
	for y := range g.rows {
		clear(g.pix[y*g.stride+g.cols : (y+1)*g.stride])
	}
	clear(g.pix[g.rows*g.stride:])
	g.transformColumns(g.down.forward)
}

func (g *Grid) transformColumns(p *program) {
	parallel.For(len(g.workers), padded(g.cols)/lanes, func(worker, strip int) {
		slots, pix := g.workers[worker], g.pix[strip*lanes:]
		load(slots, p.inputs, pix, g.stride)
		p.run(slots)
		store(pix, g.stride, slots, p.outputs)
	})
}

// Eigenvalues returns those of DᵀD on a line of n samples, where D takes the differences of neighbours.
func Eigenvalues(n int) []float64 {
	values := make([]float64, n)
	for k := range values {
		chord := 2 * math.Sin(math.Pi*float64(k)/float64(2*n))
		values[k] = chord * chord
	}
	return values
}
