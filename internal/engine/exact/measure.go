package exact

import (
	"image"
	"math"
	"unsafe"

	"example.com/exactpath/internal/engine"
)

// Measure returns the share of a rectangle of u in the objective and in the
// number of regions. An edge counts with the pixel that it leaves to the right or
// downward, and a region with its first pixel.
func (s *Solver) Measure(rho float64, u engine.Plane, r image.Rectangle) (objective, regions float64) {
	s.scratch = resize(s.scratch, len(u.Pix))
	sets := forest(unsafe.Slice((*int32)(unsafe.Pointer(&s.scratch[0])), len(u.Pix)))
	sets.joinEqual(u)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		var loss, variation float64
		for x, i := r.Min.X, y*u.Cols+r.Min.X; x < r.Max.X; x, i = x+1, i+1 {
			value := u.Pix[i]
			if !engine.Finite(value) {
				continue
			}
			loss += s.input.loss(s.input.Pix[i], value)
			regions += float64(bit(sets[i] == int32(i)))
			if x+1 < u.Cols && engine.Finite(u.Pix[i+1]) {
				variation += math.Abs(value - u.Pix[i+1])
			}
			if y+1 < u.Rows && engine.Finite(u.Pix[i+u.Cols]) {
				variation += math.Abs(value - u.Pix[i+u.Cols])
			}
		}
		if objective += loss; rho > 0 {
			objective += rho * variation
		}
	}
	return objective, regions
}

// joinEqual makes a set of each connected area of equal samples, under its first pixel.
func (f forest) joinEqual(u engine.Plane) {
	for start := 0; start < len(f); start += u.Cols {
		for i := start; i < start+u.Cols; i++ {
			f[i] = int32(i)
			if i > start && u.Pix[i] == u.Pix[i-1] {
				f[i] = f[i-1]
			}
			if start > 0 && u.Pix[i] == u.Pix[i-u.Cols] {
				f.union(int32(i), int32(i-u.Cols))
			}
		}
	}
}
