// Package rowstep does one primal–dual iteration on one row of an image or a volume:
//
//	z⁺ = project(z + σ·Du)       the penalty's part
//	z̄  = z⁺ + γ·(z⁺ − z)
//	u⁺ = descend(u, −ρ·Dᵀz̄)      the loss's part
//
// where (Du) on an edge is a pixel minus its right or lower neighbour, so that the
// flow z runs downhill. In a volume there is also β times the pixel minus the one
// behind it, in the next slice. Any penalty joins any loss. A row is stepped after
// those above it and in front of it, and can start its next iteration once those below
// and behind have finished this one. Under a blur the loss is linear here, and Ascend
// moves its slope.
package rowstep

import "math"

// Float is the precision of an iteration.
type Float interface{ float32 | float64 }

// Kind selects the parts. Zero is the anisotropic penalty with the loss
// ½(u − data)² and the same steps everywhere.
type Kind int

// The bits of a Kind. The assembly's generator repeats them.
const (
	// Isotropic bounds a pixel's flows together.
	Isotropic Kind = 1 << iota
	// Weighted scales σ edge by edge and, for Poisson and Linear, τ pixel by pixel.
	Weighted
	// Poisson selects the loss u − data·log u. It needs Weighted.
	Poisson
	// Linear selects the loss data·u, with u ≥ Floor.
	Linear
	// Rough allows a faster projection that is right to 14 bits.
	Rough
	// Volume adds the edges between slices.
	Volume
)

// Params are the constants of one iteration.
type Params[T Float] struct {
	Kind                   Kind
	Sigma, Tau, Rho, Gamma T
	Floor                  T
	// For a Volume: β, and the step that multiplies a plain difference between
	// slices. The isotropic projection needs that to be β·Sigma.
	Beta, DeepSigma T
}

// Row is one row of every plane. Each slice holds Stride(cols) values, of which
// those past cols are scratch.
type Row[T Float] struct {
	U           []T
	Right, Down []T // the flow out of each pixel, at most 1
	Data        []T
	// For Weighted kinds. A weight of zero removes the edge.
	Metric, RightWeight, DownWeight []float32
}

// Depth is what a row of a Volume has along the third axis.
type Depth[T Float] struct {
	Deep       []T // the flow into the next slice
	DeepWeight []float32
	// Behind and Front are to slices what Step's below and above are to rows.
	Behind, Front []T
}

// maxLanes is the most values in one vector.
const maxLanes = 16

// Stride returns the length of a row of cols pixels: whole vectors, and the one
// value that the last of them reads past its end.
func Stride(cols int) int { return (cols+maxLanes-1)/maxLanes*maxLanes + maxLanes }

// Step iterates the first cols pixels of row. below is the next row's U, or row.U
// itself in the last row. above holds z̄ on the edges from the row before, zero in
// the first row, and receives z̄ on the edges to the next. Only a Volume has a depth.
func Step[T Float](p *Params[T], row *Row[T], below, above []T, depth *Depth[T], cols int) {
	row.U[cols] = row.U[cols-1] // no edge leaves the last column
	if !stepVectors(p, row, below, above, depth, cols) {
		stepGo(p, row, below, above, depth, cols)
	}
}

// stepGo is the portable twin of the assembly.
func stepGo[T Float](p *Params[T], row *Row[T], below, above []T, depth *Depth[T], cols int) {
	u, rights, downs, data := row.U[:cols+1], row.Right[:cols], row.Down[:cols], row.Data[:cols]
	below, above = below[:cols], above[:cols]
	kind, rho, gamma := p.Kind, p.Rho, p.Gamma
	sigmaRight, sigmaDown, tau := p.Sigma, p.Sigma, p.Tau
	var left T
	for j, w := range data {
		if kind&Weighted != 0 {
			sigmaRight, sigmaDown = p.Sigma*T(row.RightWeight[j]), p.Sigma*T(row.DownWeight[j])
			tau = p.Tau * T(row.Metric[j])
		}
		x := u[j]
		right, down := rights[j]+sigmaRight*(x-u[j+1]), downs[j]+sigmaDown*(x-below[j])
		var deep T
		if kind&Volume != 0 {
			sigma := p.DeepSigma
			if kind&Weighted != 0 {
				sigma *= T(depth.DeepWeight[j])
			}
			deep = depth.Deep[j] + sigma*(x-depth.Behind[j])
		}
		if kind&Isotropic != 0 {
			shrink := 1 / T(math.Sqrt(float64(max(right*right+down*down+deep*deep, 1))))
			right, down, deep = right*shrink, down*shrink, deep*shrink
		} else {
			right, down = max(-1, min(1, right)), max(-1, min(1, down))
		}
		aheadRight, aheadDown := right+gamma*(right-rights[j]), down+gamma*(down-downs[j])
		inflow := rho * ((left - aheadRight) + (above[j] - aheadDown))
		rights[j], downs[j], left, above[j] = right, down, aheadRight, aheadDown
		if kind&Volume != 0 {
			deep = max(-1, min(1, deep))
			ahead := deep + gamma*(deep-depth.Deep[j])
			inflow += rho * p.Beta * (depth.Front[j] - ahead)
			depth.Deep[j], depth.Front[j] = deep, ahead
		}

		switch {
		case kind&Linear != 0:
			u[j] = max(x+tau*(inflow-w), p.Floor)
		case kind&Poisson != 0:
			u[j] = positiveRoot(x+tau*(inflow-1), tau*w)
		default:
			u[j] = x + p.Tau*(w-x+inflow)
		}
	}
}

// tiny stands in for a divisor of zero, whose dividend is zero too.
const tiny = 1e-37

// positiveRoot returns the x ≥ 0 with x² = b·x + c, for c ≥ 0, without cancellation.
func positiveRoot[T Float](b, c T) T {
	h := max(b, -b) / 2
	return max(b, 0) + c/max(h+T(math.Sqrt(float64(h*h+c))), tiny)
}
