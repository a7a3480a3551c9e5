package simulate

import (
	"math"
	"math/rand/v2"
)

// Stripes is what a detector adds to each of its lines. It is no [Kind], since stripes are removed
// before the network sees an image.
type Stripes struct {
	// Rows says that the lines are rows, not columns.
	Rows bool
	// Fixed is the standard deviation of the offsets that all pages share, and Own that of each page's own.
	Fixed, Own float64
	// Bad is the number of lines that are further off by BadOffset, and Dead the number that read 0.
	Bad, Dead int
	BadOffset float64
}

// Add returns a page of a stack with the stripes of the detector that seed stands for.
func (s Stripes) Add(m Image, seed uint64, page int) (striped Image) {
	fixed, own := rand.New(rand.NewPCG(seed, 4)), rand.New(rand.NewPCG(seed, 5+uint64(page)))
	for _, p := range m {
		lines, lineOf := p.Cols, func(i int) int { return i % p.Cols }
		if s.Rows {
			lines, lineOf = p.Rows, func(i int) int { return i / p.Cols }
		}
		offsets, dead := make([]float64, lines), make([]bool, lines)
		for j := range offsets {
			offsets[j] = s.Fixed*fixed.NormFloat64() + s.Own*own.NormFloat64()
		}
		const apart = 4 // so that each has sound neighbours
		places := fixed.Perm(max(lines/apart-1, 0))
		for n, place := range places[:min(s.Bad+s.Dead, len(places))] {
			j := apart * (place + 1)
			offsets[j], dead[j] = offsets[j]+math.Copysign(s.BadOffset, fixed.NormFloat64()), n >= s.Bad
		}
		striped = append(striped, apply(clone(p), func(i int, v float64) float64 {
			if dead[lineOf(i)] {
				return 0
			}
			return v + offsets[lineOf(i)]
		}))
	}
	return striped
}
