//go:build !purego

package jump

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// vectored returns how many of n values the kernels take. The twins take the rest.
func vectored(n int) int {
	if !useAVX2 {
		return 0
	}
	return n / lanes * lanes
}

func reflect(g, across, up, down []float64, rho float64) {
	n := vectored(len(g))
	if n > 0 {
		reflect64AVX2(n, &g[0], &across[:n+1][0], &up[:n][0], &down[:n][0], rho)
	}
	reflectGo(g[n:], across[n:], up[n:], down[n:], rho)
}

func relax(v []float64, move []float32, from, to []float64, rho float64, most *maxima) {
	n := vectored(len(v))
	if n > 0 {
		relax64AVX2(n, &v[0], &move[:n][0], &from[:n][0], &to[:n][0], rho, relaxation, &most[0])
	}
	relaxGo(v[n:], move[n:], from[n:], to[n:], rho, most)
}

func widen(dst []float64, src []float32) {
	n := vectored(len(dst))
	if n > 0 {
		widen64AVX2(n, &dst[0], &src[:n][0])
	}
	widenGo(dst[n:], src[n:])
}
