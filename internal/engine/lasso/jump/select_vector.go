//go:build (amd64 || arm64) && !purego

package jump

import "example.com/exactpath/internal/sys/simd"

// vectored returns how many of n values the kernels take. The twins take the rest.
func vectored(n int) int {
	if !simd.Vector {
		return 0
	}
	return n / lanes * lanes
}

func reflect(g, across, up, down []float64, rho float64) {
	n := vectored(len(g))
	if n > 0 {
		reflect64Vector(n, &g[0], &across[:n+1][0], &up[:n][0], &down[:n][0], rho)
	}
	reflectGo(g[n:], across[n:], up[n:], down[n:], rho)
}

func relax(v []float64, move []float32, from, to []float64, rho float64, most *maxima) {
	n := vectored(len(v))
	if n > 0 {
		relax64Vector(n, &v[0], &move[:n][0], &from[:n][0], &to[:n][0], rho, relaxation, &most[0])
	}
	relaxGo(v[n:], move[n:], from[n:], to[n:], rho, most)
}

func widen(dst []float64, src []float32) {
	n := vectored(len(dst))
	if n > 0 {
		widen64Vector(n, &dst[0], &src[:n][0])
	}
	widenGo(dst[n:], src[n:])
}
