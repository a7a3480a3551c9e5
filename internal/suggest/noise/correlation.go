package noise

import (
	"example.com/exactpath/internal/engine"
)

// Correlation returns that of the noise in patches and in their counterparts, from
// the finest detail of their difference. Texture that both have could pass for it,
// so the difference must also fall short of what the model's noise would leave.
func (m Model) Correlation(patches, counterparts []Patch) float64 {
	const enough = 256               // chance sways a mean of this many by about a tenth
	var apart, both, n float64       // of the part under way
	var shares, total, parts float64 // each part counts alike in shares, however sharp its edges
	for k, p := range patches {
		for y := 0; y+1 < p.Rows; y += 2 {
			for i := y * p.Cols; i+1 < (y+1)*p.Cols; i += 2 {
				detail := func(v []float64) float64 { return (v[i]/2 - v[i+1]/2 - v[i+p.Cols]/2 + v[i+p.Cols+1]/2) / m.Sigma }
				a, b := detail(p.Pix), detail(counterparts[k].Pix)
				if !engine.Finite(a*a + b*b) {
					continue
				}
				if apart, both, n = apart+square(a-b), both+a*a+b*b, n+1; n < enough {
					continue
				}
				if both > 0 {
					shares, total, parts = shares+apart/both, total+apart/(2*enough), parts+1
				}
				apart, both, n = 0, 0, 0
			}
		}
	}
	if parts == 0 {
		return 0
	}
	return 1 - max(shares, total/m.Spectrum.power(Bands-2))/parts
}
