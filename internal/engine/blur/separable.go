package blur

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// separable convolves down the columns, then along the rows, a row at a time.
type separable[T Float] struct {
	geometry
	downTaps, acrossTaps []float64
	stencils             []*stencil[T]
	lines                [][]T
	// inner serves the rows away from the ends, and along all rows.
	inner, along stencil[T]
}

func newSeparable[T Float](g geometry, down, across []float64) *separable[T] {
	m := &separable[T]{geometry: g, downTaps: down, acrossTaps: across, stencils: newStencils[T](g)}
	for range g.threads {
		m.lines = append(m.lines, make([]T, g.across.padded()+64)[(1-g.across.taps)&15:]) // so that its interior starts on a cache line
	}
	return m
}

func (m *separable[T]) convolve(dst, src []T, transpose bool, then func(row int)) {
	m.inner.reset()
	m.along.reset()
	for tap, weight := range m.downTaps {
		m.inner.add(m.down.shift(tap, transpose)*m.stride, T(weight))
	}
	for tap, weight := range m.acrossTaps {
		m.along.add(m.across.shift(tap, transpose), T(weight))
	}
	m.eachLine(m.down.n, func(worker, i int) {
		back := m.down.taps - 1 // rows, to the first term
		if transpose {
			back -= m.down.lead()
		}
		s, line := m.stencils[worker], m.lines[worker]
		if i >= m.down.taps && i < m.down.n-m.down.taps {
			m.inner.sum(interior(m.across, line), src[(i-back)*m.stride:])
		} else {
			s.reset()
			m.down.terms(i, transpose, func(tap, from int) { s.add(from*m.stride, T(m.downTaps[tap])) })
			s.sum(interior(m.across, line), src)
		}
		pad(m.across, line, transpose)
		m.along.finishRow(m.across, dst[i*m.stride:][:m.across.n], line, s.extended, transpose)
		then(i)
	})
}

// factor returns the sums of the rows and of the columns of a kernel that sums to
// 1, and whether the kernel is their outer product, to T's rounding.
func factor[T Float](kernel *engine.Kernel) (down, across []float64, ok bool) {
	down, across = make([]float64, kernel.Rows), make([]float64, kernel.Cols)
	for i, v := range kernel.Pix {
		down[i/kernel.Cols] += v
		across[i%kernel.Cols] += v
	}
	misfit := 0.0
	for i, v := range kernel.Pix {
		misfit += math.Abs(v - down[i/kernel.Cols]*across[i%kernel.Cols])
	}
	return down, across, T(1+misfit/2) == 1 || misfit < 1e-13
}
