package viewer

import (
	"image"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/tvpath"
)

// Precision returns the least difference between samples that the page can show.
func (l *Layer) Precision() float64 {
	least := math.Inf(1)
	for _, c := range l.Channels {
		least = min(least, c.Step)
	}
	return least
}

// AppendPicture appends the tokens of an area of m, as a tile holds them but not
// deflated. Each is the mean of the samples present in a square of that side.
// Under clip, samples are first held between 0 and 1.
func (l *Layer) AppendPicture(tokens []byte, m tvpath.Image, area image.Rectangle, side int, clip bool) []byte {
	var means Means
	var t tokenizer
	clipped := make([]float64, area.Dx())
	row := func(c, y int) []float64 {
		samples := m.Planes[c][y*m.Cols:][area.Min.X:area.Max.X]
		if !clip {
			return samples
		}
		for x, v := range samples {
			if clipped[x] = v; (v < 0 || v > 1) && engine.Finite(v) {
				clipped[x] = min(max(v, 0), 1)
			}
		}
		return clipped
	}
	tokens = t.start(tokens, l, (area.Dx()+side-1)/side)
	for top := area.Min.Y; top < area.Max.Y; top += side {
		for c := range l.Channels {
			if side == 1 {
				tokens = t.appendRow(tokens, c, row(c, top))
				continue
			}
			means.Reset(area.Dx(), side)
			for y := top; y < min(top+side, area.Max.Y); y++ {
				means.Add(0, row(c, y))
			}
			tokens = t.appendRow(tokens, c, means.Row())
		}
	}
	return tokens
}

// Means reduces rows to one that is shorter by a whole factor.
type Means struct {
	side         int
	sums, counts []float64
}

// Reset starts on rows of that length, of which side samples make one.
func (m *Means) Reset(length, side int) {
	n := (length + side - 1) / side
	m.side = side
	m.sums, m.counts = append(m.sums[:0], make([]float64, n)...), append(m.counts[:0], make([]float64, n)...)
}

// Add takes in a part of a row that starts at x.
func (m *Means) Add(x int, samples []float64) {
	for i := x / m.side; len(samples) > 0; i++ {
		n := min(len(samples), (i+1)*m.side-x)
		for _, v := range samples[:n] {
			if engine.Finite(v) {
				m.sums[i] += v
				m.counts[i]++
			}
		}
		x, samples = x+n, samples[n:]
	}
}

// Row returns the means, which are NaN where no sample was present. Reset must follow.
func (m *Means) Row() []float64 {
	for i, count := range m.counts {
		m.sums[i] /= count
	}
	return m.sums
}
