package noise

import (
	"math"

	"gonum.org/v1/gonum/interp"
)

// Curve is the mean squared error of total variation under Gaussian noise, as a multiple of
// σ², at ρ from σ/32 up in half octaves. It is nil where that is not known.
type Curve []float64

// CurvePoints is the length of a Curve.
const CurvePoints = 25

// octave returns that of a point of a curve.
func octave(point int) float64 { return float64(point)/2 - 5 }

// curveOf sums the errors of places, for noise of a level in so many pixels.
func curveOf(places []place, level, pixels float64) Curve {
	const most, mostGrowth = 1e12, 2
	c := make(Curve, CurvePoints)
	var regret interp.AkimaSpline
	for _, p := range places {
		_ = regret.Fit(Octaves[:], p.answer[Regrets:LeastError]) // it has no error to return
		errorAt := func(octave float64) float64 {
			squared := math.Exp(2*p.answer[LeastError] + math.Expm1(min(regret.Predict(octave), 3)))
			return max(squared-ErrorFloor, squared/10)
		}
		// The least ρ leaves all of the noise. Where the levels say that this is more, the curve meets them half way.
		noise := p.noisy / p.pixels * p.variance() * math.Exp(2*(math.Log(p.survey.unit)-p.Scale))
		scale := p.Scale + math.Log(max(1, min(noise/errorAt(Octaves[0]), mostGrowth)))/4
		for i := range c {
			c[i] += min(math.Exp(2*(scale-level)), most) * p.pixels / pixels * errorAt(octave(i)+(level-scale)/math.Ln2)
		}
	}
	return c
}

// Function returns the error at any multiple of σ.
func (c Curve) Function() func(rho float64) float64 {
	var octaves, logs []float64
	for i, v := range c {
		octaves, logs = append(octaves, octave(i)), append(logs, math.Log(max(v, math.SmallestNonzeroFloat64)))
	}
	var spline interp.AkimaSpline
	_ = spline.Fit(octaves, logs)
	return func(rho float64) float64 { return math.Exp(spline.Predict(math.Log2(rho))) }
}
