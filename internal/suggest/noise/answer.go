package noise

import (
	_ "embed"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/network"
)

// Octaves are the ρ at which the network gives a tile's error, as powers of 2 times its scale.
var Octaves = [...]float64{-6, -4, -2.8, -1.8, -1, -0.35, 0.3, 1, 1.8, 2.8, 4.2, 6}

// The places in the network's answer. Levels are logarithms of amplitudes.
const (
	// Regrets are log(1 + log(error / least error)) at each of the Octaves, which is finest near the least.
	Regrets = 0
	// LeastError is the level of that least error, over the tile's scale.
	LeastError = len(Octaves)
	// QuarterLevels has for each quarter what [QuarterLevel] takes.
	QuarterLevels = LeastError + 1
	// NoiseLevel is that of the tile's noise over that of its quarters, which leave out the blocks that do not vary.
	NoiseLevel = QuarterLevels + Quarters*(1+Gauges)
	// BandLevels are those of the plateau and of each band, over the noise's.
	BandLevels = NoiseLevel + 1
	// NoisyShare is the logit of the share of the pixels that have any noise.
	NoisyShare = BandLevels + 1 + Bands
	// PageCorrelation is that of the noise with the next page's.
	PageCorrelation = NoisyShare + 1
	Answers         = PageCorrelation + 1
)

// Gauges is the number of measurements that may each be the noise's level.
const Gauges = 5

// QuarterLevel returns that of the noise in a quarter, over the tile's scale, and the share of each gauge
// in it. The network says how far to trust each and what to add, so a plain measurement keeps its precision.
func QuarterLevel(answer []float64, quarter int, gauges *[Gauges]float64) (level float64, shares [Gauges]float64) {
	own := answer[QuarterLevels+quarter*(1+Gauges):][:1+Gauges]
	total := floats.LogSumExp(own[1:])
	for k, gauge := range gauges {
		shares[k] = math.Exp(own[1+k] - total)
		level += shares[k] * gauge
	}
	return level + own[0], shares
}

// ErrorFloor is added to every squared error, in squares of the tile's scale, so that each has a logarithm.
const ErrorFloor = 1e-4

// The command internal/suggest/train writes the weights.
//
//go:embed weights.bin
var weights []byte

var trained = sync.OnceValue(func() network.Network {
	n, err := network.Decode(weights)
	if err != nil {
		panic("noise: the embedded weights are damaged: " + err.Error())
	}
	return n
})
