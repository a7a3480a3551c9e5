package blur

import (
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/cosine"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/internal/sys/parallel"
)

// A slot holds a sample of lanes real lines, or of pairs complex ones.
const lanes, pairs = cosine.Lanes, cosine.Lanes / 2

// spectral convolves the extended volume by FFT: down the columns, along the rows, and, if
// the kernel has slices, through those. Each axis is extended only while it is transformed.
type spectral[T Float] struct {
	geometry
	columns, rows, piles fourierAxis[T]
	// A plane holds a slice whose columns are transformed, in bands: the real parts of pairs
	// frequencies, and then their imaginary parts. banded lists the slot of each of its rows.
	planes  [][]T // for each team
	banded  []int32
	spectra []T // of the slices: a slot for each band, slice and frequency of the rows
	// response is the kernel's spectrum: a slot for each band, frequency of the rows and of the piles.
	response []T
	slots    [][]cosine.Slot[T] // for each worker; the last pads the last band
}

// torus returns the lengths of the transforms.
func (g geometry) torus() (size engine.Point) {
	size = engine.Point{cosine.FastLength(g.across.extended()), cosine.FastLength(g.down.extended()), 1}
	if g.deep.taps > 1 {
		size[engine.Z] = cosine.FastLength(g.deep.extended())
	}
	return size
}

func inLanes(n int) int { return (n + lanes - 1) / lanes * lanes }

// planeStride avoids a power of two, at which the rows of a strip would evict each other from the cache.
func (g geometry) planeStride() int { return inLanes(g.across.n) + 16 }

// spectralSizes returns the number of values in a plane, the spectra and the response.
func (g geometry) spectralSizes() (plane, spectra, response int) {
	torus := g.torus()
	height := inLanes(torus[engine.Y])
	if g.deep.taps > 1 {
		spectra = g.deep.n * height * torus[engine.X]
	}
	return height * g.planeStride(), spectra, height * torus[engine.X] * torus[engine.Z]
}

func spectralValues(g geometry) int {
	plane, spectra, response := g.spectralSizes()
	return g.teams()*plane + spectra + response
}

func newSpectral[T Float](g geometry, kernel *engine.Kernel) *spectral[T] {
	torus := g.torus()
	plane, spectra, response := g.spectralSizes()
	m := &spectral[T]{
		geometry: g,
		columns:  fourierAxis[T]{g.down, cosine.NewRealFourier[T](torus[engine.Y])},
		rows:     fourierAxis[T]{g.across, cosine.NewFourier[T](torus[engine.X])},
		piles:    fourierAxis[T]{g.deep, cosine.NewFourier[T](torus[engine.Z])},
		spectra:  hugepage.Make[T](spectra), response: hugepage.Make[T](response),
	}
	spare := max(m.columns.Slots, m.rows.Slots, m.piles.Slots)
	for range g.threads {
		m.slots = append(m.slots, make([]cosine.Slot[T], spare+1))
	}
	for range g.teams() {
		m.planes = append(m.planes, hugepage.Make[T](plane))
	}
	height := torus[engine.Y]
	m.banded = slices.Repeat([]int32{int32(spare)}, inLanes(height))
	for k := range height / 2 {
		row := k/pairs*lanes + k%pairs
		m.banded[row], m.banded[row+pairs] = m.columns.Spectrum[k], m.columns.Spectrum[height-1-k]
	}
	m.measureResponse(kernel, 1/T(torus.Product()))
	return m
}

// measureResponse sends the kernel through the transforms, as a small volume among zeros.
// It is turned half round: K correlates with that, and Kᵀ convolves with it.
func (m spectral[T]) measureResponse(kernel *engine.Kernel, scale T) {
	turned := make([]T, len(kernel.Pix))
	convert(turned, kernel.Pix)
	slices.Reverse(turned)
	m.geometry = newGeometry(kernel, Size(kernel), kernel.Cols, kernel.Cols*m.down.taps, min(m.threads, len(m.planes)))
	m.columns.axis, m.rows.axis, m.piles.axis = m.down, m.across, m.deep
	m.filter(nil, turned, true, func(int) {}, func(slots []cosine.Slot[T], at []int32, response []T) {
		for k, i := range at {
			for lane, v := range &slots[i] {
				response[k*lanes+lane] = scale * v
			}
		}
	})
}

func (m *spectral[T]) convolve(dst, src []T, transpose bool, then func(row int)) {
	sign := T(-1)
	if transpose {
		sign = 1
	}
	m.filter(dst, src, transpose, then, func(slots []cosine.Slot[T], at []int32, response []T) { cosine.Multiply(slots, at, response, sign) })
}

