package suggest

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/exactpath/internal/planes"
)

func TestSteinKernelGivesTheCovariance(t *testing.T) {
	const samples = 200000
	for _, looks := range []float64{0.5, 1, 4, 900} {
		kernel, speckle := steinKernel(looks), distuv.Gamma{Alpha: looks, Beta: 1, Src: rand.NewPCG(1, 2)}
		var mean, covariance, estimate float64 // the last two for f(n) = min(n + 1, 0)
		for range samples {
			n := (math.Log(speckle.Rand()) - mathext.Digamma(looks)) / planes.LogSpread(looks)
			if mean += kernel(n) / samples; n < -1 {
				covariance, estimate = covariance+n*(n+1)/samples, estimate+kernel(n)/samples
			}
		}
		if !(math.Abs(mean-1) < 0.02 && math.Abs(estimate/covariance-1) < 0.04) {
			t.Errorf("%g looks: the kernel's mean is %g, and it gives %g for %g", looks, mean, estimate, covariance)
		}
	}
}
