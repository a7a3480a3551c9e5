//go:build (amd64 || arm64) && !purego

package exact

import "example.com/exactpath/internal/sys/simd"

func guessEdges(link []links, load, u, next []float32, limits guessLimits) {
	n := 0
	if simd.Vector && len(link) >= 8 {
		n = len(link) &^ 7
		guessEdgesVector(link[:n], load[:n], u[:n], next[:n], limits.jump, limits.relativeJump, limits.spare)
	}
	guessEdgesGo(link[n:], load[n:], u[n:], next[n:], limits)
}

func scaleLoads(flow []float64, load []float32, capacity float64) {
	n := 0
	if simd.Vector && len(flow) >= 4 {
		n = len(flow) &^ 3
		scaleLoadsVector(flow[:n], load[:n], capacity)
	}
	scaleLoadsGo(flow[n:], load[n:], capacity)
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

func passDownhill(u, next, flow []float64, link []links, d direction, scale, margin float64) int {
	n := 0
	if simd.Vector && len(u) >= 4 {
		n = len(u) &^ 3
		n = passDownhillVector(u[:n], next[:n], flow[:n], link[:n], 0x0001000100010001<<d, scale, margin)
	}
	return n + passDownhillGo(u[n:], next[n:], flow[n:], link[n:], d, scale, margin)
}

func subtractOutflow(u, w []float64, f *flows, centre float64) {
	n := 0
	if simd.Vector && len(u) >= 4 {
		n = len(u) &^ 3
		subtractOutflowVector(u[:n], w[:n], &f[0][:n][0], &f[1][:n][0], &f[2][:n][0], &f[3][:n][0], &f[4][:n][0], &f[5][:n][0], centre)
	}
	subtractOutflowGo(u, w, f, centre, n)
}

func sumPixels(u, w []float64, f *flows, size float64) (s pixelSums) {
	n := 0
	var lanes [5][4]float64
	if simd.Vector && len(u) >= 4 {
		n = len(u) &^ 3
		sumPixelsVector(u[:n], w[:n], &f[0][:n][0], &f[1][:n][0], &f[2][:n][0], &f[3][:n][0], &f[4][:n][0], &f[5][:n][0], size, &lanes)
	}
	for k := range 4 {
		s.misfits, s.excesses, s.imbalance = s.misfits+lanes[0][k], s.excesses+lanes[1][k], s.imbalance+lanes[2][k]
		s.mostWithin, s.mostAcross = max(s.mostWithin, lanes[3][k]), max(s.mostAcross, lanes[4][k])
	}
	s.addGo(u, w, f, size, n)
	return s
}

func passUpward(u, above, flow []float64, link []links, rho float64) int {
	n := 0
	if simd.Vector && len(u) >= 4 {
		n = len(u) &^ 3
		n = passUpwardVector(u[:n], above[:n], flow[:n], link[:n], &roomyUpward, rho)
	}
	return n + passUpwardGo(u[n:], above[n:], flow[n:], link[n:], rho)
}

// roomyUpward picks each lane's bit out of four pixels' links.
var roomyUpward = [4]uint64{1 << (roomy + up), 1 << (roomy + up + 16), 1 << (roomy + up + 32), 1 << (roomy + up + 48)}
