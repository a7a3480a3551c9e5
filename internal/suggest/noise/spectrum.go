package noise

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/exactpath/internal/engine"
)

// Bands is the number of rings that a block's frequencies are grouped in.
const Bands = 7

// Spectrum gives the noise's power in each of the Bands, from low frequency to
// high, as a multiple of its variance. Nil is white.
type Spectrum []float64

// bandOf gives the band of each coefficient. The block's mean is in band 0.
var bandOf = func() (bands [area]int) {
	outerRadii := []float64{1.5, 2.5, 3.7, 5.1, 6.5, 8}
	for i := range bands {
		bands[i], _ = slices.BinarySearch(outerRadii, math.Hypot(float64(i/side), float64(i%side)))
	}
	return bands
}()

// bandSizes and groupSizes count the coefficients, without the block's mean.
var bandSizes, groupSizes = func() (byBand [Bands]float64, byGroup [groups]float64) {
	for _, band := range bandOf[1:] {
		byBand[band]++
		byGroup[groupOf[band]]++
	}
	return byBand, byGroup
}()

func (s Spectrum) power(band int) float64 {
	if s == nil {
		return 1
	}
	return s[band]
}

func (s Spectrum) variance(plateau float64) float64 {
	sum := plateau
	for _, band := range bandOf[1:] {
		sum += s.power(band)
	}
	return sum / area
}

// Coarse returns the power at the scale of a few pixels, which is what a
// denoiser near its best strength fits.
func (s Spectrum) Coarse() float64 { return (s.power(1) + s.power(2)) / 2 }

// Draw fills dst with noise of mean 0, variance 1 and this spectrum. It draws
// signs, not normal numbers, because they estimate a trace with less variance.
func (m Model) Draw(dst engine.Plane, rng *rand.Rand) {
	s := m.Spectrum
	sign := func() float64 { return float64(2*rng.IntN(2) - 1) }
	if s == nil {
		for i := range dst.Pix {
			dst.Pix[i] = sign()
		}
		return
	}
	for top := 0; top < dst.Rows; top += side {
		for left := 0; left < dst.Cols; left += side {
			var b [area]float64
			for i := range b {
				b[i] = sign() * math.Sqrt(s[bandOf[i]])
			}
			// The blocks are independent, so their means carry the power at lower frequencies,
			// and a little more for what their edges break up.
			b[0] = sign() * math.Sqrt(1.2*max(m.Plateau, s[0]))
			transform(&b, &inverseCosines)
			for y := top; y < min(top+side, dst.Rows); y++ {
				copy(dst.Pix[y*dst.Cols+left:(y+1)*dst.Cols], b[(y-top)*side:][:side])
			}
		}
	}
}
