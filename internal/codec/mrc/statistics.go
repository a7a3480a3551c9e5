package mrc

import (
	"math"

	"example.com/exactpath/internal/codec"
)

// statistics sums the finite samples that are written to it, whole and as they are stored.
// It takes them one by one, so that the sums do not depend on the bands.
type statistics struct {
	coding           codec.Coding
	count, low, high float64
	// The sums are of the differences from the first sample, lest an offset swamp them.
	first, sum, squares float64
	samples             [1024]float64
}

func newStatistics(c codec.Coding) *statistics {
	return &statistics{coding: codec.Numbers(c.Sample, c.BigEndian)}
}

func (s *statistics) Write(data []byte) (int, error) {
	size := s.coding.Sample.Size()
	for at := 0; at < len(data); at += len(s.samples) * size {
		samples := s.samples[:min(len(s.samples), (len(data)-at)/size)]
		s.coding.Decode(samples, data[at:], size)
		for _, x := range samples {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				continue
			}
			if s.count++; s.count == 1 {
				s.first, s.low, s.high = x, x, x
			}
			d := x - s.first
			s.low, s.high, s.sum, s.squares = min(s.low, x), max(s.high, x), s.sum+d, s.squares+float64(d*d)
		}
	}
	return len(data), nil
}

func (s *statistics) store(h header) {
	if s.count == 0 { // numbers that contradict each other stand for unknown ones
		h.Set(lowest, 0, -1, -2)
		h.Set(deviation, -1)
		return
	}
	shift := s.sum / s.count
	h.Set(lowest, s.low)
	h.Set(highest, s.high)
	h.Set(mean, s.first+shift)
	h.Set(deviation, math.Sqrt(max(0, s.squares/s.count-shift*shift)))
}
