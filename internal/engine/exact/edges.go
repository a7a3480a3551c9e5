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

// passDownhillGo returns the first edge that is cut and does not clearly run downhill, or the number of edges.
// With scale as 1/ρ, it is clear if the flow times the drop exceeds margin·(1 + u²).
func passDownhillGo(u, next, flow []float64, link []links, d direction, scale, margin float64) int {
	next, flow, link = next[:len(u)], flow[:len(u)], link[:len(u)]
	for j, value := range u {
		size, downhill := value*scale, (flow[j]*scale)*((value-next[j])*scale)
		if bit(link[j]>>(d&7)&1 == 0)&^bit(downhill > margin*(1+size*size)) != 0 {
			return j
		}
	}
	return len(u)
}
