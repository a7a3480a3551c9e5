package planes

import (
	"math"
	"testing"
)

// slowRiceMean integrates the magnitude over the plane of the noise.
func slowRiceMean(signal float64) (mean float64) {
	const step, reach = 0.02, 7
	for x := step/2 - reach; x < reach; x += step {
		for y := step / 2; y < reach; y += step {
			mean += math.Hypot(signal+x, y) * math.Exp(-(x*x+y*y)/2) * step * step / math.Pi
		}
	}
	return mean
}

func TestRicianWayBackInvertsTheMean(t *testing.T) {
	l := Law{Name: Rician, Sigma: 3}
	for _, signal := range []float64{0, 0.7, 1, 2.5, 11.9, 12.1, 80} {
		mean := slowRiceMean(signal)
		if got := RiceMean(signal); math.Abs(got-mean) > 1e-5 {
			t.Errorf("the mean of %g is %g, want %g", signal, got, mean)
		}
		if got := l.signal(3*mean) / 3; math.Abs(got-signal) > 1e-4 {
			t.Errorf("%g comes back as %g", signal, got)
		}
		if got, want := RiceVariance(mean), signal*signal+2-mean*mean; math.Abs(got-want) > 1e-4 {
			t.Errorf("the variance at %g is %g, want %g", signal, got, want)
		}
	}
}

func TestWayBackRisesWithinItsSlopeAndIsUndone(t *testing.T) {
	const step, highest, rho = 1e-3, 6.0, 0.4
	for _, l := range []Law{{Name: Rician, Sigma: 1.5}, {Name: Speckle, Sigma: LogSpread(1), Looks: 1}, {Name: Speckle}} {
		m, u := Map{Channels: 1, Law: l}, make([]float64, highest/step+1)
		for i := range u {
			u[i] = float64(i) * step
		}
		m.At([]float64{rho}, nil).Inverse([][]float64{u}, nil, false)
		for i := 1; i < len(u); i++ {
			if rise := u[i] - u[i-1]; rise < 0 || rise > (1+1e-6)*step*m.ErrorGain(highest) {
				t.Fatalf("%+v rises by %g at %g, and its gain is %g", l, rise/step, float64(i)*step, m.ErrorGain(highest))
			}
		}
		least := l.Undo(u, rho, 0)
		for i, got := range u {
			if want := max(float64(i)*step, least); math.Abs(got-want) > 1e-9 {
				t.Fatalf("%+v: %g is undone to %g", l, want, got)
			}
		}
	}
}
