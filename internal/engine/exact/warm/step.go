package warm

// A step is one iteration on pixels [from, to) of a row, where from and to are
// multiples of lanes. near holds the row above, the row, and the row below.
type step func(near rows, width, from, to int, sigma, tau, rho float32)

// A double is a step on doubleRows rows, and then the next a row higher and a vector to the left. That spares
// the caches a third of their traffic. near starts two rows above the first.
type double func(near rows, width, from, to int, first, second stepSize, rho float32)

const doubleRows = 3

// A Kernel is one implementation of the step for each loss.
type Kernel struct {
	Name              string
	gaussian, poisson step
	// These serve volumes.
	gaussianRun, poissonRun runStep
	// These may be nil.
	gaussianDouble, poissonDouble double
}

// Kernels lists what this processor can run, fastest first.
func Kernels() []Kernel {
	return append(vectorKernels(), Kernel{"go", gaussianGo, poissonGo, gaussianRunGo, poissonRunGo, nil, nil})
}

// clampOrZero keeps a flow within its capacity. An edge that touches a missing
// pixel or the padding, both NaN, carries nothing.
func clampOrZero(flow float32) float32 {
	if flow != flow {
		return 0
	}
	return min(max(flow, -1), 1)
}

func gaussianGo(near rows, width, from, to int, sigma, tau, _ float32) {
	above, r, below := near.at(0, width), near.at(1, width), near.at(2, width)
	left := near.flows[(planes+1)*width+from-1]
	for j := from; j < min(to, width-1); j++ {
		u := r.U[j]
		right := clampOrZero(r.Right[j] + sigma*(u-r.U[j+1]))
		down := clampOrZero(r.Down[j] + sigma*(u-below.U[j]))
		out := (right - left) + (down - above.Down[j])
		r.U[j], r.Right[j], r.Down[j] = u-tau*(u-r.W[j]+out), right, down
		left = right
	}
}

// poissonGo scales each pixel's step by u and each edge's by 1/u, which makes
// the iteration equally fast in dim and bright parts.
func poissonGo(near rows, width, from, to int, sigma, tau, rho float32) {
	above, r, below := near.at(0, width), near.at(1, width), near.at(2, width)
	left := near.flows[(planes+1)*width+from-1]
	for j := from; j < min(to, width-1); j++ {
		u := r.U[j]
		right := clampOrZero(r.Right[j] + sigma*((u-r.U[j+1])/(u+r.U[j+1])))
		down := clampOrZero(r.Down[j] + sigma*((u-below.U[j])/(u+below.U[j])))
		out := (right - left) + (down - above.Down[j])
		r.U[j], r.Right[j], r.Down[j] = max(u-tau*(u-r.W[j]+u*rho*out), u/2), right, down
		left = right
	}
}

// A run is some whole rows of a slice, with their padding, and the samples around them.
type run struct {
	u, w, right, down, behind []float32
	uBelow, downAbove         []float32
	uBehind, behindInFront    []float32
	// The flows between slices move by sigmaAcross, and count with weight.
	sigma, sigmaAcross, tau, rho, weight float32
}

// A runStep is one iteration on a run. Its last sample is padding, which stays as it is.
type runStep func(r *run)

func gaussianRunGo(r *run) {
	var left float32
	for j, u := range r.u[:len(r.u)-1] {
		right := clampOrZero(r.right[j] + r.sigma*(u-r.u[j+1]))
		down := clampOrZero(r.down[j] + r.sigma*(u-r.uBelow[j]))
		behind := clampOrZero(r.behind[j] + r.sigmaAcross*(u-r.uBehind[j]))
		out := (right - left) + (down - r.downAbove[j]) + r.weight*(behind-r.behindInFront[j])
		r.u[j], r.right[j], r.down[j], r.behind[j] = u-r.tau*(u-r.w[j]+out), right, down, behind
		left = right
	}
}

func poissonRunGo(r *run) {
	var left float32
	for j, u := range r.u[:len(r.u)-1] {
		right := clampOrZero(r.right[j] + r.sigma*((u-r.u[j+1])/(u+r.u[j+1])))
		down := clampOrZero(r.down[j] + r.sigma*((u-r.uBelow[j])/(u+r.uBelow[j])))
		behind := clampOrZero(r.behind[j] + r.sigmaAcross*((u-r.uBehind[j])/(u+r.uBehind[j])))
		out := (right - left) + (down - r.downAbove[j]) + r.weight*(behind-r.behindInFront[j])
		r.u[j], r.right[j], r.down[j], r.behind[j] = max(u-r.tau*(u-r.w[j]+u*r.rho*out), u/2), right, down, behind
		left = right
	}
}
