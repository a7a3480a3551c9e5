package exact

import (
	"math"
	"unsafe"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/parallel"
)

// Measure returns the share of a part of u in the objective and in the number of
// regions. An edge counts with the first of its two pixels, and so does a region.
func (s *Solver) Measure(rho float64, u []float64, part engine.Box) (objective, regions float64) {
	s.scratch = resize(s.scratch, len(u))
	sets := forest(unsafe.Slice((*int32)(unsafe.Pointer(&s.scratch[0])), len(u)))
	all := s.input.given
	s.label = sets
	strides, weights := engine.Point{1, all[engine.X].To, len(u) / all[engine.Z].To}, [...]float64{1, 1, s.input.ZWeight}
	sets.joinEqual(u, all, strides, s.input.ZWeight > 0)
	for at := range part.Rows() {
		var loss, variation float64
		for i := all.Index(at); at[engine.X] < part[engine.X].To; at[engine.X], i = at[engine.X]+1, i+1 {
			if !engine.Finite(u[i]) {
				continue
			}
			loss += s.input.loss(s.input.Pix[i], u[i])
			regions += float64(bit(sets[i] == int32(i)))
			for axis, stride := range strides {
				if at[axis]+1 < all[axis].To && engine.Finite(u[i+stride]) {
					variation += weights[axis] * math.Abs(u[i]-u[i+stride])
				}
			}
		}
		if objective += loss; rho > 0 {
			objective += rho * variation
		}
	}
	return objective, regions
}

// SumOverRegions implements engine.Regions. A region gets the mean of its noise, so with
// the variances as weights this is the solution's covariance with white noise.
func (s *Solver) SumOverRegions(weight func(i int) float64) (sum float64) {
	if s.label == nil {
		return weight(0)
	}
	const run = 1 << 15 // fixed, so that the sum rounds alike at any thread count
	sums := make([]float64, (len(s.label)+run-1)/run)
	parallel.For(s.threads, len(sums), func(_, k int) {
		var own float64
		for i := k * run; i < min((k+1)*run, len(s.label)); i++ {
			if s.label[i] == int32(i) && engine.Finite(s.input.Pix[i]) {
				own += weight(i)
			}
		}
		sums[k] = own
	})
	for _, own := range sums {
		sum += own
	}
	return sum
}

// joinEqual makes a set of each connected area of equal samples, under its first pixel.
func (f forest) joinEqual(u []float64, all engine.Box, strides engine.Point, joinsSlices bool) {
	for at := range all.Rows() {
		start, row, slice := all.Index(at), strides[engine.Y], strides[engine.Z]
		for i := start; i < start+row; i++ {
			f[i] = int32(i)
			if i > start && u[i] == u[i-1] {
				f[i] = f[i-1]
			}
			if at[engine.Y] > 0 && u[i] == u[i-row] {
				f.union(int32(i), int32(i-row))
			}
			if joinsSlices && at[engine.Z] > 0 && u[i] == u[i-slice] {
				f.union(int32(i), int32(i-slice))
			}
		}
	}
}
