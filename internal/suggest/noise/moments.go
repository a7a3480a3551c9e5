package noise

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// Moments describes the samples of a square that varies and has none missing.
type Moments struct {
	Mean, Deviation, Skew float64
	// Finest is the deviation of white noise that has as much of the finest detail.
	Finest float64
	// Tied is the share of the samples that equal their left neighbour, and Dark that of those at or below 0.
	Tied, Dark float64
}

// Squares returns the moments of at most about so many squares of an even side, spread over the patches.
func Squares(patches []Patch, side, most int) (all []Moments) {
	count := 0
	for _, p := range patches {
		count += p.Rows / side * (p.Cols / side)
	}
	pix, due := make([]float64, side*side), 0.0
	for _, p := range patches {
		for i, across := 0, p.Cols/side; i < p.Rows/side*across; i++ {
			if due += float64(most) / float64(count); due < 1 {
				continue
			}
			due--
			for y := range side {
				copy(pix[y*side:][:side], p.Pix[(i/across*side+y)*p.Cols+i%across*side:])
			}
			if m := momentsOf(pix, side); m.Deviation > 0 && engine.Finite(m.Skew) {
				all = append(all, m)
			}
		}
	}
	return all
}

func momentsOf(pix []float64, side int) (m Moments) {
	each := 1 / float64(len(pix))
	var unit, second, third, finest float64 // powers of the samples themselves could overflow
	for i, v := range pix {
		m.Mean, unit = m.Mean+each*v, unit+each*math.Abs(v-pix[0])
		if v <= 0 {
			m.Dark += each
		}
		if i > 0 && v == pix[i-1] {
			m.Tied += each
		}
	}
	scale := 1 / unit
	for _, v := range pix {
		off := (v - m.Mean) * scale
		second, third = second+off*off, third+off*off*off
	}
	for top := 0; top < len(pix); top += 2 * side {
		for i := top; i < top+side; i += 2 {
			finest += square((pix[i] - pix[i+1] - pix[i+side] + pix[i+side+1]) * scale)
		}
	}
	m.Deviation, m.Finest = unit*math.Sqrt(second/float64(len(pix)-1)), unit*math.Sqrt(each*finest)
	m.Skew = third / second / math.Sqrt(each*second)
	return m
}
