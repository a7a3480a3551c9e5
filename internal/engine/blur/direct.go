package blur

import "example.com/exactpath/internal/engine"

// direct sums over the kernel's non-zero samples.
type direct[T Float] struct {
	geometry
	kernelRows [][]kernelSample[T]
	stencils   []*stencil[T]
	lines      []T // the source, each row padded
}

type kernelSample[T Float] struct {
	col    int
	weight T
}

func directValues(g geometry) int { return g.deep.n * g.down.n * g.across.padded() }

func newDirect[T Float](g geometry, kernel *engine.Kernel) *direct[T] {
	m := &direct[T]{
		geometry:   g,
		kernelRows: make([][]kernelSample[T], kernel.Rows),
		stencils:   newStencils[T](g),
		lines:      make([]T, directValues(g)),
	}
	for i, v := range kernel.Pix {
		// The far tails of a computed kernel would only breed slow subnormal products.
		if row := i / kernel.Cols; v > 1e-20 || v < -1e-20 {
			m.kernelRows[row] = append(m.kernelRows[row], kernelSample[T]{i % kernel.Cols, T(v)})
		}
	}
	return m
}

func (m *direct[T]) convolve(dst, src []T, transpose bool, then func(row int)) {
	width, height := m.across.padded(), m.down.n
	m.eachLine(m.deep.n*height, func(_, i int) {
		line := m.lines[i*width:][:width]
		copy(interior(m.across, line), src[m.offset(i/height, i%height):])
		pad(m.across, line, transpose)
	})
	m.eachLine(m.deep.n*height, func(worker, i int) {
		s := m.stencils[worker]
		s.reset()
		m.deep.terms(i/height, transpose, func(slice, z int) {
			m.down.terms(i%height, transpose, func(row, y int) {
				for _, k := range m.kernelRows[slice*m.down.taps+row] {
					s.add((z*height+y)*width+m.across.shift(k.col, transpose), k.weight)
				}
			})
		})
		s.finishRow(m.across, dst[m.offset(i/height, i%height):][:m.across.n], m.lines, s.extended, transpose)
		then(i)
	})
}
