package blur

import (
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"

	"example.com/exactpath/internal/engine"
)

// spectral convolves the extended image on a torus by FFT. The torus is padded to
// sides with no prime factor above 5, since others are many times slower.
type spectral[T Float] struct {
	geometry
	height, width int          // of the torus
	rowSpectra    []complex128 // one half spectrum for each extended row
	response      []complex128 // the kernel's spectrum, column by column
	workers       []*fftWorker
}

type fftWorker struct {
	rowFFT    *fourier.FFT
	columnFFT *fourier.CmplxFFT
	row       []float64
	column    []complex128
}

func newSpectral[T Float](g geometry, kernel *engine.Kernel) *spectral[T] {
	m := &spectral[T]{geometry: g, height: smoothSize(g.down.extended()), width: smoothSize(g.across.extended())}
	m.rowSpectra = make([]complex128, g.down.extended()*m.frequencies())
	m.response = make([]complex128, m.height*m.frequencies())
	for range g.threads {
		m.workers = append(m.workers, &fftWorker{
			rowFFT: fourier.NewFFT(m.width), row: make([]float64, m.width),
			columnFFT: fourier.NewCmplxFFT(m.height), column: make([]complex128, m.height),
		})
	}
	// K correlates with the kernel turned half round, and Kᵀ convolves with it.
	w, last := m.workers[0], len(kernel.Pix)-1
	for i := range kernel.Rows {
		for j := range kernel.Cols {
			w.row[j] = kernel.Pix[last-i*kernel.Cols-j] / float64(m.height*m.width)
		}
		w.rowFFT.Coefficients(m.rowSpectrum(i), w.row)
	}
	for f := range m.frequencies() {
		copy(m.response[f*m.height:], m.columnSpectrum(w, f, kernel.Rows))
	}
	return m
}

func (m *spectral[T]) convolve(dst, src []T, transpose bool, then func(row int)) {
	rowsIn, rowsOut := m.down.extended(), m.down.n
	if transpose {
		rowsIn, rowsOut = rowsOut, rowsIn
	}
	m.eachLine(rowsIn, func(worker, i int) { m.transformRow(m.workers[worker], i, src, transpose) })
	m.eachLine(m.frequencies(), func(worker, f int) {
		w := m.workers[worker]
		column := m.columnSpectrum(w, f, rowsIn)
		for i, gain := range m.response[f*m.height:][:m.height] {
			if !transpose {
				gain = cmplx.Conj(gain)
			}
			column[i] *= gain
		}
		for i, v := range w.columnFFT.Sequence(column, column)[:rowsOut] {
			m.rowSpectra[i*m.frequencies()+f] = v
		}
	})
	m.eachLine(m.down.n, func(worker, i int) { m.restoreRow(m.workers[worker], i, dst, transpose) })
	m.eachLine(m.down.n, func(_, i int) { then(i) })
}

// transformRow stores the spectrum of row i: of the mirrored image for K, of the
// image among zeros for Kᵀ.
func (m *spectral[T]) transformRow(w *fftWorker, i int, src []T, transpose bool) {
	clear(w.row)
	cols := m.across.n
	if transpose {
		convert(w.row[:cols], src[i*m.stride:])
	} else {
		convert(w.row[m.across.lead():][:cols], src[m.down.source(i)*m.stride:])
		mirror(m.across, w.row)
	}
	w.rowFFT.Coefficients(m.rowSpectrum(i), w.row)
}

// restoreRow writes row i of the result, folding the margins in for Kᵀ.
func (m *spectral[T]) restoreRow(w *fftWorker, i int, dst []T, transpose bool) {
	dst = dst[i*m.stride:][:m.across.n]
	if !transpose {
		convert(dst, w.rowFFT.Sequence(w.row, m.rowSpectrum(i)))
		return
	}
	own := i + m.down.lead()
	m.down.places(i, func(place int) {
		if place != own {
			cmplxs.Add(m.rowSpectrum(own), m.rowSpectrum(place))
		}
	})
	convert(dst, fold(m.across, w.rowFFT.Sequence(w.row, m.rowSpectrum(own))))
}

// columnSpectrum transforms frequency f of the first rows, the rest being zero.
func (m *spectral[T]) columnSpectrum(w *fftWorker, f, rows int) []complex128 {
	for i := range rows {
		w.column[i] = m.rowSpectra[i*m.frequencies()+f]
	}
	clear(w.column[rows:])
	return w.columnFFT.Coefficients(w.column, w.column)
}

func (m *spectral[T]) frequencies() int { return m.width/2 + 1 }

func (m *spectral[T]) rowSpectrum(i int) []complex128 {
	return m.rowSpectra[i*m.frequencies():][:m.frequencies()]
}

func convert[To, From Float](dst []To, src []From) {
	for j := range dst {
		dst[j] = To(src[j])
	}
}

// smoothSize returns the least number from n up with no prime factor above 5.
func smoothSize(n int) int {
	for n = max(n, 2); ; n++ {
		rest := n
		for _, prime := range [...]int{2, 3, 5} {
			for rest%prime == 0 {
				rest /= prime
			}
		}
		if rest == 1 {
			return n
		}
	}
}

// portableTapsPerFFT is about how many kernel samples cost as much as the FFT
// method, without vector instructions.
const portableTapsPerFFT = 150
