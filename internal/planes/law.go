package planes

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mathext"

	"example.com/exactpath/internal/engine"
)

// The names of the laws, which are those of their tvpath.Noise.
const (
	Rician  = "rician"
	Speckle = "speckle"
)

// Law is noise that is solved as Gaussian noise is, between two rising maps. The first takes a sample into
// the solve. The second takes the mean of such samples back to the signal that has it. The zero value is no law.
//
//	         in      back
//	Rician   w       the signal whose Rice mean is u
//	Speckle  log w   exp(u + log L − ψ(L)), for L looks
//
// tvpath.NoiseLevel defines the numbers. Where Sigma is 0 there is no noise, and so no bias to take off.
type Law struct {
	Name                        string
	Sigma, Looks, Floor, Coarse float64
}

// Logarithmic reports whether the solved planes, their σ and their ρ have no unit.
func (l Law) Logarithmic() bool { return l.Name == Speckle }

// Forward maps samples in place. One that has no logarithm becomes missing, unless there is a floor.
func (l Law) Forward(pix []float64) {
	for i := 0; l.Name != "" && i < len(pix); i++ {
		if v := pix[i]; v < l.Floor && engine.Finite(v) {
			pix[i] = l.Floor
		}
	}
	if l.Logarithmic() {
		eachValue(pix, math.Log)
	}
}

// eachValue maps the finite samples. Those of a flat region take one call.
func eachValue(pix []float64, f func(float64) float64) {
	from, to := math.NaN(), 0.0
	for i, v := range pix {
		if v != from {
			if !engine.Finite(v) {
				continue
			}
			from, to = v, f(v)
		}
		pix[i] = to
	}
}

func (l Law) backToSignal(u []float64) {
	if l.Sigma > 0 {
		eachValue(u, l.signal)
	}
}

func backToIntensity(u []float64, lift float64) {
	eachValue(u, func(v float64) float64 { return engine.Bounded(math.Exp(v + lift)) })
}

func restoreMissing(result, input []float64) {
	for i, v := range result {
		if !engine.Finite(v) {
			result[i] = input[i]
		}
	}
}

// Undo takes a result that was solved at rho back to its solved plane, in place. It
// returns the value below which the result does not tell that plane's samples apart.
func (l Law) Undo(result []float64, rho, zWeight float64) (least float64) {
	switch lift := l.lift(rho, zWeight); {
	case l.Logarithmic():
		eachValue(result, func(v float64) float64 { return math.Log(v) - lift })
	case l.Sigma > 0:
		eachValue(result, l.magnitude)
		return RayleighMean * l.Sigma
	}
	return math.Inf(-1)
}

// Slope returns the steepest that the way back is, for solved samples up to highest.
func (l Law) Slope(highest float64) float64 {
	switch {
	case l.Logarithmic():
		return max(engine.Bounded(math.Exp(highest+l.lift(math.Inf(1), 0))), math.SmallestNonzeroFloat64)
	case l.Sigma > 0:
		return rice().chordSlope
	}
	return 1
}

// lift returns what the logarithms of speckle lack once they are smoothed at rho. Speckle that is
// left makes up for its own share, so an even area keeps its mean along the whole path.
func (l Law) lift(rho, zWeight float64) float64 {
	if l.Looks == 0 || l.Sigma == 0 {
		return 0
	}
	// The share that is left falls as exp(−fall·t − bend·t²), within 0.025 on simulated even ground of 1 to 10 looks.
	const fall, bend = 4.7, 0.7
	t := rho * (1 + zWeight/2) / l.Sigma / math.Sqrt(max(l.Coarse, 1))
	return (math.Log(l.Looks) - mathext.Digamma(l.Looks)) * -math.Expm1(-t*(fall+bend*t))
}

// FewestLooks is the least number: that of the square of a real signal. The lift grows without bound below it.
const FewestLooks = 0.5

// LogSpread returns the standard deviation of the logarithm of speckle, √ψ′(L).
func LogSpread(looks float64) float64 { return math.Sqrt(mathext.Zeta(2, looks)) }

// LogSkew returns its skewness.
func LogSkew(looks float64) float64 {
	return -2 * mathext.Zeta(3, looks) / math.Pow(LogSpread(looks), 3)
}

// The mean and the variance of the magnitude of noise alone, in units of σ.
const (
	RayleighMean     = math.SqrtPi / math.Sqrt2
	RayleighVariance = 2 - math.Pi/2
)

// faintest is the signal, in σ, below which the way back is a chord. The true inverse rises
// vertically from the floor: it would blow up what noise is left in air, and no error would be bounded.
const faintest = 2.0 / 3

// riceTable holds mean² − signal², in σ², at even steps of σ²/mean² from 0 to the floor. It is nearly straight.
type riceTable struct {
	excess               [1025]float64
	chordEnd, chordSlope float64
}

var rice = sync.OnceValue(func() *riceTable {
	t := &riceTable{chordEnd: RiceMean(faintest)}
	t.chordSlope = faintest / (t.chordEnd - RayleighMean)
	t.excess[0] = 1
	for i := 1; i < len(t.excess); i++ {
		meanSquared := math.Pi / 2 * float64(len(t.excess)-1) / float64(i)
		excess := t.excess[i-1]
		for range 12 { // each step gains a factor of 4 or more
			signalSquared := max(meanSquared-excess, 0)
			excess = math.Pow(RiceMean(math.Sqrt(signalSquared)), 2) - signalSquared
		}
		t.excess[i] = excess
	}
	return t
})

// excessAt takes σ over the mean.
func (t *riceTable) excessAt(share float64) float64 {
	last := len(t.excess) - 1
	at := min(share*share*math.Pi/2, 1) * float64(last)
	i := min(int(at), last-1)
	return t.excess[i] + (at-float64(i))*(t.excess[i+1]-t.excess[i])
}

// signal returns the one whose magnitudes have that mean.
func (l Law) signal(mean float64) float64 {
	t, share := rice(), l.Sigma/mean
	if mean < t.chordEnd*l.Sigma {
		return max(0, mean-RayleighMean*l.Sigma) * t.chordSlope
	}
	return mean * math.Sqrt(1-share*share*t.excessAt(share))
}

// magnitude is the inverse of signal.
func (l Law) magnitude(signal float64) float64 {
	t, mean := rice(), math.Hypot(signal, l.Sigma)
	if signal < faintest*l.Sigma {
		return RayleighMean*l.Sigma + signal/t.chordSlope
	}
	for range 24 { // each step gains a factor of 4 or more
		mean = math.Hypot(signal, l.Sigma*math.Sqrt(t.excessAt(l.Sigma/mean)))
	}
	return mean
}

// RiceVariance returns that of magnitudes with this mean, both in units of σ.
func RiceVariance(mean float64) float64 { return 2 - rice().excessAt(1/max(mean, RayleighMean)) }

// RiceMean returns the mean magnitude of a signal in complex noise, both in units of σ.
func RiceMean(signal float64) float64 {
	const asymptotic = 12 // from which three terms are right to 1e-8
	x := signal * signal / 2
	if signal > asymptotic {
		return signal * (1 + 1/(4*x) + 1/(32*x*x) + 3/(128*x*x*x))
	}
	// Kummer's series of e⁻ˣ·₁F₁(3/2; 1; x), whose terms are all positive.
	sum := 1.0
	for k, term := 1.0, 1.0; term > 1e-17*sum; k++ {
		term *= (k + 0.5) * x / (k * k)
		sum += term
	}
	return RayleighMean * math.Exp(-x) * sum
}
