package blur

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// separable convolves through the slices, and then down the columns and along the rows, a row at a time.
type separable[T Float] struct {
	geometry
	factors  [3][]float64 // by axis
	stencils []*stencil[T]
	lines    [][]T
	mixed    []T // for each team, a slice that has been convolved along Z
	// inner serves the rows away from the ends, and along all rows.
	inner, along stencil[T]
}

func separableValues(g geometry) int {
	if g.deep.taps == 1 {
		return 0
	}
	return g.teams() * g.down.n * g.stride
}

func newSeparable[T Float](g geometry, factors [3][]float64) *separable[T] {
	m := &separable[T]{geometry: g, factors: factors, stencils: newStencils[T](g), mixed: make([]T, separableValues(g))}
	for range g.threads {
		m.lines = append(m.lines, make([]T, g.across.padded()+64)[(1-g.across.taps)&15:]) // so that its interior starts on a cache line
	}
	return m
}

func (m *separable[T]) convolve(dst, src []T, transpose bool, then func(row int)) {
	m.inner.reset()
	m.along.reset()
	for tap, weight := range m.factors[engine.Y] {
		m.inner.add(m.down.shift(tap, transpose)*m.stride, T(weight))
	}
	for tap, weight := range m.factors[engine.X] {
		m.along.add(m.across.shift(tap, transpose), T(weight))
	}
	m.eachSlice(func(t team, z int) {
		slice := m.mixSlices(t.first, z, src, transpose)
		t.eachLine(m.down.n, func(worker, y int) {
			m.convolveRow(worker, y, dst[m.offset(z, y):][:m.across.n], slice, transpose)
			then(z*m.down.n + y)
		})
	})
}

// mixSlices returns slice z of the convolution along Z.
func (m *separable[T]) mixSlices(worker, z int, src []T, transpose bool) []T {
	if m.deep.taps == 1 {
		return src[z*m.sliceStride:]
	}
	s, slice := m.stencils[worker], m.mixed[worker*m.down.n*m.stride:]
	s.reset()
	m.deep.terms(z, transpose, func(tap, from int) { s.add(from*m.sliceStride, T(m.factors[engine.Z][tap])) })
	for y := range m.down.n {
		s.sum(slice[y*m.stride:][:m.across.n], src[y*m.stride:])
	}
	return slice
}

func (m *separable[T]) convolveRow(worker, y int, dst, slice []T, transpose bool) {
	back := m.down.taps - 1 // rows, to the first term
	if transpose {
		back -= m.down.lead()
	}
	s, line := m.stencils[worker], m.lines[worker]
	if y >= m.down.taps && y < m.down.n-m.down.taps {
		m.inner.sum(interior(m.across, line), slice[(y-back)*m.stride:])
	} else {
		s.reset()
		m.down.terms(y, transpose, func(tap, from int) { s.add(from*m.stride, T(m.factors[engine.Y][tap])) })
		s.sum(interior(m.across, line), slice)
	}
	pad(m.across, line, transpose)
	m.along.finishRow(m.across, dst, line, s.extended, transpose)
}

// factor returns the profiles along each axis of a kernel that sums to
// 1, and whether the kernel is their outer product, to T's rounding.
func factor[T Float](kernel *engine.Kernel) (profiles [3][]float64, ok bool) {
	size := Size(kernel)
	cols, rows := size[engine.X], size[engine.Y]
	across, down, deep := make([]float64, cols), make([]float64, rows), make([]float64, size[engine.Z])
	for i, v := range kernel.Pix {
		across[i%cols] += v
		down[i/cols%rows] += v
		deep[i/cols/rows] += v
	}
	if len(deep) == 1 {
		deep[0] = 1 // without the sum's rounding, since no pass applies it
	}
	misfit := 0.0
	for i, v := range kernel.Pix {
		misfit += math.Abs(v - deep[i/cols/rows]*down[i/cols%rows]*across[i%cols])
	}
	return [3][]float64{across, down, deep}, T(1+misfit/2) == 1 || misfit < 1e-13
}
