package exact

import "math"

// The passes here each serve a run of edges along one axis: edge j joins u[j]
// and next[j]. A drop of NaN, to a missing pixel or over the border, is no edge.

// guessLimits decide which of the warm start's edges are cut, and which are roomy.
type guessLimits struct {
	jump, relativeJump float32 // a cut edge drops by more than jump + relativeJump·u
	spare              float32 // a roomy edge's squared load is below this
}

// guessEdgesGo turns loads in [−1, 1] into flows, and into the link bits of direction 0.
func guessEdgesGo(link []links, flow []float64, load, u, next []float32, rho float64, limits guessLimits) {
	for j := range link {
		downhill, squared := load[j]*(u[j]-next[j]), load[j]*load[j]
		cut := bit(squared == 1) & bit(downhill > limits.jump+limits.relativeJump*u[j])
		link[j] = -links(bit(downhill == downhill)) & (links(1-cut) | links(bit(squared < limits.spare))<<roomy)
		flow[j] = rho * float64(load[j])
	}
}

// sumEdgesGo returns Σ|drop|, and the edges' share of the duality gap.
func sumEdgesGo(u, next, flow []float64, rho float64) (variation, gap float64) {
	for j := range u {
		if drop := u[j] - next[j]; drop == drop {
			variation += math.Abs(drop)
			gap += float64(rho*math.Abs(drop)) - float64(flow[j]*drop) // unfused, so a full edge adds exactly 0
		}
	}
	return variation, gap
}
