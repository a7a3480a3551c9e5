package exact

import "math"

// The passes here each serve a run of edges along one axis: edge j joins u[j]
// and next[j]. A drop of NaN, to a missing pixel or over the border, is no edge.

// guessLimits decide which of the warm start's edges are cut, and which are roomy.
type guessLimits struct {
	jump, relativeJump float32 // a cut edge drops by more than jump + relativeJump·u
	spare              float32 // a roomy edge's squared load is below this
}

// guessEdgesGo turns loads in [−1, 1] into the link bits of direction 0.
func guessEdgesGo(link []links, load, u, next []float32, limits guessLimits) {
	for j := range link {
		downhill, squared := load[j]*(u[j]-next[j]), load[j]*load[j]
		cut := bit(squared == 1) & bit(downhill > limits.jump+limits.relativeJump*u[j])
		link[j] = -links(bit(downhill == downhill)) & (links(1-cut) | links(bit(squared < limits.spare))<<roomy)
	}
}

// scaleLoadsGo turns loads into flows.
func scaleLoadsGo(flow []float64, load []float32, capacity float64) {
	for j := range flow {
		flow[j] = capacity * float64(load[j])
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

// passUpwardGo adds each pixel's excess to the pixel above and takes it off the flow from there, if
// that edge is roomy. It stops after an edge that this overloads, and returns it or the number of edges.
func passUpwardGo(u, above, flow []float64, link []links, rho float64) int {
	above, flow, link = above[:len(u)], flow[:len(u)], link[:len(u)]
	for j, excess := range u {
		sent := math.Float64frombits(math.Float64bits(excess) & -uint64(link[j]>>(roomy+up)&1))
		above[j] += sent
		if flow[j] -= sent; math.Abs(flow[j]) > rho {
			return j
		}
	}
	return len(u)
}
