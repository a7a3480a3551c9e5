//go:build !(amd64 || arm64) || purego

package group

var (
	distances, below         = distancesGo, belowGo
	centred, gather, scatter = centredGo, gatherGo, scatterGo
	multiply, sweep, weigh   = multiplyGo, sweepGo, weighGo
)
