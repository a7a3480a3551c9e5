//go:build (amd64 || arm64) && !purego

package exact

import "example.com/exactpath/internal/sys/simd"

func guessEdges(link []links, flow []float64, load, u, next []float32, rho float64, limits guessLimits) {
	n := 0
	if simd.Vector && len(link) >= 8 {
		n = len(link) &^ 7
		guessEdgesVector(link[:n], flow[:n], load[:n], u[:n], next[:n], rho, limits.jump, limits.relativeJump, limits.spare)
	}
	guessEdgesGo(link[n:], flow[n:], load[n:], u[n:], next[n:], rho, limits)
}

func sumEdges(u, next, flow []float64, rho float64) (variation, gap float64) {
	n := 0
	var v, g [4]float64
	if simd.Vector && len(u) >= 4 {
		n = len(u) &^ 3
		sumEdgesVector(u[:n], next[:n], flow[:n], rho, &v, &g)
	}
	variation, gap = sumEdgesGo(u[n:], next[n:], flow[n:], rho)
	return variation + v[0] + v[1] + v[2] + v[3], gap + g[0] + g[1] + g[2] + g[3]
}
