package rowstep

import "math"

// SlopeRow is one row of the planes that a blur adds, each of Stride(cols) values.
type SlopeRow[T Float] struct {
	Slope   []T       // of the loss
	Blurred []T       // Ku
	Data    []T       // what Ku should be
	Weight  []float32 // of Sigma; zero removes the pixel's loss
}

// Ascend takes a proximal step of size Sigma on the first cols slopes, toward the
// loss's derivative at Blurred. It replaces Blurred by the slope extrapolated by
// Gamma. Of Kind it reads only Poisson.
func Ascend[T Float](p *Params[T], row *SlopeRow[T], cols int) {
	if !ascendVectors(p, row, cols) {
		ascendGo(p, row, cols)
	}
}

// ascendGo is the portable twin of the assembly.
func ascendGo[T Float](p *Params[T], row *SlopeRow[T], cols int) {
	blurred, data, weight := row.Blurred[:cols], row.Data[:cols], row.Weight[:cols]
	for j, y := range row.Slope[:cols] {
		x, w, sigma := blurred[j], data[j], p.Sigma*T(weight[j])
		var move T
		if p.Kind&Poisson == 0 {
			move = sigma * (x - w - y) / (1 + sigma)
		} else {
			// The lesser root of move = σ·(x − w/(q − move)), in the form that does not cancel.
			q := max(1-y, 0)
			half := (q - sigma*x) / 2
			move = sigma * (x*q - w) / max(q-half+T(math.Sqrt(float64(half*half+sigma*w))), tiny)
		}
		row.Slope[j], blurred[j] = y+move, y+move+p.Gamma*move
	}
}