// filter transforms src, hands each line of its spectrum to change, and transforms it back to dst unless that is nil.
func (m *spectral[T]) filter(dst, src []T, transpose bool, then func(row int), change func(slots []cosine.Slot[T], at []int32, response []T)) {
	bands, width, stride := len(m.banded)/lanes, len(m.rows.Samples), m.planeStride()
	band := func(t team, i int) []T { return m.planes[t.first][i*lanes*stride:] }
	spectrum := func(z, band int) []T { return m.spectra[(band*m.deep.n+z)*width*lanes:] }
	forwardRows := func(slots []cosine.Slot[T], band []T) {
		cosine.Gather(slots, m.rows.inputs(transpose), band, stride)
		m.rows.forward(slots, transpose)
	}
	if m.deep.taps == 1 {
		m.eachSlice(func(t team, z int) {
			m.forwardColumns(t, z, src, transpose)
			m.each(t, bands, func(slots []cosine.Slot[T], i int) {
				forwardRows(slots, band(t, i))
				change(slots, m.rows.Spectrum, m.response[i*width*lanes:])
				cosine.Scatter(band(t, i), stride, slots, m.rows.inverse(slots, transpose))
			})
			m.inverseColumns(t, z, dst, transpose, then)
		})
		return
	}
	m.eachSlice(func(t team, z int) {
		m.forwardColumns(t, z, src, transpose)
		m.each(t, bands, func(slots []cosine.Slot[T], i int) {
			forwardRows(slots, band(t, i))
			cosine.Store(spectrum(z, i), lanes, slots, m.rows.Spectrum)
		})
	})
	m.eachLine(bands*width, func(worker, i int) {
		slots, pile := m.slots[worker], spectrum(0, i/width)[i%width*lanes:]
		cosine.Load(slots, m.piles.inputs(transpose), pile, width*lanes)
		m.piles.forward(slots, transpose)
		change(slots, m.piles.Spectrum, m.response[i*len(m.piles.Spectrum)*lanes:])
		cosine.Store(pile, width*lanes, slots, m.piles.inverse(slots, transpose))
	})
	m.eachSlice(func(t team, z int) {
		m.each(t, bands, func(slots []cosine.Slot[T], i int) {
			cosine.Load(slots, m.rows.Spectrum, spectrum(z, i), lanes)
			cosine.Scatter(band(t, i), stride, slots, m.rows.inverse(slots, transpose))
		})
		m.inverseColumns(t, z, dst, transpose, then)
	})
}

func (m *spectral[T]) each(t team, n int, do func(slots []cosine.Slot[T], i int)) {
	parallel.For(t.threads, n, func(worker, i int) { do(m.slots[t.first+worker], i) })
}

// forwardColumns transforms those of slice z into the team's plane.
func (m *spectral[T]) forwardColumns(t team, z int, src []T, transpose bool) {
	m.each(t, inLanes(m.across.n)/lanes, func(slots []cosine.Slot[T], strip int) {
		left := strip * lanes
		if n := m.across.n - left; n >= lanes {
			cosine.Load(slots, m.columns.inputs(transpose), src[m.offset(z, 0)+left:], m.stride)
		} else {
			for y, at := range m.columns.inputs(transpose) {
				slots[at] = cosine.Slot[T]{}
				copy(slots[at][:n], src[m.offset(z, y)+left:])
			}
		}
		m.columns.forward(slots, transpose)
		slots[len(slots)-1] = cosine.Slot[T]{}
		cosine.Store(m.planes[t.first][left:], m.planeStride(), slots, m.banded)
	})
}

// inverseColumns turns the team's plane into slice z of dst, if there is one.
func (m *spectral[T]) inverseColumns(t team, z int, dst []T, transpose bool, then func(row int)) {
	if dst == nil {
		return
	}
	m.each(t, inLanes(m.across.n)/lanes, func(slots []cosine.Slot[T], strip int) {
		left := strip * lanes
		cosine.Load(slots, m.banded, m.planes[t.first][left:], m.planeStride())
		n := m.across.n - left
		if n >= lanes {
			cosine.Store(dst[m.offset(z, 0)+left:], m.stride, slots, m.columns.inverse(slots, transpose))
			return
		}
		for _, at := range m.banded {
			clear(slots[at][n:]) // what an earlier slice left there would change the rounding
		}
		for y, at := range m.columns.inverse(slots, transpose) {
			copy(dst[m.offset(z, y)+left:], slots[at][:n])
		}
	})
	t.eachLine(m.down.n, func(_, y int) { then(z*m.down.n + y) })
}
