package jump

import "math"

// These are the Go twins of the kernels. The first slice of each sets the length.

func clip(v, rho float64) float64 { return max(-rho, min(v, rho)) }

// mirror returns 2z − v.
func mirror(v, rho float64) float64 { return 2*clip(v, rho) - v }

// reflectGo sets g to Dᵀ(2z − v). The edges to the left and right of g[i] are across[i] and across[i+1].
func reflectGo(g, across, up, down []float64, rho float64) {
	for i := range g {
		v := across[i] - across[i+1] + up[i] - down[i]
		z := clip(across[i], rho) - clip(across[i+1], rho) + clip(up[i], rho) - clip(down[i], rho)
		g[i] = 2*z - v
	}
}

// maxima gathers the largest of some numbers, lane by lane.
type maxima = [lanes]float64

const lanes = 4

// relaxGo moves v on the edges that run from the potentials from to the potentials to.
func relaxGo(v []float64, move []float32, from, to []float64, rho float64, most *maxima) {
	largest := most[0]
	for i := range v {
		residual := to[i] - from[i] - clip(v[i], rho)
		v[i], move[i] = v[i]+relaxation*residual, float32(residual)
		largest = max(largest, math.Abs(residual))
	}
	most[0] = largest
}

func widenGo(dst []float64, src []float32) {
	for i := range dst {
		dst[i] = float64(src[i])
	}
}
